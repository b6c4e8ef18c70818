"""`uhfkit get`, `set`, `restart` and `relay`."""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from ..errors import InvalidValueError, NoReplyError
from ..protocol.settings import Number, Setting, Value
from ..reader.relay import Relay
from ..rules.options import Options
from .output import AsJson, print_json
from .target import Target

_OFF_TIMEOUT = 6  # Long enough for several tries.


class RelayAction(StrEnum):
    """What to do with a relay."""

    ON = "on"
    OFF = "off"
    PULSE = "pulse"


def _shown(setting: Setting, value: Value) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value} {setting.unit}" if isinstance(setting, Number) and setting.unit else str(value)


async def get_settings(target: Target, as_json: AsJson = False) -> None:
    """Show a reader's settings, and the values that each takes."""
    async with target.reader() as reader:
        values, spoken = await reader.read_settings(), reader.require_dialect()
    if as_json:
        print_json(values)
        return
    width = max(map(len, values), default=0)
    for key, value in values.items():
        setting = spoken.setting(key)
        allowed = setting.allowed if setting.writable else "read-only"
        print(f"{key:{width}}  {_shown(setting, value):16}  ({allowed})")


def _split(assignment: str) -> tuple[str, str]:
    key, equals, value = assignment.partition("=")
    if not equals:
        raise InvalidValueError(f"{assignment!r} is not of the form KEY=VALUE, as in power=20")
    return key.strip().lower(), value


async def set_settings(
    target: Target,
    assignments: Annotated[list[str], typer.Argument(metavar="KEY=VALUE...")],
    confirm: Annotated[
        bool, typer.Option("--confirm", help="Also change what can cut the connection.")
    ] = False,
) -> None:
    """Change settings. Nothing is written unless every key and value is valid."""
    wanted = dict(map(_split, assignments))
    async with target.reader() as reader:
        spoken = reader.require_dialect()
        await reader.set_all(wanted, confirm=confirm)
    for key, value in spoken.validate(wanted).items():
        setting = spoken.setting(key)
        print(key, "changed" if setting.secret else _shown(setting, value))
    if fragile := [key for key in wanted if spoken.setting(key).resets_to is not None]:
        print(
            f"This reader may lose its {' and '.join(fragile)} in a power cut. Home Assistant and "
            "the bridge put back what was set through them, and report the loss of the rest",
            file=sys.stderr,
        )


async def restart(target: Target) -> None:
    """Restart a reader."""
    async with target.reader() as reader:
        await reader.restart()


async def relay(
    target: Target,
    number: Annotated[int, typer.Argument(metavar="N", help="The relay, counted from 1.")],
    action: Annotated[RelayAction, typer.Argument(case_sensitive=False)],
    pulse: Annotated[float, typer.Option(help="The seconds that a pulse lasts.")] = Options.pulse,
    relay_pin: Annotated[
        int | None,
        typer.Option(min=0, max=255, help="The relay's pin, where that differs by model."),
    ] = None,
) -> None:
    """Switch or pulse a relay. After `on` it stays on."""
    seconds = Options(pulse=pulse).pulse
    async with target.reader(relay_pin) as reader:
        reader.require_dialect().check_relay(number)
        contact = Relay(reader, number)
        try:
            if action is RelayAction.ON:
                await contact.turn_on()
            elif action is RelayAction.OFF:
                await contact.turn_off()
            else:
                await contact.pulse(seconds)
                await contact.wait_idle(seconds + _OFF_TIMEOUT)
                if contact.is_on:
                    raise NoReplyError(f"The reader did not confirm that relay {number} is off")
        except BaseException:
            await contact.close(_OFF_TIMEOUT)
            raise
