"""`rfid-r200` against the simulated `r200` module. It speaks the AA framing, on a serial port."""

import pytest
from src.rfid_r200 import R200  # That is where its wheel puts it.

from .conftest import BIKE, CAR

QUIET = 1  # It takes a silence of so many seconds for the end of a reply.


@pytest.fixture
def module(serve):
    return serve("r200", pty=True, baud=115200, framing="aa", power=18.5)


def test_rfid_r200_reads_tags(module):
    module.show(CAR, rssi=-42)
    module.show(BIKE, rssi=-67)
    with R200(module.device, timeout=QUIET) as client:
        tags, error = client.read_tags()
    # It leaves the signal unsigned.
    found = {(bytes(tag.epc).hex().upper(), tag.rssi - 256, tag.pc) for tag in tags}
    assert (found, error) == ({(CAR, -42, 0x3000), (BIKE, -67, 0x3000)}, None)


def test_rfid_r200_reads_and_changes_the_power(module):
    with R200(module.device, timeout=QUIET) as client:
        assert client.get_power() == 18.5
        assert client.set_power(22)
    assert module.simulator.settings["power"] == 22
