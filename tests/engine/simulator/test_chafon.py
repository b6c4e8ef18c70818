"""The simulated `chafon` reader against captured frames."""

import asyncio

import pytest

from uhfkit import InvalidValueError
from uhfkit.simulator import Simulator

from ..protocol.frames import with_crc
from .host import connected, spell, virtual_time

ASK_INFO = "04 FF 21 19 95"
NOT_UNDERSTOOD = "05 00 00 FE 87 73"
POLL_18 = "04 00 01 DB 4B"
POLL_288 = "09 00 01 04 FE 00 80 32 80 BE"
PULSE = "05 00 45 14 0D 03"
TO_POLL_288 = "05 00 76 00 62 C9"
EPC = "E2807617A0B1E20E8296BBCA"
READ_TID = f"18 00 02 06 {EPC} 02 00 06 00 00 00 00 24 D9"


def made_up(text):
    return spell(with_crc(text))


@virtual_time
async def test_layout_18_answers_as_captured():
    async with connected("chafon", scan_time=20) as (sim, host):
        await host.expect(
            (ASK_INFO, "0D 00 21 00 05 02 86 02 31 80 1A 14 97 5C"),
            ("04 00 36 E7 0E", "11 00 36 00 00 1E 0A 0F 01 02 04 02 06 00 00 00 A6 66"),
            (POLL_18, NOT_UNDERSTOOD),
            (PULSE, NOT_UNDERSTOOD),
        )
        sim.show(tag_id := "E2848912552C7045D64FF8CB")
        sim.hide(tag_id)
        assert await host.take() == "11 00 EE 00 E2 84 89 12 55 2C 70 45 D6 4F F8 CB 7F 0D"
        await host.expect(
            ("0A 00 35 00 02 04 02 06 00 CD 09", "05 00 35 00 6C A5"),
            (POLL_18, "05 00 01 FB F2 3D"),
            ("04 00 0F A5 A2", "05 00 0F FB E2 A7"),
            ("05 00 2F 14 28 9B", "05 00 2F 00 8D CD"),
            ("05 00 3C 01 FD 63", "05 00 3C 00 74 72"),
        )
        sim.show(tag_id)
        single = "13 00 0F 01 01 0C E2 84 89 12 55 2C 70 45 D6 4F F8 CB 3F 3E"
        assert await host.ask("04 00 0F A5 A2") == single
        assert (sim.settings["power"], sim.relays) == (20, {1: True})


@virtual_time
async def test_layout_288_answers_as_captured():
    async with connected("chafon", layout=288, mode="poll", power=30) as (sim, host):
        sim.show("303978A2982F1703C8AF68BF", rssi=-71)
        sim.show(EPC, antenna=2, tid="E280117001226A10BFF2716C")
        tag = "15 00 01 03 01 01 0C 30 39 78 A2 98 2F 17 03 C8 AF 68 BF 40 EC C6"
        await host.expect(
            ("06 00 22 4E 00 E5 61", made_up("05 00 22 00")),
            ("05 00 40 00 10 2B", "05 00 40 00 10 2B"),
            (ASK_INFO, "11 00 21 00 00 16 0C 03 4E 00 1E 0A 01 00 00 00 E6 51"),
            (POLL_288, f"{tag} 07 00 01 01 01 00 1E 4B"),
            (made_up("09 00 01 04 00 00 81 03"), made_up("05 00 01 F8")),
            (READ_TID, "11 00 02 00 E2 80 11 70 01 22 6A 10 BF F2 71 6C F6 B5"),
        )


@virtual_time
async def test_layout_288_switches_its_relay_only_when_polled():
    async with connected("chafon", layout=288) as (sim, host):
        sim.show(EPC, rssi=-53)
        sim.hide(EPC)
        assert await host.take() == spell(bytes.fromhex(f"14 00 EE 00 01 0C {EPC} 52 6E 0A"))
        await host.expect((PULSE, NOT_UNDERSTOOD), (TO_POLL_288, TO_POLL_288))
        assert not sim.relay_changes
        await host.ask(PULSE)
        await asyncio.sleep(2)
        (on_at, *_), (off_at, *_) = sim.relay_changes
        assert off_at - on_at == pytest.approx(1)


@virtual_time
async def test_a_command_during_a_round_is_lost():
    async with connected("chafon", mode="poll", round_time=5) as (sim, host):
        await host.expect((POLL_18, ""), ("05 00 3C 01 FD 63", ""))
        assert await host.listen(0.9) == ""
        assert await host.listen(0.2) == "05 00 01 FB F2 3D"  # After its scan time of 1 s.
        assert not sim.relay_changes


@virtual_time
async def test_a_foreign_probe_swallows_what_follows_within_15_ms():
    async with connected("chafon") as (_, host):
        await host.expect(("7C FF FF 82 32 00 D2", ""), (ASK_INFO, ""))
        await asyncio.sleep(0.02)
        assert (await host.ask(ASK_INFO)).startswith("0D 00 21 00")
        await host.expect(("04 FF 21 19 00", NOT_UNDERSTOOD), (made_up("04 07 21"), ""))


def test_what_the_reader_cannot_have_is_refused():
    with pytest.raises(InvalidValueError, match="0 to 254"):
        Simulator("chafon", address=255)
    with pytest.raises(InvalidValueError, match="no antenna above 4"):
        Simulator("chafon").show(EPC, antenna=5)
