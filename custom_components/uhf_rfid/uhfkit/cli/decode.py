"""`uhfkit decode`."""

import re
import sys
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from ..errors import InvalidValueError
from ..protocol.messages import Frame, spaced_hex
from ..protocol.registry import DIALECTS, get_dialect
from ..text import read_lines
from .output import print_json
from .parsing import argument, command, file_to_read

_SEPARATORS = re.compile(r"""[\s,;:\-"'\[\]{}\ufeff\x1a]+|(?=\\x)""")
_PREFIXED = re.compile(r"(?:0x|\\x)([0-9a-f]+)", re.IGNORECASE)


def _bytes_in(lines: Iterable[str]) -> Iterator[bytes]:
    for number, line in enumerate(lines, 1):
        data = bytearray()
        for word in _SEPARATORS.split(line.partition("#")[0]):
            prefixed = _PREFIXED.fullmatch(word)
            try:
                data += bytes.fromhex(prefixed[1].zfill(2) if prefixed else word)
            except ValueError:
                raise InvalidValueError(
                    f"Line {number}: {word[:40]!r} is not hex. "
                    "Each byte takes two digits, and a comment begins with #"
                ) from None
        yield bytes(data)


def _print(frame: Frame) -> None:
    for read in frame.reads:
        line = {"type": "read", "id": read.id, "antenna": read.antenna, "rssi": read.rssi}
        more = {"tid": read.tid, "extra": read.extra.hex().upper()}
        print_json(line | {key: value for key, value in more.items() if value})
    if not frame.reads:
        print_json(
            {
                "type": "command" if frame.is_command else "reply",
                "code": f"{frame.code:02X}",
                "hex": spaced_hex(frame.raw),
            }
        )


@command(
    argument("file", "Hex text. By default the standard input.", type=file_to_read, nargs="?"),
    argument("--dialect", f"One of {', '.join(DIALECTS)}.", required=True, offers=DIALECTS),
)
def decode(dialect: str, file: BinaryIO | None) -> None:
    """Turn captured hex into JSON lines. Frames may be split over lines in any way."""
    decoder = get_dialect(dialect).decoder()
    size = understood = 0
    for data in _bytes_in(read_lines(file or sys.stdin.buffer)):
        size += len(data)
        for frame in decoder.feed(data):
            understood += len(frame.raw)
            _print(frame)
    for frame in decoder.flush():
        understood += len(frame.raw)
        _print(frame)
    if not size:
        print("The capture holds no bytes", file=sys.stderr)
    if size > understood:
        print(f"{size - understood} of {size} bytes were in no {dialect} frame", file=sys.stderr)
