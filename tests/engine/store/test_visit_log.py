"""One row for each visit, and what becomes of the file."""

import stat
import time

import pytest

from uhfkit.store.database import DamagedError

from .conftest import CAR, STRANGER, VAN

NOW = int(time.time())


async def test_later_verdicts_update_the_row_of_their_visit(book):
    visit = book.decide(CAR, "unconfirmed", time=NOW)
    book.decide(VAN)
    await book.log.flush()
    book.decide(CAR, time=NOW + 5, visit=visit)
    _, car = await book.find()
    assert (car.number, car.time, car.verdict, car.reason) == (1, NOW, "granted", None)

    book.decide(CAR, "outside_schedule", time=NOW + 900, visit=visit)
    _, car = await book.find()
    assert (car.reason, car.decided_again) == ("outside_schedule", NOW + 900)
    assert car.let_in_before == NOW + 5


async def test_a_grant_that_found_the_gate_shut_is_never_called_let_in(book):
    visit = book.decide()
    book.station().shut_out.emit(visit, "Garage", "did_not_move")
    (car,) = await book.find(verdict="gate_failed")
    assert (car.reason, car.gate) == ("did_not_move", "Garage")

    book.decide(CAR, "suspended", visit=visit)
    (car,) = await book.find()
    assert (car.verdict, car.gate, car.let_in_before) == ("denied", None, None)


async def test_names_follow_enrolling_and_renaming_and_outlast_a_removal(book):
    book.decide(STRANGER)
    book.decide(CAR)
    assert await book.ids(strangers=False) == [CAR]

    book.enrol(STRANGER, "Cleaner")
    book.enrol(CAR, "Red lorry")
    named = [(each.name, each.name_then) for each in await book.find(strangers=False)]
    assert named == [("Red lorry", "Blue car"), ("Cleaner", None)]
    assert await book.ids(search="lorry") == await book.ids(search="blue") == [CAR]

    del book.tags[CAR]
    book.decide(CAR)
    last = await book.log.last_visits()
    assert {key: (each.number, each.name, each.reason) for key, each in last.items()} == {
        CAR: (3, "Red lorry", "unknown"),
        STRANGER: (1, "Cleaner", "unknown"),
    }


async def test_there_is_no_file_without_a_visit_and_it_is_for_its_owner_alone(book):
    book.enrol(STRANGER, "Cleaner")
    await book.log.prune()
    assert (await book.find(), await book.log.last_visits()) == ([], {})
    assert not book.path.exists()

    book.decide()
    await book.log.flush()
    assert {stat.S_IMODE(each.stat().st_mode) for each in book.path.parent.iterdir()} == {0o600}

    book.decide()
    await book.log.erase()
    assert list(book.path.parent.iterdir()) == []


async def test_a_visit_that_outlasts_its_file_overwrites_no_other(book):
    visit = book.decide(CAR, "unconfirmed")
    await book.log.flush()
    book.path.unlink()
    book.decide(VAN)
    book.decide(CAR, visit=visit)
    assert await book.ids() == [CAR, VAN]


async def test_a_frozen_file_can_be_read_and_does_not_change(book):
    book.decide(CAR, time=NOW - 5 * 86400)
    await book.log.freeze()
    before = book.path.read_bytes()
    book.decide(VAN)
    book.enrol(CAR, "Red lorry")
    book.log.days = 1
    await book.log.prune()
    assert await book.ids() == [CAR]
    assert book.path.read_bytes() == before

    await book.log.thaw()
    assert await book.ids() == [VAN]


async def test_a_damaged_file_is_set_aside_and_waiting_visits_begin_the_next(book):
    book.path.write_bytes(b"\xaa" * 8192)
    book.decide()
    with pytest.raises(DamagedError):
        await book.find()

    await book.log.begin_anew(keep_copy=True)

    assert await book.ids() == [CAR]
    assert book.path.with_suffix(".damaged").read_bytes() == b"\xaa" * 8192


async def test_half_a_character_stops_neither_writing_nor_searching(book):
    visit = book.decide()
    book.station().shut_out.emit(visit, "Gate \ud83d", "hold_off")
    assert [each.gate for each in await book.find()] == ["Gate ?"]
    assert await book.find(search="\ud83d") == []
