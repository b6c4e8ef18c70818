"""What `scripts/demo` runs: Home Assistant, a simulated reader and door, and passing cars."""

import argparse
import asyncio
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from itertools import cycle
from typing import Any

from .home_assistant import (
    ROOT,
    USERNAME,
    HomeAssistant,
    StartError,
    cancel_on_signals,
    home_assistant,
    process,
)

CAR = "E2003411B802011383258566"
STRANGER = "30397504D90E945DE2E8E781"

TRAVEL = 4

_OPTIONS = {"absence": 4, "settle": 1}
_STAY, _PAUSE = 5, 7
_CLOSE_AFTER = 8
_CHECK_TIMEOUT = 30

_CARDS = {
    "Driveway": [
        "event.driveway_access",
        "sensor.driveway_last_tag",
        "sensor.driveway_tags_in_range",
    ],
    "Blue car": ["binary_sensor.blue_car_in_range", "sensor.blue_car_last_seen"],
    "Reader": ["number.driveway_power", "select.driveway_region", "select.driveway_mode"],
}


class SimulatedReader:
    """`uhfkit simulate`, typed at as a person would."""

    def __init__(self, child: Process) -> None:
        self._child = child
        self.port = 0

    def type(self, line: str) -> None:
        """Give it a command."""
        assert self._child.stdin
        self._child.stdin.write(f"{line}\n".encode())

    async def next_line(self, text: str) -> str:
        """Return the next line of its output that has this text."""
        assert self._child.stdout
        async for line in self._child.stdout:
            if text in line.decode():
                return line.decode().strip()
        raise StartError("The simulator ended")

    async def expect_door(self, *moves: str) -> None:
        """Wait for the door's next moves, and fail unless they are these."""
        seen = tuple([(await self.next_line("Door")).removeprefix("Door ") for _ in moves])
        if seen != moves:
            raise StartError(f"The door did {seen}, not {moves}")


@asynccontextmanager
async def simulated_reader(*flags: str) -> AsyncIterator[SimulatedReader]:
    """Run a simulated reader on a free port. Its relay and its input go to a one-button door."""
    command = (ROOT / ".venvs/simulator/bin/uhfkit", "simulate", "--dialect=phychips", "--port=0")
    door = ("--door=toggle", f"--travel={TRAVEL}", *flags)
    async with process(*command, *door, stdin=PIPE, stdout=PIPE) as child:
        reader = SimulatedReader(child)
        reader.port = int((await reader.next_line("Simulated")).rpartition(":")[2])
        yield reader


async def _set_up(hass: HomeAssistant, reader: SimulatedReader) -> None:
    entry_id = await hass.add_reader(reader.port, "Driveway")
    for entity in await hass.command("config/entity_registry/list"):
        if entity["config_entry_id"] == entry_id:
            old = entity["entity_id"]
            new = old.replace("uhf_reader", "driveway")
            await hass.command("config/entity_registry/update", entity_id=old, new_entity_id=new)
    await hass.request("/api/services/uhf_rfid/add_tag", {"id": CAR, "name": "Blue car"})
    await hass.set_options(entry_id, _OPTIONS)
    await _until_settled(hass)
    await hass.add_gate(entry_id, travel=TRAVEL + 1, hold_off=TRAVEL + 1)

    cards: list[dict[str, Any]] = [
        {
            "type": "entities",
            "title": title,
            # Without the device's name, a tag ID has room beside its label.
            "entities": [{"entity": each, "name": {"type": "entity"}} for each in ids],
            "show_header_toggle": False,
        }
        for title, ids in _CARDS.items()
    ]
    cards.insert(0, {"type": "custom:uhf-rfid-card", "entity": "cover.gate", "strangers": True})
    await hass.command(
        "lovelace/dashboards/create", url_path="uhf-gate", title="Gate", icon="mdi:boom-gate"
    )
    view = {"title": "Gate", "cards": cards}
    await hass.command("lovelace/config/save", url_path="uhf-gate", config={"views": [view]})
    await _until(hass, "cover.gate", "closed")


async def _until_settled(hass: HomeAssistant) -> None:
    async with asyncio.timeout(_CHECK_TIMEOUT):
        while not await hass.readers_are_settled():
            pass


async def _until(hass: HomeAssistant, entity_id: str, state: str) -> None:
    async with asyncio.timeout(_CHECK_TIMEOUT):
        while await _state(hass, entity_id) != state:  # noqa: ASYNC110 - remote
            await asyncio.sleep(0.2)


async def _state(hass: HomeAssistant, entity_id: str) -> str:
    return str((await hass.request(f"/api/states/{entity_id}"))["state"])


async def _check(hass: HomeAssistant, reader: SimulatedReader) -> None:
    reader.type(f"show {CAR}")
    async with asyncio.timeout(_CHECK_TIMEOUT):
        await reader.expect_door("opening (relay)", "open (motor)")
    await _until(hass, "cover.gate", "open")
    for entity_id in (each for ids in _CARDS.values() for each in ids):
        if await _state(hass, entity_id) == "unavailable":
            raise StartError(f"{entity_id} is unavailable")
    if issues := (await hass.command("repairs/list_issues"))["issues"]:
        raise StartError(f"It asks for repairs: {[each['issue_id'] for each in issues]}")
    hass.check_log()
    print("The enrolled tag opened the simulator's door.")


async def _traffic(reader: SimulatedReader) -> None:
    for tag_id, who in cycle([(CAR, "The blue car"), (STRANGER, "A stranger")]):
        print(f"{who} drives up", flush=True)
        reader.type(f"show {tag_id}")
        await asyncio.sleep(_STAY)
        reader.type(f"hide {tag_id}")
        await asyncio.sleep(_PAUSE)


async def _report_door(reader: SimulatedReader) -> None:
    while True:
        print(" ", await reader.next_line("Door"), flush=True)


async def _run(check: bool) -> None:
    cancel_on_signals()
    print("Starting Home Assistant. The first time takes a few minutes.", flush=True)
    async with (
        simulated_reader(f"--close-after={_CLOSE_AFTER}") as reader,
        home_assistant(0 if check else 8123) as hass,
    ):
        await _set_up(hass, reader)
        if check:
            await _check(hass, reader)
            return
        print(f"\nOpen {hass.url}/uhf-rfid for the page, or {hass.url}/uhf-gate for a dashboard.")
        print(f"Log in as {USERNAME} with the password {hass.password}. Ctrl-C ends the demo.\n")
        await asyncio.gather(_traffic(reader), _report_door(reader))


def main() -> None:
    """Run the demo."""
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument(
        "--check", action="store_true", help="exit with 0 only if a tag opens the door"
    )
    check = parser.parse_args().check
    try:
        asyncio.run(_run(check))
    except (StartError, TimeoutError) as error:
        sys.exit(f"The demo failed: {str(error) or 'it timed out'}")
    except asyncio.CancelledError:
        sys.exit("The check was interrupted" if check else 0)


if __name__ == "__main__":
    main()
