import pytest

from .frames import CASES, decode, reads_in, singly

each_frame = pytest.mark.parametrize(("dialect", "raw", "reads"), CASES.values(), ids=CASES)


@each_frame
def test_whole(dialect, raw, reads):
    assert reads_in(decode(dialect, [raw])) == reads


@each_frame
def test_byte_by_byte(dialect, raw, reads):
    assert reads_in(decode(dialect, singly(raw))) == reads


@each_frame
def test_repeated_with_trailing_data(dialect, raw, reads):
    assert reads_in(decode(dialect, [raw * 3 + raw[:5]], flush=True)) == reads * 3


@each_frame
def test_starting_mid_frame(dialect, raw, reads):
    for start in range(1, len(raw)):
        assert reads_in(decode(dialect, [raw[start:] + raw * 2])) == reads * 2, start


def test_acm_push_carries_the_tid():
    (frame,) = decode("acm", [CASES["acm TID"][1]])
    assert frame.reads[0].tid == "E3006019D26D1CE9"


def test_standard_list_carries_memory_apart_from_the_id():
    (frame,) = decode("standard", [CASES["standard list with memory"][1]])
    assert frame.reads[0].extra == bytes.fromhex("E2801105")


@pytest.mark.parametrize(
    ("dialect", "text", "code", "status"),
    [
        ("standard", "CC FF FF 11 01 00 24", 0x11, 1),
        ("standard", "CC FF FF 11 00 00 0E", 0x11, 0),
        ("standard", "CC FF FF 12 00 05 01 00 01 E2 40 FB", 0x12, 0),
        ("standard", "CC FF FF 22 00 05 01 01 02 03 04 04", 0x22, 0),
        ("standard", "CC FF FF 02 00 05 01 01 02 03 04 24", 0x02, 0),
        ("standard", "CC FF FF 31 00 03 01 0A 01 F6", 0x31, 0),
        ("standard", "CC 02 01 B1 22 04 BB 12 02 03 88", 0xB1, 0x22),
        ("phychips", "CC FF FF 29 01 08 00 00 00 00 00 00 00 01 03", 0x29, 1),
        ("phychips", "CC FF FF 36 02 01 1F DE", 0x36, 2),
        ("phychips", "CC FF FF FF 01 01 0E 27", 0xFF, 1),
        ("phychips", "CC FF FF 22 01 01 0E 04", 0x22, 1),
        ("acm", "E4 03 82 04 93", 0x82, 4),
        ("acm", "E0 04 88 88 88 84", 0x88, 0),
        ("acm", "E4 04 05 00 01 12", 0x05, 0),
        ("acm", "E0 0E 81 01 16 01 E0 04 00 00 C0 B1 CD 01 00 56", 0x81, 0),
    ],
)
def test_other_replies_are_no_reads(dialect, text, code, status):
    (frame,) = decode(dialect, singly(bytes.fromhex(text)))
    assert (frame.code, frame.status, frame.reads) == (code, status, ())


def test_acm2_id_that_begins_like_a_stray_zero_and_a_length():
    push = bytes.fromhex("00 00 00 0A 2C 93 E4 92 BC 1C 77 C0 7F 96 01 9C FF")
    (frame,) = decode("acm2", [push], flush=True)
    assert frame.reads[0].id == "000A2C93E492BC1C77C07F96"
