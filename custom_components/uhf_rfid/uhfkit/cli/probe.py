"""`uhfkit probe`."""

import asyncio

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
