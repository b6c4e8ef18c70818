import pytest
from hypothesis import given, strategies as st

from uhfkit.protocol.registry import DIALECTS, get_dialect

from .frames import CASES, decode, reads_in, sealed, singly

each_frame = pytest.mark.parametrize(("dialect", "raw", "reads"), CASES.values(), ids=CASES)
each_split = pytest.mark.parametrize(
    "split", [lambda data: [data], singly], ids=["whole", "singly"]
)

FALSE_HEADERS = [
    "CC",
    "CC FF FF 82 00 22",
    "CC FF FF 81 00 FF",
    "CC FF FF 11 32 40 0E",
    "CC FF FF 22 32 FF 4E",
    "CC FF FF 22 05 FF F8",
    "7C FF FF 81 31 1C",
    "CC" * 300,
    "CC FF FF 20 05 FF 00 F8",
    "00 00 3E",
    "E0 FF",
    "E0 40 82",
    "A0 FE",
    "00",
    "FF",
    "00" * 8,
    "00" * 40,
    "FF" * 40,
]
ECHOES = ["7C FF FF 10 32 00 44", "7C FF FF BB 21 02 01 01 A6", "A0 05 60 00 70 02 89"]


@each_frame
@each_split
def test_false_header_or_echo_holds_up_no_tag(dialect, raw, reads, split):
    for noise in FALSE_HEADERS + ECHOES:
        assert reads_in(decode(dialect, split(bytes.fromhex(noise) + raw))) == reads, noise


@each_frame
@each_split
def test_cut_frame_swallows_nothing(dialect, raw, reads, split):
    others = [other for spoken, other, _ in CASES.values() if spoken == dialect]
    for other in others:
        for size in range(1, len(other)):
            # One byte short, it may be completed by the next frame's first. Silence settles that.
            short_by_one = size == len(other) - 1
            found = reads_in(decode(dialect, split(other[:size] + raw), flush=short_by_one))
            assert found[-len(reads) :] == reads, other[:size].hex(" ")


@each_split
def test_cut_frame_that_passes_its_checksum_by_chance_swallows_nothing(split):
    _, raw, reads = CASES["standard push"]
    cut = bytes.fromhex("CC FF FF 10 32 0D 01 E2 00 00 00 00 00 00 00 3A 00")
    assert sum(cut + raw[:3]) % 256 == 0
    assert reads_in(decode("standard", split(cut + raw)))[-1:] == reads


@each_frame
def test_flipped_bit_gives_no_wrong_id(dialect, raw, reads):
    ids = {tag_id for tag_id, _, _ in reads}
    for index in range(len(raw)):
        damaged = raw[:index] + bytes([raw[index] ^ 0x10]) + raw[index + 1 :]
        found = reads_in(decode(dialect, [damaged + raw], flush=True))
        assert {tag_id for tag_id, _, _ in found} == ids, index


@pytest.mark.parametrize(
    ("dialect", "before", "tag_id", "after"),
    [
        ("standard", "CC FF FF 10 32 0D 01", "CCFFFF10320D01E200000001", ""),
        ("standard", "CC FF FF 10 32 0D 01", "E2CCFFFF1101002400000001", ""),
        ("standard", "CC FF FF 10 32 0D 01", "7CFFFF10320044CCCCCCCCCC", ""),
        ("phychips", "CC FF FF 22 05 0E 30 00", "CCFFFF22050E3000E2000001", ""),
        ("phychips", "CC FF FF 22 05 0E 30 00", "CCFFFFFF01010E2700000001", ""),
        ("mm", "CC FF FF 20 05 0F 00 30 00", "CCFFFF20050F003000E20001", ""),
        ("mm", "CC FF FF 20 05 0F 00 30 00", "CCFFFF20010115FF00000001", ""),
        ("acm2", "00 00", "E40482000591E40482000591", "01"),
        ("acm2", "00 00", "000000000000000400001234", "01"),
        ("acm2", "00 00", "000000000000000000001234", "01"),
        ("acm2", "00 00 0C", "000008E20010710000526F01", "01"),
        ("acm", "00 FF", "E403820493E403820493FF00", "01"),
        ("acm", "00 00", "00FF00FF00FF00FF00FF00FF", "01"),
        ("acm", "00 00", "000000000000000000001234", "01"),
        ("acm", "00 00", "000000000000000000001234", "01 E2 80 11 05 20 00 74 01"),
    ],
)
@each_split
def test_header_bytes_inside_an_id_do_not_split_it(dialect, before, tag_id, after, split):
    raw = sealed(before + tag_id + after) + (b"\xff" if dialect.startswith("acm") else b"")
    assert [frame.raw for frame in decode(dialect, split(raw * 3), flush=True)] == [raw] * 3
    assert reads_in(decode(dialect, split(raw))) == [(tag_id, 1, None)]


@pytest.mark.parametrize(
    ("dialect", "noise", "reply"),
    [
        ("standard", "CC FF FF 82 00 22", "CC FF FF BB 00 00 7B"),
        ("standard", "CC FF FF 10 32 0D 01", "CC FF FF BB 00 00 7B"),
        ("acm", "00", "E4 03 60 00 B9"),
    ],
)
def test_reply_behind_a_false_header_comes_when_the_line_is_quiet(dialect, noise, reply):
    frames = decode(dialect, [bytes.fromhex(noise + reply)], flush=True)
    assert [frame.raw for frame in frames] == [bytes.fromhex(reply)]


@each_frame
def test_pause_inside_a_frame_loses_nothing(dialect, raw, reads):
    decoder = get_dialect(dialect).decoder()
    frames = [frame for byte in singly(raw) for frame in decoder.feed(byte) + decoder.flush()]
    assert reads_in(frames) == reads


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        ("acm", "00" * 16 + "FF"),
        ("acm", "00" * 24 + "FF"),
        ("acm2", "00" * 16 + "FF"),
        ("acm2", "00 F8 08" + "00" * 10 + "FF"),
        ("acm", "FF 01" + "00" * 30),
        ("standard", "CC FF FF 11 32 02 0E" + "00" * 40),
    ],
)
def test_line_held_low_is_no_tag(dialect, text):
    assert reads_in(decode(dialect, [bytes.fromhex(text)], flush=True)) == []


@pytest.mark.parametrize(
    ("dialect", "raw", "start"),
    [
        ("standard", sealed("CC FF FF 10 32 0D 01 CC FF FF 10 32 0D 01 E2 00 00 00 01"), 7),
        ("acm", sealed("00 00 00 00 00 00 00 FF 00 00 00 00 12 34 01") + b"\xff", 8),
    ],
)
def test_decoder_that_started_inside_an_id_falls_back_into_step(dialect, raw, start):
    decoder = get_dialect(dialect).decoder()
    bursts = [decoder.feed(data) + decoder.flush() for data in (raw[start:], raw, raw, raw)]
    assert [[frame.raw for frame in frames] for frames in bursts[2:]] == [[raw], [raw]]


def test_manuals_list_with_a_bad_record_gives_no_read_even_if_its_checksum_holds():
    raw = bytearray(CASES["standard the manual's list"][1])
    raw[-3] += 1
    raw[-1] -= 1
    assert reads_in(decode("standard", [bytes(raw)], flush=True)) == []


@pytest.mark.parametrize("dialect", ["acm", "acm2"])
@each_split
def test_repeated_push_of_a_standard_reader_is_no_clock_frame(dialect, split):
    # The captured header, with a tag whose number and checksum can pass for a date and time.
    raw = sealed("CC FF FF 10 32 0D 01 E2 00 00 00 00 00 00 00 00 00 00 01")
    assert reads_in(decode(dialect, split(raw * 3), flush=True)) == []


def test_echoed_poll_for_a_list_is_a_command():
    (frame,) = decode("standard", [bytes.fromhex("7C FF FF 11 32 00 43")])
    assert (frame.is_command, frame.reads) == (True, ())


def test_cut_list_keeps_its_intact_records():
    _, raw, reads = CASES["standard polled list"]
    _, push, pushed = CASES["standard push"]
    assert reads_in(decode("standard", [raw[:25] + push])) == reads[:1] + pushed


def streams(dialect):
    frames = [raw for spoken, raw, _ in CASES.values() if spoken == dialect]
    piece = st.one_of(
        st.sampled_from(frames),
        st.builds(lambda raw, size: raw[:size], st.sampled_from(frames), st.integers(1, 24)),
        st.sampled_from([bytes.fromhex(text) for text in FALSE_HEADERS + ECHOES]),
        st.sampled_from([bytes.fromhex("CC FF FF BB 00 00 7B"), bytes.fromhex("E4 03 60 00 B9")]),
        st.binary(max_size=12),
    )
    return st.lists(piece, max_size=12).map(b"".join)


@pytest.mark.parametrize("dialect", DIALECTS)
@given(data=st.data())
def test_any_split_gives_the_same_frames(dialect, data):
    stream = data.draw(streams(dialect))
    cuts = sorted(data.draw(st.lists(st.integers(0, len(stream)))))
    chunks = [stream[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True)]
    whole = decode(dialect, [stream], flush=True)
    assert decode(dialect, chunks, flush=True) == whole
    assert decode(dialect, singly(stream), flush=True) == whole


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("noise", FALSE_HEADERS, ids=lambda text: text[:20])
def test_endless_noise_is_not_kept(dialect, noise):
    decoder = get_dialect(dialect).decoder()
    unit = bytes.fromhex(noise)
    for _ in range(10):
        decoder.feed(unit * (3000 // len(unit)))
        assert decoder.pending <= 262


def test_the_bytes_of_a_cut_frame_can_be_had():
    decoder, cut = get_dialect("standard").decoder(), bytes.fromhex("CC FF FF 10 32 0D 01 E2 80")
    assert len(decoder.feed(bytes.fromhex("CC FF FF 11 01 00 24") + cut)) == 1
    assert decoder.undecided == cut
