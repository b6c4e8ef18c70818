import pytest

from uhfkit.simulator import Faults

from .host import BLUE, connected, spell, until, virtual_time

POLL = "7C FF FF 10 32 00 44"
NO_TAG = "CC FF FF 10 01 00 25"
RELAY_ON = "7C FF FF BB 21 02 01 01 A6"
SWITCHED = "CC FF FF BB 00 00 7B"
PHYCHIPS_FAILURE = "CC FF FF FF 01 01 0E 27"

# Dialect, a command that changes a setting, its acknowledgement, its refusal.
WRITES = [
    (
        "standard",
        (
            "7C FF FF 81 31 1C 1E 01 6E 54 5D 66 6F 78 82 02 0A 00 01 05 1E 0A 0F 0F 10 01 01 "
            "02 00 02 00 00 00 20 1D"
        ),
        "CC FF FF 81 00 00 B5",
        "CC FF FF 81 01 00 B4",
    ),
    ("phychips", "7C FF FF 07 00 01 31 4D", "CC FF FF 07 01 01 00 2D", PHYCHIPS_FAILURE),
    (
        "phychips",
        "7C FF FF E1 31 14 01 04 02 1E 0A 0F 01 0A 01 01 00 20 00 02 00 06 00 00 00 00 ED",
        "CC FF FF E1 00 00 55",
        PHYCHIPS_FAILURE,
    ),
    ("acm", "A0 05 60 00 65 96 00", "E4 03 60 00 B9", "E4 03 60 01 B8"),
]


def is_relay_command(frame):
    return frame[3] == 0xBB


@pytest.mark.parametrize(("dialect", "command", "acknowledgement", "refusal"), WRITES)
async def test_refused_and_ignored_writes(dialect, command, acknowledgement, refusal):
    async with connected(dialect) as (sim, host):
        before = (bytes(sim.model.parameters), sim.settings)
        sim.faults = Faults(refuse_writes=True)
        assert await host.ask(command) == refusal
        sim.faults = Faults(ignore_writes=True)
        assert await host.ask(command) == acknowledgement
        assert (sim.model.parameters, sim.settings) == before
        sim.faults = Faults(refuse_relay=True)
        assert await host.ask(command) == acknowledgement
        assert (sim.model.parameters, sim.settings) != before


@pytest.mark.parametrize(
    ("dialect", "command", "refusal"),
    [
        ("standard", RELAY_ON, "CC FF FF BB 01 00 7A"),
        ("phychips", "7C FF FF BB 31 02 01 01 96", PHYCHIPS_FAILURE),
    ],
)
async def test_refused_relay(dialect, command, refusal):
    async with connected(dialect) as (sim, host):
        sim.faults.refuse_relay = True
        assert await host.ask(command) == refusal
        assert not sim.relays[1]
        assert not sim.relay_commands
        sim.faults = Faults(refuse_writes=True, ignore_writes=True)
        assert await host.ask(command) == SWITCHED
        assert sim.relays[1]


async def test_a_dead_line_stays_open_and_carries_nothing():
    async with connected("standard") as (sim, host):
        sim.faults.silent = sim.faults.echo = True
        await host.tell(RELAY_ON)
        sim.show(BLUE)
        sim.hide(BLUE)
        sim.inject(b"lost")
        sim.faults = Faults()
        assert await host.ask(POLL) == NO_TAG
        assert [spell(frame) for frame in sim.commands] == [POLL]
        assert (sim.relays[1], sim.connections) == (False, 1)


async def test_an_echo_comes_before_the_reply():
    async with connected("standard") as (sim, host):
        sim.faults.echo = True
        assert await host.ask(POLL) == f"{POLL} {NO_TAG}"
        assert await host.ask("A0 02 6A F4") == "A0 02 6A F4"


async def test_a_lost_request_is_not_carried_out():
    async with connected("standard") as (sim, host):
        sim.faults.lose_request = is_relay_command
        assert await host.ask(f"{RELAY_ON} {POLL}") == NO_TAG
        assert (sim.relays[1], len(sim.commands)) == (False, 1)


async def test_a_command_whose_reply_is_lost_is_carried_out():
    async with connected("standard") as (sim, host):
        sim.faults.lose_reply = is_relay_command
        assert await host.ask(f"{RELAY_ON} {POLL}") == NO_TAG
        assert sim.relays[1]


@virtual_time
async def test_delayed_replies_keep_their_order_and_do_not_delay_the_action():
    async with connected("standard") as (sim, host):
        sim.faults.reply_delay = 1
        assert await host.ask(f"{RELAY_ON} {POLL} {POLL} {RELAY_ON}") == ""
        assert sim.relays[1]
        assert await host.listen(0.9) == ""
        assert await host.listen(0.2) == f"{SWITCHED} {NO_TAG} {NO_TAG} {SWITCHED}"


@virtual_time
async def test_a_late_reply_is_overtaken():
    async with connected("standard") as (sim, host):
        sim.faults.reply_delay = 1
        sim.faults.delay_reply = lambda frame: 2 if is_relay_command(frame) else 0
        await host.tell(f"{RELAY_ON} {POLL}")
        assert await host.listen(2.9) == NO_TAG
        assert await host.listen(0.2) == SWITCHED


@virtual_time
async def test_a_reboot_loses_the_replies_still_due():
    async with connected("standard") as (sim, host):
        sim.faults.reply_delay = 1
        await host.tell(POLL)
        sim.reboot()
        assert await host.listen(2) == ""


async def test_mangling_reaches_echoes_replies_pushes_and_injected_bytes():
    async with connected("standard") as (sim, host):
        sim.faults = Faults(echo=True, mangle=lambda data: data[-1:])
        host.send(POLL)
        await until(lambda: sim.commands)
        sim.show("E28038B4E652E44DA7F29E26")
        sim.inject(b"\x01\x02")
        assert await host.read(4) == "44 25 D2 02"
