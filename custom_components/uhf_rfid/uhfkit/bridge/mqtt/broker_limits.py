"""What a broker allows, and its refusals in words that name the cause.

Its limits on QoS and keep-alive need nothing: the bridge uses only QoS 0, and pings every second.
"""

from dataclasses import dataclass, replace
from typing import Self

from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from ...errors import LinkError

_LARGEST_IN_MQTT = 268_435_455
_PUBLISH_OVERHEAD = 13  # At most: the header, the length of the topic, and an expiry.

_ADVICE = {
    "Bad user name or password": "Check username and password",
    "Client identifier not valid": "Let it take IDs that begin with uhfkit, and a 10 s keep-alive",
    "Packet too large": "Raise its limit on the size of packets",
    "Session taken over": "Another bridge has the same base_topic. Give each its own",
    "Keep alive timeout": "This computer or the network was too slow",
}
_LOOK_THERE = "The broker's log may say more"


@dataclass(frozen=True, kw_only=True)
class BrokerLimits:
    """By default there are none."""

    mqtt5: bool = True
    retains: bool = True
    has_wildcards: bool = True
    largest_packet: int = _LARGEST_IN_MQTT

    def as_announced(self, properties: Properties | None) -> Self:
        """Add the limits that the broker named when it accepted the connection."""
        return replace(
            self,
            retains=self.retains and bool(getattr(properties, "RetainAvailable", True)),
            has_wildcards=bool(getattr(properties, "WildcardSubscriptionAvailable", True)),
            largest_packet=getattr(properties, "MaximumPacketSize", _LARGEST_IN_MQTT),
        )

    def too_large(self, topic: str, payload: str) -> str | None:
        """Return why the broker would hang up at this message, if it would."""
        if (size := packet_size(topic, payload)) <= self.largest_packet:
            return None
        return f"The broker takes packets of up to {self.largest_packet} bytes, not {size}"

    def refusal(self, reason: ReasonCode) -> LinkError:
        """Return the error for a connection that the broker did not accept."""
        if reason == "Unsupported protocol version" and self.mqtt5:
            return AskForLessError(replace(self, mqtt5=False))
        if reason == "Retain not supported" and self.retains:
            return AskForLessError(replace(self, retains=False))
        # Mosquitto gives the vaguer of the two reasons for a wrong password.
        cause = "Bad user name or password" if reason == "Not authorized" else str(reason)
        return LinkError(f"it refused us ({reason}). {_ADVICE.get(cause, _LOOK_THERE)}")


class AskForLessError(LinkError):
    """The broker refused, but may accept a connection that keeps to these limits."""

    def __init__(self, limits: BrokerLimits) -> None:
        super().__init__("it lacks a feature")
        self.limits = limits


def packet_size(topic: str, payload: str) -> int:
    """Return the bytes that a message takes at most."""
    return _PUBLISH_OVERHEAD + len(topic.encode()) + len(payload.encode())


def dismissal(reason: ReasonCode) -> LinkError:
    """Return the error for a connection that the broker ended with a reason."""
    return LinkError(f"it ended the connection ({reason}). {_ADVICE.get(str(reason), _LOOK_THERE)}")


def silent_close(*, accepted: bool, subscribing: bool, unconfirmed_bytes: int) -> LinkError:
    """Return the error for a connection that ended without a reason, from what was under way."""
    if not accepted:
        hint = "Check port and tls, and its limits on connections and on the size of packets"
    elif subscribing:
        hint = "The bridge was subscribing. Check which subscriptions the broker allows"
    elif unconfirmed_bytes:
        hint = (
            f"The bridge had just sent packets of up to {unconfirmed_bytes} bytes. If that keeps "
            "happening, check the broker's limits on size and on retained messages"
        )
    else:
        hint = "If that keeps happening, another bridge may have the same base_topic"
    return LinkError(f"it closed the connection. {hint}")
