"""What people type or paste into the Host field."""

from ipaddress import IPv6Address
from urllib.parse import urlsplit

from ..uhfkit import InvalidValueError
from ..uhfkit.link.devices import network_device
from ..uhfkit.link.usual_ports import usual_devices


class InvalidHostError(InvalidValueError):
    """No host can be made out."""

    code = "invalid_host"


class TwoPortsError(InvalidValueError):
    """The owner has given one port with the host, and another in the Port field."""

    code = "two_ports"


def typed_device(text: str, port: int, *, port_was_chosen: bool) -> str:
    """Return the device for a host, a `host:port` or a whole URL."""
    try:
        host, own_port = _split(text.strip())
        device = network_device(host, port if own_port is None else own_port)
    except ValueError as error:
        raise InvalidHostError(text) from error
    if port_was_chosen and own_port not in (None, port):
        raise TwoPortsError(str(own_port))
    return device


def devices_of_host(text: str) -> list[str]:
    """Return the devices to try if Port is empty: that of `host:port`, or else the usual ones."""
    try:
        host, own_port = _split(text.strip())
        return usual_devices(host) if own_port is None else [network_device(host, own_port)]
    except ValueError as error:
        raise InvalidHostError(text) from error


def _split(text: str) -> tuple[str, int | None]:
    if "://" not in text and "[" not in text and text.count(":") > 1:
        return str(IPv6Address(text)), None
    url = urlsplit(text if "://" in text else f"//{text}")
    # The port of the reader's web page is not the one that it sends tags on.
    return url.hostname or "", None if url.scheme in ("http", "https") else url.port
