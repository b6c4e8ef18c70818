"""Backup files as they reach `uhfkit restore`."""

import io
from argparse import ArgumentTypeError

import pytest

from uhfkit.cli.backup import read_backup


class Endless(io.RawIOBase):
    """Standard input that never ends."""

    name, given = "<stdin>", 0

    def readable(self):
        return True

    def readinto(self, buffer):
        self.given += len(buffer)
        return len(buffer)


def test_input_that_is_too_large_is_refused_without_reading_it_all(monkeypatch):
    source = Endless()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(source)))
    with pytest.raises(ArgumentTypeError, match="<stdin> is not a backup: it is larger than 1 MB"):
        read_backup("-")
    assert source.given < 1_100_000
