"""Why a device could not be opened, in the same words on every system.

Only some errors have a usable `errno`. That of a failed name lookup is from another table, Windows
keeps the real cause in `winerror`, and pyserial and asyncio pass some errors on as mere text.
"""

import errno
import os
import re
import socket

from ..errors import CannotOpenError, InUseError, NoPermissionError, PortInUseError
from .devices import ListenAddress, is_on_network, network_address, spelling_advice

# Windows opens a port for one program only, and denies the next one access.
_WINDOWS_PORT_IS_HELD = (5, 32)
_WINDOWS_CAUSES = {
    2: "there is no such port",
    3: "there is no such port",
    31: "the adapter is not working. Plug it in again",
    121: "no answer",
    1225: "Connection refused",
    1231: "Network is unreachable",
    1232: "No route to host",
    10051: "Network is unreachable",
    10060: "no answer",
    10061: "Connection refused",
    10065: "No route to host",
}
# As pyserial quotes it, and as asyncio does where a name has several addresses.
_QUOTED_WINERROR = re.compile(r"(?:, None, |\[WinError )(\d+)[)\]]")
_QUOTED_ERRNO = re.compile(r"^Multiple exceptions: \[Errno (\d+)\]")


def _quoted(pattern: re.Pattern[str], error: Exception) -> int | None:
    found = pattern.search(str(error))
    return int(found[1]) if found else None


def explain_failure(device: str, error: Exception) -> CannotOpenError:
    """Return the error to show for what opening a device raised."""
    address = network_address(device)
    if address and isinstance(error, socket.gaierror | UnicodeError):
        return CannotOpenError(f"Cannot open {device}: the name {address[0]} was not found")
    windows = getattr(error, "winerror", None) or _quoted(_QUOTED_WINERROR, error)
    number = None if windows else getattr(error, "errno", None) or _quoted(_QUOTED_ERRNO, error)
    is_serial = not is_on_network(device)
    if is_serial and (windows in _WINDOWS_PORT_IS_HELD or number in (errno.EBUSY, errno.EAGAIN)):
        return InUseError(f"{device} is in use by another program")
    if is_serial and number in (errno.EACCES, errno.EPERM):
        return NoPermissionError(
            f"No permission to open {device}. Add this user to the port's group, usually dialout"
        )
    if windows in _WINDOWS_CAUSES:
        cause = _WINDOWS_CAUSES[windows]
    elif number and number in errno.errorcode:
        cause = os.strerror(number)  # The error's own text is asyncio's "Connect call failed".
    else:
        cause = "no answer" if isinstance(error, TimeoutError) else str(error)
    advice = spelling_advice(device)
    return CannotOpenError(f"Cannot open {device}: {cause}" + (f". {advice}" if advice else ""))


def explain_failure_to_listen(address: ListenAddress, error: OSError) -> CannotOpenError:
    """Return the error to show for what opening a port for a reader's calls raised."""
    if error.errno == errno.EADDRINUSE:
        return PortInUseError(
            f"Port {address.port} of this computer is in use by another program, or by a reader "
            "with another host after listen://. Close that, or choose another port, in the "
            "reader too"
        )
    if error.errno == errno.EACCES:
        cause = "this user may not open that port. Choose one above 1023"
    elif error.errno in (errno.EADDRNOTAVAIL, None):  # Later Pythons give this one no number.
        cause = f"{address.host} is not an address of this computer"
    else:
        return explain_failure(address.device, error)
    return CannotOpenError(f"Cannot open {address.device}: {cause}")
