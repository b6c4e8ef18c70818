"""A database that goes away, and one that comes back."""

import sqlite3
from contextlib import closing

from ..conftest import CAR, VAN
from ..process import until


async def back_up(site, copy):
    await site.mqtt.ok("log")  # Waits for what is being written.
    with (
        closing(sqlite3.connect(site.bridge.database)) as live,
        closing(sqlite3.connect(copy)) as target,
    ):
        live.backup(target)
    return copy


async def test_a_link_to_a_disk_that_is_away_is_not_replaced_by_an_empty_database(site, tmp_path):
    disk, away = tmp_path / "disk", tmp_path / "away"
    site.bridge.save()
    await site.bridge.tags("add", VAN)
    away.mkdir()
    disk.mkdir()
    site.bridge.database.rename(away / "uhfkit.db")
    site.bridge.database.symlink_to(disk / "uhfkit.db")

    await site.start()

    assert site.bridge.database.is_symlink()
    assert "Cannot use" in site.mqtt.json("uhfkit/bridge/health")["storage"]
    assert "Only the tags in the configuration file are let in" in site.bridge.log
    assert list(disk.iterdir()) == []
    (away / "uhfkit.db").rename(disk / "uhfkit.db")
    await site.mqtt.sees_fields(f"uhfkit/bridge/tag/{VAN}/state", enabled=True)
    assert await site.visit(VAN) == "granted"


async def test_a_database_that_vanishes_takes_no_tag_with_it(running, tmp_path):
    await running.mqtt.ok("add_tag", id=VAN)

    running.bridge.database.rename(tmp_path / "away")

    assert "Cannot use" in await running.mqtt.error("list_tags")
    assert await running.visit(VAN) == "granted"
    assert not running.bridge.database.exists()


async def test_a_suspension_on_a_disk_that_is_away_still_holds(site, tmp_path):
    (disk := tmp_path / "disk").mkdir()
    site.bridge.database.parent.symlink_to(disk)
    await site.start()
    await site.mqtt.command("gate/suspended/set", "ON", "suspended")

    disk.rename(tmp_path / "away")
    await site.stop_and_restart()

    assert await site.visit(CAR) == "suspended"


async def test_a_new_database_does_not_replace_one_that_vanished(site, tmp_path):
    site.config["tags"][0]["uses"] = 1
    await site.start()
    await site.mqtt.ok("add_tag", id=VAN)
    assert await site.visit(CAR) == "granted"

    site.bridge.database.rename(tmp_path / "away")
    await site.bridge.tags("list")

    assert "is a new one" in await site.mqtt.error("list_tags")
    assert [await site.visit(CAR), await site.visit(VAN)] == ["used_up", "granted"]
    (tmp_path / "away").rename(site.bridge.database)
    assert [tag["id"] for tag in await site.mqtt.ok("list_tags")] == [CAR, VAN]


async def test_a_damaged_database_that_is_moved_away_is_not_made_anew(site, tmp_path):
    site.bridge.database.parent.mkdir()
    site.bridge.database.write_bytes(b"\xaa" * 8192)
    await site.start()

    site.bridge.database.rename(tmp_path / "away")

    assert "Cannot use" in await site.mqtt.error("list_tags")
    assert not site.bridge.database.exists()


async def test_a_removal_counts_also_after_the_database_was_replaced(running, tmp_path):
    await running.mqtt.ok("add_tag", id=VAN)
    copy = await back_up(running, tmp_path / "copy")
    copy.rename(running.bridge.database)

    await running.bridge.tags("remove", VAN)

    assert [tag["id"] for tag in await running.mqtt.ok("list_tags")] == [CAR]
    assert await running.visit(VAN) == "unknown"
    assert "has been replaced" in running.bridge.log


async def test_a_removal_counts_also_after_a_slow_copy(running, tmp_path):
    await running.mqtt.ok("add_tag", id=VAN)
    data = (await back_up(running, tmp_path / "copy")).read_bytes()
    running.bridge.database.unlink()
    with running.bridge.database.open("wb", buffering=0) as file:
        file.write(data[:8192])
        assert "damaged" in await running.mqtt.error("list_tags")
        file.write(data[8192:])

    await running.bridge.tags("remove", VAN)

    assert [tag["id"] for tag in await running.mqtt.ok("list_tags")] == [CAR]
    assert await running.visit(VAN) == "unknown"


async def test_the_file_overrules_a_restored_database_too(running, tmp_path):
    await running.mqtt.ok("add_tag", id=VAN)
    copy = await back_up(running, tmp_path / "copy")
    running.config["tags"].append({"id": VAN, "enabled": False})
    await running.stop_and_restart()

    copy.rename(running.bridge.database)
    await until(lambda: running.bridge.log.count("now belongs to the configuration file") == 2)
    await running.mqtt.ok("list_tags")
    running.config["tags"].pop()
    await running.stop_and_restart()

    assert await running.visit(VAN) == "unknown"


async def test_a_tag_that_was_removed_meanwhile_is_cleared_once_the_disk_is_back(running, tmp_path):
    state, database = f"uhfkit/bridge/tag/{VAN}/state", running.bridge.database
    await running.mqtt.ok("add_tag", id=VAN)
    await running.mqtt.sees_fields(state, enabled=True)
    await running.bridge.stop()
    await running.mqtt.sees("uhfkit/bridge/state", "offline")
    await running.bridge.tags("remove", VAN)
    database.rename(tmp_path / "away")
    database.symlink_to(tmp_path / "back")
    await running.start()

    (tmp_path / "away").rename(tmp_path / "back")

    await running.mqtt.sees(state, "")
