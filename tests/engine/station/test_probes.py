"""What one family's probes do to the readers of another."""

import asyncio
from asyncio import sleep
from itertools import pairwise, permutations

import pytest

from uhfkit import (
    InvalidValueError,
    LinkPool,
    NoBytesError,
    Reader,
    detect,
)
from uhfkit.bridge.config.schema import load_config
from uhfkit.errors import MixedBusError
from uhfkit.link.probing import plan_probes
from uhfkit.simulator import MODELS, Bus, Simulator
from uhfkit.simulator.simulator import BANKS

from ..virtual_gate import CAR, VAN

ACM2, ACM, CHAFON, R2000 = [
    bytes.fromhex(text)
    for text in ("A0 03 6A 00 F3", "A0 02 6A F4", "04 FF 21 19 95", "A0 03 FF 72 EC")
]
PROBES = [
    *map(bytes.fromhex, ("7C FF FF 82 32 00 D2", "7C FF FF 81 32 00 D3", "7C FF FF E1 32 00 73")),
    ACM2,
    ACM,
    CHAFON,
    *map(bytes.fromhex, ("CF FF 00 72 00 17 A5", "BB 00 03 00 01 00 04 7E")),
    *map(bytes.fromhex, ("AA 00 03 00 01 00 04 DD", "53 57 00 03 FF 10 44")),
    R2000,
]
R2000_AS_ACM2_DEVICE = 0x72
# To an acm reader, the first three are the commands to stop, to reset and to write a tag.
AWKWARD_ADDRESSES = [0x50, 0x65, 0x99, 0x6A, 0x70, 0x72, 0x7C, 0xA0, 0xBB, 0xCF]
READERS = [
    *((dialect, {}) for dialect in MODELS),
    ("chafon", {"layout": 288}),
    ("r200", {"framing": "aa"}),
    ("acm2", {"address": R2000_AS_ACM2_DEVICE}),
    ("r2000", {"address": 0x6A}),
]


def all_that_can_change(simulator):
    return (
        simulator.settings,
        (simulator.address, simulator.baud),
        [*simulator.setting_commands, *simulator.relay_commands, *simulator.relay_changes],
        [simulator.memory(CAR, bank) for bank in BANKS],
        (simulator.locks(CAR), [*simulator.killed], [*simulator.tags], simulator.model.busy),
    )


@pytest.mark.parametrize(("dialect", "details"), READERS, ids=str)
async def test_no_probe_changes_any_reader(dialect, details):
    addressed = {p.data for each in AWKWARD_ADDRESSES for p in plan_probes(None, None, each)}
    run_together = (b"".join(pair) for pair in permutations(PROBES, 2))
    async with Simulator(dialect, **details) as simulator:
        simulator.show(CAR)
        port = int((await simulator.serve_tcp()).rpartition(":")[2])
        incoming, outgoing = await asyncio.open_connection("127.0.0.1", port)
        draining = asyncio.create_task(incoming.read())
        before = all_that_can_change(simulator)
        for data in (*PROBES, *sorted(addressed), *run_together):
            outgoing.write(data)
            await sleep(0.125)
            assert simulator.received[-1] == data
            assert all_that_can_change(simulator) == before, data.hex(" ")
        draining.cancel()
        outgoing.close()


async def sent_to_silence(**options):
    """Return the time and the bytes of each probe that a detection sends."""
    sent, loop = [], asyncio.get_running_loop()

    class Recorder(asyncio.Protocol):
        def data_received(self, data):
            sent.append((loop.time(), data))

    async with await loop.create_server(Recorder, "127.0.0.1", 4001):
        with pytest.raises(NoBytesError):
            await detect("socket://127.0.0.1:4001", **options)
    return sent


async def test_these_probes_go_out_twice_and_no_others():
    assert [data for _, data in await sent_to_silence()] == PROBES * 2


@pytest.mark.parametrize("expected", MODELS)
@pytest.mark.parametrize("address", [None, 0x99])
async def test_order_and_pauses_hold_whichever_dialect_is_expected(expected, address):
    sent = await sent_to_silence(dialect=expected, address=address)
    of_a0 = [data for _, data in sent if data[0] == 0xA0]
    assert [data[2] for data in of_a0] == [0x6A, 0x6A, 0xFF] * 2
    assert min(later - earlier for (earlier, _), (later, _) in pairwise(sent)) >= 0.06


@pytest.mark.parametrize(
    ("dialect", "details"), [("acm", {}), ("acm2", {"address": R2000_AS_ACM2_DEVICE})]
)
@pytest.mark.parametrize("trouble", ["slow", "ignores the first round", "answers nothing"])
async def test_old_tag_that_a_probe_brings_up_opens_nothing(build, dialect, details, trouble):
    options = {"absence": 20, "open_relay": None}
    gate = await build(dialect, form="multi", options=options, **details)
    simulator, faults = gate.simulator, gate.simulator.faults
    simulator.show(CAR)
    await sleep(1)
    simulator.model.answer(R2000, 0, faults)  # The reader now has the car on its list.
    simulator.hide(CAR)
    await sleep(30)
    assert gate.story == [("arrived", CAR), ("granted", CAR), ("departed", CAR)]

    gate.reader.check_in()  # So the outage is too short to cast doubt on what follows it.
    await sleep(0.1)
    heard = bytearray()
    gate.reader.traffic.received.subscribe(heard.extend)
    simulator.received.clear()
    if trouble == "slow":
        held_back = bytearray()

        def hold_back(data):
            if R2000 not in simulator.received:
                held_back.extend(data)
                return b""
            # The answers end the detection, and the old tag comes just after them.
            faults.mangle = None
            asyncio.get_running_loop().call_later(0.005, simulator.inject, data)
            return bytes(held_back)

        faults.mangle = hold_back
    elif trouble == "ignores the first round":
        faults.lose_request = lambda _: R2000 not in simulator.received
    else:
        faults.lose_request = lambda frame: frame != R2000

        def drag_on(data):
            """Send the list again, as a long one goes on after the detection has ended."""
            if simulator.received.count(R2000) == 2:
                faults.mangle = None
                asyncio.get_running_loop().call_later(0.5, simulator.inject, data)
            return data

        faults.mangle = drag_on
    simulator.disconnect()
    await sleep(10)
    assert bytes.fromhex(CAR) in heard
    assert gate.story[3:] == []

    faults.lose_request = None
    await sleep(40)
    simulator.show(VAN)
    await sleep(1)
    assert [each for each in gate.story if each[0] == "granted"] == [
        ("granted", CAR),
        ("granted", VAN),
    ]


@pytest.mark.parametrize(("first", "second"), [("acm2", "r2000"), ("r2000", "acm2")])
@pytest.mark.parametrize("is_expected", [False, True])
async def test_r2000_and_acm2_are_never_mixed_on_a_bus(first, second, is_expected):
    addresses = {"acm2": R2000_AS_ACM2_DEVICE, "r2000": 1}
    members = {name: Simulator(name, address=number) for name, number in addresses.items()}
    members[second].faults.silent = True  # It is wired up later.
    async with Bus(members.values()) as bus:
        device, links = await bus.serve_tcp(), LinkPool()
        async with Reader(device, address=addresses[first], links=links) as reader:
            members[second].faults.silent = False
            members[second].show(CAR)
            members[first].received.clear()
            hint = second if is_expected else None
            with pytest.raises(MixedBusError, match=f"{second}.* need a connection of their own"):
                await detect(device, dialect=hint, address=addresses[second], links=links)
            assert reader.online
    theirs = {"r2000": {R2000}, "acm2": {ACM, bytes.fromhex("A0 03 6A 72 81")}}[second]
    assert theirs.isdisjoint(members[first].received)


@pytest.mark.parametrize("hint", [None, "r2000"])
async def test_a_second_r2000_on_a_line_is_refused(hint):
    second = Simulator("r2000", address=2)
    second.faults.silent = True  # It is wired up later.
    async with Bus([Simulator("r2000", address=1), second]) as bus:
        device, links = await bus.serve_tcp(), LinkPool()
        async with Reader(device, address=1, links=links):
            second.faults.silent = False
            with pytest.raises(MixedBusError, match=r"r2000 need a connection of their own"):
                await detect(device, dialect=hint, address=2, links=links)


@pytest.mark.parametrize("first", ["acm2", "r2000"])
def test_bridge_refuses_that_mix_before_it_starts(tmp_path, first):
    (tmp_path / "bridge.yaml").write_text(
        "readers:\n"
        f"  drive: {{device: /dev/ttyUSB0, address: 1, dialect: {first}}}\n"
        "  garage: {device: /dev/ttyUSB0, address: 2, dialect: r2000}\n"
    )
    with pytest.raises(InvalidValueError, match=f"r2000 cannot share a line with {first}"):
        load_config(tmp_path / "bridge.yaml")
