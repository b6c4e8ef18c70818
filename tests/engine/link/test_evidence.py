"""Noise and text must not pass for a reader, nor hide one."""

from random import Random

import pytest

from tests.engine.protocol.frames import sealed
from uhfkit import InUseError, UnknownProtocolError
from uhfkit.errors import TelnetError, TextReplyError
from uhfkit.link.evidence import Evidence, describe_stranger
from uhfkit.protocol.registry import DIALECTS

SERVER = "socket://gate:4001"
ACM_VERSION = bytes.fromhex("E0 04 6A 01 29 88")
SW_INFO = bytes.fromhex("43 54 00 0D 00 10 01 14 11 C3 DD C0 08 87 C8 55 1A")
SW_PUSH = bytes.fromhex(
    "43 54 00 1C 01 45 01 C3 83 4E 64 32 6F 78 010F 01 01 E2 80 67 C9 E5 19 B4 EF 79 43 58 E1 82 39"
)
R2000_VERSION = bytes.fromhex("A0 05 01 72 01 09 DE")
PUSH = bytes.fromhex("CC FF FF 10 32 0D 01 E2 80 38 B4 E6 52 E4 4D A7 F2 9E 26 D2")
ACM_PUSH = bytes.fromhex("00 00 E3 00 60 19 D2 6D 1C E9 AA BB CC DD 01 51 FF")
# What a line gives whose baud rate is far below the host's.
WRONG_RATE = bytes.fromhex("00 00 00 80 C0 E0 F0 F8 FC FE FF 06 18 1E 60 66 78 7E 86 98 9E E6")


def verdict(*chunks, hint=None):
    evidence = Evidence(None, DIALECTS.get(hint))
    for chunk in (*chunks, b""):
        evidence.hear(chunk)
    found = evidence.answer or evidence.pusher()
    return evidence.foreigner() or (found and found[0].name)


@pytest.mark.parametrize("hint", [None, "acm"])
@pytest.mark.parametrize("alphabet", [bytes(range(256)), WRONG_RATE], ids=["even", "wrong rate"])
def test_seeded_noise_is_no_reader(alphabet, hint):
    random = Random(1)
    for size in (20, 200, 20_000) * 4:
        chunks = [bytes(random.choices(alphabet, k=size)) for _ in range(2)]
        assert verdict(*chunks, hint=hint) is None


@pytest.mark.parametrize("hint", [None, "phychips", "acm"])
@pytest.mark.parametrize(
    "frame",
    [
        sealed("CC 12 34 E1 00 14" + "5A" * 20),
        sealed("CC 12 34 22 05 06 10 00 AB CD 12 34"),
        ACM_VERSION,
        ACM_PUSH,
        R2000_VERSION,
        SW_INFO,
        SW_PUSH,
    ],
    ids=["phychips answer", "phychips push", "acm answer", "acm push", "R2000", "sw", "sw push"],
)
def test_a_frame_that_noise_holds_by_chance_is_no_reader(frame, hint):
    random = Random(2)
    assert verdict(random.randbytes(60), frame, random.randbytes(60), hint=hint) is None


@pytest.mark.parametrize(
    ("chunks", "found"),
    [
        ([PUSH[5:], ACM_VERSION], "acm"),
        ([b"U" * 99, ACM_VERSION, b"U" * 99, ACM_VERSION], "acm"),
        ([b"U" * 99, ACM_VERSION, bytes.fromhex("E0 04 6A 01 2A 87")], None),
        ([PUSH], "standard"),
        ([b"U", PUSH], None),
        ([PUSH[5:], PUSH, b"U" * 20, PUSH], "standard"),
        ([b"U" * 99 + ACM_PUSH] * 9, None),
        ([SW_INFO], "sw"),
        ([SW_PUSH], "sw"),
        ([bytes.fromhex("A0 06 60 00 00 65 96 FF")] * 2, None),  # Another host's command to acm2.
    ],
)
def test_what_it_takes(chunks, found):
    assert verdict(*chunks) == found


@pytest.mark.parametrize(
    ("device", "sample", "error", "words"),
    [
        (SERVER, b"Port already in use\r\n", InUseError, 'It answered "Port already in use"'),
        (SERVER, b"\xff\xfb\x01Port's device already in use\r\n", InUseError, "device already"),
        (SERVER, bytes.fromhex("FF FB 03 FF FB 01 FF FE 01 FF FD 00"), TelnetError, "raw TCP"),
        (SERVER, b"\xff\xfd\x18\x1b[2J\r\x00\nlogin: ", TelnetError, "speaks telnet"),
        (SERVER, b"SSH-2.0-dropbear\r\n", TextReplyError, ': "SSH-2.0-dropbear"'),
        (SERVER, b"\x1b[1mERR\r\nERR\r\n", TextReplyError, ': "ERR"'),
        (SERVER, b"\xff\xfe\x00\x80\xf8", UnknownProtocolError, ": FF FE 00 80 F8"),
        ("/dev/ttyS0", b"\xff\xfe\x00", UnknownProtocolError, ": FF FE 00"),
        ("/dev/ttyS0", b"x", UnknownProtocolError, ": 78"),
    ],
)
def test_what_is_no_reader_is_named(device, sample, error, words):
    described = describe_stranger(device, sample)
    assert type(described) is error
    assert words in str(described)
