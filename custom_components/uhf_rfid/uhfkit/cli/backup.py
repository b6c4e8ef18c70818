"""`uhfkit backup` and `restore`."""

import json
import sys
from collections.abc import Coroutine
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InvalidValueError
from ..reader import backup as documents
from ..text import decode
from .output import save_privately
from .target import Target

_LARGEST_FILE = 1_000_000  # A backup has about 1 kB.


async def backup(
    target: Target,
    file: Annotated[Path | None, typer.Argument(help="Default: standard output.")] = None,
) -> None:
    """Save a reader's settings as JSON, its passwords included."""
    async with target.reader() as reader:
        text = json.dumps(await documents.back_up(reader), indent=2) + "\n"
    if file:
        save_privately(file, text.encode())
    else:
        sys.stdout.write(text)


def restore(
    target: Target,
    file: Annotated[typer.FileBinaryRead, typer.Argument(help="What `backup` saved, up to 1 MB.")],
    confirm: Annotated[
        bool, typer.Option("--confirm", help="Also address, baud rate, network and encryption.")
    ] = False,
) -> Coroutine[None, None, None]:
    """Write the settings of a backup that differ from the reader's."""
    # Outside the event loop, which would hear no Ctrl-C while this waits for its input.
    if len(data := file.read(_LARGEST_FILE + 1)) > _LARGEST_FILE:
        raise InvalidValueError(f"{file.name} is not a backup: it is larger than 1 MB")
    try:
        document = json.loads(decode(data))
    except (ValueError, RecursionError) as error:
        raise InvalidValueError(f"{file.name} is not a backup: {error}") from None
    return _restore(target, document, confirm)


async def _restore(target: Target, document: object, confirm: bool) -> None:
    async with target.reader() as reader:
        result = await documents.restore(reader, document, confirm=confirm)
    print(f"Changed: {', '.join(result.changed) or 'nothing'}")
    for key, reason in result.skipped.items():
        print(f"Skipped {key}: {reason}")
