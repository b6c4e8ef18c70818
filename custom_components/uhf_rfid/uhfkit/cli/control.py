"""`uhfkit probe`, `get`, `set`, `restart` and `relay`."""

import sys
from enum import StrEnum

from ..errors import InvalidValueError, NoReplyError
from ..link.detection import detect
from ..protocol.settings import Number, Setting, Value
from ..reader.relay import Relay
from ..rules.options import Options
from .output import AS_JSON, print_json
from .parsing import argument, choice, flag, whole
from .target import Target, reader_command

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


@reader_command(AS_JSON)
async def probe(target: Target, as_json: bool) -> None:
    """Find a reader's dialect and baud rate. This changes nothing in the reader."""
    identity = await detect(
        target.device, dialect=target.dialect, baud=target.baud, address=target.address
    )
    facts = {"device": target.device, **identity.as_dict()}
    if as_json:
        print_json(facts)
        return
    for key, value in facts.items():
        if value is not None and key != "answers":
            print(f"{key:8} {value}")
    if not identity.answers:
        print("It sends tags but answers no command. Check the wire to the reader's RX.")


@reader_command(AS_JSON)
async def get_settings(target: Target, as_json: bool) -> None:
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


@reader_command(
    argument("assignments", "Such as power=20. `get` lists them.", metavar="KEY=VALUE", nargs="+"),
    flag("--confirm", "Also change what can cut the connection."),
)
async def set_settings(target: Target, assignments: list[str], confirm: bool) -> None:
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


@reader_command()
async def restart(target: Target) -> None:
    """Restart a reader."""
    async with target.reader() as reader:
        await reader.restart()


@reader_command(
    argument("number", "The relay, counted from 1.", metavar="N", type=whole()),
    choice("action", "What to do", RelayAction),
    argument(
        "--pulse", "How long a pulse lasts.", metavar="SECONDS", type=float, default=Options.pulse
    ),
    argument(
        "--relay-pin", "Its pin, where that differs by model.", metavar="PIN", type=whole(0, 255)
    ),
)
async def relay(
    target: Target, number: int, action: RelayAction, pulse: float, relay_pin: int | None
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
