"""Tag IDs and other hex as people type it."""

import re

from .errors import InvalidValueError

MAX_ID_BYTES = 62  # The longest EPC that a Gen2 tag can announce.

_SEPARATORS = re.compile(r"[\s:\-\u2010-\u2015\u200b\ufeff]+")
_NOT_HEX = re.compile(r"[^0-9a-fA-F]")


def parse_hex(text: str, what: str) -> bytes:
    """Return the bytes in any usual spelling of hex. Errors do not repeat it: it may be secret."""
    if not isinstance(text, str):
        # A number has already lost its leading zeros.
        raise InvalidValueError(f"The {what} is not text. Put it in quotes")
    groups = _SEPARATORS.split(text)
    digits = "".join(group.removeprefix("0x").removeprefix("0X") for group in groups)
    if not digits:
        raise InvalidValueError(f"The {what} is empty")
    if stray := _NOT_HEX.search(digits):
        raise InvalidValueError(f"The {what} contains {stray[0]!r}. Only 0-9 and A-F are allowed")
    if len(digits) % 2:
        raise InvalidValueError(f"The {what} has an odd number of digits ({len(digits)})")
    return bytes.fromhex(digits)


def parse_tag_id(text: str) -> str:
    """Return upper-case hex without separators, from any usual spelling."""
    data = parse_hex(text, f"tag ID {text!r:.130}")
    if len(data) > MAX_ID_BYTES:
        raise InvalidValueError(f"A tag ID has at most {2 * MAX_ID_BYTES} digits")
    return data.hex().upper()


def wiegand26(tag_id: str) -> str:
    """Return the facility code and card number that the ID's last three bytes make."""
    number = int(tag_id[-6:], 16)
    return f"{number >> 16:03},{number & 0xFFFF:05}"


def wiegand34(tag_id: str) -> str:
    """Return the ten-digit number that the ID's last four bytes make."""
    return f"{int(tag_id[-8:], 16):010}"


def printed_digits(tag_id: str) -> str:
    """Return a tag's ID and the numbers that may be printed on it, for a search to look through."""
    last_three_bytes = f"{int(tag_id[-6:], 16):010}"
    return f"{tag_id} {wiegand26(tag_id).replace(',', '')} {wiegand34(tag_id)} {last_three_bytes}"
