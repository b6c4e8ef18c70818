"""Detection over real sockets and ptys."""

import asyncio
import errno
import socket
from contextlib import asynccontextmanager

import pytest

from uhfkit import (
    CannotOpenError,
    InUseError,
    InvalidValueError,
    NoBytesError,
    NoPermissionError,
    Reader,
    UnknownProtocolError,
    UnsupportedReaderError,
    detect,
)
from uhfkit.simulator import Simulator

from ..protocol.frames import sealed
from ..reader.test_reader import SAFE_PROBES

INFO = (
    "CC FF FF 82 00 22 0A 20 77 77 77 2E 41 6F 73 69 64 2E 63 6F 6D 20 0A 20 {} 56 33 2E 36 38"
    "4E 6F 2E 3A 00 36 35 35 33 35"
)


@asynccontextmanager
async def answering(answer):
    """Serve something that answers each chunk with `answer(chunk)`, or hangs up on None."""

    async def serve(reader, writer):
        while (data := await reader.read(100)) and (reply := answer(data)) is not None:
            writer.write(reply)
        writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
        yield f"socket://127.0.0.1:{server.sockets[0].getsockname()[1]}"


@pytest.mark.parametrize("dialect", ["standard", "phychips", "mm", "acm", "acm2"])
@pytest.mark.parametrize("echo", [False, True])
async def test_over_tcp_with_safe_probes_only(dialect, echo):
    async with Simulator(dialect) as simulator:
        simulator.faults.echo = echo
        simulator.show("E2003411B802011383258566")
        identity = await detect((await simulator.serve_tcp()).replace("socket", "tcp"))
        assert (identity.dialect.name, identity.baud, identity.answers) == (dialect, None, True)
        assert set(simulator.received) <= SAFE_PROBES


@pytest.mark.parametrize(
    ("dialect", "baud"),
    [("standard", 9600), ("phychips", 115200), ("phychips", 1200), ("mm", 57600), ("acm", 19200)],
)
async def test_baud_rate_of_a_pty(dialect, baud):
    async with Simulator(dialect, baud=baud) as simulator:
        simulator.show("E2003411B802011383258566")
        identity = await detect(await simulator.serve_pty())
        assert (identity.dialect.name, identity.baud) == (dialect, baud)
        assert set(simulator.received) <= SAFE_PROBES


async def test_captured_information_reply():
    async with answering(lambda _: bytes.fromhex(INFO.format("50") + "8C")) as device:
        identity = await detect(device)
    assert identity.as_dict() == {
        "dialect": "standard",
        "baud": None,
        "model": "P",
        "version": "V3.68",
        "address": 65535,
        "relays": 2,
        "answers": True,
    }


async def test_old_phychips_that_refuses_the_information_command():
    async with Simulator("phychips", answers_info=False) as simulator:
        assert (await detect(await simulator.serve_tcp())).dialect.name == "phychips"


async def test_wrong_hint_is_overruled():
    async with Simulator("standard") as simulator:
        identity = await detect(await simulator.serve_tcp(), dialect="phychips")
        assert identity.dialect.name == "standard"


async def test_first_request_unanswered():
    async with Simulator("phychips", answers_info=False) as simulator:
        simulator.faults.lose_reply = lambda frame: simulator.commands.count(frame) == 1
        assert (await detect(await simulator.serve_tcp())).dialect.name == "phychips"


@pytest.mark.parametrize(
    ("reply", "family"),
    [
        (sealed(INFO.format("41")), "7C type A"),
        (bytes.fromhex("43 54 00 0D 00 10 01 14 11 C3 DD C0 08 87 C8 55 1A"), "sw"),
    ],
)
async def test_known_but_unsupported_family(reply, family):
    async with answering(lambda _: reply) as device:
        with pytest.raises(UnsupportedReaderError, match=f"the {family} family"):
            await detect(device)


async def test_unknown_protocol_is_shown_in_hex_without_the_echo():
    async with answering(lambda data: data + b"\x02ERR\x03") as device:
        with pytest.raises(UnknownProtocolError, match="protocol: 02 45 52 52 03 02 45"):
            await detect(device)


async def test_serial_server_that_says_it_is_in_use_and_hangs_up():
    def turn_away(_reader, writer):
        writer.write(b"Port already in use\r\n")
        writer.close()

    async with await asyncio.start_server(turn_away, "127.0.0.1", 0) as server:
        with pytest.raises(InUseError, match='It answered "Port already in use"'):
            await detect(f"socket://127.0.0.1:{server.sockets[0].getsockname()[1]}")


@pytest.mark.parametrize("dialect", ["standard", "phychips", "mm", "acm", "acm2"])
async def test_reader_on_a_noisy_line_is_asked_again(dialect):
    async with Simulator(dialect) as simulator:
        simulator.faults.mangle = lambda data: b"U" * 40 + data
        identity = await detect(await simulator.serve_pty(), dialect=dialect, baud=9600)
        assert (identity.dialect.name, identity.answers) == (dialect, True)
        assert simulator.commands[0] == simulator.commands[1]


async def test_echo_alone_is_no_bytes():
    async with answering(lambda data: data) as device:
        with pytest.raises(NoBytesError):
            await detect(device)


async def test_server_that_hangs_up_is_in_use():
    async with answering(lambda _: None) as device:
        with pytest.raises(InUseError):
            await detect(device)


async def test_port_that_another_reader_holds_is_in_use():
    async with Simulator("standard") as simulator, Reader(await simulator.serve_pty()):
        with pytest.raises(InUseError):
            await detect(simulator.device)


async def test_no_permission():
    # Tests may run as root, whom no file mode stops.
    async def forbidden(protocol, device, baud):
        raise OSError(errno.EACCES, "Permission denied")

    with pytest.raises(NoPermissionError, match="dialout"):
        await detect("/dev/ttyUSB0", open_serial=forbidden)


async def test_cannot_open(tmp_path):
    (tmp_path / "file").touch()
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        for device, cause in (
            (f"socket://127.0.0.1:{unlistening.getsockname()[1]}", "Connection refused"),
            (str(tmp_path / "missing"), "No such file"),
            (str(tmp_path / "file"), "Could not configure"),
            ("nonsense://x", "not known"),
        ):
            with pytest.raises(CannotOpenError, match=cause) as caught:
                await detect(device)
            assert caught.value.code == "cannot_open"


@pytest.mark.parametrize(
    "device",
    ["", "socket://", "socket://localhost", "tcp://localhost:0", "tcp://a b:1", "localhost:49152"],
)
async def test_malformed_device(device):
    with pytest.raises(InvalidValueError, match="socket://"):
        await detect(device)


async def test_serial_port_that_vanishes_and_returns(tmp_path):
    port = str(tmp_path / "tty")
    async with (
        Simulator("standard") as simulator,
        Reader(await simulator.serve_pty(port)) as reader,
    ):
        states = asyncio.Queue()
        reader.changed.subscribe(lambda: states.put_nowait(reader.online))
        await simulator.close_ports()
        assert await states.get() is False
        await simulator.serve_pty(port)
        while not await states.get():
            pass
        assert await reader.set("power", 12) == 12


@pytest.mark.parametrize("dialect", ["phychips", "mm", "acm", "acm2"])
async def test_baud_rate_change_keeps_the_connection(dialect, caplog):
    async with Simulator(dialect) as simulator, Reader(await simulator.serve_pty()) as reader:
        assert await reader.set("baud", 38400) == "38400"
        assert simulator.baud == reader.identity.baud == 38400
        assert await reader.set("power", 17) == 17
    assert caplog.text == ""


async def test_pushes_that_also_fit_another_dialect_by_chance():
    push = bytes.fromhex("CC FF FF 10 32 0D 01 E2 00 00 00 00 00 00 FF 00 00 FF 00 06")
    async with answering(lambda _: push) as device:
        identity = await detect(device)
    assert (identity.dialect.name, identity.answers) == ("standard", False)


async def test_address_that_no_reader_can_have():
    async with answering(lambda data: data) as device:
        with pytest.raises(InvalidValueError, match="up to 65535, not 70000"):
            await detect(device, address=70000)


@pytest.mark.parametrize(("dialect", "asked"), [("chafon", 255), ("r2000", 2)])
async def test_reader_with_another_address_is_no_unknown_protocol(dialect, asked):
    async with Simulator(dialect, address=1) as simulator:
        simulator.show("E2003411B802011383258566")
        with pytest.raises(UnknownProtocolError, match=f"has the address 1, not {asked}"):
            await detect(await simulator.serve_tcp(), address=asked)
