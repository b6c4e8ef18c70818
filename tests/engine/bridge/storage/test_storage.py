"""The database, and `uhfkit tags`."""

import json
import resource
import sqlite3
from contextlib import closing

import pytest

from uhfkit.bridge.config.topics import fingerprint
from uhfkit.bridge.storage.database import Database

from ..conftest import CAR, STRANGER, VAN
from ..process import until


def execute(site, statement, *values):
    with closing(sqlite3.connect(site.bridge.database)) as connection, connection:
        connection.execute(statement, values)


async def test_a_running_bridge_follows_the_command_line(running):
    bridge, state = running.bridge, f"uhfkit/bridge/tag/{VAN}/state"
    await bridge.tags("add", VAN, "Van", "--rule", "uses=2", "--rule", "readers=gate")
    await running.mqtt.sees_fields(state, name="Van")
    assert await running.visit(VAN) == "granted"

    await bridge.tags("add", VAN, "--rule", "readers=none")
    listed = json.loads(await bridge.tags("list", "--json"))
    assert listed[1] == {"id": VAN, "name": "Van", "uses": 1, "source": "database"}

    assert "KEY=VALUE" in await bridge.tags("add", VAN, "--rule", "uses=", expect=2)
    assert "configuration file" in await bridge.tags("remove", CAR, expect=2)
    await bridge.tags("remove", VAN)
    await running.mqtt.sees(state, "")
    assert await running.visit(VAN) == "unknown"


async def test_import_is_all_or_nothing_and_an_export_imports_unchanged(site, tmp_path):
    bridge, file = site.bridge, tmp_path / "tags.csv"
    bridge.save()
    good = f"EPC;Name;Uses;Readers\n{VAN};=Vän;3;gate\n"

    file.write_text(f"{good}{STRANGER};Guest;;barn\n{CAR};Mine;;\n", encoding="utf-16")
    problems = await bridge.tags("import", file, expect=2)
    assert "no reader 'barn'" in problems
    assert "configuration file" in problems
    file.write_text(good, encoding="utf-16")
    assert "Dry run: 1 added" in await bridge.tags("import", file, "--dry-run")
    assert VAN not in await bridge.tags("list")

    assert "1 added" in await bridge.tags("import", file)
    await bridge.tags("export", file)
    assert "0 added, 0 changed, 2 unchanged" in await bridge.tags("import", file)
    assert "=Vän" in await bridge.tags("export")


async def test_what_left_the_file_is_cleared_and_a_reader_that_is_away_is_not(site):
    await site.add_reader("barn")
    site.config["tags"].append({"id": VAN})
    await site.start()
    await site.bridge.stop()
    before = await site.retained()
    gone = {topic for topic, payload in before.items() if "barn" in topic + payload or VAN in topic}
    assert len(gone) > 10

    del site.config["readers"]["barn"], site.config["tags"][1]
    await site.simulator.close_ports()
    await site.bridge.start()

    for topic in gone:
        await site.mqtt.sees(topic, "")
    assert (await site.retained()).keys() == before.keys() - gone


async def test_a_tag_that_passed_through_the_file_does_not_come_back(running):
    await running.mqtt.ok("add_tag", id=VAN)
    running.config["tags"].append({"id": VAN, "enabled": False})
    await running.crash_and_restart()
    assert await running.visit(VAN) == "disabled"

    running.config["tags"].pop()
    await running.crash_and_restart()

    assert await running.visit(VAN) == "unknown"


async def test_old_entries_leave_the_log_and_an_unreadable_rule_denies(running):
    await running.mqtt.ok("add_tag", id=VAN)
    execute(running, "INSERT INTO log (time, entry) VALUES (0, '{}')")
    execute(running, "UPDATE tags SET tag = ?", json.dumps({"id": VAN, "moon_phase": "full"}))
    await running.bridge.logs(f"The stored rules of {VAN} cannot be read")
    await running.mqtt.sees(f"uhfkit/bridge/tag/{VAN}/state", "")

    assert await running.visit(VAN) == "unknown"
    assert (
        await running.mqtt.ok("log")
        == [{"number": number, **event} for number, event in enumerate(running.events(), 2)][::-1]
    )


DAMAGE = {
    "emptied": (lambda data: b"", "damaged"),
    "overwritten": (lambda data: b"\xaa" * len(data), "damaged"),
    "bad page": (lambda data: data[:4096] + b"\xaa" * 4096 + data[8192:], "damaged"),
    "newer": (lambda data: data[:63] + b"\x63" + data[64:], "newer uhfkit"),
}


@pytest.mark.parametrize("kind", DAMAGE)
async def test_a_damaged_database_is_kept_and_reported(site, kind):
    spoil, words = DAMAGE[kind]
    site.config["tags"].append({"id": STRANGER, "uses": 5})
    barn = await site.add_reader("barn")
    await site.start()
    await site.mqtt.ok("add_tag", id=VAN)
    await site.mqtt.command("barn/suspended/set", "ON", "suspended")
    await site.bridge.stop()
    await site.mqtt.sees("uhfkit/bridge/state", "offline")
    site.bridge.database.write_bytes(damaged := spoil(site.bridge.database.read_bytes()))
    barn.relay_commands.clear()

    await site.start()

    assert words in site.bridge.log
    assert words in site.mqtt.json("uhfkit/bridge/health")["storage"]
    assert words in await site.mqtt.error("list_tags")
    assert words in await site.mqtt.error("add_tag", id=VAN)
    assert words in await site.bridge.tags("list", expect=1)
    assert [await site.visit(CAR), await site.visit(STRANGER)] == ["granted", "not_saved"]
    assert await site.visit(CAR, "barn") == "suspended"
    assert (2, False) in barn.relay_commands
    await site.bridge.stop()
    assert site.bridge.database.read_bytes() == damaged


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")
async def test_a_full_disk_stops_only_guest_passes(running):
    mqtt, pid = running.mqtt, running.bridge.process.pid
    await mqtt.ok("add_tag", id=VAN)
    await mqtt.ok("add_tag", id=STRANGER, uses=1)
    soft, hard = resource.prlimit(pid, resource.RLIMIT_FSIZE)
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (0, hard))

    assert [await running.visit(VAN), await running.visit(STRANGER)] == ["granted", "not_saved"]
    assert (await mqtt.ask("remove_tag", id=VAN))["code"] == "storage"
    await until(lambda: mqtt.json("uhfkit/bridge/health")["storage"])
    assert running.openings == 1

    resource.prlimit(pid, resource.RLIMIT_FSIZE, (soft, hard))

    await mqtt.sees_fields("uhfkit/bridge/health", storage=None)
    assert len(await mqtt.ok("log")) == 6
    assert await running.visit(STRANGER) == "granted"


async def test_a_data_dir_that_cannot_be_made_does_not_stop_the_gate(site):
    site.config["data_dir"] = "bridge.yaml/data"
    await site.start()

    assert await site.visit(CAR) == "granted"
    assert "Cannot use" in site.mqtt.json("uhfkit/bridge/health")["storage"]


async def test_a_new_database_is_announced(site):
    await site.start()
    assert "uhfkit.db is new, and has no enrolled tags" in site.bridge.log

    await site.stop_and_restart()

    assert site.bridge.log.count("is new") == 1


async def test_the_file_overrules_the_database_also_if_that_was_busy_at_the_start(site):
    site.bridge.save()
    await site.bridge.tags("add", VAN)
    site.config["tags"].append({"id": VAN, "enabled": False})
    with closing(sqlite3.connect(site.bridge.database)) as other:
        other.execute("BEGIN IMMEDIATE")
        await site.bridge.start()
        await site.bridge.logs("database is locked")
    await site.bridge.logs(f"{VAN} now belongs to the configuration file")
    await site.mqtt.ok("list_tags")

    site.config["tags"].pop()
    await site.crash_and_restart()

    assert await site.visit(VAN) == "unknown"


async def test_a_suspension_that_cannot_be_looked_up_is_assumed(site):
    data_dir = site.bridge.database.parent
    data_dir.symlink_to(data_dir)

    await site.start()

    assert await site.visit(CAR) == "suspended"
    answer = await site.mqtt.command("gate/suspended/set", "OFF", "suspended")
    assert "only until a restart" in answer["error"]
    assert await site.visit(CAR) == "granted"


async def test_a_suspension_that_is_not_saved_is_a_problem_until_it_is(site, tmp_path):
    (disk := tmp_path / "disk").mkdir()
    (data_dir := site.bridge.database.parent).symlink_to(disk)
    await site.start()
    mark = data_dir / f"suspended-{fingerprint('gate')}"
    mark.symlink_to(tmp_path / "gone/mark")  # Not even root can write there.

    answer = await site.mqtt.command("gate/suspended/set", "ON", "suspended")

    assert (answer["status"], answer["code"]) == ("error", "storage")
    assert await site.visit(CAR) == "suspended"
    await site.mqtt.ok("log")  # That the database can be written does not end the problem.
    assert "only until a restart" in site.mqtt.json("uhfkit/bridge/health")["storage"]

    mark.unlink()

    await site.mqtt.sees_fields("uhfkit/bridge/health", storage=None)
    await site.crash_and_restart()
    assert await site.visit(CAR) == "suspended"


async def test_a_disk_that_is_too_slow_opens_nothing_late_and_costs_no_use(running):
    await running.mqtt.ok("add_tag", id=VAN, uses=1)

    with closing(sqlite3.connect(running.bridge.database)) as other:
        other.execute("BEGIN IMMEDIATE")
        running.simulator.show(VAN)
        await running.bridge.logs("the disk took too long")

    assert (await running.mqtt.ok("list_tags"))[1]["uses"] == 1
    assert [each.get("reason") for each in running.events()] == [None, "not_saved"]
    assert running.openings == 0


def test_a_file_system_without_links_gets_a_database_too(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError  # As FAT does.

    monkeypatch.setattr("os.link", refuse)

    with Database(tmp_path).reading() as connection:
        assert connection.execute("SELECT count(*) FROM tags").fetchone() == (0,)
    connection.close()
    assert [each.name for each in tmp_path.iterdir()] == ["uhfkit.db"]
