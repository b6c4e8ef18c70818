"""No misunderstanding of a typed tag opens the gate, and every saving says what was saved."""

import asyncio
import json

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr

from ..conftest import (
    CAR,
    STRANGER,
    ask,
    call,
    device_named,
    enrol,
    issues,
    restart,
    tags_entry,
    until,
    verdict,
)
from ..test_docs import TRANSLATIONS
from .test_tags import start_flow, submit

FACTORY = "300833B2DDD9014000000000"
AMBIGUOUS = f"ambiguous_rule_{CAR}_schedule"


def stored(hass, tag_id=CAR):
    subentries = tags_entry(hass).subentries.values()
    return next((each for each in subentries if each.unique_id == tag_id), None)


async def edit(hass, tag_id=CAR):
    return await start_flow(hass, "reconfigure", subentry_id=stored(hass, tag_id).subentry_id)


@pytest.fixture(autouse=True)
async def gate(add_gate):
    return await add_gate()


@pytest.mark.parametrize(
    ("typed", "clear"),
    [
        ("Mon-Fri 8:00-5:00", "mon-fri 08:00-17:00 / mon-fri 08:00-05:00"),
        ("mon-fri 08:00-12:00; 13:00-17:00", "mon-fri 08:00-12:00; mon-fri 13:00-17:00 / "),
    ],
)
async def test_dialogs_refuse_an_ambiguous_schedule(hass, typed, clear):
    await enrol(hass, STRANGER)
    for form, fields in ((await start_flow(hass), {"id": CAR}), (await edit(hass, STRANGER), {})):
        result = await submit(hass, form, name="Car", schedule=typed, **fields)
        assert result["errors"] == {"base": "ambiguous_rule", "schedule": "ambiguous_rule"}
        assert result["description_placeholders"]["clear"].startswith(clear)
    with pytest.raises(ServiceValidationError, match="ambiguous"):
        await ask(hass, "import_tags", csv=f'id,schedule\n{CAR},"{typed}"')
    assert (stored(hass), stored(hass, STRANGER).data) == (None, {"id": STRANGER})


async def test_dialogs_answer_with_the_rules(hass, gate):
    rules = {"name": "Car", "readers": [gate.entry.entry_id], "schedule": "weekdays 8-17"}
    added = await submit(hass, await start_flow(hass), id=CAR, **rules)
    assert added["description_placeholders"]["rules"] == (
        "Access: on. Readers: Gate. It does not expire. "
        "Times: Monday to Friday from 08:00 to 17:00. Uses left: unlimited."
    )
    hass.config.language = "de"
    saved = await submit(hass, await edit(hass), **rules | {"schedule": "Dienstag 8-13"})
    assert saved["reason"] == "reconfigure_successful"
    assert "Dienstag" in saved["description_placeholders"]["rules"]
    assert stored(hass).data["schedule"] == "tue 08:00-13:00"


@pytest.mark.parametrize("path", sorted(TRANSLATIONS.iterdir()), ids=lambda path: path.stem)
async def test_example_in_the_dialog_is_understood(hass, path):
    step = json.loads(path.read_text("utf-8"))["config_subentries"]["tag"]["step"]["user"]
    example = step["data_description"]["schedule"].partition(": ")[2]
    await submit(hass, await start_flow(hass), id=CAR, name="Car", schedule=example)
    assert stored(hass).data["schedule"] == "mon-fri 08:00-17:00; sat 22:00-06:00"


async def test_saving_says_that_the_device_is_disabled(hass):
    await enrol(hass)
    device_id = device_named(hass, "Blue car").id
    dr.async_get(hass).async_update_device(device_id, disabled_by=dr.DeviceEntryDisabler.USER)
    assert (await submit(hass, await edit(hass), name="Car"))["reason"] == "saved_but_disabled"
    answer = await ask(hass, "add_tag", id=CAR, enabled=True)
    assert [each["code"] for each in answer["warnings"]] == ["device_disabled"]
    assert answer["rules"].startswith("Access: off")
    exported = await ask(hass, "export_tags")
    (change,) = (await ask(hass, "import_tags", csv=exported["csv"], dry_run=True))["changes"]
    assert change["fields"] == {"enabled": {"old": True, "new": False}}


async def test_action_keeps_the_meaning_and_a_repair_asks(hass, gate, repair):
    answer = await ask(hass, "add_tag", id=CAR, name="Car", schedule="Mon-Fri 8:00-5:00")
    (warning,) = answer["warnings"]
    assert warning["read_as"] == stored(hass).data["schedule"] == "mon-fri 08:00-05:00"
    assert "from 08:00 to 05:00" in answer["rules"]
    await enrol(hass, uses=3)
    await restart(hass, gate)
    assert issues(hass)[AMBIGUOUS].is_persistent

    form = await repair(AMBIGUOUS)
    await repair(form, meant="mon-fri 08:00-17:00")

    assert (stored(hass).data["schedule"], issues(hass)) == ("mon-fri 08:00-17:00", {})


@pytest.mark.parametrize("how", ["spelt clearly", "edited", "removed"])
async def test_settled_doubt_is_no_repair(hass, repair, how):
    await enrol(hass, schedule="Mon-Fri 8:00-5:00")
    for disabled_by in (ConfigEntryDisabler.USER, None):
        await hass.config_entries.async_set_disabled_by(tags_entry(hass).entry_id, disabled_by)
    form = await repair(AMBIGUOUS)
    if how == "spelt clearly":
        await enrol(hass, schedule="mon-fri 08:00-05:00")
    elif how == "edited":
        await submit(hass, await edit(hass), name="Car", schedule="sat")
    else:
        await call(hass, "uhf_rfid.remove_tag", id=CAR)
    assert issues(hass) == {}
    assert (await repair(form, meant="mon-fri 08:00-17:00"))["reason"] == "changed"


async def test_reading_that_contradicts_another_rule_is_refused(hass, repair):
    await enrol(hass, valid_from="2027-03-31 18:00", valid_until="2027-03-31 08:00-17:00")
    form = await repair(f"ambiguous_rule_{CAR}_valid_until")
    assert (await repair(form, meant="2027-03-31 17:00"))["errors"] == {"base": "invalid_rule"}


@pytest.mark.parametrize(
    ("typed", "error"),
    [
        ("0002459030", "printed_number"),
        ("037,34151", "printed_number"),
        (f"3000{CAR}", "wrapped_id"),
    ],
)
async def test_id_that_can_never_match_is_refused(hass, typed, error):
    form = await submit(hass, await start_flow(hass), id=typed, name="Car")
    assert form["errors"] == {"id": error}
    for action, data in (("add_tag", {"id": typed}), ("import_tags", {"csv": f'id\n"{typed}"'})):
        with pytest.raises(ServiceValidationError, match="Show the tag to the reader"):
            await ask(hass, action, **data)
    assert not tags_entry(hass).subentries


async def test_0x_or_a_real_read_overrides(hass, add_gate, events):
    gate = await add_gate("phychips", title="Garage")
    await submit(hass, await start_flow(hass), id="0x03734151", name="Card")
    await verdict(gate, events, "000000002459")
    await enrol(hass, "000000002459")
    assert stored(hass, "03734151")
    assert stored(hass, "000000002459")


@pytest.mark.parametrize("typed", ["037,34150", "2200274278", f"3000{CAR}", CAR[:-2]])
async def test_seen_tag_that_fits_is_offered(hass, gate, events, typed):
    await verdict(gate, events)
    with pytest.raises(ServiceValidationError, match=f"Did you mean the tag {CAR}"):
        await enrol(hass, typed)
    form = await submit(hass, await start_flow(hass), id=typed, name="Car")
    assert (form["step_id"], stored(hass)) == ("offer", None)
    assert form["description_placeholders"]["offer"].endswith(CAR)
    await submit(hass, form, next_step_id="take_offer")
    assert await verdict(gate, events) == "granted"

    form = await submit(hass, await start_flow(hass), id=typed, name="Twin")
    assert form["errors"] == {"id": "already_enrolled"}
    with pytest.raises(ServiceValidationError, match=f"Did you mean the tag {CAR}"):
        await call(hass, "uhf_rfid.remove_tag", id=typed)


async def test_factory_id_is_warned_of_until_its_chip_is_pinned(hass, gate):
    form = await submit(hass, await start_flow(hass), id=FACTORY, name="Blank")
    form = await submit(hass, form, next_step_id="back")
    shown = {str(each): each.description for each in form["data_schema"].schema}
    assert shown["name"] == {"suggested_value": "Blank"}
    form = await submit(hass, form, id=FACTORY, name="Blank")
    assert (form["step_id"], stored(hass, FACTORY)) == ("factory_id", None)
    await submit(hass, form, next_step_id="save_anyway")
    assert list(issues(hass)) == [f"factory_id_{FACTORY}"]
    assert (await submit(hass, await edit(hass, FACTORY), name="New"))["type"] == "abort"
    assert "factory ID" in (await ask(hass, "import_tags", csv=f"id\n{FACTORY}"))["warning"]

    form = await submit(hass, await edit(hass, FACTORY), name="New", tid="E2801105")
    assert form["step_id"] == "shared_tid"
    await submit(hass, form, next_step_id="save_anyway")
    assert stored(hass, FACTORY).data["tid"] == "E2801105"
    answer = await ask(hass, "add_tag", id=FACTORY, tid="E2801105")
    assert [each["code"] for each in answer["warnings"]] == ["factory_id", "shared_tid"]
    assert len(issues(hass)) == 2
    await enrol(hass, FACTORY, tid="E28011052000740102030405")
    assert issues(hass) == {}


async def test_old_export_says_whose_access_widens(hass, caplog):
    await enrol(hass, name="Guest\x1b[2J", uses=3)
    old = (await ask(hass, "export_tags"))["csv"]
    await enrol(hass, name="Guest", uses=0, enabled=False)
    for dry_run in (True, False):
        answer = await ask(hass, "import_tags", csv=old, dry_run=dry_run)
        (change,) = answer["changes"]
        assert (answer["widened"], change["widened"]) == ([CAR], ["enabled", "uses"])
        assert change["fields"]["uses"] == {"old": 0, "new": 3}
        assert change["rules"].endswith("Uses left: 3.")
        logged = [each.message for each in caplog.records if each.name.endswith("tags.actions")]
        expected = [] if dry_run else [r"Imported tags. Access widens for: Guest\x1b[2J"]
        assert logged == expected


async def test_export_with_a_deleted_reader_imports_again(hass, gate, add_gate, events):
    garage = await add_gate(title="Garage")
    await enrol(hass, readers=["Garage"])
    await hass.config_entries.async_remove(garage.entry.entry_id)
    exported = await ask(hass, "export_tags")
    await call(hass, "uhf_rfid.remove_tag", id=CAR)
    await ask(hass, "import_tags", csv=exported["csv"])
    assert await verdict(gate, events) == "wrong_reader"


async def test_pass_pays_once_in_the_middle_of_a_big_import(hass, gate, events):
    await enrol(hass, uses=2)
    others = [f"E2003411{number:016X}" for number in range(1, 201)]
    await hass.config_entries.async_unload(tags_entry(hass).entry_id)  # Entities are slow.
    await ask(hass, "import_tags", csv="\n".join(["id", *others]))
    rows = "".join(f"{each},Renamed\n" for each in (*others, CAR))
    importing = asyncio.create_task(ask(hass, "import_tags", csv=f"id,name\n{rows}"))
    while stored(hass, others[0]).title != "Renamed":  # noqa: ASYNC110 - it must not fall behind
        await asyncio.sleep(0)
    gate.simulator.show(CAR)
    await until(lambda: len(events) == 2)
    await importing
    assert (events[1].data["type"], stored(hass).title) == ("granted", "Renamed")
    assert stored(hass).data["uses"] == 1


async def test_import_warns_of_a_reader_that_slipped_into_the_remarks(hass, gate):
    csv = f"id,name,readers,notes\n{CAR},Car,Gate, gate\n"
    assert "of readers" in (await ask(hass, "import_tags", csv=csv, dry_run=True))["warning"]
