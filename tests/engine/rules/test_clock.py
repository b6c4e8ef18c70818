"""A clock that was set back, and one that was once ahead."""

from datetime import UTC, datetime

from uhfkit import Tag
from uhfkit.rules.clock import ClockGuard

NOON = datetime(2027, 3, 31, 12, tzinfo=UTC).timestamp()
MINUTE, HOUR, DAY = 60, 3600, 86400


class Computer:
    def __init__(self, clock, stored=None):
        self.clock, self.uptime, self.network = clock, 0, None
        self.guard = ClockGuard(
            stored, lambda: self.clock, lambda: self.uptime, lambda: self.network
        )

    def is_wrong_after(self, seconds):
        self.clock += seconds
        self.uptime += seconds
        return self.guard.is_wrong()

    def writes_in(self, minutes, tags=()):
        written = []
        for minute in range(1, minutes + 1):
            self.is_wrong_after(MINUTE)
            if self.guard.needs_storing(tags, UTC):
                self.guard.stored = self.guard.latest
                written.append(minute)
        return written


def test_a_restart_with_an_old_time_is_wrong_until_the_clock_is_set():
    pi = Computer(NOON - HOUR, stored=NOON)
    assert pi.guard.is_wrong()
    assert pi.is_wrong_after(400 * DAY)

    pi.clock += HOUR

    assert not pi.guard.is_wrong()


def test_restarting_again_does_not_make_an_old_time_right():
    pi = Computer(NOON - DAY, stored=NOON)
    pi.writes_in(180)

    assert pi.guard.stored == NOON + 3 * HOUR
    assert Computer(pi.clock, pi.guard.stored).guard.is_wrong()


def test_a_clock_that_is_set_back_while_running_is_wrong():
    pi = Computer(NOON)
    assert not pi.is_wrong_after(HOUR)
    pi.clock -= 2 * MINUTE
    assert pi.guard.is_wrong()


def test_daily_corrections_of_a_fast_clock_do_not_add_up():
    pi = Computer(NOON)
    for _ in range(100):
        assert not pi.is_wrong_after(DAY)
        pi.clock -= 30
        assert not pi.guard.is_wrong()


def test_a_time_server_ends_the_doubt_about_a_clock_that_was_ahead():
    pi = Computer(NOON, stored=NOON + 9000 * DAY)
    assert pi.guard.is_wrong()

    pi.network = NOON

    assert not pi.guard.is_wrong()
    assert pi.guard.needs_storing((), UTC)
    assert pi.guard.latest == NOON


def test_a_time_server_vouches_only_for_its_own_time():
    pi = Computer(NOON - DAY, stored=NOON)
    pi.network = NOON
    assert pi.guard.is_wrong()


def test_the_owner_can_vouch_for_the_clock_but_only_once():
    pi = Computer(NOON, stored=NOON + 9000 * DAY)
    pi.guard.accept()
    assert not pi.is_wrong_after(HOUR)
    assert pi.guard.needs_storing((), UTC)

    pi.clock -= HOUR

    assert pi.guard.is_wrong()


def test_it_is_stored_at_first_then_hourly_and_when_a_pass_expires():
    tags = [Tag("AB12"), Tag("AB13", valid_until="2027-03-31 13:30")]
    assert Computer(NOON).writes_in(180, tags) == [1, 61, 90, 150]
