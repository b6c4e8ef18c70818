"""The listening clock, one row of its table at a time."""

import math

import pytest

from uhfkit.reader.listening import Enough, Listening, Outage


def online(enough=None, blind_time=0):
    listening = Listening()
    listening.enough, listening.blind_time = enough or Enough(10, 3, 1), blind_time
    listening.connected(0)
    listening.end(Outage.OFFLINE, 0)
    return listening


def settled(**arguments):
    listening = online(**arguments)
    listening.heard(2)
    listening.heard(4)
    assert (listening.seconds, listening.settling) == (4, False)
    return listening


def test_silence_counts_only_once_a_frame_has_followed_it():
    listening = settled()
    assert (listening.hoped_for(7), listening.seconds) == (7, 4)
    listening.heard(8)
    assert listening.seconds == 8


def test_unanswered_request_drops_the_silence_around_it():
    listening = settled()
    listening.commanded(7)
    listening.unanswered(7)
    assert listening.lacks_answer
    assert (listening.heard(9), listening.seconds, listening.lacks_answer) == (5, 4, False)


def test_lost_link_drops_the_silence_before_it():
    listening = settled()
    listening.lost(6)
    listening.connected(8)
    listening.heard(8.5)
    assert listening.end(Outage.OFFLINE, 9) == 3
    listening.heard(10)
    assert (listening.seconds, listening.settling) == (5, False)


def test_program_that_was_held_up_has_not_listened():
    listening = settled()
    assert (listening.heard(12), listening.seconds) == (5 + 3, 4)


def test_one_silence_never_proves_a_whole_absence():
    listening = settled(enough=Enough(5, 3, 1))
    assert (listening.heard(10), listening.seconds, listening.settling) == (0, 4.2, False)


def test_pause_keeps_the_silence_before_it():
    listening = settled()
    listening.begin(Outage.PAUSED, 5)
    listening.heard(6)
    listening.end(Outage.PAUSED, 7)
    listening.heard(8)
    assert listening.seconds == 6


@pytest.mark.parametrize(("sent_at", "seconds"), [(4.5, 8), (7, 6)])
def test_poll_costs_only_the_time_by_which_it_is_late(sent_at, seconds):
    listening = settled()
    listening.begin(Outage.POLL_LATE, 5)
    listening.end(Outage.POLL_LATE, sent_at)
    listening.heard(8)
    assert listening.seconds == seconds


def test_each_command_blinds_anew():
    listening = settled(blind_time=1)
    for time in (5, 5.5, 6.25):
        listening.commanded(time)
    listening.heard(8)
    assert listening.seconds == 8 - 2.25


@pytest.mark.parametrize(("length", "settles"), [(10, False), (10.1, True)])
def test_outage_longer_than_an_absence_settles_again(length, settles):
    listening = settled()
    listening.lost(4)
    listening.end(Outage.OFFLINE, 4 + length)
    assert listening.settling is settles


def test_settling_needs_one_round_without_an_outage():
    listening = online(Enough(10, 4, 4))
    listening.heard(3)
    listening.unanswered(3)
    listening.heard(4)
    listening.heard(7.9)
    assert listening.settling
    listening.heard(8)
    assert not listening.settling


def test_settling_ends_although_no_round_is_whole():
    listening = online(Enough(10, 4, 4))
    for start in range(0, 16, 4):
        assert listening.settling
        listening.heard(start + 3)
        listening.unanswered(start + 3)
        listening.heard(start + 4)
    assert not listening.settling


@pytest.mark.parametrize(
    ("blind_time", "wanted", "check_at"),
    [(0, math.inf, 9), (0, 6, 6), (1, math.inf, 39), (1, 14, 9), (40, math.inf, 1404)],
)
def test_when_to_ask_for_a_sign_of_life(blind_time, wanted, check_at):
    assert settled(blind_time=blind_time).next_check(wanted) == check_at


def test_settling_ends_where_no_time_is_asked_for_it():
    listening = Listening()
    listening.enough = Enough(absence=10, settle=0)
    listening.connected(0)
    listening.end(Outage.OFFLINE, 0)
    listening.forget(1)  # As a change of output does, a second after the last frame.
    listening.heard(1.1)
    assert not listening.settling


def take_turns(listening, start, end, antennas):
    for now in range(start, end):
        listening.heard(now / 2)
        for antenna in antennas:
            listening.antenna_listened(antenna, now / 2)


def test_the_clock_waits_for_an_antennas_turn_and_then_gives_it_up():
    listening = online()
    take_turns(listening, 1, 21, [1, 2])
    assert (listening.seconds, listening.settling) == (10, False)
    take_turns(listening, 21, 81, [1])
    assert listening.seconds == pytest.approx(10 + 10 / 3)
    take_turns(listening, 81, 101, [1])
    assert (listening.seconds > 19, list(listening.antennas)) == (True, [1])


@pytest.mark.parametrize(("first_turn", "settled_at"), [(2, 3), (5, 5.5), (20, 13)])
def test_an_antenna_that_is_late_gets_a_whole_settle_time(first_turn, settled_at):
    listening = online()
    take_turns(listening, 1, first_turn, [1])
    take_turns(listening, first_turn, int(2 * settled_at), [1, 2])
    assert listening.settling
    listening.heard(settled_at)
    assert not listening.settling
