"""The reader that a command is aimed at: DEVICE, `--dialect`, `--baud` and `--address`."""

import inspect
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from ..protocol.registry import DIALECTS
from ..reader.reader import Reader
from .running import run_to_the_end

DIALECT_NAMES = ", ".join(DIALECTS)


@dataclass(frozen=True)
class Target:
    """Its fields are the argument and the options that these commands share."""

    device: Annotated[str, typer.Argument(help="A serial port, or socket://HOST:PORT.")]
    dialect: Annotated[
        str | None, typer.Option(help=f"The dialect to try first: {DIALECT_NAMES}.")
    ] = None
    baud: Annotated[
        int | None, typer.Option(min=300, max=4_000_000, help="Try this baud rate only.")
    ] = None
    address: Annotated[
        int | None, typer.Option(min=0, max=0xFFFF, help="The reader's address on an RS485 bus.")
    ] = None

    def reader(self, relay_pin: int | None = None) -> Reader:
        """Return a reader that asks for no more than the command needs."""
        return Reader(
            self.device,
            dialect=self.dialect,
            baud=self.baud,
            address=self.address,
            relay_pin=relay_pin,
            wanted=(),
        )


def with_target(
    work: Callable[..., Coroutine[None, None, None]],
    run: Callable[[Coroutine[None, None, None]], object] = run_to_the_end,
) -> Callable[..., None]:
    """Make a command of a coroutine function whose first parameter is a `Target`."""
    device, *options = shared = inspect.signature(Target).parameters.values()
    _target, *own = inspect.signature(work).parameters.values()

    def command(**given: Any) -> None:
        run(work(Target(**{each.name: given.pop(each.name) for each in shared}), **given))

    # Typer cannot share options between commands, and reads all that it knows from these.
    parameters = [device, *own, *options]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    command.__doc__ = work.__doc__
    return command
