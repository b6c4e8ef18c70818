"""Chafon's two families in Home Assistant."""

import pytest
from homeassistant.exceptions import HomeAssistantError

from ..conftest import CAR, call, enrol, issues, settled, state_of, until, verdict
from ..tags.test_tags import start_flow, submit


@pytest.mark.parametrize(
    ("dialect", "settings", "problem"),
    [
        ("chafon", {"output": "wiegand"}, "tags_go_elsewhere"),
        ("chafon", {"form": "tid"}, "sends_memory"),
        ("chafon", {"layout": 288}, "relay_refused"),
        ("cf", {"output": "wiegand"}, "tags_go_elsewhere"),
        ("cf", {"auto_relay": True}, "opens_for_any_tag"),
    ],
)
async def test_a_tag_opens_the_relay_once_the_repair_is_made(
    hass, add_gate, events, repair, dialect, settings, problem
):
    gate = await add_gate(dialect, **settings)
    await enrol(hass)
    assert (await repair(await repair(f"{problem}_{gate.entry.entry_id}")))[
        "type"
    ] == "create_entry"
    assert issues(hass) == {}
    gate.simulator.commands.clear()
    await until(lambda: len(gate.simulator.commands) > 1)  # A first poll has it settle anew.
    await settled(gate.entry)
    assert await verdict(gate, events) == "granted"
    await until(lambda: gate.edges == [(1, True), (1, False)])


async def test_layout_288_says_why_its_relay_does_not_move(hass, add_gate):
    gate = await add_gate("chafon", layout=288)
    with pytest.raises(HomeAssistantError, match="only while its mode is poll"):
        await call(hass, "button.press", entity_id="button.gate_pulse_relay_1")
    await call(hass, "select.select_option", entity_id="select.gate_mode", option="poll")
    with pytest.raises(HomeAssistantError, match="only be pulsed"):
        await call(hass, "switch.turn_on", entity_id="switch.gate_relay_1")
    await call(hass, "switch.turn_off", entity_id="switch.gate_buzzer")
    assert (state_of(hass, "switch.gate_relay_1"), gate.edges) == ("off", [])
    assert not gate.simulator.settings["buzzer"]


async def test_a_pinned_chip_id_that_cannot_be_checked_is_a_repair(hass, add_gate, repair):
    gate = await add_gate("chafon")
    issue = f"no_tid_check_{gate.entry.entry_id}"
    await enrol(hass, tid="E28011052000740102030405")
    assert issue in issues(hass)
    await call(hass, "uhf_rfid.remove_tag", id=CAR)
    assert issue not in issues(hass)

    await enrol(hass, tid="E28011052000740102030405")
    assert await hass.config_entries.async_reload(gate.entry.entry_id)
    await settled(gate.entry)
    assert (await repair(await repair(issue)))["type"] == "create_entry"
    assert (gate.simulator.settings["mode"], issues(hass)) == ("poll", {})


async def test_a_streaming_reader_says_why_it_captures_no_chip_id(hass, add_gate, events):
    gate = await add_gate("chafon")
    gate.simulator.show(CAR)
    await until(lambda: events)
    with pytest.raises(HomeAssistantError, match="only while its mode is poll"):
        await enrol(hass, capture_tid=True)
    result = await submit(hass, await start_flow(hass), id=CAR, name="Car", capture_tid=True)
    assert result["errors"]["capture_tid"] == "tid_needs_polling"
