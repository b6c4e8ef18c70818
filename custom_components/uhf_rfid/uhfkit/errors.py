"""Everything that can go wrong, each with a sentence an owner can act on."""

from typing import ClassVar


class UhfError(Exception):
    """Base of all errors. `code` is stable, so that a face can translate it."""

    code: ClassVar[str] = "error"


class InvalidValueError(UhfError, ValueError):
    """A tag ID, device, option or setting that cannot be right."""

    code = "invalid_value"


class LinkError(UhfError):
    """There is no working connection to the reader."""

    code = "not_connected"


class CannotOpenError(LinkError):
    """The port does not exist, or nothing accepts a connection at the address."""

    code = "cannot_open"


class NoPermissionError(CannotOpenError):
    """The port exists, but this user may not open it."""

    code = "no_permission"


class InUseError(CannotOpenError):
    """Another program holds the port."""

    code = "in_use"


class NoUsualPortError(CannotOpenError):
    """Only a host was given, and none of the ports that readers use could be opened."""

    code = "no_usual_port"

    def __init__(self, first: UhfError, ports: list[int]) -> None:
        self.ports = ", ".join(map(str, ports))
        super().__init__(
            f"{first}. None of the usual ports {self.ports} could be opened. Check the host, or "
            "give the port that is set in the reader"
        )


class PortInUseError(InUseError):
    """The TCP port on which a reader is to call is taken."""

    code = "port_in_use"


class NoCallError(CannotOpenError):
    """A reader that dials in has not called, or has hung up at once."""

    code = "no_call"


class WrongCallerError(NoCallError):
    """It has not called, but another address has. That may be the reader's true one."""

    code = "wrong_caller"

    def __init__(self, silence: str, stranger: str) -> None:
        self.stranger = stranger
        super().__init__(
            f"{silence}, but {stranger} has, and was turned away. If that is the reader, "
            f"write from={stranger}"
        )


class DetectionError(UhfError):
    """The link opened, but no supported reader is behind it."""


class NoBytesError(DetectionError):
    """Nothing came back, apart from echoes."""

    code = "no_bytes"

    def __init__(self, device: str) -> None:
        super().__init__(
            f"No bytes came from {device}. Check the reader's power and wiring: "
            "RX and TX, or A and B, may be swapped"
        )


class MixedBusError(NoBytesError):
    """Nothing answered, but some families were not asked, for the sake of a reader on the bus."""

    code = "mixed_bus"

    def __init__(self, device: str, present: str, unasked: list[str]) -> None:
        super().__init__(device)
        self.unasked = ", ".join(unasked)
        advice = (
            f"Check the address, power and wiring. Readers that speak {' or '.join(unasked)} need "
            "a connection of their own, because the two would act on each other's commands"
        )
        self.args = (f"Nothing answered that can share {device} with {present}. {advice}",)


class UnknownProtocolError(DetectionError):
    """Bytes came back that no dialect understands."""

    code = "unknown_protocol"

    def __init__(self, device: str, sample: bytes) -> None:
        self.sample = sample.hex(" ").upper()
        super().__init__(f"{device} sent bytes of an unknown protocol: {self.sample}")


class WrongAddressError(UnknownProtocolError):
    """All that came is from a reader with another bus address."""

    code = "wrong_address"

    def __init__(self, device: str, sample: bytes, asked: int | None, found: int) -> None:
        super().__init__(device, sample)
        self.found = str(found)
        advice = "Give that one, or none if the reader is alone on its line"
        self.args = (f"The reader at {device} has the address {found}, not {asked}. {advice}",)


class TextReplyError(UnknownProtocolError):
    """Text came back, which no reader sends. The baud rate is right if it can be read."""

    code = "text_reply"

    def __init__(self, device: str, sample: bytes, text: str) -> None:
        super().__init__(device, sample)
        self.text = text
        advice = "Check the port, and turn off a serial server's greeting and heartbeat packets"
        self.args = (f'{device} sent text, which no supported reader does: "{text}". {advice}',)


class TelnetError(UnknownProtocolError):
    """The other end negotiates telnet options, so it does not pass bytes on as they are."""

    code = "telnet"

    def __init__(self, device: str, sample: bytes) -> None:
        super().__init__(device, sample)
        self.args = (
            f"{device} speaks telnet. Set the serial server to raw TCP, or use its data port",
        )


class UnsupportedReaderError(DetectionError):
    """A reader of a family that is known, but not spoken."""

    code = "unsupported_reader"

    def __init__(self, device: str, family: str) -> None:
        self.family = family
        super().__init__(f"{device} is a reader of the {family} family, which is not supported")


class CommandError(UhfError):
    """The reader did not carry out a command."""


class NoReplyError(CommandError):
    """The reader did not answer in time. It may still have acted."""

    code = "no_reply"


class RefusedError(CommandError):
    """The reader answered with a failure, or did not keep what was written."""

    code = "refused"


class UnsupportedError(CommandError):
    """This reader has no such setting, relay or command."""

    code = "unsupported"


class NoTagError(RefusedError):
    """The tag is not in range, or did not answer."""

    code = "no_tag"


class NotAloneError(CommandError):
    """The reader cannot single out a tag, and another one is in range."""

    code = "not_alone"


class NotConfirmedError(InvalidValueError):
    """It cannot be undone, or can cut the connection, and was not confirmed."""

    code = "not_confirmed"
