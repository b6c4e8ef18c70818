"""Searches, filters, the chart and the export."""

import csv
import io
import random
import time
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from uhfkit.store.visit_chart import day_edges, hour_edges
from uhfkit.store.visit_csv import HEADING
from uhfkit.store.visits import VisitFilter

from .conftest import CAR, STRANGER, VAN

BERLIN = ZoneInfo("Europe/Berlin")
SEARCHES = {
    "  CAR blue ": [CAR],
    "zoe": [VAN],
    "'s": [VAN],
    "e2:00:34:11": [VAN, CAR],
    "0x3039": [STRANGER],
    "037,34150": [CAR],
    "37, 7": [VAN],
    "037 00007": [VAN],
    "2200274278": [CAR],
    "0002458982": [CAR],
    "11": [],
    "%": [],
    "b_ue": [],
    "') OR 1 --": [],
    " ": [STRANGER, VAN, CAR],
}


async def test_search_by_name_id_or_printed_number(book):
    for tag_id in (CAR, VAN, STRANGER):
        book.decide(tag_id)
    assert {text: await book.ids(search=text) for text in SEARCHES} == SEARCHES


async def test_every_filter_agrees_with_a_plain_look_at_each_visit(book):
    chance, now = random.Random(1), int(time.time())
    for _ in range(400):  # The times are out of order, as with a clock that jumps.
        tag_id = chance.choices([CAR, VAN, STRANGER], [20, 1, 5])[0]
        reason, reader = chance.choice([None, None, "expired"]), chance.choice(["drive", "barn"])
        visit = book.decide(tag_id, reason, reader=reader, time=now - chance.randrange(100))
        if chance.random() < 0.1 and not reason and tag_id != STRANGER:
            book.station(reader).shut_out.emit(visit, "Gate", "hold_off")
    everything = await book.find()
    assert [each.number for each in everything] == list(range(400, 0, -1))
    choices = {
        "search": (["van", "car", "nobody"], lambda v, text: text in (v.name or "")),
        "tag": ([CAR, VAN, STRANGER], lambda v, tag_id: v.id == tag_id),
        "readers": ([["barn"], ["barn", "drive"], ["gone"], []], lambda v, keys: v.reader in keys),
        "verdict": (["granted", "denied", "gate_failed"], lambda v, kind: v.verdict == kind),
        "since": ([now - 50, now - 9.5, now + 1], lambda v, since: v.time >= since),
        "until": ([now - 70, now - 5], lambda v, until: v.time < until),
        "strangers": ([False], lambda v, _: v.name),
    }
    for _ in range(300):
        keys = chance.sample(sorted(choices), chance.randint(0, 3))
        wanted = {key: chance.choice(choices[key][0]) for key in keys}
        fitting = [v for v in everything if all(choices[k][1](v, wanted[k]) for k in keys)]
        limit, before = chance.choice([1, 5, 500]), chance.randint(1, 450)
        page = [each for each in fitting if each.number < before][:limit]
        assert await book.find(limit, before, **wanted) == page, wanted

        early, late = await book.log.count(VisitFilter(**wanted), [now - 99, now - 40, now + 1])
        assert sum(early[1:]) == sum(each.time < now - 40 for each in fitting)
        assert early.let_in + late.let_in == sum(each.verdict == "granted" for each in fitting)
        assert early.strangers + late.strangers == sum(not each.name for each in fitting)


@pytest.mark.parametrize(
    ("zone", "day", "start", "hours"),
    [
        ("Europe/Berlin", date(2026, 3, 29), "2026-03-28T23:00Z", 23),
        ("Europe/Berlin", date(2026, 10, 25), "2026-10-24T22:00Z", 25),
        ("Asia/Kolkata", date(2026, 6, 1), "2026-05-31T18:30Z", 24),
        ("America/Santiago", date(2026, 9, 6), "2026-09-06T04:00Z", 23),  # It has no midnight.
    ],
)
def test_a_day_is_that_of_the_home(zone, day, start, hours):
    start = datetime.fromisoformat(start).timestamp()
    assert day_edges(day, 2, ZoneInfo(zone)) == [start - 86400, start, start + hours * 3600]
    assert hour_edges(day, ZoneInfo(zone)) == [start + 3600 * n for n in range(hours + 1)]


async def test_export_keeps_text_as_text(open_book):
    book = open_book(days=36500)
    book.enrol("001234567890", '=HYPERLINK("x");\n<b>')
    book.decide("001234567890", time=datetime(2026, 7, 1, 22, 30, tzinfo=UTC).timestamp())
    lines = await book.log.export(VisitFilter(), 10, None, {"drive": "+Drive"}, BERLIN)

    data = (HEADING + lines[1]).encode()
    assert data.startswith(b"\xef\xbb\xbftime,name,")
    (row,) = csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline=""))
    assert {key: cell for key, cell in row.items() if cell} == {
        "time": "2026-07-02 00:30:00",
        "name": '\'=HYPERLINK("x");\n<b>',
        "name_then": '\'=HYPERLINK("x");\n<b>',
        "reader": "'+Drive",
        "verdict": "granted",
        "id": "0x001234567890",
        "printed_number": "'086,30864",
        "antenna": "1",
        "rssi": "-55.5",
        "utc": "2026-07-01T22:30:00Z",
    }
