"""Visits against a model that counts whole seconds, one at a time."""

import math

import pytest
from hypothesis import given, strategies as st

from uhfkit import TagRead
from uhfkit.rules import visits as visits_module
from uhfkit.rules.visits import Visits

TAGS = ["AA", "BB", "CC"]

_steps = st.lists(
    st.tuples(st.just("read"), st.sampled_from(TAGS))
    | st.tuples(st.sampled_from(["wait", "outage"]), st.integers(1, 12)),
    max_size=60,
)


@given(_steps, st.integers(1, 10), st.integers(0, 5), st.integers(1, 3))
def test_tags_come_and_go_as_the_rules_say(steps, absence, settle, reports):
    visits = Visits(TAGS[:2], absence=absence, settle=settle)
    visits.resume(math.inf, now := 0)
    unread, settling_for = {}, settle
    for kind, value in steps:
        if kind == "read":
            came = visits.see(TagRead(value), now)
            assert (came is not None) == (value not in unread)
            assert visits.settling == (settling_for > 0)
            unread[value] = 0
            continue
        now += value
        if kind == "outage":
            # A pause, a silence and a reconnection may each report the same one.
            for _ in range(reports):
                visits.resume(value, now)
            settling_for = settle if value > absence else settling_for
        else:
            unread = {tag: seconds + value for tag, seconds in unread.items()}
            settling_for -= value
        gone = {tag for tag, seconds in unread.items() if seconds >= absence and settling_for <= 0}
        assert {visit.read.id for visit in visits.expire(now)} == gone
        unread = {tag: seconds for tag, seconds in unread.items() if tag not in gone}
        assert {visit.read.id for visit in visits} == unread.keys()


@given(st.lists(st.tuples(st.integers(0, 60), st.integers(1, 20)), max_size=10))
def test_overlapping_outages_count_as_their_union(outages):
    visits = Visits(TAGS, absence=1000, settle=0)
    visit = visits.see(TagRead("AA"), 0)
    for start, length in sorted(outages, key=sum):
        visits.resume(length, start + length)

    deaf = {second for start, length in outages for second in range(start, start + length)}
    assert visits.unread_for(visit, 100) == 100 - len(deaf)


@given(st.lists(st.sampled_from(TAGS) | st.integers(0, 30).map("{:04X}".format), max_size=80))
def test_no_crowd_pushes_out_an_enrolled_tag(reads):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(visits_module, "MAX_STRANGERS", 3)
        visits = Visits(TAGS, absence=10, settle=0)
        came = [tag for tag in reads if visits.see(TagRead(tag), 0)]

    present = {visit.read.id for visit in visits}
    assert sorted(tag for tag in came if tag in TAGS) == sorted(present & set(TAGS))
    assert present >= set(reads) & set(TAGS)
    assert len(present - set(TAGS)) <= 3
