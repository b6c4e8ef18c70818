import pytest

from .host import BLUE, RED, connected, pending_timers, sealed, times, virtual_time

INVALID = "CC FF FF FF 01 01 0E 27"
RESET = "7C FF FF 08 00 00 7E"
START = "7C FF FF 36 00 05 00 00 00 00 64 E7"
STARTED = "CC FF FF 36 01 01 00 FE"
STOP = "7C FF FF 37 00 00 4F"
COMPLETE = "CC FF FF 36 02 01 1F DE"
BLUE_NOTIFIED = sealed(f"CC FF FF 22 02 0E 30 00 {BLUE}")
GET_HOPPING = "7C FF FF 13 00 00 73"
GET_MODULATION = "7C FF FF 32 00 00 54"


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        ("7C FF FF 11 00 00 75", "CC FF FF 11 01 02 0A 00 18"),
        ("7C FF FF 12 00 02 0A 00 68", "CC FF FF 12 01 01 00 22"),
        (GET_HOPPING, "CC FF FF 13 01 0B 01 09 00 64 00 0A FD 8A 00 01 00 17"),
        ("7C FF FF 30 00 00 56", "CC FF FF 30 01 07 06 2F 13 14 17 2E 10 4D"),
        ("7C FF FF 31 00 07 06 2F 13 14 17 2E 10 9D", "CC FF FF 31 01 01 00 03"),
        (sealed("7C FF FF 31 00 02 02 01"), INVALID),
        (GET_MODULATION, "CC FF FF 32 01 04 00 A0 03 01 5B"),
        ("7C FF FF 33 00 01 00 52", "CC FF FF 33 01 01 00 01"),
        ("7C FF FF 33 00 05 FF 00 A0 03 01 AB", "CC FF FF 33 01 01 00 01"),
        (sealed("7C FF FF 33 00 05 FF 00 A0 03 00"), INVALID),
        ("7C FF FF 34 00 00 52", "CC FF FF 34 01 01 00 00"),
        ("7C FF FF 35 00 01 00 50", "CC FF FF 35 01 01 00 FF"),
        ("7C FF FF C5 00 00 C1", "CC FF FF C5 01 02 03 84 E7"),
        ("7C FF FF B7 00 00 CF", "CC FF FF B7 01 01 18 65"),
        ("7C FF FF D4 00 02 00 00 B0", "CC FF FF D4 01 02 00 01 5E"),
        (sealed("7C FF FF D4 00 02 00 0A"), INVALID),
        ("7C FF FF E3 31 00 72", "CC FF FF E3 00 00 53"),
        ("7C FF FF E6 32 00 6E", "CC FF FF E6 00 02 00 02 4C"),
        (sealed("7C FF FF E6 31 02 03 00"), INVALID),
        (STOP, sealed("CC FF FF FF 01 01 0D")),
    ],
)
@virtual_time
async def test_replies(command, reply):
    async with connected("phychips", baud=115200) as (_, host):
        assert await host.ask(command) == reply


@virtual_time
async def test_what_is_written_reads_back():
    output = bytes(range(24)).hex()
    async with connected("phychips", temperature=-5) as (_, host):
        await host.expect(
            ("7C FF FF 14 00 0B 01 09 00 64 00 0A FD 8A 01 02 00 65", "CC FF FF 14 01 01 00 20"),
            (GET_HOPPING, sealed("CC FF FF 13 01 0B 01 09 00 64 00 0A FD 8A 01 02 00")),
            (sealed(f"7C FF FF E3 31 18 {output}"), "CC FF FF E3 00 00 53"),
            ("7C FF FF E3 32 00 71", sealed(f"CC FF FF E3 00 18 {output}")),
            ("7C FF FF B7 00 00 CF", sealed("CC FF FF B7 01 01 FB")),
        )


@virtual_time
async def test_the_limit_list_only_grows_and_holds_80():
    async with connected("phychips") as (_, host):
        await host.expect(
            ("7C FF FF E5 31 07 02 01 E2 40 01 E2 41 20", "CC FF FF E5 00 00 51"),
            (sealed("7C FF FF E5 31 EE 4F" + "000001" * 79), INVALID),
            ("7C FF FF E5 32 00 6F", "CC FF FF E5 00 06 01 E2 40 01 E2 41 04"),
        )


@virtual_time
async def test_an_erased_registry_brings_factory_settings_after_a_reset():
    async with connected("phychips", power=25) as (sim, host):
        await host.expect(
            (sealed("7C FF FF D4 00 02 00 03"), sealed("CC FF FF D4 01 03 A5 00 FA")),
            ("7C FF FF D3 00 01 FF B3", "CC FF FF D3 01 01 00 61"),
        )
        assert sim.settings["power"] == 25
        await host.ask(RESET)
        assert sim.settings["power"] == 20


@pytest.mark.parametrize(
    ("limits", "tags", "reads"),
    [("00 00 0003", [BLUE], 3), ("01 00 0000", [BLUE, RED], 1), ("00 01 0000", [], 0)],
)
@virtual_time
async def test_an_auto_read_ends_at_its_limit(limits, tags, reads):
    async with connected("phychips", mode="poll", form="no_rssi") as (sim, host):
        for tag_id in tags:
            sim.show(tag_id)
        assert await host.ask(sealed(f"7C FF FF 36 00 05 02 {limits}")) == STARTED
        assert await host.listen(5) == f"{times(reads, BLUE_NOTIFIED)} {COMPLETE}".strip()
        assert not pending_timers()


@virtual_time
async def test_an_auto_read_keeps_the_receiver_until_it_is_stopped():
    busy = sealed("CC FF FF FF 01 01 0B")
    async with connected("phychips") as (_, host):
        await host.expect(
            (START, STARTED),
            (START, busy),
            ("7C FF FF 22 00 00 64", busy),
            (STOP, "CC FF FF 37 01 01 00 FD"),
        )
        assert not pending_timers()
