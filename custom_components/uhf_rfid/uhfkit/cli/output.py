"""What commands print and save."""

import json
import os
import sys
from functools import partial
from pathlib import Path

from ..errors import InvalidValueError
from ..text import printable
from .parsing import flag

AS_JSON = flag("--json", "Print JSON.", dest="as_json")


def print_json(data: object) -> None:
    """Print one line of JSON at once, also into a pipe."""
    print(json.dumps(data), flush=True)


def print_lines(*lines: str) -> None:
    """Print lines that have names in them, which must not reach the terminal as commands."""
    print(*map(printable, lines), sep="\n", flush=True)


def print_remarks(*lines: str) -> None:
    """Print lines for the person at the terminal, apart from the output that a script reads."""
    for line in lines:
        print(printable(line), file=sys.stderr)


def save_privately(path: Path, data: bytes) -> None:
    """Save tag IDs or passwords. If the file is new, only its owner can read it."""
    try:
        with open(path, "wb", opener=partial(os.open, mode=0o600)) as file:
            file.write(data)
    except OSError as error:
        raise InvalidValueError(f"Cannot write {path}: {error.strerror}") from None
