"""From a file's bytes to its text.

A file that is neither marked nor UTF-8 does not tell its code page. Windows-1252 is the likeliest,
but a short name in any other decodes too, to nonsense. So that guess is never made in silence.
"""

import codecs
import re
from collections.abc import Callable

from ...errors import InvalidValueError
from ...text import decode, encoding_of

MAX_BYTES = 25_000_000

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NOT_ASCII = re.compile(r'[^,;|\t\r\n"]{0,30}[^\0-\x7f][^,;|\t\r\n"]{0,30}')


def text_of(data: bytes | str, encoding: str | None, warn: Callable[[str], object]) -> str:
    """Return a file's text. `encoding` is for a file that is neither marked nor UTF-8."""
    size = len(data.encode(errors="replace") if isinstance(data, str) else data)
    if size > MAX_BYTES:
        raise InvalidValueError(f"The file is larger than {MAX_BYTES // 1_000_000} MB")
    text = data if isinstance(data, str) else _decoded(data, encoding, warn)
    # Some Windows tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _decoded(data: bytes, encoding: str | None, warn: Callable[[str], object]) -> str:
    if data.startswith(_WORKBOOK_MARKS):
        raise InvalidValueError("The file is a workbook. Save it as CSV")
    if data.startswith(codecs.BOM_UTF8) or encoding_of(data) != "utf-8-sig":
        return decode(data)
    is_utf_8 = data.decode(errors="replace").encode() == data
    # ASCII is UTF-8 too, but some code pages use nothing else.
    if encoding and (data.isascii() or not is_utf_8):
        return _decoded_as(data, encoding)
    text = decode(data)
    if not is_utf_8:
        warn(
            f"The file is not UTF-8, so it was taken for Windows-1252, as in {_sample(text)!r}. "
            "If that is garbled, save the file as UTF-8 and import it again, or give its encoding"
        )
    return text


def _decoded_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InvalidValueError(f"{encoding!r} is not an encoding, like cp1250 or cp932") from None
    except UnicodeError:
        raise InvalidValueError(f"The file is not text in {encoding}") from None


def _sample(text: str) -> str:
    line = next(each for each in text.split("\n") if not each.isascii())
    return next(_NOT_ASCII.finditer(line))[0]
