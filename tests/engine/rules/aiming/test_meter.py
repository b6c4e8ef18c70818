"""What the meter shows."""

from uhfkit import Tag, TagRead
from uhfkit.rules.aiming.meter import Meter

CAR = "E2003411B802011383258566"


def test_a_tag_is_shown_at_once_falls_silent_and_goes():
    meter = Meter({CAR: Tag(CAR, "Blue car")})
    meter.take(TagRead(CAR, rssi=-60), 0)
    assert meter.readings(0, 0) == ([(CAR, "Blue car", 0.5, -60)], 0)
    for tenth in range(1, 51):
        meter.take(TagRead(CAR, rssi=-50), tenth / 10)
    assert meter.readings(5.05, 0) == ([(CAR, "Blue car", 10, -50)], 0)
    assert meter.readings(8, 0) == ([(CAR, "Blue car", 0, None)], 0)
    assert meter.readings(66, 0) == ([], 0)


def test_a_tag_that_is_repeated_rarely_does_not_flicker():
    meter = Meter({})
    for second in range(0, 40, 5):
        meter.take(TagRead(CAR), second)
    assert meter.readings(39.9, 5) == ([(CAR, None, 0.2, None)], 0)


def test_a_crowd_is_bounded_and_hides_no_enrolled_tag():
    meter = Meter({CAR: Tag(CAR, "Blue car")})
    meter.take(TagRead(CAR), 0)
    for number in range(5000):
        meter.take(TagRead(f"{number:024X}"), number / 5000)
    shown, more = meter.readings(1, 0)
    assert ([each.name for each in shown], more) == (["Blue car", *[None] * 5], 195)

    meter.take(TagRead("AB" * 12), 10)
    shown, more = meter.readings(10, 0)
    assert (shown[-1].id, more) == ("AB" * 12, 0)
