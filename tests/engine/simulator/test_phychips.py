import asyncio
import math

import pytest

from .host import BLUE, RED, connected, times, virtual_time

INFO = "7C FF FF 82 32 00 D2"
POLL = "7C FF FF 22 00 00 64"
GET_REGION = "7C FF FF 06 00 00 80"
SET_EUROPE = "7C FF FF 07 00 01 31 4D"
GET_POWER = "7C FF FF 15 00 00 71"
SET_20_DBM = "7C FF FF 16 00 02 00 C8 A6"
SAVE = "7C FF FF D2 00 01 01 B2"
RESET = "7C FF FF 08 00 00 7E"
GET_ADDRESS = "7C FF FF E2 32 00 72"
RELAY_ON = "7C FF FF BB 31 02 01 01 96"
RELAY_OFF = "7C FF FF BB 31 02 01 00 97"

INVALID = "CC FF FF FF 01 01 0E 27"
UNSUPPORTED = "CC FF FF FF 01 01 18 1D"

# The manual's tag has the tail 88 86 2D 2D. These levels have the same sum, and so its checksum.
BLUE_DBM = -62.38
BLUE_POLLED = "CC FF FF 22 01 12 30 00 E2 00 34 11 B8 02 01 13 83 25 85 66 87 87 2D 2D E1"
BLUE_PUSHED = "CC FF FF 22 05 12 30 00 E2 00 34 11 B8 02 01 13 83 25 85 66 87 87 2D 2D DD"
EXAMPLE_PARAMETERS = "01 04 02 1E 0A 0F 01 0A 01 01 00 20 00 02 00 06 00 00 00 00"


def dbm(tail):
    channels = [20 * math.log10(tail[n]) - tail[n + 2] - 63 for n in (0, 1)]
    return 10 * math.log10(sum(10 ** (channel / 10) for channel in channels))


async def test_information_names_the_family_unless_the_firmware_is_old():
    async with connected("phychips") as (sim, host):
        reply = bytes.fromhex(await host.ask(INFO))
        assert reply[:6] == bytes.fromhex("CC FF FF 82 00 22")
        assert (len(reply), reply[6 + 18], reply[-6:-1]) == (41, ord("R"), b"65535")
        sim.configure(answers_info=False)
        assert await host.ask(INFO) == UNSUPPORTED


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        pytest.param(POLL, "CC FF FF FF 01 01 15 20", id="no tag"),
        pytest.param("7C FF FF 81 32 00 D3", UNSUPPORTED, id="standard probe"),
        pytest.param("7C FF FF BB 21 02 01 01 A6", UNSUPPORTED, id="standard relay"),
        pytest.param("7C FF FF BB 31 02 02 01 95", INVALID, id="relay 2"),
        pytest.param("7C FF FF 07 00 01 32 4C", INVALID, id="no such region"),
        pytest.param("7C FF FF 16 00 02 02 00 6C", INVALID, id="51.2 dBm"),
        pytest.param("7C FF FF D2 00 01 00 B3", INVALID, id="save without its argument"),
        pytest.param("7C FF FF E4 31 02 05 03 67", INVALID, id="IO type 5"),
    ],
)
async def test_failures(command, reply):
    async with connected("phychips") as (_, host):
        assert await host.ask(command) == reply


async def test_parameters_read_back_take_effect_and_need_no_saving():
    async with connected("phychips", mode="poll", buzzer=False) as (sim, host):
        assert (
            await host.ask(f"7C FF FF E1 31 14 {EXAMPLE_PARAMETERS} ED") == "CC FF FF E1 00 00 55"
        )
        sim.reboot()
        assert (
            await host.ask("7C FF FF E1 32 00 73") == f"CC FF FF E1 00 14 {EXAMPLE_PARAMETERS} CE"
        )
        assert sim.settings == {
            "mode": "stream",
            "output": "wiegand26",
            "power": 20.0,
            "buzzer": True,
            "repeat": 1,
            "form": "gen2",
            "region": 0x21,
            "auto_relay": False,
        }


@pytest.mark.parametrize(("saved", "power", "region"), [(True, 20.0, 0x31), (False, 24.5, 0x52)])
async def test_radio_settings_outlast_a_reset_only_if_saved(saved, power, region):
    async with connected("phychips", power=24.5, region=0x52) as (sim, host):
        assert await host.ask(SET_EUROPE) == "CC FF FF 07 01 01 00 2D"
        assert await host.ask(SET_20_DBM) == "CC FF FF 16 01 01 00 1E"
        assert await host.ask(GET_REGION) == "CC FF FF 06 01 01 31 FD"
        assert await host.ask(GET_POWER) == "CC FF FF 15 01 02 00 C8 56"
        if saved:
            assert await host.ask(SAVE) == "CC FF FF D2 01 01 00 62"
        assert await host.ask(RESET) == "CC FF FF 08 01 01 00 2C"
        assert (sim.settings["power"], sim.settings["region"]) == (power, region)


async def test_the_address_is_big_endian_in_the_payload_only():
    async with connected("phychips") as (_, host):
        assert await host.ask(GET_ADDRESS) == "CC FF FF E2 00 02 FF FF 54"
        assert await host.ask("7C FF FF E2 31 02 FF FE 74") == "CC FF FF E2 00 00 54"
        assert await host.ask("7C FE FF E2 32 00 73") == "CC FE FF E2 00 02 FF FE 56"


async def test_a_polled_tag_has_rtn_01():
    async with connected("phychips", mode="poll") as (sim, host):
        sim.show(BLUE, rssi=BLUE_DBM)
        assert await host.ask(POLL) == BLUE_POLLED


@virtual_time
async def test_a_pushed_tag_has_rtn_05_and_obeys_the_same_id_interval():
    async with connected("phychips") as (sim, host):
        sim.show(BLUE, rssi=BLUE_DBM)
        assert await host.listen(0.12) == times(3, BLUE_PUSHED)
        sim.configure(repeat=1)
        assert await host.listen(0.9) == ""
        assert await host.listen(0.2) == BLUE_PUSHED


async def test_the_pc_word_gives_the_length_and_the_signal_may_be_absent():
    async with connected("phychips", form="no_rssi") as (sim, host):
        sim.show("01020304")
        assert await host.take() == "CC FF FF 22 05 06 10 00 01 02 03 04 EF"


@virtual_time
async def test_the_tail_encodes_the_signal_to_a_tenth_of_a_db():
    assert dbm(bytes.fromhex("85 89 2D 2D")) == pytest.approx(-62.4, abs=0.05)
    async with connected("phychips", mode="poll") as (sim, host):
        for tenths in range(-1200, -119, 3):
            sim.show(BLUE, rssi=tenths / 10)
            tail = bytes.fromhex(await host.ask(POLL))[-5:-1]
            assert round(dbm(tail), 1) == tenths / 10
        sim.show(BLUE, rssi=0)
        assert bytes.fromhex(await host.ask(POLL))[-5:-1] == bytes.fromhex("FF FF 00 00")


async def test_an_active_input_sets_bit_7_while_feedback_is_on():
    async with connected("phychips", input_active=True, repeat=60) as (sim, host):
        assert await host.ask(GET_ADDRESS) == "CC FF FF E2 80 02 FF FF D4"
        sim.show(BLUE, rssi=BLUE_DBM)
        assert await host.take() == (
            "CC FF FF 22 85 12 30 00 E2 00 34 11 B8 02 01 13 83 25 85 66 87 87 2D 2D 5D"
        )
        sim.model.parameters[17] = 0
        assert await host.ask(GET_ADDRESS) == "CC FF FF E2 00 02 FF FF 54"


@pytest.mark.parametrize("settings", [{}, {"io_type": 1, "io_delay": 0}])
@virtual_time
async def test_a_latched_relay_stays_on(settings):
    async with connected("phychips", **settings) as (sim, host):
        assert await host.ask(RELAY_ON) == "CC FF FF BB 00 00 7B"
        await asyncio.sleep(600)
        assert sim.relays == {1: True}
        assert await host.ask(RELAY_OFF) == "CC FF FF BB 00 00 7B"
        assert sim.relays == {1: False}


@virtual_time
async def test_the_relay_resets_itself_after_the_io_delay():
    async with connected("phychips") as (sim, host):
        assert await host.ask("7C FF FF E4 31 02 02 03 6A") == "CC FF FF E4 00 00 52"
        assert await host.ask("7C FF FF E4 32 00 70") == "CC FF FF E4 00 02 02 03 4B"
        await host.ask(RELAY_ON)
        await asyncio.sleep(10)
        (start, *on), (end, *off) = sim.relay_changes
        assert (on, off, end - start) == ([1, True], [1, False], pytest.approx(3))
        assert list(sim.relay_commands) == [(1, True)]


@pytest.mark.parametrize(("io_type", "edges"), [(1, 0), (2, 0), (3, 2), (4, 2)])
@virtual_time
async def test_io_types_3_and_4_switch_for_any_tag_even_one_that_the_host_never_sees(
    io_type, edges
):
    async with connected("phychips", io_type=io_type, io_delay=2, output="syris") as (sim, host):
        sim.show(RED)
        assert await host.listen(5) == ""
        sim.hide(RED)
        await asyncio.sleep(1.9)
        assert sim.relays == {1: bool(edges)}
        await asyncio.sleep(0.2)
        assert (len(sim.relay_changes), sim.relays) == (edges, {1: False})
        assert not sim.relay_commands
