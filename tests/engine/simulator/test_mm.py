import asyncio

import pytest

from uhfkit.errors import InvalidValueError
from uhfkit.simulator import Simulator

from .host import BLUE, RED, connected, pending_timers, sealed, times, virtual_time

POLL = "7C FF FF 20 00 00 66"
GET_POWER = "7C FF FF 50 00 00 36"
GET_PARAMETERS = "7C FF FF 81 32 00 D3"
RESET = "7C FF FF D0 00 00 B6"
RELAY_ON = "7C FF FF D7 00 02 04 01 A8"
RELAY_OFF = "7C FF FF D7 00 02 04 00 A9"
READ_EPC = "7C FF FF 21 00 07 00 00 00 00 01 02 06 55"
MATCH_BLUE = sealed(f"7C FF FF 2D 00 0E 02 0C {BLUE}")

NO_TAG = "CC FF FF 20 01 01 15 FF"
MATCHED = "CC FF FF 2D 00 00 09"
DRIVEN = sealed("CC FF FF D7 00 00")
BLUE_POLLED = "CC FF FF 20 02 10 00 30 00 E2 00 34 11 B8 02 01 13 83 25 85 66 C9 83"
BLUE_PUSHED = sealed(f"CC FF FF 20 05 10 00 30 00 {BLUE} C9")
ONE_TAG = "CC FF FF 20 00 02 00 01 13"


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        (POLL, NO_TAG),
        ("7C FF FF 85 32 00 CF", "CC FF FF 85 00 02 FF FF B1"),
        ("7C FF FF 86 32 00 CE", "CC FF FF 86 00 04 01 01 00 00 AA"),
        ("7C FF FF D6 00 01 01 AE", "CC FF FF D6 00 05 01 00 00 03 00 57"),
        ("7C FF FF D6 00 01 04 AB", sealed("CC FF FF D6 00 05 04 03 00 03 00")),
        ("7C FF FF 42 00 00 44", "CC FF FF 42 00 02 10 28 BA"),
        ("7C FF FF 40 00 00 46", "CC FF FF 40 00 07 01 00 00 00 20 00 00 CE"),
        ("7C FF FF BD 32 00 97", "CC FF FF BD 01 01 0E 69"),
        ("7C FF FF 22 00 0A 00 00 00 00 01 02 01 88 99 22 13", "CC FF FF 22 01 01 0E 04"),
        (READ_EPC, sealed("CC FF FF 21 01 01 15")),
    ],
)
@virtual_time
async def test_replies(command, reply):
    async with connected("mm", baud=57600) as (_, host):
        assert await host.ask(command) == reply


@pytest.mark.parametrize(
    ("settings", "tag_id", "rssi", "frame"),
    [
        (
            {},
            "2038CF92C190237CB11F5D108CF22639",
            -66,
            "CC FF FF 20 05 14 00 40 00 20 38 CF 92 C1 90 23 7C B1 1F 5D 10 8C F2 26 39 BE 3C",
        ),
        (
            {"form": "crc"},
            "E20096D5234A42B24C6BED24",
            -97,
            "CC FF FF 20 05 12 00 30 00 E2 00 96 D5 23 4A 42 B2 4C 6B ED 24 8B 2C 9F 03",
        ),
        ({"form": "tid"}, "ABCD", -55, sealed(f"CC FF FF 20 05 11 00 08 00 AB CD {RED}")),
        ({"output": "wiegand66"}, BLUE, -55, ""),
        ({"mode": "passive"}, BLUE, -55, ""),
    ],
)
@virtual_time
async def test_pushed_frames(settings, tag_id, rssi, frame):
    async with connected("mm", **settings) as (sim, host):
        sim.show(tag_id, rssi=rssi, tid=RED)
        assert await host.take() == frame


def test_an_antenna_must_fit_five_bits():
    with pytest.raises(InvalidValueError, match="above 32"):
        Simulator("mm").show(BLUE, antenna=33)


@virtual_time
async def test_any_command_blinds_an_active_reader_for_a_second():
    async with connected("mm") as (sim, host):
        await host.ask("7C FF FF BD 32 00 97")
        sim.show(BLUE)
        assert await host.listen(0.9) == ""
        await host.ask(GET_POWER)
        assert await host.listen(0.9) == ""
        assert await host.listen(0.18) == times(2, BLUE_PUSHED)


@virtual_time
async def test_the_read_delay_is_how_long_a_command_blinds():
    async with connected("mm", read_delay=40) as (sim, host):
        assert bytes.fromhex(await host.ask(GET_PARAMETERS))[6 + 4] == 40
        sim.show(BLUE)
        assert await host.listen(39.8) == ""
        assert BLUE_PUSHED in await host.listen(0.3)


@virtual_time
async def test_a_pause_lasts_until_reading_is_resumed():
    async with connected("mm", repeat=60) as (sim, host):
        assert await host.ask("7C FF FF 34 00 01 00 51") == "CC FF FF 34 00 00 02"
        sim.show(BLUE)
        assert (await host.listen(30), pending_timers()) == ("", [])
        await host.ask(sealed("7C FF FF 34 00 01 01"))
        assert await host.listen(2) == BLUE_PUSHED


@virtual_time
async def test_a_match_hides_other_tags_until_it_is_cleared():
    async with connected("mm", mode="poll") as (sim, host):
        sim.show(BLUE)
        sim.show(RED)
        await host.expect(
            (READ_EPC, sealed(f"CC FF FF 21 00 1B 00 30 00 {RED} {RED}")),
            (MATCH_BLUE, MATCHED),
            (READ_EPC, sealed(f"CC FF FF 21 00 1B 00 30 00 {BLUE} {BLUE}")),
            (POLL, f"{BLUE_POLLED} {ONE_TAG}"),
            (
                "7C FF FF 22 00 0B 00 00 00 00 01 02 02 88 99 22 11 00",
                sealed(f"CC FF FF 22 00 0F 00 30 00 {BLUE}"),
            ),
            (POLL, NO_TAG),
            (sealed("7C FF FF 2D 00 02 00 00"), MATCHED),
        )
        assert (await host.ask(POLL)).endswith(sealed("CC FF FF 20 00 02 00 02"))
        assert set(sim.tags) == {RED, "88992211B802011383258566"}


@pytest.mark.parametrize(("saved", "expected"), [(True, (20, 4, 9)), (False, (30, 3, 0))])
@virtual_time
async def test_radio_settings_outlast_a_reset_only_if_saved(saved, expected):
    async with connected("mm") as (sim, host):
        await host.expect(
            ("7C FF FF 51 00 01 14 20", sealed("CC FF FF 51 00 00")),
            (GET_POWER, sealed("CC FF FF 50 00 01 14")),
            (sealed("7C FF FF 53 00 01 04"), sealed("CC FF FF 53 00 00")),
            (sealed("7C FF FF 55 00 01 0F"), sealed("CC FF FF 55 01 01 0E")),
            (sealed("7C FF FF 55 00 01 09"), sealed("CC FF FF 55 00 00")),
        )
        if saved:
            await host.ask("7C FF FF D2 00 01 01 B2")
        await host.ask(RESET)
        assert tuple(sim.settings[key] for key in ("power", "region", "channel")) == expected


@virtual_time
async def test_the_family_shows_in_the_information_and_limits_the_power():
    async with connected("mm", family="M") as (_, host):
        reply = bytes.fromhex(await host.ask("7C FF FF 82 32 00 D2"))
        assert (reply[5], reply[6 + 18]) == (34, ord("M"))
        assert bytes.fromhex(await host.ask("7C FF FF 82 32 01 02 CF"))[5] == 12
        assert await host.ask(sealed("7C FF FF 51 00 01 0E")) == sealed("CC FF FF 51 01 01 0E")


@virtual_time
async def test_a_longer_parameter_block_must_be_written_back_whole():
    async with connected("mm", parameters_size=30) as (sim, host):
        block = bytearray.fromhex(await host.ask(GET_PARAMETERS))[6:-1]
        block[9:11] = (0x01, 0x01)
        await host.expect(
            (sealed(f"7C FF FF 81 31 1B {block[:27].hex()}"), sealed("CC FF FF 81 01 01 0E")),
            (sealed(f"7C FF FF 81 31 1E {block.hex()}"), "CC FF FF 81 00 00 B5"),
        )
        assert sim.settings["repeat"] == 128.5


@virtual_time
async def test_the_address_is_big_endian_in_the_payload_only():
    async with connected("mm") as (sim, host):
        await host.ask(sealed("7C FF FF 85 31 02 FF FE"))
        assert await host.ask("7C FE FF 85 32 00 D0") == "CC FE FF 85 00 02 FF FE B3"
        assert sim.address == 65534


@virtual_time
async def test_only_the_relays_pin_switches_it_and_it_latches():
    async with connected("mm", relay_pin=2) as (sim, host):
        assert (await host.ask(RELAY_ON), sim.relays) == (DRIVEN, {1: False})
        sim.configure(relay_pin=4)
        await host.ask(RELAY_ON)
        await asyncio.sleep(60)
        assert sim.relays == {1: True}
        assert (await host.ask(RELAY_OFF), sim.relays) == (DRIVEN, {1: False})


@virtual_time
async def test_a_pin_can_be_set_up_to_reset_itself():
    async with connected("mm") as (sim, host):
        assert await host.ask(sealed("7C FF FF D7 00 05 04 13 00 02 00")) == DRIVEN
        await host.ask(RELAY_ON)
        await asyncio.sleep(10)
        (start, _, _), (end, _, _) = sim.relay_changes
        assert end - start == pytest.approx(2)


@virtual_time
async def test_family_i_has_its_own_region_match_and_reply_and_cannot_kill():
    async with connected("mm", family="I", mode="poll", region=1) as (sim, host):
        sim.show("E20096D5234A42B24C6BED24", kill_password="87654321")  # Its CRC was captured.
        sim.show(RED)
        tag = "E20096D5234A42B24C6BED24"
        await host.expect(
            (sealed("7C FF FF 53 00 01 04"), sealed("CC FF FF 53 01 01 0E")),
            (sealed("7C FF FF 53 00 06 02 00 06 FF FF FF"), sealed("CC FF FF 53 00 00")),
            ("7C FF FF 52 00 00 34", sealed("CC FF FF 52 00 06 02 00 06 FF FF FF")),
            (MATCH_BLUE, sealed("CC FF FF 2D 01 01 0E")),
            (sealed(f"7C FF FF 2D 00 0E 00 0C {tag}"), MATCHED),
            (READ_EPC, sealed(f"CC FF FF 21 00 1F 00 00 01 30 00 {tag} 8B 2C {tag}")),
            (sealed("7C FF FF 28 00 05 87 65 43 21 00"), sealed("CC FF FF 28 01 01 0E")),
            (sealed("7C FF FF 2D 00 02 01 00"), MATCHED),
        )


@virtual_time
async def test_lock_and_kill_reach_the_matched_tag():
    async with connected("mm") as (sim, host):
        sim.configure(mode="poll")
        sim.show(BLUE, kill_password="87654321")
        sim.show(RED)
        await host.ask(MATCH_BLUE)
        await host.ask(sealed("7C FF FF 26 00 07 00 00 00 00 00 08 02"))
        assert (sim.locks(BLUE), sim.locks(RED)) == ({"user": "lock"}, {})
        await host.ask(sealed("7C FF FF 28 00 05 87 65 43 21 00"))
        assert list(sim.killed) == [BLUE]


@virtual_time
async def test_the_host_is_on_port_2_and_some_firmware_has_no_parity():
    async with connected("mm", has_parity=False) as (sim, host):
        await host.expect(
            ("7C FF FF 86 32 00 CE", sealed("CC FF FF 86 00 02 01 03")),
            (sealed("7C FF FF 86 31 03 02 02 00"), sealed("CC FF FF 86 01 01 0E")),
            (sealed("7C FF FF 86 31 02 02 02"), sealed("CC FF FF 86 00 00")),
        )
        await host.ask(RESET)
        assert sim.baud == 38400
