"""Enrolling, learning and looking things up."""

import asyncio

from ..conftest import CAR, STRANGER, TID, VAN
from ..process import until


async def start_learning(site, **fields):
    learning = asyncio.create_task(site.mqtt.ask("learn", name="Van", **fields))
    await asyncio.sleep(0)
    assert "Another tag" in await site.mqtt.error("learn", name="Other")
    return learning


async def test_an_added_tag_survives_a_crash_and_its_removal_clears_its_topics(running):
    mqtt = running.mqtt
    added = await mqtt.ok("add_tag", id=f"0x{VAN.lower()}", name="Van", valid_from="2020-01-01")
    assert added == {"id": VAN, "name": "Van", "valid_from": "2020-01-01", "source": "database"}
    await running.crash_and_restart()

    assert await running.visit(VAN) == "granted"
    assert await mqtt.ok("list_tags") == [{"id": CAR, "name": "Blue car", "source": "file"}, added]
    topics = [topic for topic in await running.retained() if VAN in topic]
    assert len(topics) == 3

    await mqtt.ok("remove_tag", id=VAN)

    for topic in topics:
        await mqtt.sees(topic, "")
    assert await running.visit(VAN) == "unknown"
    assert "not enrolled" in await mqtt.error("edit_tag", id=VAN, enabled=True)
    assert "not enrolled" in await mqtt.error("remove_tag", id=VAN)


async def test_adding_an_enrolled_tag_keeps_its_other_rules(running):
    await running.mqtt.ok("add_tag", id=VAN, name="Van", enabled=False, uses=3)

    tag = await running.mqtt.ok("add_tag", id=VAN, name="Old van", uses=None)

    assert tag == {"id": VAN, "name": "Old van", "enabled": False, "source": "database"}


async def test_bad_requests_are_answered_and_change_nothing(running):
    mqtt = running.mqtt
    before = await mqtt.ok("list_tags")
    for request, fields, words in [
        ("add_tag", {"id": CAR, "enabled": False}, "configuration file"),
        ("remove_tag", {"id": CAR}, "configuration file"),
        ("add_tag", {"name": "No ID"}, "needs an id"),
        ("add_tag", {"id": 1234}, "not text"),
        ("add_tag", {"id": VAN, "valid_untill": "2020-01-01"}, "Did you mean valid_until"),
        ("add_tag", {"id": VAN, "readers": ["barn"]}, "no reader 'barn'"),
        ("add_tag", {"id": VAN, "schedule": "schedule.cleaner"}, "cannot see"),
        ("add_tag", {"id": VAN, "name": "\ud800"}, "cannot be stored"),
        ("add_tag", {"id": VAN, "capture_tid": True}, "not in range"),
        ("remove_tag", {}, "id: it is missing"),
        ("learn", {}, "give it a name"),
        ("learn", {"name": "Van", "timeout": 1e9}, "timeout"),
        ("learn", {"name": "Van", "reader": "barn"}, "Choose from gate"),
        ("learn", {"name": "Van", "uses": -1}, "uses"),
        ("log", {"limit": "all"}, "limit"),
        ("write_tag", {"id": CAR}, "no such request"),
        ("kill_tag", {"id": CAR}, "no such request"),
    ]:
        assert words in await mqtt.error(request, **fields)
    for payload in [
        b"\xff\xfe\xfd",
        "[]",
        "[" * 60_000,
        f'{{"id": "{VAN}", "uses": NaN}}',
        f'{{"id": "{VAN}", "transaction": 1e999}}',
        f'{{"id": "{VAN}", "enabled": false, "enabled": true}}',
        f'{{"id": "{VAN}"}}'.ljust(64 * 1024 + 1),
    ]:
        answer = await mqtt.command("bridge/request/add_tag", payload, "add_tag")
        assert (answer["status"], answer["code"]) == ("error", "invalid_value")

    assert await mqtt.ok("list_tags") == before
    largest = f'{{"id": "{VAN}"}}'.ljust(64 * 1024)
    assert (await mqtt.command("bridge/request/add_tag", largest, "add_tag"))["status"] == "ok"


async def test_learning_enrols_the_one_that_arrives_and_opens_nothing(site):
    site.config["readers"]["gate"]["absence"] = 30
    await site.start()
    site.simulator.show(STRANGER)
    await until(site.events)
    learning = await start_learning(site, timeout=2.5, uses=2)

    site.simulator.show(VAN)

    assert (await learning)["data"] == {"id": VAN, "name": "Van", "uses": 2, "source": "database"}
    await site.mqtt.sees_fields(f"uhfkit/bridge/tag/{VAN}/state", in_range=True, uses=2)
    assert site.openings == 0


async def test_learning_refuses_none_and_several(running):
    assert "No unknown tag" in await running.mqtt.error("learn", name="Van", timeout=0.1)
    learning = await start_learning(running, timeout=60)

    await running.visit(STRANGER)
    running.simulator.show(VAN)

    assert (await learning)["code"] == "not_alone"
    assert len(await running.mqtt.ok("list_tags")) == 1


async def test_a_request_is_answered_even_when_the_bridge_stops(running):
    learning = await start_learning(running, timeout=60)

    await running.bridge.stop()

    assert "stopping" in (await learning)["error"]


async def test_enrolment_can_pin_the_tid(site):
    await site.add_reader("gate", "phychips", {"absence": 1})
    await site.start()
    learning = await start_learning(site, timeout=2.5, capture_tid=True)
    site.simulator.show(VAN, tid=TID)
    assert (await learning)["data"]["tid"] == TID

    await site.mqtt.ok("edit_tag", id=VAN, tid=None)

    assert (await site.mqtt.ok("add_tag", id=VAN, capture_tid=True))["tid"] == TID


async def test_unknown_tags_and_the_log(site):
    site.config["log_rows"] = 5
    await site.start()
    await site.visit(STRANGER)
    await site.visit(CAR)

    (unknown,) = await site.mqtt.ok("unknown_tags")
    assert (unknown["id"], unknown["reader"]) == (STRANGER, "gate")
    assert {"wiegand26", "wiegand34", "time", "rssi"} <= unknown.keys()

    log = await site.mqtt.ok("log")
    await site.crash_and_restart()
    assert await site.mqtt.ok("log") == log
    assert [entry.pop("number") for entry in log] == [6, 5, 4, 3, 2]
    assert log == site.events()[:0:-1]
    assert [each["number"] for each in await site.mqtt.ok("log", limit=2, before=5)] == [4, 3]
    (denied,) = await site.mqtt.ok("log", id=STRANGER.lower(), type="denied", reader="gate")
    assert denied["reason"] == "unknown"


async def test_a_flood_of_strangers_is_one_message_and_one_row(site):
    site.config["readers"]["gate"]["absence"] = 30
    await site.start()
    for number in range(60):
        site.simulator.show(f"3039{number:020X}")
    site.simulator.show(CAR)

    await site.mqtt.sees_fields("uhfkit/gate/crowd", type="crowd", count=50)

    assert site.mqtt.on("uhfkit/gate/scanned") == [CAR]
    assert len(site.events()) == 2 * 11
    assert [each["count"] for each in await site.mqtt.ok("log", type="crowd")] == [50]
    assert "uhfkit/gate/crowd" not in await site.retained()
