"""`uhfkit simulate`."""

import asyncio
import os
import re
import sys
import threading
from contextlib import suppress
from typing import Any

from ..errors import InvalidValueError
from ..simulator import MODELS, Door, Simulator
from .parsing import argument, command, flag, whole
from .running import run_until_stopped

_HELP = """\
show ID [rssi=-55] [antenna=1] [tid=HEX] [kind=gen2|6b]   bring a tag into range
show ID distance=METRES                                   park it, so that the power decides
hide ID                                                   take it away
set KEY=VALUE...                                          change the reader's settings
remote                                                    press the door's remote control
contact stuck|free                                        make the door's contact stick, or not
status                                                    print tags, relays and settings
quit"""

_HOST_AND_PORT = re.compile(r"(\[[\w:]+\]|[\w.-]+):(\d{1,9})", re.ASCII)
_SHOW_TYPES = {"rssi": float, "distance": float, "antenna": int, "tid": str, "kind": str}
_WORDS = {"on": True, "off": False, "true": True, "false": False}


def _say(text: str) -> None:
    print(text, flush=True)


def _pairs(words: list[str]) -> dict[str, str]:
    for word in words:
        if "=" not in word:
            raise InvalidValueError(f"{word!r} is not of the form KEY=VALUE")
    return dict(word.split("=", 1) for word in words)


def _settings(words: list[str]) -> dict[str, object]:
    def value(text: str) -> object:
        for number in (int, float):
            with suppress(ValueError):
                return number(text)
        return _WORDS.get(text, text)

    return {key: value(text) for key, text in _pairs(words).items()}


def _show(simulator: Simulator, words: list[str]) -> None:
    details: dict[str, Any] = {}
    for key, text in _pairs([word for word in words if "=" in word]).items():
        try:
            details[key] = _SHOW_TYPES[key](text)
        except (KeyError, ValueError):
            raise InvalidValueError(f"A tag cannot have {key}={text}. Type help") from None
    simulator.show(" ".join(word for word in words if "=" not in word), **details)


def _obey(simulator: Simulator, door: Door | None, line: str) -> None:
    match line.split():
        case []:
            return
        case ["show", *words]:
            _show(simulator, words)
        case ["hide", *words]:
            simulator.hide(" ".join(words))
        case ["set", *words]:
            simulator.configure(**_settings(words))
            _say(_describe(simulator.settings))
            return
        case ["remote"]:
            _require(door).use_remote()
            return
        case ["contact", "stuck" | "free" as word]:
            _require(door).contact_stuck = word == "stuck"
            _say(f"Contact {word}")
            return
        case ["status"]:
            _say(_describe(simulator.settings))
            for number, on in simulator.relays.items():
                _say_relay(number, on)
            if door:
                _say(f"Door {door.state}")
        case _:
            _say(_HELP)
            return
    _say(f"In range: {', '.join(simulator.tags) or 'nothing'}")


def _require(door: Door | None) -> Door:
    if door is None:
        raise InvalidValueError("There is no door. Start with --door toggle or --door open")
    return door


def _wire(door: Door, simulator: Simulator) -> None:
    door.wire_to_relay(simulator)
    with suppress(InvalidValueError):  # Few readers report a trigger input.
        door.wire_to_trigger_input(simulator)
    door.on_move(lambda move: _say(f"Door {move.state} ({move.by})"))
    door.on_contact(lambda closed: _say(f"Contact {'closed' if closed else 'open'}"))


def _describe(settings: dict[str, object]) -> str:
    return " ".join(f"{key}={value}" for key, value in settings.items())


def _say_relay(number: int, on: bool) -> None:
    _say(f"Relay {number} {'on' if on else 'off'}")


def _typed_lines() -> asyncio.Queue[str]:
    lines: asyncio.Queue[str] = asyncio.Queue()
    loop = asyncio.get_running_loop()

    def forward() -> None:
        # Unbuffered, because a thread that waits on sys.stdin blocks the interpreter's exit.
        with suppress(OSError, RuntimeError), os.fdopen(0, "rb", 0, closefd=False) as stdin:
            for line in stdin:
                loop.call_soon_threadsafe(lines.put_nowait, line.decode(errors="replace").strip())

    threading.Thread(target=forward, daemon=True).start()
    return lines


async def _connect(simulator: Simulator, host: str, port: int | None, dial: str | None) -> str:
    if dial is None:
        return await simulator.serve_tcp(host, port or 0)
    if not (found := _HOST_AND_PORT.fullmatch(dial)):
        raise InvalidValueError(f"--dial takes HOST:PORT, like 127.0.0.1:2077, not {dial!r}")
    return await simulator.dial(found[1].strip("[]"), int(found[2]), source=host)


@command(
    argument("--dialect", f"One of {', '.join(MODELS)}.", required=True, offers=MODELS),
    argument("--port", "Listen on this TCP port. 0 picks one.", type=whole(0, 0xFFFF)),
    flag("--pty", "Be a serial port."),
    argument("--dial", "Be a reader that dials in there.", metavar="HOST:PORT"),
    argument("--host", "The address to listen on or call from.", default="127.0.0.1"),
    argument("--baud", "The serial port's baud rate.", type=whole(), default=9600),
    argument("--tag", "A tag in range from the start.", metavar="ID", action="append"),
    argument("--set", "A reader setting.", metavar="KEY=VALUE", dest="setting", action="append"),
    argument(
        "--door",
        "Put a door on relay 1.",
        metavar="open|toggle",
        dest="door_input",
        offers=("open", "toggle"),
    ),
    argument(
        "--travel",
        "The door's time from closed to open.",
        metavar="SECONDS",
        type=float,
        default=15,
    ),
    argument("--close-after", "The open door closes by itself.", metavar="SECONDS", type=float),
    epilog=f"Type at it:\n{_HELP}",
)
def simulate(
    *,
    dialect: str,
    port: int | None,
    pty: bool,
    dial: str | None,
    host: str,
    baud: int,
    tag: list[str] | None,
    setting: list[str] | None,
    door_input: str | None,
    travel: float,
    close_after: float | None,
) -> None:
    """Be a reader. Type `show ID` and `hide ID` to move tags, and see the relay switch."""
    if pty + (port is not None) + (dial is not None) != 1:
        raise InvalidValueError("Give either --port N or --pty, or else --dial HOST:PORT")
    simulator = Simulator(dialect, baud=baud)
    simulator.configure(**_settings(setting or []))
    for tag_id in tag or []:
        simulator.show(tag_id)
    door = None
    if door_input is not None:
        _wire(door := Door(door_input, travel=travel, close_after=close_after), simulator)
    elif close_after is not None:
        raise InvalidValueError("--close-after needs a door. Add --door toggle or --door open")

    async def work() -> None:
        async with simulator:
            device = await (simulator.serve_pty() if pty else _connect(simulator, host, port, dial))
            simulator.on_relay(_say_relay)
            _say(f"Simulated {dialect} reader at {device}")
            if sys.stdin and sys.stdin.isatty():
                _say(_HELP)
            lines = _typed_lines()
            while (line := await lines.get()) != "quit":
                try:
                    _obey(simulator, door, line)
                except InvalidValueError as error:
                    _say(f"Error: {error}")

    run_until_stopped(work())
