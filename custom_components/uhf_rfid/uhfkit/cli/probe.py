"""`uhfkit probe` and `ports`."""

import asyncio

from serial.tools.list_ports import comports

from ..detection import detect
from .common import Address, AsJson, Baud, Device, DialectHint, print_json


def probe(
    device: Device,
    as_json: AsJson = False,
    dialect: DialectHint = None,
    baud: Baud = None,
    address: Address = None,
) -> None:
    """Find a reader's dialect and baud rate. This changes nothing in the reader."""
    identity = asyncio.run(detect(device, dialect=dialect, baud=baud, address=address))
    facts = {"device": device, **identity.as_dict()}
    if as_json:
        print_json(facts)
        return
    for key, value in facts.items():
        if value is not None and key != "answers":
            print(f"{key:8} {value}")
    if not identity.answers:
        print("It sends tags but answers no command. Check the wire to the reader's RX.")


def ports(as_json: AsJson = False) -> None:
    """List this computer's serial ports. Nothing is sent to them."""
    found = [
        {"device": port.device, "description": port.description, "hardware": port.hwid}
        for port in sorted(comports(include_links=True))
    ]
    if as_json:
        print_json(found)
        return
    for port in found:
        print(f"{port['device']}  {port['description']}")
    if not found:
        print("No serial port was found")
