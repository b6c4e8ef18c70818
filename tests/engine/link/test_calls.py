"""Readers that dial in, over real sockets."""

import asyncio
import socket
from contextlib import AsyncExitStack, suppress

import pytest

from tests.loopback import free_port, needs_many_addresses
from uhfkit import (
    CannotOpenError,
    InUseError,
    InvalidValueError,
    LinkPool,
    NoCallError,
    Reader,
    detect,
)
from uhfkit.link import calls
from uhfkit.link.devices import ListenAddress, is_same_device, parse_device
from uhfkit.simulator import Bus, Simulator

pytestmark = needs_many_addresses

CAR = "E28038B4E652E44DA7F29E26"
VAN = "E2003411B802011383258567"
PUSH = bytes.fromhex("CC FF FF 10 32 0D 01 E2 80 38 B4 E6 52 E4 4D A7 F2 9E 26 D2")


async def until(condition):
    async with asyncio.timeout(20):
        while not condition():  # noqa: ASYNC110 - a condition may be about anything
            await asyncio.sleep(0.01)


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
async def stack():
    async with AsyncExitStack() as stack:
        yield stack


@pytest.fixture
def connect(stack, port):
    async def connect(source, dialect="standard"):
        simulator = await stack.enter_async_context(Simulator(dialect))
        device = await simulator.dial("127.0.0.1", port, source=source, redial=0.02)
        reader, reads = await stack.enter_async_context(Reader(device)), []
        reader.read.subscribe(lambda read: reads.append(read.id))
        return simulator, reader, reads

    return connect


async def present_tag(port, source):
    """Call from an address and send a tag. Return what came back before the call ended."""
    answer = b""
    with suppress(ConnectionError):
        incoming, outgoing = await asyncio.open_connection(
            "127.0.0.1", port, local_addr=(source, 0)
        )
        try:
            outgoing.write(PUSH)
            answer = await incoming.read()
        finally:
            outgoing.close()
    return answer


async def test_readers_share_a_port_and_leave_it_one_by_one(connect, port):
    drive, first, at_drive = await connect("127.0.0.2")
    garage, second, at_garage = await connect("127.0.0.3", "mm")
    drive.show(CAR)
    garage.show(VAN)
    await until(lambda: at_drive and at_garage)
    assert (set(at_drive), set(at_garage)) == ({CAR}, {VAN})

    await first.stop()
    connections = garage.connections
    garage.disconnect()
    await until(lambda: second.traffic.counters["connections"] == 2 and second.online)
    assert await second.set("power", 17) == 17
    assert garage.connections == connections + 1

    await second.stop()
    with pytest.raises(ConnectionRefusedError):
        await asyncio.open_connection("127.0.0.1", port)


async def test_stranger_is_dropped_unread_and_logged_once(connect, port, caplog):
    simulator, reader, reads = await connect("127.0.0.2")
    for _ in range(3):
        assert await present_tag(port, "127.0.0.9") == b""
    simulator.show(VAN)
    await until(lambda: reads)
    assert (set(reads), reader.traffic.counters["connections"]) == ({VAN}, 1)
    (message,) = caplog.messages
    assert message.startswith(f"127.0.0.9 called port {port} and was turned away")


async def test_crowd_of_strangers_fills_neither_log_nor_memory(connect, port, caplog):
    _, reader, _ = await connect("127.0.0.2")
    await asyncio.gather(*(present_tag(port, f"127.0.0.{last}") for last in range(10, 90)))
    assert len(caplog.messages) == 64
    assert caplog.messages[-1].endswith("Further unknown callers will not be logged")
    assert reader.online


async def test_silence_names_a_caller_that_was_turned_away(stack, port, monkeypatch):
    monkeypatch.setattr(calls, "CALL_TIMEOUT", 0.05)
    reader = Reader(f"listen://127.0.0.1:{port}?from=127.0.0.2")
    stack.push_async_callback(reader.stop)
    reader.start()
    with pytest.raises(NoCallError, match=f"127.0.0.2 has not called port {port}. Set the reader"):
        await reader.wait_ready()

    simulator = await stack.enter_async_context(Simulator("standard"))
    await simulator.dial("127.0.0.1", port, source="127.0.0.3", redial=0.01)
    await until(lambda: "If that is the reader, write from=127.0.0.3" in str(reader.error))
    assert not simulator.received


async def test_one_call_has_one_taker(connect):
    _, reader, _ = await connect("127.0.0.2")
    with pytest.raises(InUseError, match="in use by another reader"):
        await detect(reader.device)
    assert await reader.set("power", 17) == 17


async def test_bus_behind_a_serial_server_that_dials_in(stack, port):
    members = [Simulator("standard", address=n, mode="poll", power=10 + n) for n in (1, 2)]
    bus, links = await stack.enter_async_context(Bus(members)), LinkPool()
    device = await bus.dial("127.0.0.1", port, source="127.0.0.2", redial=0.02)
    readers = [
        await stack.enter_async_context(Reader(device, address=n, links=links)) for n in (1, 2)
    ]
    assert [reader.settings["power"] for reader in readers] == [11, 12]
    assert bus.connections == 1


async def test_port_that_closes_amid_a_call_leaves_nothing_behind(port, caplog):
    address = ListenAddress("127.0.0.1", port, "127.0.0.2")
    asyncio.get_running_loop().set_debug(True)
    for turns in range(5):
        with calls.expecting(address.device):
            await calls.open_port(address)
            caller = socket.create_connection(("127.0.0.1", port), source_address=("127.0.0.2", 0))
            for _ in range(turns):
                await asyncio.sleep(0)
        with caller, suppress(ConnectionResetError):
            caller.setblocking(False)
            assert await asyncio.get_running_loop().sock_recv(caller, 1) == b""
    assert [each for each in caplog.records if each.levelname == "ERROR"] == []


async def test_port_in_use_is_explained_and_tried_again(stack, port):
    simulator = await stack.enter_async_context(Simulator("standard"))
    reader = Reader(f"listen://127.0.0.1:{port}?from=127.0.0.2")
    stack.push_async_callback(reader.stop)
    with socket.create_server(("127.0.0.1", port)):
        reader.start()
        with pytest.raises(InUseError, match=f"Port {port} of this computer is in use"):
            await reader.wait_ready()
    await simulator.dial("127.0.0.1", port, source="127.0.0.2", redial=0.02)
    await until(lambda: reader.online)


@pytest.mark.parametrize(
    ("typed", "device"),
    [
        (" LISTEN://0.0.0.0:2077/?FROM=192.168.001.020 ", "0.0.0.0:2077?from=192.168.1.20"),
        ("listen://:2077?from=192.168.1.20", "0.0.0.0:2077?from=192.168.1.20"),
        ("listen://localhost:2077?from=::ffff:127.0.0.2", "127.0.0.1:2077?from=127.0.0.2"),
        ("listen://[::]:2077?from=[FD00:0::20]", "[::]:2077?from=fd00::20"),
    ],
)
def test_spelling(typed, device):
    assert parse_device(typed) == f"listen://{device}"


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("0.0.0.0:2077", "lacks from=.*whoever connects could present a tag"),
        ("0.0.0.0:2077?from=", "lacks from="),
        ("0.0.0.0:2077?from=0.0.0.0", "not the IP address of one reader"),
        ("0.0.0.0:2077?from=192.168.1.0/24", "not the IP address of one reader"),
        ("0.0.0.0:2077?from=reader.local", "not the IP address of one reader"),
        ("0.0.0.0:2077?from=10.0.0.1&from=10.0.0.2", "not of the form"),
        ("0.0.0.0:2077?form=10.0.0.1", "not of the form"),
        ("0.0.0.0?from=10.0.0.1", "not of the form"),
        ("0.0.0.0:0?from=10.0.0.1", "a port from 1 to 65535"),
        ("0.0.0.0:2077?from=fd00::20", r"cannot call '0.0.0.0'.* \[::\] for all"),
        ("pi.local:2077?from=10.0.0.1", "comes an IP address of this computer"),
    ],
)
def test_device_that_is_refused(typed, cause):
    with pytest.raises(InvalidValueError, match=cause):
        parse_device(f"listen://{typed}")


def test_only_a_caller_from_afar_opens_the_port_to_the_network():
    hosts = [
        ListenAddress.for_caller(each, 1).host for each in ("127.0.0.2", "10.0.0.1", "fd00::1")
    ]
    assert hosts == ["127.0.0.1", "0.0.0.0", "::"]


def test_own_address_is_the_one_that_leads_to_the_reader(port):
    assert calls.own_address(ListenAddress("0.0.0.0", port, "127.0.0.1")) == "127.0.0.1"


def test_a_reader_is_known_by_its_address_and_the_port_that_it_calls():
    device = "listen://0.0.0.0:2077?from=10.0.0.1"
    assert is_same_device(device, "listen://10.0.0.9:2077?from=10.0.0.1")
    assert not is_same_device(device, "listen://0.0.0.0:2077?from=10.0.0.2")


async def test_simulator_says_why_it_can_never_call(port):
    async with Simulator("standard") as simulator:
        with pytest.raises(CannotOpenError, match=f"Cannot call 127.0.0.1:{port} from ::1"):
            await simulator.dial("127.0.0.1", port, source="::1")
