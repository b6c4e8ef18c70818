"""A host without a port. The virtual clock's sockets lead nowhere but to this test's own."""

import asyncio

import pytest

from uhfkit import CannotOpenError, NoBytesError, UnsupportedReaderError
from uhfkit.link.devices import lone_host
from uhfkit.link.usual_ports import USUAL_PORTS, find_reader, usual_devices
from uhfkit.simulator import Simulator

HOST = "127.0.0.77"
SW_INFO = bytes.fromhex("43 54 00 0D 00 10 01 14 11 C3 DD C0 08 87 C8 55 1A")


@pytest.mark.parametrize("port", USUAL_PORTS)
async def test_reader_is_found_in_time_though_all_other_ports_are_mute(port):
    async with Simulator("acm") as reader, Simulator("standard") as mute:
        mute.faults.silent = True
        for each in USUAL_PORTS:
            await (reader if each == port else mute).serve_tcp(HOST, each)
        async with asyncio.timeout(5):
            device, identity = await find_reader(usual_devices(HOST))
        assert (device, identity.dialect.name) == (f"socket://{HOST}:{port}", "acm")
        await asyncio.sleep(0.1)
        assert (reader.clients, mute.clients) == (0, 0)


async def test_of_two_readers_the_one_on_49152_is_taken_as_it_always_was():
    async with Simulator("standard") as slow, Simulator("mm") as quick:
        slow.faults.reply_delay = 1
        await slow.serve_tcp(HOST, 49152)
        await quick.serve_tcp(HOST, 4196)
        assert (await find_reader(usual_devices(HOST)))[0] == slow.device


async def test_error_is_that_of_the_port_which_told_most():
    with pytest.raises(CannotOpenError, match="None of the usual ports 49152, 4196, "):
        await find_reader(usual_devices(HOST))
    async with Simulator("standard") as mute, Simulator("standard") as foreign:
        mute.faults.silent = True
        await mute.serve_tcp(HOST, 4196)
        with pytest.raises(NoBytesError, match=":4196"):
            await find_reader(usual_devices(HOST))
        foreign.faults.mangle = lambda _: SW_INFO
        await foreign.serve_tcp(HOST, 60000)
        with pytest.raises(UnsupportedReaderError, match=":60000 is a reader of the sw family"):
            await find_reader(usual_devices(HOST))


@pytest.mark.parametrize(
    ("typed", "host"),
    [
        ("192.168.1.20", "192.168.1.20"),
        ("gate.local", "gate.local"),
        ("socket://gate/", "gate"),
        ("[fd00::20]", "[fd00::20]"),
        *((each, None) for each in ("socket://gate:4001", "gate", "COM3", "cu.usbserial-10")),
        *((each, None) for each in ("/dev/tty.usb", "./gate.tty", "loop://", "reader.tty")),
    ],
)
def test_what_counts_as_a_host_alone(typed, host, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "reader.tty").symlink_to("unplugged")
    assert lone_host(typed) == host
