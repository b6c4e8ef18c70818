"""Visits against a model that counts whole seconds, one at a time."""

import pytest
from hypothesis import given, strategies as st

from uhfkit import TagRead
from uhfkit.reader.listening import Enough, Listening, Outage
from uhfkit.rules import visits as visits_module
from uhfkit.rules.visits import Visits

TAGS = ["AA", "BB", "CC"]

_steps = st.lists(
    st.tuples(st.just("read"), st.sampled_from(TAGS))
    | st.tuples(st.sampled_from(["wait", "outage"]), st.integers(1, 12)),
    max_size=60,
)


def listening_since_zero(enough):
    listening = Listening()
    listening.enough = enough
    listening.connected(0)
    listening.end(Outage.OFFLINE, 0)
    return listening


@given(_steps, st.integers(1, 10), st.integers(0, 5), st.sets(st.sampled_from(Outage), min_size=1))
def test_tags_come_and_go_as_the_rules_say(steps, absence, settle, causes):
    listening = listening_since_zero(Enough(absence, settle))
    visits = Visits(TAGS[:2], listening)
    now, unread, settling_for = 0, {}, settle
    for kind, value in steps:
        if kind == "read":
            listening.heard(now)
            came = visits.see(TagRead(value), now)
            assert (came is not None) == (value not in unread)
            assert came is None or came.parked == (settling_for > 0)
            unread[value] = 0
            continue
        if kind == "outage":
            # A pause, a silence and a reconnection may all be the same seconds.
            for cause in causes:
                listening.begin(cause, now)
            for cause in causes:
                listening.end(cause, now + value)
            listening.heard(now + value)
            settling_for = settle if value > absence else settling_for
        else:
            for second in range(value):
                listening.heard(now + second + 1)
            unread = {tag: seconds + value for tag, seconds in unread.items()}
            settling_for -= value
        now += value
        gone = {tag for tag, seconds in unread.items() if seconds >= absence and settling_for <= 0}
        assert {visit.read.id for visit in visits.expire()} == gone
        unread = {tag: seconds for tag, seconds in unread.items() if tag not in gone}
        assert {visit.read.id for visit in visits} == unread.keys()


@given(st.dictionaries(st.sampled_from(Outage), st.tuples(st.integers(0, 60), st.integers(1, 20))))
def test_overlapping_outages_count_as_their_union(outages):
    listening = listening_since_zero(Enough())
    for second in range(101):
        for cause, (start, length) in outages.items():
            if second == start + length:
                listening.end(cause, second)
        listening.heard(second)
        for cause, (start, length) in outages.items():
            if start <= second < start + length:
                listening.begin(cause, second)

    deaf = {second for start, length in outages.values() for second in range(start, start + length)}
    assert listening.seconds == 100 - len(deaf)


@given(st.lists(st.sampled_from(TAGS) | st.integers(0, 30).map("{:04X}".format), max_size=80))
def test_no_crowd_pushes_out_an_enrolled_tag(reads):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(visits_module, "MAX_STRANGERS", 3)
        visits = Visits(TAGS, Listening())
        came = [tag for tag in reads if visits.see(TagRead(tag), 0)]

    present = {visit.read.id for visit in visits}
    assert sorted(tag for tag in came if tag in TAGS) == sorted(present & set(TAGS))
    assert present >= set(reads) & set(TAGS)
    assert len(present - set(TAGS)) <= 3
