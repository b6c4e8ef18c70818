"""The guide against places whose truth is known, and the powers that it may try."""

import random
from collections import Counter
from dataclasses import dataclass

import pytest

from uhfkit.protocol.registry import get_dialect
from uhfkit.rules.aiming.guide import Advice, Near, Sample, search_far, search_near
from uhfkit.rules.aiming.levels import levels
from uhfkit.simulator import MODELS

WHOLE_RANGE = list(range(31))


@dataclass
class Place:
    """A tag is heard now and then from one power, and steadily from a higher one."""

    heard_from: float
    steady_from: float
    loss: float | None = None
    """Its signal is the power less this."""

    def __call__(self, power):
        if power < self.heard_from:
            return Sample(heard=False, steady=False)
        signals = () if self.loss is None else (power - self.loss, power - self.loss + 1)
        return Sample(True, power >= self.steady_from, *signals)


def run(search, place, tried):
    try:
        power = next(search)
        while True:
            tried.append(power)
            power = search.send(place(power))
    except StopIteration as finished:
        return finished.value


def guide(near, far, powers=WHOLE_RANGE, owners=20, min_rssi=None):
    tried = []
    found = run(search_near(powers, owners), near, tried)
    if isinstance(found, Near):
        found = run(search_far(powers, found, min_rssi), far, tried)
    assert len(tried) <= 11
    assert set(tried) <= set(powers)
    return found


@pytest.mark.parametrize(
    ("near", "far", "min_rssi", "expected"),
    [
        (Place(14, 15), Place(24, 25), None, (19, None)),
        (Place(5, 5), Place(99, 99), None, (11, None)),
        (Place(15, 15), Place(20, 20), None, (17, None)),
        (Place(15, 15), Place(19, 19), None, "too_alike"),
        (Place(15, 15, 70), Place(16, 16, 81), None, (19, -56)),
        (Place(15, 15, 70), Place(16, 16, 76), None, "too_alike"),
        (Place(15, 15, 70), Place(5, 5, 50), None, "too_alike"),
        (Place(15, 15, 70), Place(24, 24, 90), -70, (19, -70)),
        (Place(15, 15, 70), Place(24, 24, 90), -40, (19, -54)),
        (Place(29, 29), Place(99, 99), None, "too_weak"),
        (Place(28, 28), Place(99, 99), None, "too_weak"),
        (Place(0, 99), Place(99, 99), None, "too_weak"),
    ],
)
def test_examples(near, far, min_rssi, expected):
    assert guide(near, far, min_rssi=min_rssi) == expected


def test_a_model_that_takes_only_15_to_25_dbm():
    def limited(place):
        return lambda power: place(power) if 15 <= power <= 25 else None

    assert guide(limited(Place(3, 3)), limited(Place(99, 99))) == (20, None)


def test_advice_has_its_margins_and_is_given_whenever_there_is_room():
    rng, outcomes = random.Random(1), Counter()
    for _ in range(5000):
        powers, has_signal = WHOLE_RANGE[: rng.randint(0, 31)], rng.random() < 0.5
        near, far = (
            Place(low, low + rng.uniform(0, 3), rng.uniform(60, 90) if has_signal else None)
            for low in (rng.uniform(-5, 25), rng.uniform(0, 40))
        )
        found = guide(near, far, powers, min_rssi=rng.choice([None, rng.randint(-90, -40)]))
        roomy = [p for p in powers[2:-2] if near(p - 2).steady and not far(p + 2).heard]
        outcomes[(bool(roomy), "advice" if isinstance(found, Advice) else found)] += 1
        if not isinstance(found, Advice):
            assert not roomy
            continue
        assert near(found.power - 2).steady
        if has_signal and found.min_rssi is not None:
            assert near(found.power).usual_signal >= found.min_rssi + 3
        if found.power not in roomy:
            assert not roomy
            assert found.power - far.loss + 1 <= found.min_rssi - 3
    assert len(outcomes) == 4
    assert min(outcomes.values()) > 100


def test_no_answers_lead_it_astray():
    rng = random.Random(2)

    def anything(_power):
        signal = rng.uniform(-140, 20)
        heard = Sample(True, rng.random() < 0.8, signal, signal)
        return rng.choice([None, Sample(False, False), Sample(True, True), heard, heard])

    advised = [guide(anything, anything, min_rssi=rng.choice([None, -120, 0])) for _ in range(5000)]
    advised = [each for each in advised if isinstance(each, Advice)]
    assert len(advised) > 100
    assert all(each.min_rssi is None or -120 <= each.min_rssi <= 0 for each in advised)


@pytest.mark.parametrize(
    ("dialect", "region", "gain", "owners", "highest"),
    [
        ("standard", "eu", 12, 30, 23),
        ("standard", "us", 8, 10, 28),
        ("standard", "us", 0, 10, 30),
        ("standard", "japan", 0, 30, 24),
        ("standard", "custom", 6, 21, 21),
        ("phychips", "eu", 8.25, 30, 26.7),
        ("acm", "us", 6, 97, 97),
    ],
)
def test_highest_power(dialect, region, gain, owners, highest):
    assert levels(get_dialect(dialect).setting("power"), region, gain, owners)[-1] == highest


@pytest.mark.parametrize("dialect", sorted(MODELS))
def test_every_level_can_be_written(dialect):
    setting = get_dialect(dialect).setting("power")
    for region in ("us", "eu", None):
        powers = levels(setting, region, 6, setting.maximum)
        assert 5 < len(powers) <= 31
        assert [setting.validate(each) for each in powers] == sorted(set(powers))
