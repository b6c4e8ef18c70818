"""Backup files as they reach `uhfkit restore`."""

import io

import pytest

from uhfkit import InvalidValueError
from uhfkit.cli.backup import restore
from uhfkit.cli.target import Target


class Endless(io.RawIOBase):
    """Standard input that never ends."""

    name, given = "<stdin>", 0

    def readable(self):
        return True

    def readinto(self, buffer):
        self.given += len(buffer)
        return len(buffer)


def test_input_that_is_too_large_is_refused_without_reading_it_all():
    source = Endless()
    with pytest.raises(InvalidValueError, match="<stdin> is not a backup: it is larger than 1 MB"):
        restore(Target("/dev/null"), io.BufferedReader(source))
    assert source.given < 1_100_000
