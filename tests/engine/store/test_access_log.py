"""The bounds of a log, for both faces."""

import json
import sqlite3
import time
from contextlib import closing

from uhfkit.bridge.storage.database import Database
from uhfkit.bridge.storage.event_log import EventLog
from uhfkit.store.database_thread import DatabaseThread

from .conftest import CAR, VAN


def stranger(number):
    return f"3039{number:020X}"


def visitors(book):
    with closing(sqlite3.connect(book.path)) as connection:
        return {tag_id for (tag_id,) in connection.execute("SELECT id FROM visitors")}


async def test_a_crowd_pushes_out_only_strangers_and_leaves_no_trace_of_them(open_book):
    book = open_book(rows=20)
    for _ in range(8):
        book.decide(CAR)
    for number in range(100):
        book.decide(stranger(number))
        if number % 7 == 0:
            await book.log.flush()

    latest = [stranger(number) for number in range(99, 87, -1)]
    assert await book.ids() == latest + [CAR] * 8
    assert visitors(book) == {CAR, *latest}


async def test_strangers_have_a_bound_of_their_own_until_they_are_enrolled(open_book):
    book = open_book(rows=1000, stranger_rows=3)
    book.decide(stranger(0))
    book.enrol(stranger(0), "Guest")
    for number in range(1, 10):
        book.decide(stranger(number))
    assert await book.ids() == [stranger(number) for number in (9, 8, 7, 0)]


async def test_a_log_full_of_enrolled_tags_still_shows_a_new_tag(open_book):
    book = open_book(rows=10)
    for _ in range(15):
        book.decide(CAR)
    book.decide(stranger(1))
    assert await book.ids() == [stranger(1)] + [CAR] * 9


async def test_a_crowd_pushes_no_enrolled_tag_out_of_memory(book):
    await book.log.freeze()
    book.decide(CAR)
    for number in range(6000):
        book.decide(stranger(number))
    await book.log.thaw()
    found = await book.ids()
    assert (len(found), found[0], found[-1]) == (1001, stranger(5999), CAR)


async def test_old_visits_go_in_steps_and_the_file_shrinks(book, monkeypatch):
    for _ in range(1000):
        book.decide(CAR, time=time.time() - 40 * 86400)
    book.decide(VAN, time=time.time() - 20 * 86400)
    assert len(await book.ids()) == 1001
    size = book.path.stat().st_size
    monkeypatch.setattr("uhfkit.store.access_log._DELETED_AT_ONCE", 300)

    book.log.days = 30
    await book.log.prune()

    assert (await book.ids(), visitors(book)) == ([VAN], {VAN})
    assert book.path.stat().st_size < size / 2


async def test_a_crowd_pushes_no_enrolled_tag_out_of_the_bridges_log(tmp_path):
    thread = DatabaseThread(Database(tmp_path))
    log = EventLog(thread, days=90, rows=6)
    for name in ["Blue car"] * 3 + [None] * 20:
        log.add(json.dumps({"name": name}), of_stranger=name is None)
        await log.flush()
    log.add(json.dumps({"type": "crowd"}), of_stranger=True)

    assert [entry["number"] for entry in await log.read(100, None, {})] == [24, 23, 22, 3, 2, 1]
    await thread.close()
