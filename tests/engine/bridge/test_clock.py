"""A bridge whose clock is behind what it has seen."""

from datetime import UTC, datetime, timedelta

import pytest

from .conftest import CAR, STRANGER, VAN
from .process import until

HEALTH = "uhfkit/bridge/health"
YEAR = timedelta(365)


@pytest.fixture
def clock_file(site):
    site.bridge.keep_time_servers_away()
    site.config["tags"] += [
        {"id": VAN, "valid_until": str((datetime.now(UTC) + YEAR / 2).date())},
        {"id": STRANGER, "schedule": "daily 00:00-24:00"},
    ]
    site.bridge.database.parent.mkdir()
    return site.bridge.database.with_name("clock")


async def test_a_pass_that_had_expired_stays_out_after_a_restart_with_an_old_time(site, clock_file):
    site.bridge.environment["CLOCK_AHEAD"] = str(YEAR.total_seconds())
    await site.start()
    await until(clock_file.exists)
    assert site.mqtt.json(HEALTH)["clock"] is None
    del site.bridge.environment["CLOCK_AHEAD"]
    await site.crash_and_restart()
    await site.stop_and_restart()

    verdicts = [await site.visit(each) for each in (VAN, STRANGER, CAR)]

    assert verdicts == ["wrong_clock", "wrong_clock", "granted"]
    assert "tags with dates or a schedule are denied" in site.mqtt.json(HEALTH)["clock"]
    assert "The clock went back from" in site.bridge.log
    true_time = datetime.now(UTC) + YEAR
    assert "Set the clock" in await site.mqtt.error("confirm_clock", time=true_time.isoformat())
    assert "time: it is missing" in await site.mqtt.error("confirm_clock")
    assert await site.visit(VAN) == "wrong_clock"


async def test_a_clock_that_was_once_ahead_can_be_confirmed(site, clock_file):
    site.config["timezone"] = "Etc/GMT-5"
    clock_file.write_text("2099-01-01T00:00:00+00:00\n")
    await site.start()
    assert await site.visit(VAN) == "wrong_clock"

    local_time = datetime.now(UTC) + timedelta(hours=5)
    await site.mqtt.ok("confirm_clock", time=f"{local_time:%Y-%m-%d %H:%M}")

    await site.mqtt.sees_fields(HEALTH, clock=None)
    await site.crash_and_restart()
    assert await site.visit(VAN) == "granted"


async def test_a_damaged_record_of_the_time_is_replaced(site, clock_file):
    clock_file.write_bytes(b"\xff\0")
    await site.start()

    assert await site.visit(VAN) == "granted"
    assert "The clock is believed, since" in site.bridge.log
    await until(lambda: clock_file.read_bytes().endswith(b"+00:00\n"))
