"""What the bridge needs of paho beyond its public interface.

Its version is pinned, and the tests cover each of these.
"""

from collections.abc import Callable
from functools import cache

from paho.mqtt.client import Client
from paho.mqtt.enums import MQTTErrorCode
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

LARGEST_PACKET = 256 * 1024
"""In bytes, of what the bridge takes in."""


class PahoClient(Client):
    """Shares its pings, says why the broker hung up, and keeps no more than `LARGEST_PACKET`."""

    on_pong: Callable[[], None]
    on_dismissal: Callable[[ReasonCode], None]

    def ping(self) -> None:
        """Ask the broker for a sign of life."""
        self._send_pingreq()

    def _handle_pingresp(self) -> MQTTErrorCode:
        result = super()._handle_pingresp()
        self.on_pong()
        return result

    def _handle_disconnect(self) -> None:
        # Paho overlooks a reason that has no properties after it.
        if packet := self._in_packet["packet"]:
            self.on_dismissal(ReasonCode(PacketTypes.DISCONNECT, identifier=packet[0]))
        super()._handle_disconnect()

    def _sock_recv(self, bufsize: int) -> bytes:
        # A broker without MQTT 5 cannot be told the limit. What is kept is refused as too long.
        del self._in_packet["packet"][LARGEST_PACKET:]
        return super()._sock_recv(min(bufsize, LARGEST_PACKET))


class Expiring(Properties):
    """The properties of a message that expires. Packing takes paho longer than publishing."""

    def __init__(self, seconds: int) -> None:
        super().__init__(PacketTypes.PUBLISH)  # type: ignore[no-untyped-call]
        self.MessageExpiryInterval = seconds

    pack = cache(Properties.pack)


def connect_properties() -> Properties:
    """Return what the bridge tells a broker about itself in MQTT 5."""
    properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
    properties.MaximumPacketSize = LARGEST_PACKET
    return properties
