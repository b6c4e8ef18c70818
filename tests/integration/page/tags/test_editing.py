"""Adding, changing, revoking and deleting tags on the page."""

from itertools import product
from unittest.mock import patch

import pytest
from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError

from custom_components.uhf_rfid.tags.household import HOUSEHOLD
from custom_components.uhf_rfid.uhfkit.rules.enrolment import Source, read_tag

from ...conftest import CAR, STRANGER, call, device_named, enrol, state_of, until, verdict
from .conftest import stored

FACTORY = "300833B2DDD9014000000000"


async def test_a_printed_number_is_offered_and_never_enrolled(hass, gate, socket, events):
    async def question(typed):
        return (await socket.ask("tags/add", tag=typed, edits={"name": "Car"}))["question"]

    assert await question("037,34150") == {"code": "printed_number"}
    assert await question("my car") == {"code": "invalid_id"}
    assert await verdict(gate, events) == "unknown"
    assert (await question("037,34150"))["id"] == CAR
    assert stored(hass) == {}

    answer = await socket.ask("tags/add", tag=CAR, edits={"name": "Car", "uses": 1}, language="nl")
    assert answer["on_disk"]
    assert answer["tags"][0]["rules"].endswith("Tijden: altijd. Resterende keren: 1.")
    for typed in (CAR, "037,34150"):
        assert await question(typed) == {"code": "already_enrolled", "name": "Car"}
    assert [await verdict(gate, events) for _ in range(2)] == ["granted", "used_up"]


async def test_an_id_that_many_tags_share_needs_the_owners_word_once(hass, socket):
    answer = await socket.ask("tags/add", tag=FACTORY, edits={})
    assert (answer, stored(hass)) == ({"question": {"code": "factory_id"}}, {})
    await socket.ask("tags/add", tag=FACTORY, edits={}, accepted=["factory_id"])
    await socket.ask("tags/edit", shown=stored(hass)[FACTORY], edits={"name": "Blank"})
    assert stored(hass)[FACTORY]["name"] == "Blank"


@pytest.mark.logs_errors
async def test_no_slip_in_a_form_lifts_a_rule(hass, socket):
    await enrol(hass, schedule="mon 08:00-12:00", readers=["Gate"])
    before = stored(hass)
    for edits in (
        {"schedule": []},
        {"schedule": ""},
        {"schedule": [{"days": [], "from": "08:00", "to": "12:00"}]},
        {"schedule": [{"days": ["mon"], "from": "", "to": ""}]},
        {"schedule": [{"days": ["mon"], "from": "08:00", "to": "08:00"}]},
        {"schedule": "mon-fri 8:00-5:00"},
        {"readers": ["Nowhere"]},
        {"valid_until": ""},
        {"uses": -1},
        {"shedule": None},
        {"id": STRANGER},
    ):
        assert not (await socket.send("tags/edit", shown=before[CAR], edits=edits))["success"], (
            edits
        )
    assert stored(hass) == before


def test_every_window_of_the_editor_has_one_meaning():
    times = [f"{hour:02}:30" for hour in range(24)]
    for start, end in product(["00:00", *times], [*times, "24:00"]):
        if start != end:
            windows = [{"days": days, "from": start, "to": end} for days in (["sun"], ["tue"])]
            tag, _ = read_tag({"id": CAR, "schedule": windows}, Source.DIALOG)
            assert str(tag.schedule) == f"sun {start}-{end}; tue {start}-{end}"


async def test_an_old_form_neither_restores_nor_refills_nor_brings_back(hass, socket):
    await enrol(hass, uses=2)
    shown = stored(hass)[CAR]
    assert await hass.data[HOUSEHOLD].spend_use(CAR)
    await call(hass, "switch.turn_off", entity_id="switch.blue_car_access")

    answer = await socket.ask("tags/edit", shown=shown, edits={"name": "Van"})
    assert answer["tags"][0]["status"] == "disabled"
    now = {"id": CAR, "name": "Van", "enabled": False, "uses": 1}
    answer = await socket.ask("tags/edit", shown=shown, edits={"uses": 3})
    assert answer["question"]["row"]["stored"] == stored(hass)[CAR] == now

    await socket.ask("tags/delete", ids=[CAR, STRANGER])
    answer = await socket.send("tags/edit", shown=now, edits={"name": "Bus"})
    assert (answer["error"]["translation_key"], stored(hass)) == ("tag_not_enrolled", {})
    assert device_named(hass, "Van") is None


async def test_revoking_answers_with_only_those_that_it_changed(hass, gate, socket, events):
    await enrol(hass)
    await enrol(hass, STRANGER, "Stolen", enabled=False)
    answer = await socket.ask("tags/set_access", ids=[CAR, STRANGER, FACTORY], enabled=False)
    assert [tag["id"] for tag in answer["tags"]] == [CAR]
    assert await verdict(gate, events) == "disabled"
    await socket.ask("tags/set_access", ids=[CAR], enabled=True)
    assert await verdict(gate, events) == "granted"


@pytest.mark.logs_errors
async def test_a_change_that_is_not_on_disk_is_no_success(hass, socket, hass_storage):
    def is_revoked_on_disk():
        entries = hass_storage["core.config_entries"]["data"]["entries"]
        return any("enabled" in tag["data"] for each in entries for tag in each["subentries"])

    await socket.ask("tags/add", tag=CAR, edits={"name": "Car"})
    with patch.object(Store, "_async_write_data", side_effect=WriteError("No space left")):
        answer = await socket.ask("tags/set_access", ids=[CAR], enabled=False)
    assert (answer["on_disk"], is_revoked_on_disk()) == (False, False)
    assert state_of(hass, "switch.car_access") == "off"

    answer = await socket.ask("tags/set_access", ids=[CAR], enabled=False)
    assert (answer["on_disk"], is_revoked_on_disk()) == (True, True)


async def test_the_chip_id_is_read_from_a_tag_in_range(hass, add_gate, connect):
    gate, socket = await add_gate("phychips"), await connect()
    gate.simulator.show(CAR, tid="E28011052000740102030405")
    await until(lambda: hass.data[HOUSEHOLD].is_in_range(CAR))
    answer = await socket.ask("tags/add", tag=CAR, edits={}, capture_tid=True)
    assert answer["tags"][0]["in_range"]
    assert stored(hass)[CAR]["tid"] == "E28011052000740102030405"
