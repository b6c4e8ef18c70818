"""`uhfkit probe` and `ports`."""

from serial.tools.list_ports import comports

from ..link.detection import detect
from .output import AsJson, print_json
from .target import Target


async def probe(target: Target, as_json: AsJson = False) -> None:
    """Find a reader's dialect and baud rate. This changes nothing in the reader."""
    identity = await detect(
        target.device, dialect=target.dialect, baud=target.baud, address=target.address
    )
    facts = {"device": target.device, **identity.as_dict()}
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
