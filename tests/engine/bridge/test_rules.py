"""Every reason for a denial, and who is home."""

import asyncio
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from .conftest import CAR, TID, VAN
from .process import until


def a_zone_near_noon():
    """Its date will not change during a test. It is not UTC, so ignoring it would show."""
    return f"Etc/GMT{(datetime.now(UTC).hour - 12) or 1:+}"


async def test_the_rules_of_a_tag_hold_also_after_a_crash(site):
    site.config["timezone"] = zone = a_zone_near_noon()
    now = datetime.now(ZoneInfo(zone)).replace(tzinfo=None)
    today, day, soon = now.date(), timedelta(1), timedelta(minutes=10)
    cases = [
        ({"enabled": False}, "disabled"),
        ({"readers": ["barn"]}, "wrong_reader"),
        ({"readers": ["barn", "gate"]}, "granted"),
        ({"valid_from": str(today + day)}, "not_yet_valid"),
        ({"valid_from": str(now + soon)}, "not_yet_valid"),
        ({"valid_from": str(today), "valid_until": str(today)}, "granted"),
        ({"valid_until": str(today - day)}, "expired"),
        ({"valid_until": str(now - soon)}, "expired"),
        ({"schedule": f"{now:%a} {now - soon:%H:%M}-{now + soon:%H:%M}"}, "granted"),
        ({"schedule": f"daily {now + soon:%H:%M}-{now - soon:%H:%M}"}, "outside_schedule"),
        ({"uses": 0}, "used_up"),
    ]
    await site.add_reader("barn")
    # On a busy machine, the simulator needs over 0.4 s to get round so many tags.
    site.config["readers"]["gate"]["absence"] = 3
    in_file = {f"F1{at:022X}": case for at, case in enumerate(cases)}
    stored = {f"DB{at:022X}": case for at, case in enumerate(cases)}
    site.config["tags"] = [{"id": tag_id, **rules} for tag_id, (rules, _) in in_file.items()]
    await site.start()
    for tag_id, (rules, _) in stored.items():
        await site.mqtt.ok("add_tag", id=tag_id, **rules)

    for _ in range(2):
        verdicts = await asyncio.gather(*map(site.visit, in_file | stored))
        assert verdicts == 2 * [verdict for _, verdict in cases]
        await site.crash_and_restart()


async def test_a_copied_id_with_another_tid_is_refused(site):
    await site.add_reader("gate", "phychips", {"absence": 1})
    site.config["tags"][0]["tid"] = TID
    await site.start()

    assert await site.visit(CAR, tid=TID[:-2] + "00") == "tid_mismatch"
    assert site.openings == 0
    assert await site.visit(CAR, tid=TID) == "granted"


async def test_a_crash_as_the_gate_opens_gives_no_use_back(running):
    await running.mqtt.ok("add_tag", id=VAN, uses=2)
    stop_listening = running.simulator.on_relay(lambda *_: running.bridge.process.kill())
    running.simulator.show(VAN)
    await running.bridge.exit_code()
    stop_listening()
    running.simulator.hide(VAN)
    await running.mqtt.sees("uhfkit/bridge/state", "offline")
    await running.start()

    await running.mqtt.sees_fields(f"uhfkit/bridge/tag/{VAN}/state", uses=1)
    assert [await running.visit(VAN), await running.visit(VAN)] == ["granted", "used_up"]
    assert running.openings == 2


async def test_a_pass_in_the_file_is_renewed_only_by_changing_its_uses(site):
    (tag,) = site.config["tags"]
    tag["uses"] = 1
    await site.start()
    assert [await site.visit(CAR), await site.visit(CAR)] == ["granted", "used_up"]

    tag["name"] = "Guest"
    await site.crash_and_restart()
    assert await site.visit(CAR) == "used_up"

    tag["uses"] = 2
    await site.crash_and_restart()
    assert [await site.visit(CAR) for _ in range(3)] == ["granted", "granted", "used_up"]


async def test_two_readers_cannot_both_spend_the_last_use(site):
    await site.add_reader("barn")
    site.config["tags"][0]["uses"] = 1
    await site.start()

    verdicts = await asyncio.gather(site.visit(CAR), site.visit(CAR, "barn"))

    assert sorted(verdicts) == ["granted", "used_up"]


async def test_suspension_survives_a_crash_and_costs_no_use(site):
    await site.add_reader("barn")
    site.config["tags"][0]["uses"] = 2
    await site.start()
    await site.mqtt.command("gate/suspended/set", "ON", "suspended")
    await site.crash_and_restart()

    assert site.mqtt.json("uhfkit/gate/state")["suspended"] is True
    assert [await site.visit(CAR), await site.visit(CAR, "barn")] == ["suspended", "granted"]
    assert site.openings == 0

    await site.mqtt.command("gate/suspended/set", "OFF", "suspended")
    await site.crash_and_restart()
    assert await site.visit(CAR) == "granted"


async def test_home_and_away_outlast_bridge_and_broker(site):
    site.config["readers"]["gate"]["direction"] = "entry"
    await site.add_reader("yard", options={"exit_antennas": [1]})
    await site.start()
    location = f"uhfkit/bridge/tag/{CAR}/location"
    assert location not in site.mqtt.latest

    await site.visit(CAR)
    await site.mqtt.sees(location, "home")
    await site.visit(CAR, "yard")
    await site.mqtt.sees(location, "not_home")
    await site.bridge.stop()
    site.broker.stop()
    await until(lambda: not site.mqtt.subscribed.is_set())
    site.mqtt.latest.clear()
    site.broker.start()
    await site.start()

    assert (await site.retained())[location] == "not_home"


async def test_readers_that_traded_places_are_suspended_until_that_is_confirmed(site):
    await site.add_reader("garage", power=11)
    site.config["tags"][0]["readers"] = ["gate"]
    await site.start()
    await site.bridge.stop()
    await site.mqtt.sees("uhfkit/bridge/state", "offline")
    gate, garage = site.config["readers"].values()
    gate["device"], garage["device"] = garage["device"], gate["device"]
    site.simulators = dict(zip(site.simulators, reversed(site.simulators.values()), strict=True))

    for start in (site.start, site.stop_and_restart):
        await start()
        assert (await site.visit(CAR), site.openings) == ("suspended", 0)
    for name in ("gate", "garage"):
        await site.mqtt.sees_fields(f"uhfkit/{name}/state", suspended=True)
        assert "traded places" in site.mqtt.json(f"uhfkit/{name}/state")["held"]
    assert "/dev/serial/by-path" in site.mqtt.json("uhfkit/bridge/health")["readers"]
    resuming = await site.mqtt.command("gate/suspended/set", "OFF", "suspended")
    assert "stays suspended" in resuming["error"]

    assert sorted((await site.mqtt.ok("confirm_readers"))["confirmed"]) == ["garage", "gate"]

    await site.mqtt.sees_fields("uhfkit/bridge/health", readers=None)
    await site.mqtt.sees_fields("uhfkit/gate/state", suspended=False, held=None)
    await site.stop_and_restart()
    assert await site.visit(CAR) == "granted"
