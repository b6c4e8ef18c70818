"""The reader that a command is aimed at: DEVICE, `--dialect`, `--baud` and `--address`."""

from collections.abc import Callable, Coroutine
from dataclasses import dataclass, fields, replace
from functools import wraps
from typing import Any, TypeAlias

from ..link.devices import listen_address, lone_host
from ..link.usual_ports import find_reader, usual_devices
from ..protocol.registry import DIALECTS
from ..reader.reader import Reader
from .output import print_remarks
from .parsing import Argument, Command, argument, whole
from .running import run_to_the_end

_Work: TypeAlias = Callable[..., Coroutine[None, None, None]]

_DEVICE = argument(
    "device",
    "A serial port, socket://HOST:PORT, a host alone to try its usual ports, "
    "or listen://HOST:PORT?from=ADDRESS for a reader that dials in.",
)
_OPTIONS = (
    argument("--dialect", f"The dialect to try first: {', '.join(DIALECTS)}.", offers=DIALECTS),
    argument("--baud", "Try this baud rate only.", type=whole(300, 4_000_000)),
    argument("--address", "The reader's address on an RS485 bus.", type=whole(0, 0xFFFF)),
)


@dataclass(frozen=True)
class Target:
    """Its fields are the argument and the options that these commands share."""

    device: str
    dialect: str | None = None
    baud: int | None = None
    address: int | None = None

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


def reader_command(
    *arguments: Argument, run: Callable[[Coroutine[None, None, None]], object] = run_to_the_end
) -> Callable[[_Work], Command]:
    """Make a command of a coroutine function whose first parameter is a `Target`."""

    def make(work: _Work) -> Command:
        async def locate_and_work(target: Target, given: dict[str, Any]) -> None:
            await work(await target.located(), **given)

        @wraps(work)
        def start(**given: Any) -> None:
            target = Target(**{each.name: given.pop(each.name) for each in fields(Target)})
            run(locate_and_work(target, given))

        return Command(start, (_DEVICE, *arguments, *_OPTIONS))

    return make
