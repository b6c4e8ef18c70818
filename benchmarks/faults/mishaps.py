"""Everything that goes wrong. Each mishap lasts for as long as its coroutine runs."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from functools import partial
from random import Random
from typing import TypeVar

from uhfkit import UhfError
from uhfkit.simulator import MODELS, Simulator
from uhfkit.simulator.models.cf import model as cf
from uhfkit.simulator.models.chafon import model as chafon

from .gate import Gate
from .mqtt import Mqtt
from .site import Site
from .wire import Piece

T = TypeVar("T")
Mishap = Callable[[Site], Awaitable[None]]

_CROWD = 1200  # More than a station follows.
_FALSE_HEADERS = b"\x00\x00\x7c\xa0\xcc\xcc\xe0\xe4\xff\xff"
_SEALS = {"chafon": chafon.sealed, "cf": cf.sealed}


def duration(random: Random) -> float:
    """Return the seconds for which a mishap lasts."""
    return random.uniform(0.05, random.choice([1, 4, 12, 45]))


def has_mode(dialect: str, mode: str) -> bool:
    """Whether a reader can `stream`, or be asked to `poll`."""
    return mode == "poll" or MODELS[dialect].STREAMS


@contextmanager
def _among(items: list[T], item: T) -> Iterator[None]:
    items.append(item)
    try:
        yield
    finally:
        items.remove(item)


def _drop(random: Random, data: bytes) -> list[Piece]:
    at = random.randrange(len(data))
    return [(0, data[:at] + data[at + random.choice([1, 1, 3, 99]) :])]


def _flip(random: Random, data: bytes) -> list[Piece]:
    at = random.randrange(len(data))
    return [(0, data[:at] + bytes([data[at] ^ 1 << random.randrange(8)]) + data[at + 1 :])]


def _double(random: Random, data: bytes) -> list[Piece]:
    at = random.randrange(len(data))
    return [(0, random.choice([data[: at + 1] + data[at:], data + data]))]


def _split(random: Random, data: bytes) -> list[Piece]:
    at = random.randrange(len(data))
    return [(0, data[:at]), (random.uniform(0.001, 0.12), data[at:])]


def _delay(random: Random, data: bytes) -> list[Piece]:
    return [(random.uniform(0, 1.5), data)]


async def _bytes(spoil: Callable[[Random, bytes], list[Piece]], gate: Site) -> None:
    random, share = gate.random, gate.random.choice([0.05, 0.2, 0.5])

    def damage(data: bytes) -> list[Piece]:
        return spoil(random, data) if random.random() < share else [(0, data)]

    def damage_command(data: bytes) -> bytes:
        return b"".join(piece for _, piece in damage(data)) if data else data

    with _among(gate.wire.damage, damage), _among(gate.wire.command_damage, damage_command):
        await asyncio.sleep(duration(gate.random))


async def _noise(gate: Site) -> None:
    random, end = gate.random, gate.now() + duration(gate.random)
    alphabet = random.choice([bytes(range(256)), _FALSE_HEADERS])
    while gate.now() < end:
        gate.wire.add_noise(bytes(random.choices(alphabet, k=random.randint(1, 24))))
        await asyncio.sleep(random.uniform(0, 0.5))


async def _held_low(gate: Site) -> None:
    start, end = gate.now(), gate.now() + duration(gate.random)
    gate.wire.change("held low", 1)
    while gate.now() < end:
        gate.wire.add_noise(bytes(32))
        await asyncio.sleep(0.2)
    gate.wire.change("held low", -1)
    gate.record.cuts.append((start, gate.now()))


async def _state(state: str, gate: Site, seconds: float | None = None) -> None:
    start = gate.now()
    gate.wire.change(state, 1)
    await asyncio.sleep(duration(gate.random) if seconds is None else seconds)
    gate.wire.change(state, -1)
    if state != "echoing":
        gate.record.cuts.append((start, gate.now()))


async def _gone(gate: Site) -> None:
    gate.wire.reset()
    await _state("gone", gate)


async def _reset(gate: Site) -> None:
    gate.wire.reset()


async def _switch(name: str, value: object, gate: Site) -> None:
    faults = gate.simulator.faults
    setattr(faults, name, value)
    await asyncio.sleep(duration(gate.random))
    setattr(faults, name, None)


async def _lost(name: str, gate: Site) -> None:
    share = gate.random.choice([0.2, 0.5, 1])
    await _switch(name, lambda _: gate.random.random() < share, gate)


async def _late(gate: Site) -> None:
    random = gate.random
    await _switch("delay_reply", lambda _: random.choice([0, random.uniform(0.4, 2.5)]), gate)


def _readdressed(command: bytes, dialect: str, address: int) -> bytes:
    if seal := _SEALS.get(dialect):
        return seal(bytes([command[0], address, *command[2:-2]]))
    body = bytearray(command[:-1])
    body[{"acm2": 3, "r2000": 2}.get(dialect, 1)] = address
    return bytes([*body, -sum(body) & 0xFF])


async def _other_address(gate: Site) -> None:
    """Have a neighbour on the bus report its car, and answer in the reader's place."""
    dialect, address = gate.simulator.dialect, (gate.setup.address or 0) + 1
    neighbour = Simulator(dialect, address=address, mode=gate.setup.mode)
    neighbour.show(gate.household.neighbours_car.id)

    def answer_instead(data: bytes) -> bytes:
        if len(data) < 5 or gate.random.random() < 0.5:
            return data
        replies = neighbour.hear(gate.wire, _readdressed(data, dialect, address))
        gate.wire.add_noise(b"".join(reply.data for reply in replies))
        return b""

    end = gate.now() + duration(gate.random)
    with _among(gate.wire.command_damage, answer_instead):
        while gate.now() < end:
            gate.wire.add_noise(neighbour.model.run_cycle(gate.now()))
            await asyncio.sleep(0.5)
    await neighbour.close()


async def _reboot(gate: Site) -> None:
    gate.simulator.reboot()
    # A reader behind a serial server or a USB adapter restarts with the link still open.
    if gate.random.random() < 0.5:
        gate.wire.reset()
    await _state("silent", gate, gate.random.uniform(0.3, 4))


async def _swap(gate: Site) -> None:
    others = [d for d in MODELS if d != gate.simulator.dialect and has_mode(d, gate.setup.mode)]
    await gate.swap_reader(gate.random.choice(others))
    if gate.random.random() < 0.5:
        gate.wire.reset()
    await _state("silent", gate, gate.random.uniform(5, 45))


async def _restart(end: Callable[[Gate], Awaitable[None]], gate: Gate) -> None:
    if station := gate.station:
        if 2 in station.relays and gate.random.random() < 0.3:
            with suppress(UhfError):
                await station.relays[2].turn_on()
        if gate.station is station:
            await end(gate)
            await asyncio.sleep(duration(gate.random))
            gate.start()


async def _clock_jump(gate: Site) -> None:
    hours = gate.random.choice([1, 9, 24 * 5, 24 * 365 * 30]) * gate.random.choice([-1, 1])
    gate.household.clock_error = timedelta(hours=hours)
    await asyncio.sleep(duration(gate.random))
    gate.household.clock_error = timedelta()


async def _full_disk(gate: Site) -> None:
    gate.household.disk_is_full = True
    await asyncio.sleep(duration(gate.random))
    gate.household.disk_is_full = False


async def _crowd(gate: Site) -> None:
    for number in range(_CROWD):
        gate.simulator.show(tag_id := gate.random.randbytes(12).hex())
        gate.simulator.hide(tag_id)
        if number % 100 == 0:
            await asyncio.sleep(0.1)
    await asyncio.sleep(0.1)
    if gate.station:
        gate.record.most_present = max(gate.record.most_present, gate.station.present_count)


LINK_MISHAPS: dict[str, Mishap] = {
    "bytes dropped": partial(_bytes, _drop),
    "bytes flipped": partial(_bytes, _flip),
    "bytes doubled": partial(_bytes, _double),
    "bytes split": partial(_bytes, _split),
    "bytes delayed": partial(_bytes, _delay),
    "line noise": _noise,
    "line held low": _held_low,
    "echo": partial(_state, "echoing"),
    "requests lost": partial(_lost, "lose_request"),
    "replies lost": partial(_lost, "lose_reply"),
    "replies late": _late,
    "another address": _other_address,
    "TID unreadable": partial(_switch, "fail_tag_reads", True),
    "port gone": _gone,
    "TCP refused": _gone,
    "TCP reset": _reset,
    "TCP stalled": partial(_state, "stalled"),
    "open but silent": partial(_state, "silent"),
    "reboot": _reboot,
    "swap": _swap,
}
OTHER_MISHAPS: dict[str, Mishap] = {
    "clock jump": _clock_jump,
    "full disk": _full_disk,
    "crowd": _crowd,
}
# A seed picks them by their place in this order.
MISHAPS: dict[str, Callable[[Gate], Awaitable[None]]] = {
    **LINK_MISHAPS,
    "kill": partial(_restart, Gate.kill),
    "reload": partial(_restart, Gate.stop),
    **OTHER_MISHAPS,
}
BROKER_MISHAPS = {"broker restarted": Mqtt.restart, "broker frozen": Mqtt.freeze}
ALL_MISHAPS = (*MISHAPS, *BROKER_MISHAPS)


def can_happen(name: str, gate: Site) -> bool:
    """Whether a mishap makes sense at this gate."""
    if name == "another address":
        # Their replies have no address.
        return gate.setup.address is not None and gate.simulator.dialect not in ("acm", "r200")
    if name == "crowd":
        # It takes as long to simulate as a hundred visits.
        return gate.setup.mode == "stream" and gate.random.random() < 0.1
    return not name.startswith("TCP" if gate.setup.serial else "port")
