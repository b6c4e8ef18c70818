"""The dialects that are spoken, and the families that are only recognised."""

from ..errors import InvalidValueError
from . import acm, acm2, cf, chafon, framing_7c, mm, phychips, r200, r2000, standard, sw
from .dialect import Dialect, Family
from .messages import Frame

DIALECTS: dict[str, Dialect] = {
    dialect.name: dialect
    # Probes go out in this order, but for what `link/probing.py` moves to the front or the end.
    # To acm2, the probe of acm lacks its device byte.
    for dialect in (
        standard.DIALECT,
        phychips.DIALECT,
        mm.DIALECT,
        acm2.DIALECT,
        acm.DIALECT,
        chafon.DIALECT,
        cf.DIALECT,
        r200.DIALECT,
        r2000.DIALECT,
    )
}

_UNSUPPORTED = {family.name: family for family in (sw.FAMILY,)}
FAMILIES: dict[str, Family] = {**DIALECTS, **_UNSUPPORTED}
"""All that detection looks for."""

_FAMILY_LETTERS = {"A": "7C type A"}


def get_dialect(name: str) -> Dialect:
    """Return the dialect with this name, or raise `InvalidValueError`."""
    if name in DIALECTS:
        return DIALECTS[name]
    if name in _UNSUPPORTED:
        problem = f"Readers of the {name} family are not supported"
    else:
        problem = f"There is no dialect {name!r}"
    raise InvalidValueError(f"{problem}. Choose from {', '.join(DIALECTS)}")


def foreign_family(frame: Frame) -> str | None:
    """Name the unsupported family that sends this frame, which is framed like a dialect's."""
    return _FAMILY_LETTERS.get(framing_7c.family_letter(frame) or "")
