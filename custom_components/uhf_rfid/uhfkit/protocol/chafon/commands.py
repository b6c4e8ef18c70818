"""The commands of `chafon` readers that a gate needs."""

from ...errors import NoTagError, RefusedError
from ..arguments import unsigned
from ..dialect import Info
from ..messages import Frame, Operation, Request, Turn
from ..replies import at_least
from .frames import FIRST_ANTENNA, MORE_FOLLOWS, OK, ROUND_STATUSES, Code

INFO_SIZE_18 = 8
INFO_SIZE_288 = 12
NO_TAG = 0xFB

_STEPS_PER_SECOND = 20
LONGEST_PULSE = 0xFF / _STEPS_PER_SECOND

_ROUND_MARGIN = 0.5
_USUAL_Q = 4
_MODE_18_SIZE = 12
_WIEGAND_SIZE = 4
_MODE_18_WRITTEN = slice(_WIEGAND_SIZE, _WIEGAND_SIZE + 6)

_REASONS = {
    0x05: "the access password is wrong",
    0xF8: "its antenna is not connected",
    0xF9: "it could not carry the command out",
    0xFA: "the tag's signal is too weak",
    NO_TAG: "the tag is not in range",
    0xFC: "the tag refused",
    0xFD: "it expects a command of another length",
    0xFE: "it does not take this command in its present mode, lacks it, or got it damaged",
    0xFF: "a value is out of its range",
}


def is_info(frame: Frame) -> bool:
    """Whether this is the reader's answer to `GET_INFO`."""
    is_success = frame.code == Code.INFO and frame.status == OK and not frame.is_command
    return is_success and len(frame.data) >= INFO_SIZE_18


# Not "not understood": that is also what another dialect's probe draws.
GET_INFO = Request(Code.INFO, is_info)


def parse_info(frame: Frame) -> Info:
    """Return what an information reply says."""
    major, minor, kind = frame.data[:3]
    layout = 288 if len(frame.data) >= INFO_SIZE_288 else 18
    model = f"Type {kind:02X}, layout {layout}"
    return Info(model=model, version=f"{major}.{minor}", address=frame.address)


def refusal(reply: Frame, what: str) -> RefusedError:
    """Return the error for a failure reply."""
    reason = _REASONS.get(reply.status, f"status {reply.status:02X}")
    error = NoTagError if reply.status == NO_TAG else RefusedError
    return error(f"The reader refused to {what}: {reason}")


def command(code: Code, data: bytes, what: str, *, attempts: int = 3) -> Operation[bytes]:
    """Send a command, and return the data of its reply."""
    codes = (code, Code.NOT_UNDERSTOOD)
    reply = yield Request(code, lambda frame: frame.code in codes, data=data, attempts=attempts)
    if reply.code != code or reply.status != OK:
        raise refusal(reply, what)
    return reply.data


def get_info() -> Operation[bytes]:
    """Read version (2), type, protocols, band (2), power and scan time, and on 288 four more."""
    return (yield GET_INFO).data


def get_mode_18() -> Operation[bytes]:
    """Read four Wiegand bytes, the six that `set_mode_18` writes, and two more."""
    data = yield from command(Code.GET_MODE_18, b"", "report its mode")
    # On other firmware the command that writes them back means something else.
    return at_least(data, _MODE_18_SIZE, "mode")


def set_mode_18(data: bytes) -> Operation[None]:
    """Write back what `get_mode_18` returned."""
    written = at_least(data, _MODE_18_SIZE, "mode")[_MODE_18_WRITTEN]
    yield from command(Code.SET_MODE_18, written, "change its mode (take all tags away first)")


def get_mode_288() -> Operation[bytes]:
    """Read the work mode, followed by what is streamed and how."""
    return at_least((yield from command(Code.GET_MODE_288, b"", "report its mode")), 1, "mode")


def set_mode_288(data: bytes) -> Operation[None]:
    """Write the first byte of what `get_mode_288` returned."""
    yield from command(Code.SET_MODE_288, data[:1], "change its mode")


def set_buzzer_288(on: bool) -> Operation[None]:
    """Switch the beep for each tag on or off."""
    yield from command(Code.SET_BUZZER, bytes([on]), "switch its buzzer")


def switch_relay(on: bool) -> Operation[None]:
    """Switch relay 1 of layout 18. The same command switches relay 2 off."""
    yield from command(Code.SWITCH_RELAYS, bytes([on]), "switch its relay", attempts=1)


def pulse_relay(seconds: float) -> Operation[None]:
    """Close the relay of layout 288, which releases it by itself."""
    steps = unsigned("pulse in steps of 50 ms", round(seconds * _STEPS_PER_SECOND), minimum=1)
    yield from command(Code.PULSE_RELAY, steps, "close its relay", attempts=1)


def poll_18(seconds: float) -> Request:
    """Return the request for one round, given the scan time that is stored in the reader."""
    return _poll(b"", seconds, antenna=1)


def poll_288(antenna: int, seconds: float, session: int = 0) -> Request:
    """Return the request for one round on one antenna.

    In any Gen2 session but 0, a tag that has answered keeps quiet, and would seem to have left.
    """
    data = bytes([_USUAL_Q, session, 0, FIRST_ANTENNA + antenna - 1, round(seconds * 10)])
    return _poll(data, seconds, antenna)


def has_listened(answer: Frame) -> bool:
    """Whether the answer to a poll ends a round that took place."""
    return answer.status in ROUND_STATUSES or answer.status == NO_TAG


def _poll(data: bytes, seconds: float, antenna: int) -> Request:
    # The reader hears nothing during a round, so the line stays taken for all of it.
    return Request(
        Code.POLL,
        _ends_round,
        data=data,
        attempts=1,
        collects=lambda frame: frame.code == Code.POLL,
        timeout=seconds + _ROUND_MARGIN,
        turn=Turn(antenna, lambda answer: antenna if has_listened(answer) else None),
    )


def _ends_round(frame: Frame) -> bool:
    return frame.code in (Code.POLL, Code.NOT_UNDERSTOOD) and frame.status != MORE_FOLLOWS
