"""Text files as people's editors and shells save them, and text that is safe to show."""

import codecs
import io
import re
from contextlib import suppress
from typing import BinaryIO

from .errors import InvalidValueError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows-1252 would decode these to nonsense: the accents and punctuation of damaged UTF-8, and
# whole words outside ASCII, which come from the code page of another script.
_NOT_WESTERN = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]|[\xa1-\xff]{5}")
# Control characters, line breaks, marks that turn the direction of writing, and half characters.
_UNPRINTABLE = re.compile(
    r"[\0-\x1f\x7f-\x9f\u2028\u2029\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069\ud800-\udfff]"
)


def printable(text: str) -> str:
    """Return text for one line of a terminal or a log, with escapes for its control characters.

    Otherwise a name could clear the screen, or add a line to the log that looks like one of ours.
    """
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def encoding_of(head: bytes) -> str:
    """Return the encoding that the first bytes of a file show, or else UTF-8."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows in the zero half of an ASCII character.
    if head[:2].count(0) == 1:
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def decode(data: bytes) -> str:
    """Return a whole file's text. One that is unmarked and not UTF-8 is taken as Windows-1252."""
    encodings = [encoding_of(data)]
    is_unmarked = encodings == ["utf-8-sig"] and not data.startswith(codecs.BOM_UTF8)
    if is_unmarked and not _NOT_WESTERN.search(data):
        encodings.append("cp1252")
    for encoding in encodings:
        with suppress(UnicodeDecodeError):
            return data.decode(encoding)
    raise InvalidValueError(
        "The file is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8"
    )


def read_lines(stream: BinaryIO) -> io.TextIOWrapper:
    """Return a stream's lines as they come. Bytes that cannot be decoded become U+FFFD."""
    buffered = stream if isinstance(stream, io.BufferedReader) else io.BufferedReader(stream)  # type: ignore[type-var]
    return io.TextIOWrapper(buffered, encoding_of(buffered.peek(4)), errors="replace")
