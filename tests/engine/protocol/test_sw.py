"""The `sw` family is told from all others, and refused by name."""

import pytest

from uhfkit import InvalidValueError, Reader
from uhfkit.protocol.registry import FAMILIES

SW = FAMILIES["sw"]


@pytest.mark.parametrize("step", [1, 100])
@pytest.mark.parametrize(
    ("text", "is_recognised", "reads"),
    [
        ("43 54 00 0D 00 10 01 14 11 C3 DD C0 08 87 C8 55 1A", True, []),
        (
            "43 54 00 1C 01 45 01 C3 9B 06 97 6C C8 06 01"
            "0F 01 01 30 08 79 00 D5 25 17 07 47 08 BD 5D 3C 51",
            True,
            [("30087900D52517074708BD5D", 1)],
        ),
        (
            "43 54 00 2C 00 45 01 C4 DD A1 2D FD 59 9C 02"
            "0F 01 02 E2 00 0A FC E5 4D 33 C5 1D 06 19 E5 33"
            "0F 01 03 E3 00 EB 1D 28 6A 60 0B 0A FF E8 6C 34 90",
            True,
            [("E2000AFCE54D33C51D0619E5", 2), ("E300EB1D286A600B0AFFE86C", 3)],
        ),
        ("43 54 00 04 00 01 00 64", False, []),
        ("43 54 00 06 00 23 01 05 1E 1C", False, []),
    ],
)
def test_frames(text, is_recognised, reads, step):
    data, decoder = bytes.fromhex(text), SW.decoder()
    (frame,) = (f for at in range(0, len(data), step) for f in decoder.feed(data[at : at + step]))
    assert (SW.recognise(frame) is not None) == is_recognised
    assert [(read.id, read.antenna) for read in frame.reads] == reads
    assert SW.decoder().feed(data[:-1] + b"\x00") == []


def test_it_cannot_be_chosen_as_a_dialect():
    with pytest.raises(InvalidValueError, match="Readers of the sw family are not supported"):
        Reader("/dev/ttyUSB0", dialect="sw")
