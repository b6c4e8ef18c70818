"""The dialects that are spoken, and the families that are only recognised."""

from ..errors import InvalidValueError
from . import acm, acm2, framing_7c, framing_a0, mm, phychips, standard
from .dialect import Dialect
from .messages import Frame

DIALECTS: dict[str, Dialect] = {
    dialect.name: dialect
    # Probes go out in this order. To acm2, the probe of acm lacks its device byte.
    for dialect in (standard.DIALECT, phychips.DIALECT, mm.DIALECT, acm2.DIALECT, acm.DIALECT)
}

_FAMILY_LETTERS = {"A": "7C type A"}
_R2000_SIZES = range(6, 32)
_R2000_CODES = range(0x60, 0xC0)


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
    head = frame.raw[0]
    if head == framing_7c.REPLY:
        return _FAMILY_LETTERS.get(framing_7c.family_letter(frame) or "")
    # Its replies are A0, length, address, code, data and checksum.
    is_r2000 = head == framing_a0.COMMAND and len(frame.raw) in _R2000_SIZES
    return "Impinj R2000" if is_r2000 and frame.raw[3] in _R2000_CODES else None
