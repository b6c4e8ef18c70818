"""`uhfkit backup` and `restore`."""

import asyncio
import json
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from .. import backup as documents
from ..errors import InvalidValueError
from ..text import read_lines
from .common import Address, Baud, Device, DialectHint, reader_at


def _save(path: Path, text: str) -> None:
    try:
        # It may hold the reader's passwords.
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
            file.write(text)
    except OSError as error:
        raise InvalidValueError(f"Cannot write {path}: {error.strerror}") from error


def backup(
    device: Device,
    file: Annotated[Path | None, typer.Argument(help="Default: standard output.")] = None,
    dialect: DialectHint = None,
    baud: Baud = None,
    address: Address = None,
) -> None:
    """Save a reader's settings as JSON, its passwords included."""

    async def work() -> str:
        async with reader_at(device, dialect, baud, address) as reader:
            return json.dumps(await documents.back_up(reader), indent=2) + "\n"

    text = asyncio.run(work())
    if file:
        _save(file, text)
    else:
        sys.stdout.write(text)


def restore(
    device: Device,
    file: Annotated[typer.FileBinaryRead, typer.Argument(help="What `backup` saved.")],
    confirm: Annotated[
        bool, typer.Option("--confirm", help="Also address, baud rate, network and encryption.")
    ] = False,
    dialect: DialectHint = None,
    baud: Baud = None,
    address: Address = None,
) -> None:
    """Write the settings of a backup that differ from the reader's."""
    try:
        document = json.load(read_lines(file))
    except (ValueError, RecursionError) as error:
        raise InvalidValueError(f"{file.name} is not a backup: {error}") from None

    async def work() -> documents.Restored:
        async with reader_at(device, dialect, baud, address) as reader:
            return await documents.restore(reader, document, confirm=confirm)

    result = asyncio.run(work())
    print(f"Changed: {', '.join(result.changed) or 'nothing'}")
    for key, reason in result.skipped.items():
        print(f"Skipped {key}: {reason}")
