"""The arguments and habits that the commands share."""

import asyncio
import json
import signal
from collections.abc import Coroutine
from contextlib import suppress
from typing import Annotated

import typer

from ..protocol.registry import DIALECTS
from ..reader import Reader

DIALECT_NAMES = ", ".join(DIALECTS)

Device = Annotated[str, typer.Argument(help="A serial port, or socket://HOST:PORT.")]
DialectHint = Annotated[
    str | None, typer.Option("--dialect", help=f"The dialect to try first: {DIALECT_NAMES}.")
]
Baud = Annotated[int | None, typer.Option(min=300, max=4_000_000, help="Try this baud rate only.")]
Address = Annotated[
    int | None, typer.Option(min=0, max=0xFFFF, help="The reader's address on an RS485 bus.")
]
Confirm = Annotated[bool, typer.Option("--confirm", help="Go ahead with what cannot be undone.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def reader_at(
    device: str, dialect: str | None, baud: int | None, address: int | None, pin: int | None = None
) -> Reader:
    """Return a reader that asks for no more than the command needs."""
    return Reader(device, dialect=dialect, baud=baud, address=address, relay_pin=pin, wanted=())


def print_json(data: object) -> None:
    """Print one line of JSON at once, also into a pipe."""
    print(json.dumps(data), flush=True)


def run(work: Coroutine[None, None, None]) -> None:
    """Run a command. Ctrl-C and SIGTERM cancel it, so that it can tidy up."""

    async def until_signalled() -> None:
        task = asyncio.create_task(work)
        for number in (signal.SIGINT, signal.SIGTERM):
            with suppress(NotImplementedError):  # On Windows, asyncio.run handles Ctrl-C.
                asyncio.get_running_loop().add_signal_handler(number, _cancel_once, task)
        with suppress(asyncio.CancelledError):
            await task

    asyncio.run(until_signalled())


def _cancel_once(task: asyncio.Task[None]) -> None:
    # A second signal must not interrupt the switching off of a relay.
    if not task.cancelling():
        task.cancel()
