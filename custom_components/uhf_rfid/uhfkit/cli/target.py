"""The reader that a command is aimed at: DEVICE, `--dialect`, `--baud` and `--address`."""

import inspect
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, replace
from typing import Annotated, Any

import typer

from ..link.devices import listen_address, lone_host
from ..link.usual_ports import find_reader, usual_devices
from ..protocol.registry import DIALECTS
from ..reader.reader import Reader
from .output import print_remarks
from .running import run_to_the_end

DIALECT_NAMES = ", ".join(DIALECTS)
_DEVICE_HELP = (
    "A serial port, socket://HOST:PORT, a host alone to try its usual ports, "
    "or listen://HOST:PORT?from=ADDRESS for a reader that dials in."
)


@dataclass(frozen=True)
class Target:
    """Its fields are the argument and the options that these commands share."""

    device: Annotated[str, typer.Argument(help=_DEVICE_HELP)]
    dialect: Annotated[
        str | None, typer.Option(help=f"The dialect to try first: {DIALECT_NAMES}.")
    ] = None
    baud: Annotated[
        int | None, typer.Option(min=300, max=4_000_000, help="Try this baud rate only.")
    ] = None
    address: Annotated[
        int | None, typer.Option(min=0, max=0xFFFF, help="The reader's address on an RS485 bus.")
    ] = None

    async def located(self) -> "Target":
        """Return it with the port of a host that came without one, and explain any wait."""
        if address := listen_address(self.device.strip()):
            print_remarks(f"Waiting for {address.caller} to call port {address.port}")
        if (host := lone_host(self.device)) is None:
            return self
        device, identity = await find_reader(
            usual_devices(host), dialect=self.dialect, address=self.address
        )
        print_remarks(f"Found a reader at {device}")
        return replace(self, device=device, dialect=identity.dialect.name)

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

    async def locate_and_work(target: Target, given: dict[str, Any]) -> None:
        await work(await target.located(), **given)

    def command(**given: Any) -> None:
        run(locate_and_work(Target(**{each.name: given.pop(each.name) for each in shared}), given))

    # Typer cannot share options between commands, and reads all that it knows from these.
    parameters = [device, *own, *options]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    command.__doc__ = work.__doc__
    return command
