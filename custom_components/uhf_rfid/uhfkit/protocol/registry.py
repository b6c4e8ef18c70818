"""The dialects that are spoken, and the families that are only recognised."""

from ..errors import InvalidValueError
from . import acm, framing_7c, framing_a0, phychips, standard
from .dialect import Dialect
from .messages import Frame, Request

DIALECTS: dict[str, Dialect] = {
    dialect.name: dialect for dialect in (standard.DIALECT, phychips.DIALECT, acm.DIALECT)
}

# The version request of the later A0 revision, which an Impinj R2000 answers too.
FOREIGN_PROBES = (framing_a0.encode(Request(0x6A, lambda _: False, data=b"\x00"), None),)

_FAMILY_LETTERS = {"M": "mm", "Q": "mm", "I": "mm", "A": "7C type A"}


def get_dialect(name: str) -> Dialect:
    """Return the dialect with this name, or raise `InvalidValueError`."""
    try:
        return DIALECTS[name]
    except KeyError:
        raise InvalidValueError(
            f"There is no dialect {name!r}. Choose from {', '.join(DIALECTS)}"
        ) from None


def foreign_family(frame: Frame) -> str | None:
    """Name the unsupported family that sends this frame, which must not be an echo."""
    head, size = frame.raw[0], len(frame.data)
    if head == framing_7c.REPLY:
        if (frame.code, size) == (0x81, 27) or (frame.code, frame.status) == (0x20, 0x05):
            return "mm"
        return _FAMILY_LETTERS.get(framing_7c.family_letter(frame) or "")
    if head == framing_a0.DATA_REPLY and (frame.code, size) == (0x6A, 3):
        return "acm2"
    return "Impinj R2000" if head == framing_a0.COMMAND else None
