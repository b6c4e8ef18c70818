"""What the bridge says about the tags that it is given, by request and in its file."""

import asyncio
import json
import sqlite3
from contextlib import closing

from uhfkit import Tag
from uhfkit.bridge.config.schema import load_config
from uhfkit.bridge.storage.database import Database
from uhfkit.bridge.storage.tag_table import TagTable

from ..conftest import CAR, STRANGER, VAN
from ..process import until

HEALTH = "uhfkit/bridge/health"
CARD = "E20034120123456789258596"  # Printed on it: 037,34198.


def configuration_problem(site):
    return site.mqtt.json(HEALTH)["configuration"] or ""


async def test_the_answer_has_the_rules_in_words_and_says_what_widens(running):
    await running.mqtt.ok("add_tag", id=VAN, name="Van", enabled=False, uses=0)

    answer = await running.mqtt.ask("edit_tag", id=VAN, enabled=True, uses=3, schedule="Tue 8-13")

    assert "Tuesday from 08:00 to 13:00" in answer["rules"]
    assert answer["changes"] == {
        "enabled": {"old": False, "new": True},
        "schedule": {"old": None, "new": "tue 08:00-13:00"},
        "uses": {"old": 0, "new": 3},
    }
    assert (answer["widens"], answer["widened"]) == (True, ["enabled", "uses"])
    assert (answer["added"], answer["warnings"]) == (False, [])
    await running.bridge.logs("Access widens for Van")


async def test_an_ambiguous_rule_keeps_its_meaning_and_is_a_problem_until_it_is_clear(running):
    mqtt = running.mqtt
    answer = await mqtt.ask("add_tag", id=VAN, schedule="Mon-Fri 8:00-5:00")

    assert answer["data"]["schedule"] == "mon-fri 08:00-05:00"
    assert [each["code"] for each in answer["warnings"]] == ["ambiguous_hours"]
    await mqtt.ok("edit_tag", id=VAN, name="Van")
    await running.stop_and_restart()
    await until(lambda: "It was read as 'mon-fri 08:00-05:00'" in configuration_problem(running))

    await mqtt.ok("edit_tag", id=VAN, schedule="mon-fri 08:00-05:00")
    await mqtt.sees_fields(HEALTH, configuration=None)

    await mqtt.ok("edit_tag", id=VAN, schedule=["mon", "tue 08:00-12:00"])
    await until(lambda: "some of its days have no times" in configuration_problem(running))
    await mqtt.ok("remove_tag", id=VAN)
    await mqtt.sees_fields(HEALTH, configuration=None)


async def test_an_empty_schedule_is_refused(running):
    for schedule in ({}, [{}], [], ""):
        assert "schedule" in await running.mqtt.error("add_tag", id=VAN, schedule=schedule)
        assert "schedule" in await running.mqtt.error("learn", name="Van", schedule=schedule)

    assert await running.visit(VAN) == "unknown"


async def test_a_printed_number_is_refused_and_the_tag_that_fits_is_offered(running):
    mqtt = running.mqtt
    assert "Show the tag to the reader" in await mqtt.error("add_tag", id="03734198")
    await running.visit(CARD)
    await running.stop_and_restart()

    for number in ("03734198", "037,34198", "0002459030"):
        assert (await mqtt.ask("add_tag", id=number))["doubt"]["offer"] == CARD
    await mqtt.ok("add_tag", id=CARD)
    assert f"Did you mean the tag {CARD}" in await mqtt.error("remove_tag", id="037,34198")

    assert (await mqtt.ok("add_tag", id="0x03734198"))["id"] == "03734198"
    blank = await mqtt.ask("add_tag", id="300833B2DDD9014000000000")
    assert [each["code"] for each in blank["warnings"]] == ["factory_id"]


async def test_a_doubtful_file_starts_the_bridge_and_is_a_problem(site):
    await site.add_reader("gate", "phychips", {"absence": 3})
    site.config["tags"] += [{"id": "03734198"}, {"id": VAN, "schedule": {}}]
    await site.start()

    for text in (await until(lambda: configuration_problem(site)), site.bridge.log):
        assert "line 1: tags[2].id: '03734198' looks like a number printed on a tag" in text
        assert "line 1: tags[3].schedule: '{}' has neither days nor times" in text
    assert await site.visit(VAN) == "granted"

    assert await site.visit("03734198") == "granted"

    await until(lambda: "03734198" not in configuration_problem(site))
    await site.stop_and_restart()
    await until(lambda: "tags[3]" in configuration_problem(site))
    assert "03734198" not in configuration_problem(site)


async def test_requests_take_effect_in_their_order(running):
    for name in 10 * ["add_tag", "remove_tag"]:
        running.mqtt.publish(f"uhfkit/bridge/request/{name}", {"id": VAN})

    assert [each["id"] for each in await running.mqtt.ok("list_tags")] == [CAR]


async def test_a_listed_tag_can_be_sent_back(running):
    listed = await running.mqtt.ok("add_tag", id=VAN, uses=2, schedule="sat 22:00-06:00")
    await running.mqtt.ok("remove_tag", id=VAN)

    assert await running.mqtt.ok("add_tag", **listed) == listed


async def test_a_name_reaches_the_log_as_one_harmless_line(running):
    await running.mqtt.ok("add_tag", id=VAN, name="Van\x1b[2J\nERROR forged", enabled=False)
    await running.mqtt.ok("edit_tag", id=VAN, enabled=True)
    await running.mqtt.error("add_tag", **{"\x1b[2J": 1, "id": VAN})
    await running.mqtt.error("remove_tag", **{"\x1b[2J\nERROR forged": 1})

    await running.bridge.logs("remove_tag failed")
    assert "\x1b" not in running.bridge.log
    assert "\nERROR forged" not in running.bridge.log


async def test_a_guest_does_not_wait_behind_an_import_by_request(running):
    mqtt, responses = running.mqtt, "uhfkit/bridge/response/add_tag"
    await mqtt.ok("add_tag", id=VAN, uses=1)
    with closing(sqlite3.connect(running.bridge.database)) as other:
        other.execute("BEGIN IMMEDIATE")  # So that they are all waiting when the guest comes.
        ids = [f"E2{at:022X}" for at in range(50)]
        mqtt.flood("uhfkit/bridge/request/add_tag", [json.dumps({"id": each}) for each in ids])
        await mqtt.catch_up()
        running.simulator.show(VAN)
        await until(running.events)

    await until(lambda: len(mqtt.on(responses)) == 1 + len(ids))
    await mqtt.sees("uhfkit/gate/scanned", VAN)
    topics = [topic for topic, _ in mqtt.messages]
    assert topics[topics.index("uhfkit/gate/scanned") :].count(responses) > len(ids) / 2


async def test_a_guest_gets_in_while_another_process_reads_an_import(running):
    await running.mqtt.ok("add_tag", id=VAN, uses=2)
    loop, verdicts = asyncio.get_running_loop(), []

    def read(known, adapt):
        if not verdicts:
            verdicts.append(asyncio.run_coroutine_threadsafe(running.visit(VAN), loop).result())
        many = [Tag(f"E2{at:022X}") for at in range(450)]
        return [known[VAN].changed({"name": "Van"}), *many, Tag(STRANGER)]

    def run_import():
        config = load_config(running.bridge.path)
        TagTable(Database(config.data_dir), config).import_tags(read, dry_run=False)

    await asyncio.to_thread(run_import)

    assert verdicts == ["granted"]
    tags = {each["id"]: each for each in await running.mqtt.ok("list_tags")}
    assert (len(tags), tags[VAN]["name"], tags[VAN]["uses"]) == (453, "Van", 1)
    assert await running.visit(STRANGER) == "granted"
