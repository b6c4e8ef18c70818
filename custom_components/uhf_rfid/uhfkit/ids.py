"""Tag IDs as people type them."""

import re

from .errors import InvalidValueError

MAX_ID_BYTES = 62  # The longest EPC that a Gen2 tag can announce.

_SEPARATORS = re.compile(r"[\s:\-\u2010-\u2015\u200b\ufeff]+")
_NOT_HEX = re.compile(r"[^0-9a-fA-F]")


def parse_tag_id(text: str) -> str:
    """Return upper-case hex without separators, from any usual spelling."""
    if not isinstance(text, str):
        # A number has already lost its leading zeros, so it may name another tag.
        raise InvalidValueError(f"The tag ID {text!r} is not text. Put it in quotes")
    groups = _SEPARATORS.split(text)
    digits = "".join(group.removeprefix("0x").removeprefix("0X") for group in groups)
    if not digits:
        raise InvalidValueError("The tag ID is empty")
    if len(digits) > 2 * MAX_ID_BYTES:
        raise InvalidValueError(f"A tag ID has at most {2 * MAX_ID_BYTES} digits")
    if stray := _NOT_HEX.search(digits):
        raise InvalidValueError(
            f"The tag ID {text!r} contains {stray[0]!r}. Only 0-9 and A-F are allowed"
        )
    if len(digits) % 2:
        raise InvalidValueError(
            f"The tag ID {text!r} has an odd number of digits ({len(digits)}). Most have 24"
        )
    return digits.upper()
