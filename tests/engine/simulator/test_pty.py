import asyncio
import errno
import os
import select
import time
from contextlib import contextmanager, suppress

import pytest
import serial

from uhfkit.errors import CannotOpenError, UnsupportedError
from uhfkit.simulator import Bus, Simulator

from .host import client, pending_timers, spell, until

pytestmark = pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs pseudo-terminals")

POLL = "7C FF FF 10 32 00 44"
NO_TAG = "CC FF FF 10 01 00 25"
TAG = "E28038B4E652E44DA7F29E26"
TAG_PUSH = "CC FF FF 10 32 0D 01 E2 80 38 B4 E6 52 E4 4D A7 F2 9E 26 D2"


@contextmanager
def plain_host(device):
    """Open the port without setting it up or flushing it, which pyserial would."""
    terminal = os.open(device, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    try:
        yield terminal
    finally:
        os.close(terminal)


async def read(terminal, size):
    data = bytearray()

    def complete():
        with suppress(BlockingIOError):
            data.extend(os.read(terminal, size - len(data)))
        return len(data) == size

    await until(complete)
    return spell(data)


async def poll(terminal):
    os.write(terminal, bytes.fromhex(POLL))
    return await read(terminal, 7)


async def test_every_byte_passes_unchanged_in_both_directions():
    everything = bytes(range(256))
    async with Simulator("standard", baud=57600) as sim:
        with plain_host(await sim.serve_pty()) as host:
            sim.inject(everything)
            assert await read(host, 256) == spell(everything)
            os.write(host, everything)
            await until(lambda: sum(map(len, sim.received)) >= 256)
            assert b"".join(sim.received) == everything


async def test_hosts_may_come_and_go():
    async with Simulator("standard") as sim:
        await sim.serve_pty()
        for pause in (0, 0.01, 0, 0.01):
            with serial.Serial(sim.device, 9600) as host:
                assert await poll(host.fd) == NO_TAG
            await asyncio.sleep(pause)


async def test_it_idles_without_a_timer_and_without_spinning_once_the_host_has_left():
    async with Simulator("standard") as sim:
        with plain_host(await sim.serve_pty()) as host:
            await poll(host)
        started = time.thread_time()
        await asyncio.sleep(0.2)
        assert time.thread_time() - started < 0.05
        assert not pending_timers()


async def test_a_terminal_left_exclusive_is_given_up_with_one_warning(monkeypatch, caplog):
    def busy(*args):
        raise OSError(errno.EBUSY, "Device or resource busy")

    async with Simulator("standard") as sim:
        with monkeypatch.context() as patch:
            with plain_host(await sim.serve_pty()) as host:
                await poll(host)
                patch.setattr(os, "open", busy)  # TIOCEXCL itself would not stop root.
            await until(lambda: caplog.messages)
            sim.inject(b"to nobody")
        assert len(caplog.messages) == 1
        assert "can no longer be opened" in caplog.text


async def test_a_new_host_gets_nothing_that_was_sent_before_it_came():
    async with Simulator("standard") as sim:
        await sim.serve_pty()
        sim.inject(b"to nobody")
        with plain_host(sim.device) as host:
            assert await poll(host) == NO_TAG
            sim.inject(b"left unread")
        await asyncio.sleep(0.01)
        sim.inject(b"to nobody")
        with plain_host(sim.device) as host:
            assert await poll(host) == NO_TAG


async def test_a_host_that_does_not_read_loses_bytes_and_blocks_nothing():
    async with Simulator("standard") as sim:
        with serial.Serial(await sim.serve_pty(), 9600) as host:
            for _ in range(1000):
                sim.inject(bytes(1000))
            host.reset_input_buffer()
            assert await poll(host.fd) == NO_TAG


async def test_at_the_wrong_speed_commands_are_not_understood_and_pushes_are_garbage():
    async with Simulator("standard", baud=115200) as sim:
        with serial.Serial(await sim.serve_pty(), 9600) as host:
            sim.faults.echo = True
            assert await poll(host.fd) == POLL
            assert not sim.commands
            sim.faults.echo = False
            sim.show(TAG)
            sim.hide(TAG)
            assert "CC" not in await read(host.fd, 20)

            host.baudrate = 115200
            assert await poll(host.fd) == NO_TAG
            sim.show(TAG)
            assert await read(host.fd, 20) == TAG_PUSH


async def test_a_port_vanishes_and_returns_under_one_name(tmp_path):
    link = tmp_path / "reader"
    async with Simulator("standard") as sim:
        for _ in range(2):
            assert await sim.serve_pty(str(link)) == sim.device == str(link)
            with plain_host(link) as host:
                assert await poll(host) == NO_TAG
                await sim.close_ports()
                assert not link.is_symlink()
                assert select.select([host], [], [], 0)[0]
                assert os.read(host, 1) == b""


async def test_a_dangling_link_is_replaced_but_a_file_is_not(tmp_path):
    dangling, precious = tmp_path / "dangling", tmp_path / "precious"
    dangling.symlink_to(tmp_path / "gone")
    precious.write_text("keep")
    async with Simulator("standard") as sim:
        with plain_host(await sim.serve_pty(str(dangling))) as host:
            assert await poll(host) == NO_TAG
        with pytest.raises(CannotOpenError, match="precious"):
            await sim.serve_pty(str(precious))
    assert precious.read_text() == "keep"


async def test_one_reader_serves_a_terminal_and_a_socket_at_once():
    async with Simulator("standard") as sim:
        with plain_host(await sim.serve_pty()) as terminal:
            await sim.serve_tcp()
            async with client(sim) as network:
                assert await poll(terminal) == await network.take() == NO_TAG


async def test_a_system_without_pseudo_terminals_is_pointed_to_tcp(monkeypatch):
    monkeypatch.delattr(os, "openpty")
    with pytest.raises(UnsupportedError, match="TCP"):
        await Simulator("standard").serve_pty()


@pytest.mark.parametrize(
    ("dialect", "exchanges"),
    [
        ("acm", [("A0 03 64 04 F5", "E4 03 64 00 B5")]),
        ("acm2", [("A0 04 A9 00 04 AF", "E4 04 A9 00 00 6F")]),
        (
            "phychips",
            [
                ("7C FF FF E6 31 02 01 00 6C", "CC FF FF E6 00 00 50"),
                ("7C FF FF 08 00 00 7E", "CC FF FF 08 01 01 00 2C"),
            ],
        ),
        (
            "mm",
            [
                ("7C FF FF 86 31 03 02 00 00 CA", "CC FF FF 86 00 00 B0"),
                ("7C FF FF D0 00 00 B6", "CC FF FF D0 00 00 66"),
            ],
        ),
    ],
)
async def test_a_new_speed_is_acknowledged_at_the_old_one_and_then_demanded(dialect, exchanges):
    async with Simulator(dialect) as sim:
        sim.faults.reply_delay = 0.005
        with serial.Serial(await sim.serve_pty(), 9600) as host:
            for command, reply in exchanges:
                host.write(bytes.fromhex(command))
                assert await read(host.fd, len(reply.split())) == reply
            assert sim.baud == 115200
            sim.inject(b"\xcc")
            assert await read(host.fd, 1) != "CC"
            host.baudrate = 115200
            host.write(bytes.fromhex(command))
            assert await read(host.fd, len(reply.split())) == reply


async def test_a_member_of_a_bus_at_another_speed_hears_nothing():
    members = [Simulator("standard"), Simulator("standard", address=2, baud=19200)]
    async with Bus(members) as bus:
        with plain_host(await bus.serve_pty()) as host:
            assert await poll(host) == NO_TAG
    assert [len(member.commands) for member in members] == [1, 0]
