"""A quick door run, and the proof that it can fail."""

import asyncio
import math
from dataclasses import replace

import pytest

from benchmarks.faults.doors.run import Result, judge, run, tell
from benchmarks.faults.doors.scenario import play
from benchmarks.faults.scenario import READERS
from uhfkit import Gate, Station
from uhfkit.rules.gate import logic
from uhfkit.rules.gate.logic import GateLogic
from uhfkit.station import gate

SEED = 200
# Streaming readers are the quickest to simulate.
STREAMING = [number for number, (_, mode) in enumerate(READERS) if mode == "stream"]
OPEN = [2 * len(READERS) * turn + number for turn in range(8) for number in STREAMING]
TOGGLE = [number + len(READERS) for number in OPEN]

HARM = "No door stopped or closed by a tag"
NOBODY = "No opening with no permitted car there"
PARKED = "No reopening by a parked car"
OUTSIDE = "No permitted car left outside"


@pytest.fixture
def _short_scenarios(monkeypatch):
    monkeypatch.setattr("benchmarks.faults.doors.scenario._SECONDS", 400)


@pytest.mark.usefixtures("_short_scenarios")
def test_quick_run_breaks_no_rule():
    result = run(visits=50 * len(READERS), seed=SEED)

    assert dict(result.breaches) == {}
    assert len(result.readers) == len(READERS)
    assert result.faults.keys() >= {"kill", "reload", "contact stuck", "sensor unavailable"}
    assert result.counts["moves by a tag at `open`"] > 50
    assert result.counts["moves by a tag at `toggle`"] > 25
    assert result.counts["cars that drove in and parked"] > 50


@pytest.mark.usefixtures("_short_scenarios")
def test_a_seed_gives_the_same_story_again():
    story = tell(play(SEED, 2))
    assert story == tell(play(SEED, 2))
    assert any("door opening by relay" in line for line in story)


def press_for_every_tag(patch):
    patch.setattr(GateLogic, "_is_served", lambda *_: False)
    patch.setattr(GateLogic, "obstacle", lambda *_, **__: None)


def take_an_unknown_sensor_for_closed(patch):
    sense = Gate.sense
    patch.setattr(Gate, "sense", lambda self, closed: sense(self, closed is not False))


def believe_a_stuck_contact(patch):
    patch.setattr(GateLogic, "stuck", False)


def open_for_a_denied_tag(patch):
    on_verdict = Station._on_verdict  # noqa: SLF001
    patch.setattr(Station, "_on_verdict", lambda self, visit, _: on_verdict(self, visit, None))


def repeat_for_a_car_that_has_gone(patch):
    patch.setattr(gate, "_STILL_THERE", math.inf)


def take_a_closing_for_a_request(patch):
    sense = Gate.sense

    def sense_and_decide(self, closed):
        sense(self, closed)
        if closed:
            asyncio.get_running_loop().call_soon(self.decide_again)

    patch.setattr(Gate, "sense", sense_and_decide)


def never_repeat(patch):
    patch.setattr(logic, "_RETRY_AFTER", math.inf)


def ignore_requests(patch):
    patch.setattr(Gate, "request", lambda *_: None)


def hold_off_an_open_input(patch):
    init = GateLogic.__init__
    patch.setattr(
        GateLogic,
        "__init__",
        lambda self, options, **more: init(self, replace(options, hold_off=60), **more),
    )


SABOTAGE = [
    (press_for_every_tag, HARM, TOGGLE, []),
    (take_an_unknown_sensor_for_closed, HARM, TOGGLE, ["sensor unavailable"]),
    (believe_a_stuck_contact, HARM, TOGGLE, ["contact stuck"]),
    (open_for_a_denied_tag, NOBODY, OPEN, []),
    (repeat_for_a_car_that_has_gone, NOBODY, OPEN, ["requests lost", "opener unavailable"]),
    (take_a_closing_for_a_request, PARKED, OPEN, []),
    (never_repeat, OUTSIDE, OPEN[2:], ["requests lost", "opener's commands lost"]),
    (ignore_requests, OUTSIDE, OPEN[7:], ["reload"]),
    (hold_off_an_open_input, OUTSIDE, OPEN, []),
]


def breaches(number, mishaps):
    judge(result := Result(), number, play(SEED, number, mishaps))
    return result.breaches


@pytest.mark.parametrize(
    ("sabotage", "rule", "numbers", "mishaps"),
    SABOTAGE,
    ids=[each[0].__name__ for each in SABOTAGE],
)
def test_sabotage_is_caught(sabotage, rule, numbers, mishaps):
    with pytest.MonkeyPatch.context() as patch:
        sabotage(patch)
        caught = next((each for each in numbers if rule in breaches(each, mishaps)), None)

    assert caught is not None
    assert not breaches(caught, mishaps)
