"""Asking the kernel whether a time server keeps the clock."""

import ctypes
import struct
import sys
import time
from types import SimpleNamespace

import pytest

from uhfkit.network_time import network_time

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


def test_the_real_kernel_gives_nothing_or_the_time_of_day():
    assert network_time() in (None, pytest.approx(time.time(), abs=600))


@pytest.mark.parametrize(
    ("result", "max_error", "expected"),
    [(0, 50_000, 1_800_000_000), (5, 16_000_000, None), (-1, 0, None)],
)
def test_only_a_synchronised_clock_counts(monkeypatch, result, max_error, expected):
    def adjtimex(state):
        assert not any(state)
        # As in adjtimex(2): modes, offset, freq, maxerror, esterror, status, constant, precision,
        # tolerance and time.
        struct.pack_into("illllillll", state, 0, 0, 1, 2, max_error, 3, 4, 5, 6, 7, 1_800_000_000)
        return result

    monkeypatch.setattr(ctypes, "CDLL", lambda _: SimpleNamespace(adjtimex=adjtimex))

    assert network_time() == expected
