"""The commands of the view Visits."""

import csv
import io
from datetime import date, timedelta
from unittest.mock import patch

import pytest
from homeassistant.setup import async_setup_component

from benchmarks.speed.visit_log import OLDEST, fill
from custom_components.uhf_rfid.uhfkit import GateProblem, Reason
from custom_components.uhf_rfid.visits.history import HISTORY, History

from ..conftest import CAR, DOMAIN, STRANGER, enrol
from .test_page import words


@pytest.fixture
async def socket(hass, log_file, connect):
    """A page on a log with 2,500 visits in 89 days, at a reader that has been deleted since."""
    await hass.async_add_executor_job(fill, log_file, {CAR: "Blue car"}, {"gone": "Barn"}, 2500)
    await async_setup_component(hass, DOMAIN, {})
    return await connect()


async def test_the_list_is_live_and_follows_an_enrolment(hass, add_gate, connect):
    gate, socket = await add_gate(title="Drive"), await connect()
    await socket.ask("visits/follow", limit=1)
    first = await socket.event()
    assert (first["visits"], first["readers"]) == ([], {gate.entry.entry_id: "Drive"})

    gate.simulator.show(STRANGER)
    (visit,) = (await socket.event())["visits"]
    assert (visit["name"], visit["enrolled"], visit["printed"]) == (None, False, "232,59265")
    await enrol(hass, STRANGER, "Cleaner")
    await socket.event(lambda now: now["visits"][0]["name"] == "Cleaner")
    gate.simulator.show(CAR)
    await socket.event(lambda now: now["more"] and now["visits"][0]["id"] == CAR)


async def test_a_day_has_the_same_visits_in_the_list_and_in_both_charts(socket):
    await socket.ask("visits/chart")
    days = (await socket.event())["bars"]
    await socket.ask("visits/follow", limit=1)
    today = (await socket.event())["today"]
    day = (date.fromisoformat(today) - timedelta(3)).isoformat()

    await socket.ask("visits/follow", limit=500, day=day, reader="gone")
    visits = (await socket.event())["visits"]
    await socket.ask("visits/chart", day=day)
    hours = (await socket.event())["bars"]

    assert (len(days), hours[0]["start"]) == (14, days[-4]["start"])
    assert days[-4]["start"] <= visits[-1]["time"] < visits[0]["time"] < days[-3]["start"]
    let_in = sum(each["verdict"] == "granted" for each in visits)
    assert let_in == days[-4]["let_in"] == sum(each["let_in"] for each in hours) > 0


async def test_an_export_comes_in_parts_that_make_one_file(socket):
    first = await socket.ask("visits/export", strangers=False)
    last = await socket.ask("visits/export", strangers=False, before=first["before"])
    assert (first["count"], last["count"], last["before"]) == (2000, 250, None)
    rows = list(csv.DictReader(io.StringIO(first["csv"] + last["csv"])))
    assert (len(rows), rows[-1]["id"], rows[-1]["reader"]) == (2250, OLDEST, "Barn")


async def test_fewer_days_delete_older_visits_and_outlast_a_restart(hass, socket):
    with patch("homeassistant.helpers.storage.Store.async_save", side_effect=OSError):
        answer = await socket.send("visits/keep", days=1)
    assert answer["error"]["translation_key"] == "days_not_saved"
    assert (await socket.ask("visits/export"))["count"] == 2000

    await socket.ask("visits/keep", days=2)
    assert (await socket.ask("visits/export"))["count"] in (56, 57)
    await hass.data[HISTORY].async_stop()
    assert (await History.async_start(hass)).log.days == 2


@pytest.mark.logs_errors
async def test_bad_input_is_refused(socket):
    for fields in [
        {"limit": 501},
        {"day": "2026-02-30"},
        {"day": "0001-01-01"},
        {"search": "x" * 201},
        {"verdict": "maybe"},
        {"before": 2**63},
    ]:
        answer = await socket.send("visits/follow", **{"limit": 1, **fields})
        assert answer["error"]["code"] == "invalid_format", fields
    assert (await socket.send("visits/keep", days=0))["error"]["code"] == "invalid_format"
    answer = await socket.send("visits/chart", tag="car")
    assert answer["error"]["translation_key"] == "invalid_value"


@pytest.mark.logs_errors
async def test_a_damaged_log_is_not_shown_as_an_empty_one(hass, log_file, connect):
    log_file.write_bytes(b"\xaa" * 8192)
    await async_setup_component(hass, DOMAIN, {})
    socket = await connect()
    await socket.ask("visits/follow", limit=1)
    assert (await socket.event())["trouble"] == "log_damaged"
    await socket.ask("visits/chart")
    assert (await socket.event())["bars"] == []
    assert (await socket.send("visits/export"))["error"]["translation_key"] == "storage"


def test_every_reason_has_words():
    only_for_persons = {GateProblem.MOVING, GateProblem.CANNOT_CLOSE, GateProblem.DID_NOT_CLOSE}
    keys = {f"visits.why_{each}" for each in {*Reason, *GateProblem} - only_for_persons}
    assert keys <= words("en").keys()
