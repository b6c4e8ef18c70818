"""Addresses on this computer for readers that dial in."""

import socket
import sys

import pytest

needs_many_addresses = pytest.mark.skipif(
    sys.platform != "linux", reason="Only Linux has all of 127.0.0.x without being set up for it"
)


def free_port():
    with socket.socket() as finder:
        finder.bind(("127.0.0.1", 0))
        return finder.getsockname()[1]
