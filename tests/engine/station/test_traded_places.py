"""Readers on serial ports whose names change hands."""

import asyncio
import json
from asyncio import sleep
from contextlib import AsyncExitStack

import pytest

from tests.engine.virtual_gate import CAR
from uhfkit import Options, Reader, Station, Tag
from uhfkit.link.devices import network_address
from uhfkit.simulator import Simulator
from uhfkit.station.traded_places import Trade, TradedPlaces

BOTH = {"gate", "garage"}
STANDARD, MM = {"dialect": "standard"}, {"dialect": "mm"}

each_pair = pytest.mark.parametrize(
    ("one", "other"),
    [
        (STANDARD, {"dialect": "phychips"}),
        (STANDARD | {"address": 1}, STANDARD | {"address": 2}),
        (STANDARD | {"power": 20}, STANDARD | {"power": 26}),
        (MM | {"unit": 1}, MM | {"unit": 2}),
        ({"dialect": "acm2", "power": 90}, {"dialect": "acm2", "power": 100}),
    ],
    ids=["dialect", "address", "setting", "serial number", "EEPROM"],
)


class House:
    """Each station has a port of its own name. The car may open the gate and nothing else."""

    def __init__(self, stack):
        self.stack, self.ports, self.stations = stack, {}, {}
        self.stored, self.places, self.verdicts = "{}", None, []

    async def install(self, name, settings):
        simulator = await self.stack.enter_async_context(Simulator(**settings))
        simulator.faults.reply_delay = 0.02
        await simulator.serve_tcp()
        self.plug(**{name: simulator})
        return simulator

    def plug(self, **simulators):
        for name, simulator in simulators.items():
            if before := self.ports.get(name):
                before.disconnect()
            self.ports[name] = simulator

    async def start(self, *names):
        self.places = TradedPlaces(json.loads(self.stored))
        self.places.changed.subscribe(self._store)
        for name in names or self.ports:
            self.add(name)
        await sleep(10)

    def add(self, name):
        station = self.stations[name] = Station(
            name,
            Reader(f"/dev/{name}", baud=9600, wanted=(), open_serial=self._open),
            {CAR: Tag(CAR, readers=["gate"])},
            Options(open_relay=1),
        )
        station.event.subscribe(self._note)
        self.places.follow(station)
        station.start()

    async def stop(self):
        while self.stations:
            await self.stations.popitem()[1].stop()

    async def opens(self, simulator):
        """Drive up to a reader, and return whether its relay switched."""
        simulator.relay_changes.clear()
        simulator.show(CAR)
        await sleep(4)
        simulator.hide(CAR)
        await sleep(20)
        return bool(simulator.relay_changes)

    @property
    def held(self):
        held = {name for name, station in self.stations.items() if station.held}
        assert held == self.places.trades.keys() & self.stations.keys()
        return held

    def _store(self):
        self.stored = json.dumps(self.places.as_dict())

    def _note(self, event):
        if event.type in ("granted", "denied"):
            self.verdicts.append(event.reason)

    async def _open(self, protocol, device, _baud):
        if not (simulator := self.ports[device.removeprefix("/dev/")]):
            raise FileNotFoundError(2, "No such file or directory")
        address = network_address(simulator.device)
        return (await asyncio.get_running_loop().create_connection(lambda: protocol, *address))[0]


@pytest.fixture
async def house():
    async with AsyncExitStack() as stack:
        built = House(stack)
        yield built
        await built.stop()


async def running(house, one=STANDARD | {"power": 20}, other=STANDARD | {"power": 26}):
    simulators = await house.install("gate", one), await house.install("garage", other)
    await house.start()
    return simulators


async def traded(house, *settings):
    at_gate, at_garage = await running(house, *settings)
    house.plug(gate=at_garage, garage=at_gate)
    await sleep(15)
    return at_gate, at_garage


@each_pair
async def test_a_tag_for_the_gate_does_not_open_the_garage_until_it_is_undone(house, one, other):
    at_gate, at_garage = await traded(house, one, other)
    assert not await house.opens(at_garage)
    assert (house.held, house.verdicts) == (BOTH, ["suspended"])

    house.plug(gate=at_gate, garage=at_garage)
    await sleep(15)
    assert house.held == set()
    assert (await house.opens(at_gate), await house.opens(at_garage)) == (True, False)


async def test_it_says_why(house, caplog):
    await traded(house)
    assert house.places.trades == {
        "gate": Trade("gate", "garage", "garage"),
        "garage": Trade("garage", "gate", "gate"),
    }
    assert "seem to have traded places, so a tag for one would open the other" in caplog.text


async def test_a_tag_that_is_read_while_the_link_comes_up_is_denied_already(house):
    # They differ by address. A reader that comes back with more power would settle first.
    at_gate, at_garage = await running(house, STANDARD | {"address": 1}, STANDARD | {"address": 2})
    house.plug(gate=at_garage, garage=at_gate)
    at_garage.show(CAR)
    await sleep(15)
    assert (house.verdicts, list(at_garage.relay_changes)) == (["suspended"], [])


async def test_half_way_the_one_that_is_back_is_held(house):
    at_gate, at_garage = await running(house)
    house.plug(garage=None, gate=at_garage)
    await sleep(15)
    assert not await house.opens(at_garage)
    house.plug(garage=at_gate)
    await sleep(15)
    assert house.held == BOTH


async def test_a_link_that_has_died_unnoticed_vouches_for_nothing(house):
    _, at_garage = await running(house, MM | {"unit": 1}, MM | {"unit": 2})
    at_garage.faults.silent = True
    moved = await house.install("gate", MM | {"unit": 2})
    await sleep(3)
    assert (house.stations["garage"].reader.online, house.held) == (True, {"gate"})
    assert not await house.opens(moved)


async def test_a_trade_during_a_restart_is_noticed_before_the_other_station_is_loaded(house):
    at_gate, at_garage = await running(house)
    await house.stop()
    house.plug(gate=at_garage, garage=at_gate)
    await house.start("gate")
    assert not await house.opens(at_garage)
    house.add("garage")
    assert house.held == BOTH


async def test_a_trade_outlasts_a_restart_and_settings_that_are_made_alike(house):
    _, at_garage = await traded(house)
    await house.stations["gate"].reader.set("power", 20)
    await house.stop()
    await house.start()
    assert house.held == BOTH
    assert not await house.opens(at_garage)


async def test_a_setting_that_is_changed_during_a_trade_goes_with_its_reader(house):
    at_gate, at_garage = await traded(house)
    await house.stations["gate"].reader.set("power", 11)
    assert house.held == BOTH
    house.plug(gate=at_gate, garage=at_garage)
    await sleep(15)
    assert house.held == set()


async def test_the_owner_says_that_it_is_right_and_the_way_back_is_then_a_trade(house):
    at_gate, at_garage = await traded(house)
    house.places.accept("garage")
    assert await house.opens(at_garage)
    await house.stop()
    await house.start()
    assert house.held == set()
    house.plug(gate=at_gate, garage=at_garage)
    await sleep(15)
    assert house.held == BOTH


@pytest.mark.parametrize("answer", ["accept", "forget"])
async def test_a_reader_that_was_moved_for_good_is_released_by_the_owner(house, answer):
    _, at_garage = await running(house)
    house.plug(garage=None, gate=at_garage)
    await sleep(15)
    getattr(house.places, answer)("garage")
    assert house.places.trades == {}
    assert await house.opens(at_garage)


async def test_the_owners_suspension_is_left_alone(house):
    await traded(house)
    house.stations["gate"].suspended = True
    house.places.accept("gate")
    assert [each.suspended for each in house.stations.values()] == [True, False]


@each_pair
async def test_a_replacement_that_is_just_like_the_other_reader_is_no_trade(house, one, other):
    await running(house, one, other)
    garage, states = house.stations["garage"], set()
    garage.changed.subscribe(lambda: states.add(garage.held))
    new = await house.install("gate", other)
    await sleep(15)
    assert (house.held, True in states) == (set(), False)
    assert await house.opens(new)


@pytest.mark.parametrize("new", [STANDARD, MM | {"unit": 3}])
async def test_a_replacement_is_no_trade_while_the_other_reader_is_away(house, new):
    await running(house, STANDARD | {"power": 20}, MM)
    house.plug(garage=None)
    simulator = await house.install("gate", new)
    await sleep(15)
    assert await house.opens(simulator)


async def test_taking_on_the_settings_of_a_reader_that_is_away_is_no_trade(house):
    at_gate, _ = await running(house)
    house.plug(garage=None)
    await house.stations["gate"].reader.set("power", 26)
    await house.stop()
    await house.start()
    assert await house.opens(at_gate)


async def test_readers_that_are_alike_can_be_told_apart_once_they_have_addresses(house):
    at_gate, at_garage = await traded(house, STANDARD, STANDARD)
    assert house.held == set()
    await house.stations["gate"].reader.set("address", 1)
    await house.stations["garage"].reader.set("address", 2)
    house.plug(gate=at_gate, garage=at_garage)
    await sleep(15)
    assert house.held == BOTH


async def test_three_that_move_up_one_are_all_held_and_a_fourth_is_not(house):
    names = ("gate", "garage", "yard", "barn")
    one, two, three, _ = [
        await house.install(name, STANDARD | {"power": power, "buzzer": name == "gate"})
        for power, name in zip((20, 20, 26, 27), names, strict=True)
    ]
    await house.start()
    house.plug(gate=two, garage=three, yard=one)
    await sleep(15)
    assert house.held == {"gate", "garage", "yard"}
    house.places.accept("yard")
    assert house.held == set()


async def test_what_is_stored_has_no_password_and_damage_to_it_stops_nothing(house):
    house.stored = '{"gate": 1, "garage": {"marks": {}, "taken": "shed"}, "yard": {"marks": []}}'
    at_gate, _ = await running(house, MM, STANDARD)
    assert await house.opens(at_gate)
    assert "password" not in house.stored
    assert json.loads(house.stored)["gate"]["marks"]["serial_number"] == "53494D000102030405060708"
