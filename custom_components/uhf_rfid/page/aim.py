"""The commands of the view Aim. The browser's connection is what holds a reader's lease."""

from functools import partial
from typing import Any

import probatio
from homeassistant.helpers.typing import VolDictType

from ..common.const import DOMAIN
from ..readers.coordinator import ReaderCoordinator
from ..uhfkit import Problem, parse_tag_id
from ..uhfkit.protocol.settings import POWER
from ..uhfkit.rules.aiming.guide import Advice, NoAdvice
from ..uhfkit.rules.aiming.levels import legal_power
from ..uhfkit.station.aiming.survey import obstacle
from .commands import Call, command
from .gates import running_reader, running_readers

_INTERVAL = 0.1
_USUAL_GAINS = (6, 8, 9, 12)
_READER: VolDictType = {probatio.Required("reader"): str}
_NUMBER = probatio.Any(int, float)


def _power(coordinator: ReaderCoordinator) -> dict[str, Any] | None:
    setting, value = coordinator.aim.power_setting, coordinator.data.get(POWER)
    if setting is None or value is None:
        return None
    region, owed = coordinator.data.get("region"), coordinator.aim.loan.owed
    legal = {gain: legal_power(setting, region, gain) for gain in _USUAL_GAINS}
    return {
        "value": value,
        "owners": owed["power"] if owed else value,
        "overdue": coordinator.aim.loan.overdue,
        "minimum": setting.minimum,
        "maximum": setting.maximum,
        "step": setting.step,
        "unit": setting.unit,
        "legal": {
            str(gain): min(power, setting.maximum)
            for gain, power in legal.items()
            if power is not None
        },
    }


def _rate_limit(coordinator: ReaderCoordinator) -> dict[str, Any] | None:
    """Return the most reads of one tag in a second, and the setting or option that says so."""
    reader = coordinator.station.reader
    if not reader.behaviour or not (interval := reader.repeat_interval):
        return None
    if interval > reader.behaviour.repeat:
        cause = "poll_interval"
    elif interval == coordinator.data.get("same_id_interval"):
        cause = "same_id_interval"
    else:
        cause = "read_interval"
    return {"rate": 1 / interval, "cause": cause}


def _guide(coordinator: ReaderCoordinator) -> dict[str, Any] | None:
    if (guide := coordinator.aim.guide) is None:
        return None
    found, tag = guide.found, coordinator.station.tags.get(guide.tag_id)
    return {
        "id": guide.tag_id,
        "name": tag.name if tag else None,
        "advice": found._asdict() if isinstance(found, Advice) else None,
        "no_advice": found if isinstance(found, NoAdvice) else None,
    }


def _aiming(coordinator: ReaderCoordinator) -> dict[str, Any]:
    (readings, more), survey = coordinator.aim.readings(), coordinator.aim.survey
    return {
        "tags": [each._asdict() for each in readings],
        "more": more,
        "measuring": survey and {"tries": survey.tries, "most": survey.most_tries},
    }


def _reader(call: Call, coordinator: ReaderCoordinator) -> dict[str, Any]:
    aim, station = coordinator.aim, coordinator.station
    is_ours = aim.holder is call.connection
    return {
        "key": coordinator.config_entry.entry_id,
        "name": station.name,
        "partners": [each.name for each in station.partners],
        "offline": not station.reader.online and not station.settling,
        "opens_for_any_tag": Problem.OPENS_FOR_ANY_TAG in station.reader.problems,
        "obstacle": obstacle(station.reader, coordinator.data.get(POWER)),
        "power": _power(coordinator),
        "rate_limit": _rate_limit(coordinator),
        "guide": _guide(coordinator),
        "aiming": _aiming(coordinator) if is_ours else None,
        "taken": aim.holder is not None and not is_ours,
        "ending": aim.ending,
    }


def _aimed(call: Call) -> ReaderCoordinator:
    return running_reader(call.hass, call.fields["reader"])


@command("aim/follow")
async def _follow(call: Call) -> None:
    async def picture() -> list[dict[str, Any]]:
        return [_reader(call, each) for each in running_readers(call.hass)]

    call.keep_sending(picture, _INTERVAL)


@command("aim/start", _READER)
async def _start(call: Call) -> None:
    aim, connection = _aimed(call).aim, call.connection
    aim.start(connection)
    # Home Assistant calls this when the connection ends, long before the lease would run out.
    connection.subscriptions[DOMAIN, "aim", call.fields["reader"]] = partial(aim.stop, connection)


@command("aim/renew", _READER)
async def _renew(call: Call) -> None:
    _aimed(call).aim.renew(call.connection)


@command("aim/stop", _READER)
async def _stop(call: Call) -> None:
    _aimed(call).aim.stop(call.connection)


@command("aim/power", {**_READER, probatio.Required("power"): _NUMBER})
async def _set_power(call: Call) -> None:
    await _aimed(call).aim.set_power(call.connection, call.fields["power"])


@command(
    "aim/measure_near",
    {
        **_READER,
        probatio.Required("tag"): probatio.All(str, probatio.Length(max=200)),
        probatio.Required("gain"): _NUMBER,
    },
)
async def _measure_near(call: Call) -> None:
    tag_id = parse_tag_id(call.fields["tag"])
    await _aimed(call).aim.measure_near(call.connection, tag_id, call.fields["gain"])


@command("aim/measure_far", _READER)
async def _measure_far(call: Call) -> None:
    await _aimed(call).aim.measure_far(call.connection)


@command("aim/abandon", _READER)
async def _abandon(call: Call) -> None:
    _aimed(call).aim.abandon(call.connection)


@command("aim/apply", _READER)
async def _apply(call: Call) -> None:
    coordinator = _aimed(call)
    entry = coordinator.config_entry

    def set_min_rssi(min_rssi: float) -> None:
        call.hass.config_entries.async_update_entry(
            entry, options={**entry.options, "min_rssi": min_rssi}
        )

    await coordinator.aim.apply(call.connection, set_min_rssi)


COMMANDS = [
    _follow,
    _start,
    _renew,
    _stop,
    _set_power,
    _measure_near,
    _measure_far,
    _abandon,
    _apply,
]
