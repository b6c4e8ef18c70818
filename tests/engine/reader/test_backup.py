"""Every setting of every dialect, there and back."""

import json

import pytest

from uhfkit import InvalidValueError, NotConfirmedError
from uhfkit.protocol.settings import Choice, Number, Toggle
from uhfkit.reader.backup import back_up, restore

from ..virtual_gate import (
    each_streaming_dialect,
)


def another(setting, value):
    if isinstance(setting, Toggle):
        return not value
    if isinstance(setting, Choice):
        return next(option for option in setting.options if option != value)
    if isinstance(setting, Number):
        return setting.minimum if value != setting.minimum else setting.minimum + setting.step
    return value


@each_streaming_dialect
async def test_restore_undoes_a_change_to_every_setting(build, dialect):
    gate = await build(dialect)
    reader = gate.reader
    saved, parameters = json.dumps(await back_up(reader)), bytes(gate.simulator.model.parameters)
    for key, value in json.loads(saved)["settings"].items():
        setting = reader.dialect.setting(key)
        if not setting.moves:
            await reader.set(key, another(setting, value), confirm=True)
    assert bytes(gate.simulator.model.parameters) != parameters
    assert (await restore(reader, json.loads(saved), confirm=True)).skipped == {}
    assert await back_up(reader) == json.loads(saved)
    assert (await restore(reader, json.loads(saved))).changed == {}


async def test_passwords_are_in_backups_only(build):
    gate = await build()
    await gate.reader.set("encryption_password", 1234)
    assert "encryption_password" not in gate.reader.settings | await gate.reader.read_settings()
    assert (await back_up(gate.reader))["settings"]["encryption_password"] == 1234


async def test_a_number_that_was_saved_as_text_is_no_change(build):
    gate = await build("standard")
    saved = await back_up(gate.reader)
    saved["settings"] |= {key: str(saved["settings"][key]) for key in ("address", "port")}
    assert (await restore(gate.reader, saved)).skipped == {}


async def test_what_moves_the_reader_needs_confirmation(build):
    gate = await build("standard")
    with pytest.raises(NotConfirmedError):
        await gate.reader.set("port", 4001)
    saved = await back_up(gate.reader)
    saved["settings"] |= {"address": 5, "port": 4001, "power": 11, "output": "unknown_9"}
    result = await restore(gate.reader, saved)
    assert (result.changed, set(result.skipped)) == ({"power": 11}, {"address", "port", "output"})
    assert (await restore(gate.reader, saved, confirm=True)).changed == {"address": 5, "port": 4001}


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ({"dialect": "acm"}, "of a acm reader"),
        ({"dialect": None}, "names no dialect"),
        ({"format": 2}, "format 2"),
        ({"settings": None}, "no settings"),
        ({"settings": {"power": 11, "mode": "fast"}}, "mode cannot be"),
    ],
)
async def test_bad_backup_writes_nothing(build, damage, cause):
    gate = await build(power=20)
    with pytest.raises(InvalidValueError, match=cause):
        await restore(gate.reader, await back_up(gate.reader) | damage)
    assert gate.simulator.settings["power"] == 20


def first_mm_backup(**settings):
    return {"format": 1, "dialect": "mm", "settings": settings}


async def test_first_mm_backups_keep_each_rate_on_its_port_and_leave_hopping_on(build):
    gate = await build("mm")
    saved = first_mm_backup(region="eu", channel=4, baud="38400", baud_rs485="9600")
    result = await restore(gate.reader, saved, confirm=False)
    assert result.skipped == {"baud_uart": "it needs confirmation"}
    radio = [gate.simulator.settings[key] for key in ("region", "channel", "hopping")]
    assert radio == [4, 4, True]


@pytest.mark.parametrize(("saved", "skipped"), [("china", set()), ("china840", {"region"})])
async def test_misread_region_in_a_first_backup_moves_no_reader_to_china(build, saved, skipped):
    gate = await build("mm", family="I", region=1)
    result = await restore(gate.reader, first_mm_backup(power=20, region=saved))
    assert (result.changed, set(result.skipped)) == ({"power": 20}, skipped)
    assert gate.reader.settings["region"] == "us"


async def test_new_backup_of_family_i_restores_its_region(build):
    gate = await build("mm", family="I", region=2, has_parity=False)
    saved = await back_up(gate.reader)
    assert (saved["settings"]["region"], saved["settings"]["baud"]) == ("eu", "9600")
    await gate.reader.set("region", "us")
    assert (await restore(gate.reader, saved)).changed == {"region": "eu"}
