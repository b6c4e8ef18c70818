"""Other integrations' entities as the opener."""

import asyncio

import pytest
from homeassistant.core import CoreState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_capture_events, async_mock_service

from custom_components.uhf_rfid.gates.all_gates import ALL_GATES

from ..conftest import CAR, call, enrol, issues, restart, state_of, until, until_state, verdict
from .conftest import (
    CONTACT,
    COVER,
    VAN,
    Button,
    Cover,
    Switch,
    add_entity,
    make_gate,
    nothing_more,
    wire_contact,
)

SWITCH = "switch.opener"
STORE = "uhf_rfid.switches"


async def add_helpers(hass, door):
    async def press(_call):
        door.press("helper")

    hass.services.async_register("test", "press", press)
    pressing = {"action": "test.press"}
    triggers = [
        {"trigger": "state", "entity_id": "input_button.opener"},
        {"trigger": "state", "entity_id": "input_boolean.opener", "to": "on"},
    ]
    config = {
        "input_button": {"opener": None},
        "input_boolean": {"opener": None},
        "script": {"opener": {"sequence": pressing}},
        "automation": {"triggers": triggers, "actions": pressing},
    }
    for domain in config:
        assert await async_setup_component(hass, domain, config)


@pytest.fixture
async def all_openers(hass, door):
    await add_helpers(hass, door)
    for kind in (Button, Switch, Cover):
        await add_entity(hass, kind(door))


each_opener = pytest.mark.parametrize(
    "action",
    [
        *("button.press", "input_button.press", "switch.turn_on", "input_boolean.turn_on"),
        *("script.turn_on", "cover.open_cover"),
    ],
)


@each_opener
async def test_a_tag_opens_and_a_person_closes(hass, drive, door, all_openers, failures, action):
    wire_contact(hass, door)
    opener = f"{action.partition('.')[0]}.opener"
    await make_gate(hass, drive, opener=opener, parts={"sensor_entity": CONTACT})
    drive.simulator.show(CAR)
    await until_state(hass, COVER, "open")
    await call(hass, "cover.close_cover", entity_id=COVER)
    assert state_of(hass, COVER) == "closing"
    await until_state(hass, COVER, "closed")
    assert [move.state for move in door.history] == ["opening", "open", "closing", "closed"]
    assert (state_of(hass, opener) != "on", failures) == (True, [])


@each_opener
async def test_a_persons_press_counts(hass, drive, all_openers, events, failures, action):
    opener = f"{action.partition('.')[0]}.opener"
    await make_gate(hass, drive, opener=opener, hold_off=60)
    await call(hass, action, entity_id=opener)
    assert state_of(hass, COVER) == "opening"
    await until_state(hass, COVER, "unknown")
    await verdict(drive, events)
    assert [each.data["reason"] for each in failures] == ["hold_off"]


@pytest.mark.parametrize("kind", [Button, Switch, Cover])
async def test_a_return_from_unavailable_is_no_press(hass, drive, door, kind):
    entity = await add_entity(hass, kind(door))
    if kind is Button:
        await call(hass, "button.press", entity_id=entity.entity_id)
    await make_gate(hass, drive, opener=entity.entity_id)
    entity.show(available=False)
    entity.show(available=True, is_on=True, is_opening=True)
    await hass.async_block_till_done()
    assert state_of(hass, COVER) == "unknown"


async def test_a_failing_opener_is_told_and_an_unavailable_one_costs_no_use(
    hass, drive, door, events
):
    button = await add_entity(hass, Button(door))
    gate = await make_gate(hass, drive, opener="button.opener")
    button.failures = 1
    await verdict(drive, events, VAN)
    await until(lambda: list(issues(hass)) == [f"gate_opener_unavailable_{gate.entry_id}"])
    await until_state(hass, COVER, "unknown")
    await enrol(hass, uses=1)
    button.show(available=False)
    assert await verdict(drive, events) == "gate_unavailable"
    button.show(available=True)
    assert (await verdict(drive, events), len(door.presses), issues(hass)) == ("granted", 1, {})


async def test_a_helper_is_not_pressed_before_automations_run(hass, drive, all_openers):
    await make_gate(hass, drive, opener="input_button.opener")
    hass.set_state(CoreState.starting)
    with pytest.raises(HomeAssistantError, match="opener is unavailable"):
        await call(hass, "cover.open_cover", entity_id=COVER)


async def test_a_cover_that_only_opens_closes_by_its_own_command(hass, drive, door):
    cover = await add_entity(hass, Cover(door))
    await make_gate(hass, drive, opener="cover.opener", press={"input": "open"})
    await call(hass, "cover.open_cover", entity_id=COVER)
    await call(hass, "cover.close_cover", entity_id=COVER)
    assert cover.calls == ["open", "close"]


async def test_a_cover_that_toggles_is_not_opened_by_close(hass, drive, door, failures):
    cover = await add_entity(hass, Cover(door))
    await make_gate(hass, drive, opener="cover.opener", parts={"sensor_entity": "cover.opener"})
    await call(hass, "cover.close_cover", entity_id="cover.opener")  # It ignores that.
    assert state_of(hass, COVER) == "closed"
    cover.toggles = True
    await call(hass, "cover.close_cover", entity_id=COVER)
    assert (cover.calls, list(door.presses)) == (["close"], [])
    await call(hass, "cover.toggle", entity_id="all")
    await until_state(hass, COVER, "open")
    await call(hass, "cover.close_cover", entity_id="cover.opener")
    assert state_of(hass, COVER) == "closing"
    await until_state(hass, COVER, "closed")
    assert failures == []


async def test_a_switch_that_is_only_turned_on(hass, drive, door, events, failures):
    switch = await add_entity(hass, Switch(door))
    await make_gate(hass, drive, opener=SWITCH, press={"switch_use": "on_only"})
    for _ in range(2):
        await verdict(drive, events)
        await until_state(hass, COVER, "unknown")
    await restart(hass, drive)
    assert (switch.calls, failures) == (["on", "on"], [])
    await call(hass, "switch.turn_on", entity_id=SWITCH)  # Its state does not show this.
    assert state_of(hass, COVER) == "opening"


@pytest.mark.parametrize(("kind", "is_refused"), [("toggle", True), ("open", False)])
async def test_a_switch_that_somebody_holds_on_is_left_on(hass, drive, door, kind, is_refused):
    switch = await add_entity(hass, Switch(door))
    switch.show(is_on=True)
    await make_gate(hass, drive, opener=SWITCH, press={"input": kind})
    opening = call(hass, "cover.open_cover", entity_id=COVER)
    (outcome,) = await asyncio.gather(opening, return_exceptions=True)
    await nothing_more()
    assert (isinstance(outcome, HomeAssistantError), switch.calls) == (is_refused, [])


@pytest.fixture
async def pulsing(hass, drive, door):
    """A switch in the middle of its pulse, and its gate."""
    switch = await add_entity(hass, Switch(door))
    gate = await make_gate(hass, drive, opener=SWITCH, pulse=0.3)
    await call(hass, "cover.open_cover", entity_id=COVER)
    assert switch.calls == ["on"]
    return switch, gate


async def test_off_is_repeated_until_it_works(pulsing):
    switch, _ = pulsing
    switch.failures = 1
    await until(lambda: switch.calls == ["on", "off"])


async def test_off_follows_an_on_that_is_reported_late(pulsing, hass):
    switch, _ = pulsing
    await until(lambda: not hass.data[ALL_GATES].switches.owes(SWITCH))
    switch.show(is_on=True)
    await until(lambda: switch.calls == ["on", "off", "off"])


async def test_no_off_is_kept_for_a_deleted_switch(hass, pulsing, hass_storage):
    await hass.config_entries.async_remove(pulsing[1].entry_id)
    er.async_get(hass).async_remove(SWITCH)
    await until(lambda: hass_storage[STORE]["data"] == {"may_be_on": []})


async def test_a_lost_opening_is_tried_again_for_a_waiting_car(hass, drive, door, failures):
    button = await add_entity(hass, Button(door))
    await make_gate(hass, drive, opener="button.opener", press={"input": "open"})
    button.failures = 1
    drive.simulator.show(CAR)
    await until(lambda: door.state == "open")
    assert (button.calls, failures, issues(hass)) == (["press"], [], {})


async def test_off_outlasts_an_outage_a_renaming_and_the_gate(hass, pulsing, hass_storage):
    switch, gate = pulsing
    switch.show(available=False)
    await hass.config_entries.async_remove(gate.entry_id)
    er.async_get(hass).async_update_entity(SWITCH, new_entity_id="switch.barn")
    await nothing_more()
    assert hass_storage[STORE]["data"] == {"may_be_on": ["switch.barn"]}
    switch.show(available=True)
    await until(lambda: hass_storage[STORE]["data"] == {"may_be_on": []})
    assert switch.calls == ["on", "off"]


async def test_off_is_sent_before_home_assistant_stops(hass, drive, door, hass_storage):
    switch = await add_entity(hass, Switch(door))
    await make_gate(hass, drive, opener=SWITCH, pulse=60)
    await call(hass, "cover.open_cover", entity_id=COVER)
    at_the_stop = []
    hass.bus.async_listen_once("homeassistant_stop", lambda _: at_the_stop.extend(switch.calls))
    await hass.async_stop()
    assert (at_the_stop, hass_storage[STORE]["data"]) == (["on", "off"], {"may_be_on": []})


async def test_off_is_sent_after_a_crash(hass, drive, door, hass_storage):
    switch = await add_entity(hass, Switch(door))
    gate = await make_gate(hass, drive, opener=SWITCH)
    while_running = hass_storage[STORE]
    await hass.config_entries.async_unload(gate.entry_id)
    await hass.async_block_till_done()
    hass_storage[STORE] = while_running
    switch.show(is_on=True)
    await restart(hass)
    await until(lambda: switch.calls == ["off"])


async def test_a_running_script_is_not_queued(hass, drive):
    started = async_mock_service(hass, "test", "press")
    script = {"mode": "queued", "sequence": [{"action": "test.press"}, {"delay": 0.3}]}
    await async_setup_component(hass, "script", {"script": {"opener": script}})
    await make_gate(hass, drive, opener="script.opener", press={"input": "open"})
    opening = ("cover", "open_cover", {"entity_id": COVER})
    await hass.services.async_call(*opening, blocking=True)
    with pytest.raises(HomeAssistantError):
        await hass.services.async_call(*opening, blocking=True)
    await hass.async_block_till_done()
    assert len(started) == 1


@pytest.mark.logs_errors
async def test_a_script_that_opens_the_gate_itself_does_not_loop(hass, drive, caplog):
    started = async_capture_events(hass, "script_started")
    opening = {"action": "cover.open_cover", "target": {"entity_id": COVER}}
    opening["continue_on_error"] = True
    script = {"mode": "parallel", "sequence": opening}
    await async_setup_component(hass, "script", {"script": {"opener": script}})
    await make_gate(hass, drive, opener="script.opener", press={"input": "open"})
    await call(hass, "cover.open_cover", entity_id=COVER)
    assert (len(started), "only calls the gate again" in caplog.text) == (1, True)
