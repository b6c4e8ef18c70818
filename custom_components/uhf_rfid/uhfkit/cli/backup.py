"""`uhfkit backup` and `restore`."""

import json
import sys
from argparse import ArgumentTypeError
from pathlib import Path

from ..reader import backup as documents
from ..text import decode
from .output import save_privately
from .parsing import argument, file_to_read, flag
from .target import Target, reader_command

_LARGEST_FILE = 1_000_000  # A backup has about 1 kB.


@reader_command(argument("file", "By default the standard output.", type=Path, nargs="?"))
async def backup(target: Target, file: Path | None) -> None:
    """Save a reader's settings as JSON, its passwords included."""
    async with target.reader() as reader:
        text = json.dumps(await documents.back_up(reader), indent=2) + "\n"
    if file:
        save_privately(file, text.encode())
    else:
        sys.stdout.write(text)


def read_backup(typed: str) -> object:
    """Read the file before the event loop starts, which would hear no Ctrl-C during the wait."""
    with file_to_read(typed) as file:
        data = file.read(_LARGEST_FILE + 1)
    if len(data) > _LARGEST_FILE:
        raise ArgumentTypeError(f"{file.name} is not a backup: it is larger than 1 MB")
    try:
        return json.loads(decode(data))
    except (ValueError, RecursionError) as error:
        raise ArgumentTypeError(f"{file.name} is not a backup: {error}") from None


@reader_command(
    argument("document", "What `backup` saved, up to 1 MB.", metavar="FILE", type=read_backup),
    flag("--confirm", "Also address, baud rate, network and encryption."),
)
async def restore(target: Target, document: object, confirm: bool) -> None:
    """Write the settings of a backup that differ from the reader's."""
    async with target.reader() as reader:
        result = await documents.restore(reader, document, confirm=confirm)
    print(f"Changed: {', '.join(result.changed) or 'nothing'}")
    for key, reason in result.skipped.items():
        print(f"Skipped {key}: {reason}")
