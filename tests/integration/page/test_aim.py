"""The commands of the view Aim."""

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.const import EVENT_STATE_CHANGED
from pytest_homeassistant_custom_component.common import async_capture_events

from ..conftest import CAR, call, enrol, issues, restart, settled, state_of, until, verdict


@pytest.fixture(autouse=True)
def _brisk(monkeypatch):
    survey = "custom_components.uhf_rfid.uhfkit.station.aiming.survey"
    monkeypatch.setattr(f"{survey}._SHORTEST_TURN", 0.2)
    monkeypatch.setattr(f"{survey}._LOOK_EVERY", 0.01)


def power_of(reader):
    return reader.simulator.settings["power"]


async def start(connect, reader):
    socket = await connect()
    await socket.ask("aim/start", reader=reader.entry.entry_id)
    return socket


async def test_meter_writes_no_state_and_ends_with_the_connection(hass, add_gate, connect, events):
    reader = await add_gate("phychips", mode="poll")
    key = reader.entry.entry_id
    await enrol(hass)
    socket, other = await start(connect, reader), await connect()
    assert await verdict(reader, events) == "aiming"
    assert (reader.edges, hass.states.async_all("tag")) == ([], [])
    assert state_of(hass, "switch.gate_suspend_automatic_opening") == "off"

    events.clear()
    reader.simulator.show(CAR, rssi=-70)
    await until(lambda: len(events) >= 2)
    await hass.async_block_till_done()
    changes = async_capture_events(hass, EVENT_STATE_CHANGED)
    await socket.ask("aim/follow")
    reader.simulator.show(CAR, rssi=-50)
    (shown,) = await socket.event(lambda now: (now[0]["aiming"]["tags"][0]["signal"] or -99) > -51)
    assert shown["aiming"]["tags"][0]["name"] == "Blue car"
    assert shown["rate_limit"] == {"rate": 20, "cause": "poll_interval"}
    assert changes == []

    refused = await other.send("aim/start", reader=key)
    assert refused["error"]["translation_key"] == "aimed_by_another"
    await other.ask("gates/follow")
    assert (await other.event())["readers"][0]["aiming"]
    await socket.ask("aim/renew", reader=key)
    await socket.client.close()
    await other.event(lambda now: not now["readers"][0]["aiming"])
    assert (await other.send("aim/renew", reader=key))["error"]["translation_key"] == "not_aiming"
    assert reader.edges == []


async def test_guide_sets_power_and_minimum_signal(hass, add_gate, connect, events):
    reader = await add_gate("phychips", mode="poll", power=27, region=0x31, options={"settle": 0.5})
    key = reader.entry.entry_id
    await enrol(hass)
    socket = await start(connect, reader)
    reader.simulator.show(CAR, distance=2.6)
    await socket.ask("aim/measure_near", reader=key, tag=CAR, gain=6)
    reader.simulator.show(CAR, distance=4.2)
    await socket.ask("aim/measure_far", reader=key)
    await socket.ask("aim/follow")
    (shown,) = await socket.event(lambda now: now[0]["power"]["value"] == 27)
    assert shown["guide"]["advice"] == {"power": 23, "min_rssi": -58}

    station = reader.entry.runtime_data.station
    await socket.ask("aim/apply", reader=key)
    await until(lambda: reader.entry.runtime_data.station is not station)
    await settled(reader.entry)
    assert (power_of(reader), reader.entry.options["min_rssi"]) == (23, -58)
    assert (await socket.event(lambda now: not now[0]["aiming"]))[0]["ending"] == "applied"
    assert reader.edges == []


async def test_lower_minimum_signal_or_more_power_brings_no_arrival(hass, add_gate, events):
    options = {"min_rssi": -40, "settle": 0.5}
    reader = await add_gate("phychips", mode="poll", power=15, options=options)
    await enrol(hass)
    await enrol(hass, van := CAR[:-1] + "7", "Van")
    reader.simulator.show(CAR, rssi=-60)
    reader.simulator.show(van, distance=5)
    station = reader.entry.runtime_data.station
    hass.config_entries.async_update_entry(
        reader.entry, options={**reader.entry.options, "min_rssi": -90}
    )
    await until(lambda: reader.entry.runtime_data.station is not station)
    await settled(reader.entry)
    await call(hass, "number.set_value", entity_id="number.gate_power", value=30)
    await until(lambda: reader.entry.runtime_data.station.present_count == 2)
    await settled(reader.entry)
    assert (events, reader.edges) == ([], [])


async def measuring(hass, reader):
    """Not through the websocket, since the test's `restart` cannot restart a web server."""
    aim = reader.entry.runtime_data.aim
    aim.start("phone")
    hass.async_create_background_task(aim.measure_near("phone", CAR, 6), "measure")
    await until(lambda: power_of(reader) != 25)


async def test_power_is_restored_before_the_reader_is_disabled(hass, add_gate):
    reader = await add_gate(power=25)
    await measuring(hass, reader)
    await hass.config_entries.async_set_disabled_by(reader.entry.entry_id, ConfigEntryDisabler.USER)
    assert (power_of(reader), issues(hass)) == (25, {})


async def test_power_is_owed_across_a_restart(hass, add_gate, monkeypatch):
    loan = "custom_components.uhf_rfid.uhfkit.station.aiming.power_loan"
    monkeypatch.setattr(f"{loan}._LAST_CHANCE", 0.1)
    reader = await add_gate(power=25)
    await measuring(hass, reader)
    reader.simulator.faults.refuse_writes = True
    await restart(hass, reader)
    issue = issues(hass)[f"power_not_restored_{reader.entry.entry_id}"]
    assert issue.translation_placeholders == {"reader": "Gate", "power": "25"}
    assert power_of(reader) != 25

    reader.simulator.faults.refuse_writes = False
    await restart(hass, reader)
    await until(lambda: power_of(reader) == 25 and not issues(hass))


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("power", {"power": 31}),
        ("power", {"power": True}),
        ("measure_near", {"tag": "<img>", "gain": 6}),
        ("measure_near", {"tag": CAR, "gain": -40}),
        ("measure_far", {}),
        ("apply", {}),
    ],
)
async def test_bad_input_writes_nothing(add_gate, connect, name, fields):
    reader = await add_gate()
    socket = await start(connect, reader)
    answer = await socket.send(f"aim/{name}", reader=reader.entry.entry_id, **fields)
    assert answer["error"]["translation_key"] == "invalid_value"
    assert not reader.simulator.setting_commands
    for last in ("aim/abandon", "aim/stop"):
        await socket.ask(last, reader=reader.entry.entry_id)
    assert not reader.entry.runtime_data.station.aiming
