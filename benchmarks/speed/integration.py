"""The integration in a running Home Assistant, with its recorder on."""

import asyncio
import time

import aiohttp

from scripts.home_assistant import HomeAssistant, home_assistant

from .parking import PARKED_READS, keep_reading
from .results import LINEAR, BenchmarkError, Result
from .sampling import WARM_UP_TAGS, sample, warm_up
from .tags import GATE_OPTIONS, tag_id
from .wire import Wire, open_wire

_ENTRIES = "/api/config/config_entries"
_FEW, _MANY = 100, 1000
_ROUNDS = 2
_SAMPLES, _SLOW_SAMPLES = 500, 300
_BACKLOG_PAUSE = 2  # For the recorder and delayed saves, which belong to the step before.


async def _call(hass: HomeAssistant, method: str, path: str, body: object = None) -> str:
    headers = {"Authorization": f"Bearer {hass.tokens['access_token']}"}
    async with aiohttp.request(method, hass.url + path, json=body, headers=headers) as response:
        response.raise_for_status()
        return await response.text()


async def add_reader(hass: HomeAssistant, wire: Wire) -> str:
    """Add a reader that pulses its relay, and return the ID of its entry."""
    answers = {"next_step_id": "serial"}, {"device": wire.device}
    created = await hass.flow("flow", "uhf_rfid", *answers)
    key: str = created["result"]["entry_id"]
    await hass.set_options(key, GATE_OPTIONS)
    return key


async def _tags_entry(hass: HomeAssistant) -> str:
    entries = await hass.command("config_entries/get", domain="uhf_rfid")
    return str(next(each["entry_id"] for each in entries if each["title"] == "Tags"))


async def written_since(hass: HomeAssistant, moment: float) -> list[str]:
    """Return the entities whose state was written, even if it stayed the same."""
    template = (
        f"{{% for each in states if each.last_reported.timestamp() > {moment} %}}"
        "{{ each.entity_id }} {% endfor %}"
    )
    return (await _call(hass, "POST", "/api/template", {"template": template})).split()


async def _import_and_reload(hass: HomeAssistant, numbers: range) -> tuple[float, float]:
    """Return the seconds for importing tags into an empty list, and for setting them up again."""
    await _call(hass, "DELETE", f"{_ENTRIES}/entry/{await _tags_entry(hass)}")
    csv = "id,name\n" + "".join(f"{tag_id(number)},Car {number}\n" for number in numbers)
    await asyncio.sleep(_BACKLOG_PAUSE)
    began = time.perf_counter()
    await hass.command(
        "call_service", domain="uhf_rfid", service="import_tags", service_data={"csv": csv}
    )
    await hass.request(f"/api/states/switch.car_{numbers[-1]}_access")
    imported = time.perf_counter() - began
    entry_id = await _tags_entry(hass)
    await asyncio.sleep(_BACKLOG_PAUSE)
    began = time.perf_counter()
    await hass.request(f"{_ENTRIES}/entry/{entry_id}/reload", {})
    return imported, time.perf_counter() - began


async def _growth(hass: HomeAssistant) -> list[Result]:
    """Leave the tags from number 0 enrolled."""
    seconds: dict[int, list[tuple[float, float]]] = {_FEW: [], _MANY: []}
    first = _ROUNDS * (_FEW + _MANY)
    for count in _ROUNDS * [_FEW, _MANY]:
        first -= count  # New tags each time: Home Assistant remembers deleted entities.
        seconds[count].append(await _import_and_reload(hass, range(first, first + count)))
    results = []
    for step, what in enumerate(["CSV import", "Unloading and setting up the tags"]):
        few, many = (min(each[step] for each in seconds[count]) for count in (_FEW, _MANY))
        growth = (many / _MANY) / (few / _FEW)
        results.append(
            Result(
                f"{what}, Home Assistant",
                f"{_FEW} tags {few:.2f} s, {_MANY:,} tags {many:.2f} s; growth {growth:.2f}",
                f"at most {LINEAR}",
                growth <= LINEAR,
            )
        )
    return results


async def _edit(hass: HomeAssistant) -> Result:
    began = time.time()
    await hass.request(
        "/api/services/uhf_rfid/add_tag", {"id": tag_id(_MANY - 1), "enabled": False}
    )
    await asyncio.sleep(0.5)
    written = await written_since(hass, began)
    own = sum(f".car_{_MANY - 1}_" in each for each in written)
    return Result(
        f"Editing one of {_MANY:,} tags, Home Assistant",
        f"{own} of its entities written, {len(written) - own} others",
        "no others",
        0 < own == len(written),
    )


async def _relay(wire: Wire) -> list[Result]:
    """Time it at two rates, because the recorder's work on the visits before is what delays it."""
    await warm_up(wire.time_reaction)
    (rushed,) = await sample(_SAMPLES, wire.time_reaction)
    await asyncio.sleep(_BACKLOG_PAUSE)
    first = WARM_UP_TAGS + _SAMPLES
    (busy,) = await sample(_SLOW_SAMPLES, wire.time_reaction, first=first, interval=0.5)
    return [
        Result(
            f"Tag to relay command, Home Assistant with {_MANY:,} tags, {rate} cars a second: p99",
            f"{latency.p99:.2f} ms (median {latency.median:.2f} ms)",
            "under 5 ms",
            latency.p99 < 5,
        )
        for rate, latency in ((15, rushed), (2, busy))
    ]


async def _parked(hass: HomeAssistant, wire: Wire) -> Result:
    await keep_reading(wire, _MANY - 2, PARKED_READS // 3)
    if (await hass.request(f"/api/states/binary_sensor.car_{_MANY - 2}_in_range"))["state"] != "on":
        raise BenchmarkError("The parked tag never arrived")
    began = time.time()
    await keep_reading(wire, _MANY - 2, PARKED_READS)
    written = len(await written_since(hass, began))
    what = f"A parked tag read {PARKED_READS} times, Home Assistant"
    return Result(what, f"{written} states written", "none", written == 0)


async def everything() -> list[Result]:
    """Take all figures from one instance, because starting it is slow."""
    async with open_wire() as wire, home_assistant() as hass:
        await add_reader(hass, wire)
        growth = await _growth(hass)
        edit, parked = await _edit(hass), await _parked(hass, wire)
        return [*await _relay(wire), parked, *growth, edit]
