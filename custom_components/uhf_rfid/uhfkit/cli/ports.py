"""`uhfkit ports`."""

from serial.tools.list_ports import comports

from .output import AS_JSON, print_json
from .parsing import command


@command(AS_JSON)
def ports(as_json: bool) -> None:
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
