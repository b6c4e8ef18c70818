"""Every setting of every dialect, there and back."""

import json

import pytest

from uhfkit import InvalidValueError, NotConfirmedError
from uhfkit.protocol.settings import Choice, Number, Toggle
from uhfkit.reader.backup import back_up, restore

from ..virtual_gate import each_dialect


def another(setting, value):
    if isinstance(setting, Toggle):
        return not value
    if isinstance(setting, Choice):
        return next(option for option in setting.options if option != value)
    if isinstance(setting, Number):
        return setting.minimum if value != setting.minimum else setting.minimum + setting.step
    return value


@each_dialect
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
