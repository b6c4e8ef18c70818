import asyncio

import pytest

from .host import BLUE, UID, connected, sealed, virtual_time

READ_WORD = "A0 06 80 04 01 02 01 D2"
WRITE_6B = "A0 06 81 01 16 01 00 C1"
GET_CLOCK = "A0 03 FB 01 61"
LOCKED = "E4 03 87 00 92"
NO_CLOCK = "E0 03 FB 01 21"


@virtual_time
async def test_gen2_memory():
    async with connected("acm", mode="poll") as (sim, host):
        assert await host.ask(READ_WORD) == sealed("E4 03 80 04")
        sim.show(BLUE, kill_password="12345678")
        await host.expect(
            (
                "A0 0B 81 04 01 01 02 02 55 55 AA AA CC",
                "E0 0E 81 03 02 02 08 55 60 20 00 12 34 45 00 22",
            ),
            ("A0 09 81 04 00 01 02 01 12 34 88", "E0 0E 81 02 02 01 08 55 60 20 00 12 34 45 00 24"),
            (READ_WORD, "E0 08 80 04 01 02 01 12 34 4A"),
            (sealed("A0 09 81 04 00 01 01 01 30 00"), sealed("E4 03 81 01")),
            ("A0 04 87 04 02 CF", LOCKED),
        )
        assert sim.locks("1234AAAAB802011383258566") == {"epc": "lock"}
        sim.configure(long_read_length=True)
        await host.expect(
            (READ_WORD, "E0 09 80 04 01 02 01 12 34 49"),
            ("A0 03 99 04 C0", "E4 03 99 00 80"),
            ("A0 08 86 04 00 12 34 56 78 BA", "E4 03 86 00 93"),
        )
        assert list(sim.killed) == ["00" * 12]


@virtual_time
async def test_6b_memory():
    uid = "E0 04 00 00 C0 B1 CD 01"
    async with connected("acm", mode="poll") as (sim, host):
        sim.show(UID, kind="6b")
        await host.expect(
            ("A0 05 80 01 00 08 D2", f"E0 15 80 01 00 08 {uid} {uid} 3C"),
            (WRITE_6B, f"E0 0E 81 01 16 01 {uid} 00 56"),
            (sealed("A0 04 87 01 12"), sealed("E4 03 87 01")),
            (sealed("A0 04 87 01 16"), LOCKED),
            (WRITE_6B, sealed(f"E0 0E 81 01 16 01 {uid} 01")),
        )
        assert sim.locks(UID) == {0x16: "permanent_lock"}


@virtual_time
async def test_the_clock_runs_on_from_what_it_is_set_to():
    async with connected("acm") as (sim, host):
        await host.expect(
            ("A0 0B FB 00 07 D8 05 14 02 0C 00 0A 4A", "E0 03 FB 00 22"),
            (sealed("A0 0B FB 00 07 D8 02 1E 02 0C 00 0A"), NO_CLOCK),
            (GET_CLOCK, "E0 0A FB 07 D8 05 14 02 0C 00 0A 0B"),
        )
        await asyncio.sleep(12 * 3600)
        assert await host.ask(GET_CLOCK) == sealed("E0 0A FB 07 D8 05 15 03 00 00 0A")
        sim.configure(has_clock=False)
        assert await host.ask(GET_CLOCK) == NO_CLOCK


@pytest.mark.parametrize(("index", "baud"), [("04", 115200), ("05", 9600)])
@virtual_time
async def test_the_speed_outlasts_a_reset_but_not_a_power_cut(index, baud):
    async with connected("acm", baud=19200) as (sim, host):
        assert await host.ask(sealed(f"A0 03 64 {index}")) == "E4 03 64 00 B5"
        await host.ask("A0 02 65 F9")
        assert sim.baud == baud
        sim.reboot()
        assert sim.baud == 9600
