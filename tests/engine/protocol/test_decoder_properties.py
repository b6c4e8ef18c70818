"""Any bytes are safe to decode, and the decoders understand whatever the simulator sends."""

import pytest
from hypothesis import given, strategies as st

from uhfkit.protocol.registry import DIALECTS
from uhfkit.simulator import MODELS, Simulator

from .frames import sealed, with_crc

LONGEST_FRAME = 262

each_dialect = pytest.mark.parametrize("dialect", DIALECTS)

# Random bytes hardly ever pass a checksum, so most of these are given a true one.
_codes = st.sampled_from([0x01, 0x10, 0x11, 0x12, 0x20, 0x22, 0x6A, 0x82, 0xFF]) | st.integers(
    0, 255
)
_seven_c = st.builds(
    lambda code, status, data: bytes([0xCC, 0xFF, 0xFF, code, status, len(data), *data]),
    _codes,
    st.sampled_from([0, 1, 2, 5, 0x32]),
    st.binary(max_size=70),
)
_a0 = st.builds(
    lambda head, code, data: bytes([head, len(data) + 2, code, *data]),
    st.sampled_from([0xA0, 0xE0, 0xE4]),
    _codes,
    st.binary(max_size=30),
)
_lengths = st.lists(st.sampled_from([1, 2, 2, 4, 0x42, 0x82, 0x8E]), max_size=30).map(bytes)
_chafon = st.builds(
    lambda kind, data: bytes([len(data) + 5, 0, *kind, *data]),
    st.sampled_from([b"\xee\x00", b"\x01\x01", b"\x01\x03", b"\x21\x00"]),
    st.binary(max_size=70) | _lengths,
)
_cf = st.builds(
    lambda code, data: bytes([0xCF, 0, 0, code, len(data), *data]),
    st.sampled_from([0x01, 0x72, 0x77]),
    st.binary(max_size=30) | _lengths.map(lambda data: b"\x00" + data),
)
_r200 = st.builds(
    lambda kind, code, data: bytes([kind, code, 0, len(data), *data]),
    st.integers(0, 2),
    st.sampled_from([0x03, 0x22, 0x27, 0xFF]),
    st.binary(max_size=30),
)
_r2000 = st.builds(
    lambda code, data: bytes([0xA0, len(data) + 3, 1, code, *data]),
    st.sampled_from([0x72, 0x76, 0x81, 0x89, 0x8B]),
    st.binary(max_size=30) | st.lists(st.sampled_from([0, 8, 0x10]), max_size=12).map(bytes),
)
_chunks = (
    st.binary(max_size=600)
    | (_seven_c | _a0 | _r2000).map(lambda body: sealed(body.hex()))
    | _r200.map(lambda body: bytes([0xBB, *body, sum(body) % 256, 0x7E]))
    | (_chafon | _cf).map(lambda body: with_crc(body.hex()))
)


@each_dialect
@given(st.lists(st.tuples(_chunks, st.booleans()), max_size=12))
def test_any_bytes_give_no_exception_and_a_bounded_buffer(dialect, chunks):
    decoder = DIALECTS[dialect].decoder()
    for chunk, then_quiet in chunks:
        for frame in decoder.feed(chunk) + (decoder.flush() if then_quiet else []):
            DIALECTS[dialect].recognise(frame)
            assert all(
                read.id == bytes.fromhex(read.id).hex().upper() != "" for read in frame.reads
            )
        assert decoder.pending <= LONGEST_FRAME
        assert len(decoder._buffer) <= 2 * LONGEST_FRAME  # noqa: SLF001


@pytest.mark.parametrize(
    ("dialect", "form"),
    [
        *((dialect, "gen2") for dialect in DIALECTS if MODELS[dialect].STREAMS),
        ("standard", "multi"),
        ("standard", "tid"),
        ("phychips", "no_rssi"),
        ("mm", "crc"),
        ("acm", "tid"),
        ("acm2", "prefixed"),
    ],
)
@given(data=st.data())
def test_pushed_tags_decode_to_the_tags_that_were_shown(dialect, form, data):
    simulator = Simulator(dialect, address=data.draw(st.integers(1, 254)), form=form)
    size = data.draw(st.sampled_from(list(simulator.model.ID_SIZES["gen2"])))
    # An ID of one repeated byte is what a dead line looks like.
    ids = st.binary(min_size=size, max_size=size).filter(lambda raw: len(set(raw)) > 1)
    shown = [raw.hex().upper() for raw in data.draw(st.lists(ids, max_size=4, unique=True))]
    for tag_id in shown:
        simulator.show(tag_id)

    decoder = DIALECTS[dialect].decoder()
    frames = decoder.feed(simulator.model.run_cycle(0)) + decoder.flush()

    assert [read.id for frame in frames for read in frame.reads] == shown


@pytest.mark.parametrize(
    ("dialect", "settings"),
    [("r200", {}), ("r200", {"framing": "aa"}), ("r2000", {}), ("r2000", {"phase": True})],
)
@given(data=st.data())
def test_polled_tags_decode_to_the_tags_that_were_shown(dialect, settings, data):
    simulator, ours = Simulator(dialect, **settings), DIALECTS[dialect]
    ids = st.integers(1, 31).flatmap(
        lambda words: st.binary(min_size=2 * words, max_size=2 * words)
    )
    shown = [raw.hex().upper() for raw in data.draw(st.lists(ids, max_size=4, unique=True))]
    for tag_id in shown:
        simulator.show(tag_id)

    decoder = ours.decoder()
    frames = decoder.feed(simulator.model.report(simulator.tags.values()))

    assert [read.id for frame in frames for read in frame.reads] == shown


@each_dialect
@given(st.none() | st.integers(1, 254))
def test_probes_are_answered_with_a_frame_that_names_the_dialect(dialect, address):
    simulator, ours = Simulator(dialect, address=address or 7), DIALECTS[dialect]
    probes = [ours.encode(probe, address) for probe in ours.probes]
    replies = b"".join(simulator.model.answer(probe, 0, simulator.faults) for probe in probes)

    claims = {
        name
        for name, each in DIALECTS.items()
        if any(map(each.recognise, each.decoder().feed(replies)))
    }

    assert claims == {dialect}
