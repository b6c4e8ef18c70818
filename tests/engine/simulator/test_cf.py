"""The simulated `cf` reader against captured frames."""

import asyncio

import pytest

from uhfkit import InvalidValueError
from uhfkit.simulator import Simulator

from ..protocol.frames import with_crc
from .host import connected, spell, virtual_time

PARAMETERS = "80 04 00 01 01 03 86 02 EE 01 F4 31 21 01 04 00 00 0C 00 03"
POLL = "CF FF 00 01 05 01 00 00 00 01 EF 78"
FINISHED = "CF 00 00 01 01 12 42 1D"
TAG = "E280C1ECD05628CD034F9134"
PUSH = "CF 00 00 01 12 00 FD 8A 01 00 0C E2 80 C1 EC D0 56 28 CD 03 4F 91 34 70 4C"


@virtual_time
async def test_it_answers_as_captured():
    async with connected("cf") as (sim, host):
        sim.show(TAG, rssi=-63)
        sim.hide(TAG)
        assert await host.take() == PUSH
        await host.expect(
            ("CF FF 00 72 00 17 A5", f"CF 00 00 72 1A 00 00 00 01 {PARAMETERS} 01 05 2C 68"),
            ("CF FF 00 02 00 E7 61", "CF 00 00 02 01 00 9E EA"),
            (f"CF FF 00 71 19 00 00 00 {PARAMETERS} 00 05 F6 81", "CF 00 00 71 01 00 F1 56"),
            (POLL, FINISHED),
            (spell(with_crc("CF FF 00 53 02 28 00")), "CF 00 00 53 01 01 56 5C"),
        )
        await host.ask("CF FF 00 53 02 14 00 61 D8")
        sim.show(TAG, rssi=-63)
        assert await host.ask(POLL) == f"{PUSH} {FINISHED}"
        assert sim.settings.items() >= {"mode": "poll", "buzzer": False, "power": 20}.items()


@virtual_time
async def test_relay_is_held_released_and_timed():
    async with connected("cf") as (sim, host):
        await host.ask("CF FF 00 77 02 02 00 5D 26")
        await asyncio.sleep(300)
        await host.ask("CF FF 00 77 02 01 00 77 4E")
        assert await host.ask("CF FF 00 77 02 02 01 4C AF") == "CF 00 00 77 03 00 02 01 41 F6"
        await asyncio.sleep(2)
        times = [time for time, _, _ in sim.relay_changes]
        assert [round(time - times[0]) for time in times] == [0, 300, 300, 301]


@virtual_time
async def test_a_selection_hides_other_tags_until_it_is_cleared():
    epc, tid = "E280D78F48E02810E25821FE", "E2801170C049E665DF5A4CE9"
    async with connected("cf", mode="poll") as (sim, host):
        sim.show(epc, tid=tid)
        sim.show(TAG, rssi=-63)
        await host.ask(f"CF FF 00 07 0F 00 00 60 {epc} 89 82")
        memory = await host.ask("CF FF 00 03 09 00 00 00 00 00 02 00 00 06 94 95")
        expected = f"CF 00 00 03 21 00 00 01 CB 1A 30 00 0C {epc} 06 {tid} 7C 2C"
        assert memory == spell(bytes.fromhex(expected))
        assert PUSH not in await host.ask(POLL)
        await host.ask("CF FF 00 07 03 00 00 00 F8 99")
        assert PUSH in await host.ask(POLL)


@virtual_time
async def test_the_command_named_reboot_restores_the_factory_settings():
    async with connected("cf", power=10) as (sim, host):
        await host.ask(spell(with_crc("CF FF 00 52 00")))
        assert (sim.settings["power"], list(sim.setting_commands)) == (33, [0x52])


def test_an_address_has_one_byte():
    with pytest.raises(InvalidValueError, match="0 to 254"):
        Simulator("cf", address=255)
