"""`wabson.chafon-rfid` and `uhfreader18` against the simulated `chafon` reader."""

import socket
from contextlib import closing

import pytest
from chafon_rfid import uhfreader18 as layout_18, uhfreader288m as layout_288
from chafon_rfid.base import CommandRunner, ReaderCommand, ReaderInfoFrame
from chafon_rfid.command import CF_GET_READER_INFO, CF_SET_RF_POWER, G2_TAG_INVENTORY
from chafon_rfid.transport import TcpTransport
from uhfreader18 import FreqBand, MemInven, ModeState, RfidClient, StreamBuffer, WorkMode

from .conftest import BIKE, CAR, PATIENCE, VAN

MORE_FOLLOWS = 3


def connect(reader):
    return closing(TcpTransport(*reader.endpoint, timeout=PATIENCE, auto_connect=True))


def poll(transport, command, frame_class):
    transport.write(command.serialize())
    tags = []
    while True:
        frame = frame_class(transport.read_frame())
        tags += [(tag.epc.hex().upper(), tag.antenna_num) for tag in frame.get_tag()]
        if frame.result_status != MORE_FOLLOWS:
            return tags


def test_chafon_rfid_polls_layout_18(serve):
    reader = serve("chafon", mode="poll")
    command = ReaderCommand(G2_TAG_INVENTORY)
    with connect(reader) as transport:
        assert poll(transport, command, layout_18.G2InventoryResponseFrame) == []
        for tag_id in (CAR, VAN, BIKE):
            reader.show(tag_id)
        found = poll(transport, command, layout_18.G2InventoryResponseFrame)
    assert found == [(CAR, 1), (VAN, 1), (BIKE, 1)]


@pytest.mark.parametrize(("port", "tags"), [(0x80, [(CAR, 1)]), (0x82, [(VAN, 3), (BIKE, 3)])])
def test_chafon_rfid_polls_each_antenna_of_layout_288(serve, port, tags):
    reader = serve("chafon", layout=288, mode="poll", antennas=0b101)
    for tag_id, antenna in ((CAR, 1), (VAN, 3), (BIKE, 3)):
        reader.show(tag_id, antenna=antenna)
    with connect(reader) as transport:
        command = layout_288.G2InventoryCommand(q_value=4, antenna=port)
        assert poll(transport, command, layout_288.G2InventoryResponseFrame) == tags


def test_chafon_rfid_reads_and_changes_the_power(serve):
    reader = serve("chafon", layout=288, mode="poll", power=17)
    with connect(reader) as transport:
        runner = CommandRunner(transport)
        info = ReaderInfoFrame(runner.run(ReaderCommand(CF_GET_READER_INFO)))
        runner.run(ReaderCommand(CF_SET_RF_POWER, data=[22]))
    assert (info.type.name, info.frequency_band.name, info.power) == ("UHFReader288M", "US", 17)
    assert reader.simulator.settings["power"] == 22


def test_uhfreader18_reads_and_changes_settings(serve):
    reader = serve("chafon", address=7, power=17, repeat=3, buzzer=False)
    with RfidClient(*reader.endpoint, timeout=PATIENCE) as client:
        info, address = client.discover_address()
        mode = client.get_work_mode(address)
        client.set_scan_time(address, 5)
        state = ModeState.RS_OUTPUT | ModeState.SYRIS_485
        client.set_work_mode(address, WorkMode.ANSWER, state, MemInven.TID, 0, 4, 9)

    assert (address, info.power, info.band, info.max_index) == (7, 17, FreqBand.US, 49)
    assert (mode.work_mode, mode.tag_time) == (WorkMode.SCAN, 3)
    assert mode.state == ModeState.RS_OUTPUT | ModeState.BEEP_OFF
    changed = {"mode": "poll", "output": "syris", "buzzer": True, "form": "tid", "repeat": 9}
    assert reader.simulator.settings.items() >= (changed | {"scan_time": 5}).items()


def test_uhfreader18_hears_pushed_tags(serve):
    reader, stream, heard = serve("chafon"), StreamBuffer(), set()
    reader.show(CAR)
    reader.show(VAN)
    with socket.create_connection(reader.endpoint, PATIENCE) as connection:
        while len(heard) < 2:
            result = stream.feed(connection.recv(4096))
            assert not result.errors
            heard |= {frame.tag for frame in result.frames}
    assert heard == {CAR, VAN}
