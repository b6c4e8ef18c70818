"""The commands of the view Gates."""

from homeassistant.config_entries import ConfigEntryDisabler

from ..conftest import CAR, STRANGER, enrol, state_of, until
from ..gates.conftest import make_gate


async def test_overview_follows_the_gate_and_its_reader(hass, add_gate, connect):
    reader = await add_gate(title="Drive", options={"open_relay": None})
    await enrol(hass)
    entry = await make_gate(hass, reader)
    socket = await connect()
    await socket.ask("gates/follow")
    overview = await socket.event()
    (gate,) = overview["gates"]
    assert (gate["name"], gate["entity_id"]) == ("Gate", "cover.gate")
    assert gate["readers"] == [reader.entry.entry_id]

    reader.simulator.show(CAR)
    reader.simulator.show(STRANGER)
    await socket.event(lambda now: now["readers"][0]["named"] and now["readers"][0]["strangers"])

    for each in (entry, reader.entry):
        await hass.config_entries.async_set_disabled_by(each.entry_id, ConfigEntryDisabler.USER)
    overview = await socket.event(lambda now: now["readers"][0]["link"] == "offline")
    assert overview["readers"][0]["disabled"]
    assert overview["gates"][0]["entity_id"] is None


async def test_suspend_is_the_readers_switch(hass, add_gate, connect):
    reader, socket = await add_gate(), await connect()
    await socket.ask("gates/suspend", reader=reader.entry.entry_id, suspended=True)
    assert state_of(hass, "switch.gate_suspend_automatic_opening") == "on"
    answer = await socket.send("gates/suspend", reader="gone", suspended=False)
    assert answer["error"]["translation_key"] == "not_connected"


async def test_only_the_relay_that_opens_is_pulsed(add_gate, connect):
    opens, idle = await add_gate(), await add_gate(options={"open_relay": None})
    socket = await connect()
    await socket.ask("gates/pulse", reader=opens.entry.entry_id)
    await until(lambda: opens.edges == [(1, True), (1, False)])
    answer = await socket.send("gates/pulse", reader=idle.entry.entry_id)
    assert answer["error"]["translation_key"] == "gate_opener_unavailable"
    assert idle.edges == []


async def test_open_pulses_no_relay_that_may_be_another_gates(add_gate, connect):
    reader, socket = await add_gate(), await connect()
    reader.entry.runtime_data.station.held = True
    answer = await socket.send("gates/pulse", reader=reader.entry.entry_id)
    assert answer["error"]["translation_key"] == "traded_places"
    assert reader.edges == []
