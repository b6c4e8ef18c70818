"""Each blueprint, run by Home Assistant on the events of simulated readers."""

import json
import shutil
from datetime import timedelta
from pathlib import Path
from unittest.mock import Mock

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.uhf_rfid.uhfkit.rules.access import Reason

from .conftest import CAR, STRANGER, call, device_named, enrol, state_of, until

BLUEPRINTS = Path(__file__).parents[2] / "blueprints"
AUTOMATION = "automation.under_test"
DIGITS = "300000000000000000001234"
SENSOR = "binary_sensor.gate_contact"


@pytest.fixture
async def gate(hass, add_gate):
    gate = await add_gate(options={"open_relay": None})
    await enrol(hass)
    await enrol(hass, DIGITS, "007")
    return gate


@pytest.fixture
def automate(hass, tmp_path):
    hass.config.config_dir = str(tmp_path)
    shutil.copytree(BLUEPRINTS, tmp_path / "blueprints")

    async def create(blueprint, **inputs):
        for key in inputs.keys() & {"readers", "tags"}:
            inputs[key] = [device_named(hass, name).id for name in inputs[key]]
        use = {"path": f"uhf_rfid/{blueprint}.yaml", "input": inputs}
        config = {"automation": {"alias": "Under test", "use_blueprint": use}}
        assert await async_setup_component(hass, "automation", config)
        assert state_of(hass, AUTOMATION) == "on"

    return create


@pytest.fixture
def drive_past(hass, events):
    async def drive(gate, *tag_ids):
        before = len(events)
        for tag_id in tag_ids:
            gate.simulator.show(tag_id)
            gate.simulator.hide(tag_id)
        await until(
            lambda: sum(each.data["type"] == "departed" for each in events[before:]) == len(tag_ids)
        )
        await hass.async_block_till_done()

    return drive


@pytest.fixture
def open_cover(hass, automate):
    async def create(state="closed", **inputs):
        hass.states.async_set("cover.gate", state)
        await automate("open_cover", readers=["Gate"], cover="cover.gate", **inputs)
        return async_mock_service(hass, "cover", "open_cover")

    return create


async def test_cover_is_opened_only_when_closed_or_closing(hass, gate, open_cover, drive_past):
    calls, opened = await open_cover(), {}
    for state in ("closed", "closing", "open", "opening", "unknown", "unavailable"):
        hass.states.async_set("cover.gate", state)
        await drive_past(gate, CAR)
        opened[state] = [each.data["entity_id"] for each in calls]
        calls.clear()
    assert {state: targets for state, targets in opened.items() if targets} == {
        "closed": [["cover.gate"]],
        "closing": [["cover.gate"]],
    }


async def test_cover_stays_shut_for_strangers_other_readers_and_reloads(
    hass, gate, add_gate, open_cover, drive_past
):
    garage = await add_gate(title="Garage")
    calls = await open_cover()
    await drive_past(gate, STRANGER)
    await drive_past(garage, CAR)
    assert calls == []
    await drive_past(gate, CAR)
    await hass.config_entries.async_reload(gate.entry.entry_id)
    await hass.async_block_till_done()
    assert len(calls) == 1


async def test_cover_does_not_open_late(hass, gate, open_cover, drive_past):
    calls = await open_cover("unavailable")
    await drive_past(gate, CAR)
    hass.states.async_set("cover.gate", "closed")
    await hass.async_block_till_done()
    assert calls == []


async def test_tag_filter_takes_digits_and_stays_shut_once_its_tag_is_removed(
    hass, gate, open_cover, drive_past
):
    calls = await open_cover(tags=["007"])
    await drive_past(gate, CAR)
    assert calls == []
    await drive_past(gate, DIGITS)
    assert len(calls) == 1
    await call(hass, "uhf_rfid.remove_tag", id=DIGITS)
    await drive_past(gate, CAR)
    assert len(calls) == 1


@pytest.fixture
def pulse_opener(hass, automate):
    async def create(opener="button.gate_pulse_relay_1", **inputs):
        hass.states.async_set(SENSOR, "off")
        await automate("pulse_opener", readers=["Gate"], opener=opener, sensor=SENSOR, **inputs)

    return create


PULSE = [(1, True), (1, False)]


@pytest.mark.parametrize("opener", ["button.gate_pulse_relay_1", "switch.gate_relay_1"])
async def test_cars_that_come_before_the_sensor_changes_share_one_pulse(
    gate, pulse_opener, drive_past, opener
):
    await pulse_opener(opener)
    await drive_past(gate, CAR, DIGITS)
    await drive_past(gate, CAR)
    assert gate.edges == PULSE


async def test_opener_is_pulsed_again_after_the_lockout(gate, pulse_opener, drive_past):
    await pulse_opener(lockout=0.5)
    await drive_past(gate, CAR)
    await drive_past(gate, DIGITS)
    assert gate.edges == PULSE * 2


@pytest.mark.parametrize(("closed", "opened"), [("off", "on"), ("on", "off")])
async def test_opener_is_pulsed_only_while_the_sensor_says_closed(
    hass, gate, pulse_opener, drive_past, closed, opened
):
    await pulse_opener(closed_state=closed)
    for state in (opened, "unknown", "unavailable"):
        hass.states.async_set(SENSOR, state)
        await drive_past(gate, CAR)
    hass.states.async_set(SENSOR, closed)
    await drive_past(gate, STRANGER)
    assert gate.edges == []
    await drive_past(gate, CAR)
    assert gate.edges == PULSE


async def test_opener_ignores_other_readers_and_tags(gate, add_gate, pulse_opener, drive_past):
    garage = await add_gate(title="Garage")
    await pulse_opener(tags=["007"])
    await drive_past(gate, CAR)
    await drive_past(garage, DIGITS)
    assert gate.edges == []


async def test_running_the_opener_by_hand_still_asks_the_sensor(hass, gate, pulse_opener):
    await pulse_opener()
    hass.states.async_set(SENSOR, "on")
    await call(hass, "automation.trigger", entity_id=AUTOMATION)
    assert gate.edges == []


async def test_relay_that_is_held_on_is_left_alone(hass, gate, pulse_opener, drive_past):
    await pulse_opener("switch.gate_relay_1")
    await call(hass, "switch.turn_on", entity_id="switch.gate_relay_1")
    await drive_past(gate, CAR)
    assert gate.edges == [(1, True)]


@pytest.mark.logs_errors
async def test_switch_that_fails_is_turned_off_and_not_tried_again(
    hass, gate, pulse_opener, drive_past
):
    hass.states.async_set("switch.opener", "off")
    await pulse_opener("switch.opener")
    ons = async_mock_service(hass, "switch", "turn_on", raise_exception=HomeAssistantError("Lost"))
    offs = async_mock_service(hass, "switch", "turn_off")
    await drive_past(gate, CAR)
    await drive_past(gate, DIGITS)
    assert (len(ons), len(offs)) == (1, 1)


@pytest.mark.parametrize(("moment", "while_present"), [("granted", 1), ("departed", 0)])
async def test_scene_runs_at_its_moment_for_enrolled_tags_at_its_readers(
    hass, gate, add_gate, automate, drive_past, events, moment, while_present
):
    garage = await add_gate(title="Garage")
    await automate("run_scene", readers=["Gate"], scene="scene.porch", moment=moment)
    calls = async_mock_service(hass, "scene", "turn_on")
    gate.simulator.show(CAR)
    await until(lambda: len(events) == 2)
    await hass.async_block_till_done()
    assert len(calls) == while_present
    await drive_past(gate, CAR)
    await drive_past(gate, STRANGER)
    await drive_past(garage, CAR)
    assert [each.data["entity_id"] for each in calls] == [["scene.porch"]]


async def test_scene_for_one_tag(hass, gate, automate, drive_past):
    await automate("run_scene", readers=["Gate"], scene="scene.porch", tags=["007"])
    calls = async_mock_service(hass, "scene", "turn_on")
    await drive_past(gate, CAR)
    assert calls == []
    await drive_past(gate, DIGITS)
    assert len(calls) == 1


@pytest.fixture
def notify_refusal(hass, automate):
    async def create(**inputs):
        await automate("notify_refusal", notifiers=["notify.phone"], **inputs)
        return async_mock_service(hass, "notify", "send_message")

    return create


def messages(calls):
    return [each.data["message"] for each in calls]


def waiting(hass):
    return hass.states.get(AUTOMATION).attributes["current"]


def refuse(hass, reason, tag_id=DIGITS, name="007", reader="Gate"):
    """Fire a refusal that would take a long set-up to provoke."""
    now = dt_util.now().isoformat(timespec="milliseconds")
    event = {"type": "denied", "reason": reason, "id": tag_id, "name": name, "reader": reader}
    device_id = device_named(hass, reader).id
    hass.bus.async_fire("uhf_rfid_event", {**event, "device_id": device_id, "time": now})


async def test_refusal_is_reported_but_not_strangers_or_grants(
    hass, gate, notify_refusal, drive_past
):
    await enrol(hass, DIGITS, "007", valid_until=str(dt_util.now().date() - timedelta(2)))
    calls = await notify_refusal()
    await drive_past(gate, STRANGER, CAR, DIGITS)
    assert [each.data for each in calls] == [
        {"entity_id": ["notify.phone"], "message": "007 was refused at Gate: no longer valid"}
    ]


async def test_strangers_can_be_reported_in_the_sidebar(hass, gate, automate, drive_past):
    await automate("notify_refusal", unknown_tags=True)
    calls = async_mock_service(hass, "persistent_notification", "create")
    await drive_past(gate, STRANGER)
    assert messages(calls) == [f"Tag {STRANGER} was refused at Gate: not enrolled"]


async def test_name_stays_text_in_the_sidebar(hass, gate, automate):
    await automate("notify_refusal")
    calls = async_mock_service(hass, "persistent_notification", "create")
    refuse(hass, "expired", name="*Van* ![](x)")
    await until(lambda: calls)
    assert messages(calls) == [r"\*Van\* !\[\](x) was refused at Gate: no longer valid"]


async def test_every_reason_has_words(hass, gate, notify_refusal):
    calls = await notify_refusal(unknown_tags=True, grace=0)
    for reason in Reason:
        refuse(hass, reason.value)
    await until(lambda: len(calls) == len(Reason))
    words = {each.removeprefix("007 was refused at Gate: ") for each in messages(calls)}
    assert len(words) == len(Reason)
    assert words.isdisjoint(Reason)


async def test_refusals_are_filtered_by_reader_and_tag(hass, gate, add_gate, notify_refusal):
    await add_gate(title="Garage")
    calls = await notify_refusal(readers=["Gate"], tags=["007"])
    refuse(hass, "used_up", reader="Garage")
    refuse(hass, "used_up", CAR, "Blue car")
    refuse(hass, "used_up")
    await hass.async_block_till_done()
    assert messages(calls) == ["007 was refused at Gate: no uses left"]


@pytest.mark.parametrize("reason", ["unconfirmed", "tid_mismatch"])
async def test_refusal_that_turns_into_a_grant_is_not_reported(
    hass, gate, add_gate, notify_refusal, drive_past, reason
):
    garage = await add_gate(title="Garage")
    calls = await notify_refusal(grace=3)
    # Neither an earlier grant nor one at another reader makes up for a refusal.
    await drive_past(gate, CAR)
    refuse(hass, reason, CAR, "Blue car")
    refuse(hass, reason)
    await until(lambda: waiting(hass) == 2)
    gate.simulator.show(DIGITS)
    await until(lambda: waiting(hass) == 1)
    refuse(hass, reason)
    garage.simulator.show(DIGITS)
    await until(lambda: waiting(hass) == 0)
    assert [each.split(" was ")[0] for each in messages(calls)] == ["Blue car", "007"]


@pytest.fixture
async def published(mqtt_mock, mqtt_client_mock):
    yield lambda: [
        (topic, json.loads(payload), qos, retain)
        for topic, payload, qos, retain in (
            each.args[:4] for each in mqtt_mock.async_publish.call_args_list
        )
    ]
    # The mock never closes its socket, which is what stops the client's timer.
    mqtt_client_mock.on_socket_close(mqtt_client_mock, None, Mock(fileno=lambda: -1))


@pytest.mark.parametrize(
    ("reader", "topic"), [("12", "1/12/event"), ("Tür #1/a+b", "1/Tür _1_a_b/event")]
)
async def test_events_are_published_as_they_are_and_never_retained(
    hass, published, add_gate, automate, drive_past, events, reader, topic
):
    gate = await add_gate(title=reader)
    await enrol(hass, DIGITS, "42")
    await automate("publish_mqtt", base_topic="1")
    await drive_past(gate, DIGITS, STRANGER)
    assert len(events) == 6
    assert published() == [(topic, each.data, 0, False) for each in events]


@pytest.mark.parametrize("only", [{"unknown_tags": False}, {"tags": ["007"]}])
async def test_published_events_are_filtered(published, gate, add_gate, automate, drive_past, only):
    garage = await add_gate(title="Garage")
    await automate("publish_mqtt", readers=["Gate"], **only)
    await drive_past(gate, STRANGER)
    await drive_past(garage, DIGITS)
    await drive_past(gate, DIGITS)
    assert [(topic, event["type"], event["id"]) for topic, event, *_ in published()] == [
        ("uhf_rfid/Gate/event", kind, DIGITS) for kind in ("arrived", "granted", "departed")
    ]
