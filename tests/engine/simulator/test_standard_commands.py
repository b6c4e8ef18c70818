import pytest

from .host import BLUE, RED, UID, connected, sealed, virtual_time

POLL = "7C FF FF 10 32 00 44"
NO_TAG = "CC FF FF 10 01 00 25"
WRITTEN = "CC FF FF 12 00 00 24"
NOT_WRITTEN = "CC FF FF 12 01 00 23"
GET_NETWORK = "7C FF FF B9 22 00 AB"
NETWORK = "C0 A8 0A 64 FF FF FF 00 C0 A8 0A 01 00 C0 5E 45 A2 6C 30 1E"
SET_NETWORK = f"7C FF FF B9 21 14 {NETWORK} 93"
SYRIS = "31 31 30 31 30 33 38 39 31 00 00 00 00 00 00 00 00 00 00"
CAN = "01 00 00 00 21 00 00 00 FF FF FF FF"


@virtual_time
async def test_interface_parameters():
    async with connected("standard") as (sim, host):
        await host.expect(
            (f"7C FF FF B8 21 0C {CAN} 83", "CC FF FF B8 00 00 7E"),
            ("7C FF FF B8 22 00 AC", f"CC FF FF B8 00 0C {CAN} 54"),
            (f"7C FF FF BA 21 13 {SYRIS} D0", "CC FF FF BA 00 00 7C"),
            ("7C FF FF BA 22 00 AA", f"CC FF FF BA 00 13 {SYRIS} A1"),
            ("7C FF FF 31 32 00 23", "CC FF FF 31 00 03 01 0A 01 F6"),
            (SET_NETWORK, sealed("CC FF FF B9 01 00")),
        )
        assert await host.ask(GET_NETWORK) == (
            "CC FF FF B9 00 1C C0 A8 01 73 FF FF FF 00 C0 A8 01 01 00 C0 5E 45 A2 6C 30 1E "
            "C0 A8 01 64 01 C0 00 00 D1"
        )
        sim.configure(network_size=20)
        await host.expect(
            (SET_NETWORK, "CC FF FF B9 00 00 7D"), (GET_NETWORK, f"CC FF FF B9 00 14 {NETWORK} 64")
        )


@pytest.mark.parametrize("code", ["04", "05", "06", "14", "15", "16"])
@virtual_time
async def test_lock_unlock_and_kill_do_not_exist(code):
    async with connected("standard", mode="poll") as (sim, host):
        sim.show(BLUE)
        sim.show(UID, kind="6b")
        assert await host.ask(sealed(f"7C FF FF {code} 31 00")) == sealed(f"CC FF FF {code} 01 00")


@virtual_time
async def test_a_command_without_a_filter_hits_the_tag_shown_last():
    async with connected("standard", mode="poll") as (sim, host):
        for tag_id in (BLUE, RED, BLUE):
            sim.show(tag_id)
        await host.expect(
            ("7C FF FF 12 31 07 01 02 02 00 01 E2 41 13", WRITTEN),
            ("7C FF FF 12 32 03 01 02 02 3A", sealed("CC FF FF 12 00 05 01 00 01 E2 41")),
            (sealed("7C FF FF 12 31 05 00 00 01 12 34"), NOT_WRITTEN),
        )
        assert set(sim.tags) == {RED, "0001E241B802011383258566"}


@virtual_time
async def test_a_filter_is_the_start_of_an_epc():
    async with connected("standard", mode="poll") as (sim, host):
        sim.show("AAAA" + "00" * 10)
        sim.show(BLUE)
        await host.expect(
            (sealed("7C FF FF 22 31 0A 02 AA AA 03 18 02 01 02 03 04"), "CC FF FF 22 00 00 14"),
            ("7C FF FF 22 32 06 02 AA AA 03 18 02 B9", "CC FF FF 22 00 05 01 01 02 03 04 04"),
        )
        assert sim.memory(BLUE, "user") == bytes(64)


@virtual_time
async def test_a_tag_whose_epc_no_longer_fits_a_frame_is_not_reported():
    async with connected("standard", mode="poll") as (sim, host):
        sim.show(BLUE)
        await host.expect((sealed("7C FF FF 12 31 05 01 01 01 20 00"), WRITTEN), (POLL, NO_TAG))


@virtual_time
async def test_6b_memory():
    async with connected("standard", mode="poll") as (sim, host):
        sim.show(UID, kind="6b")
        await host.expect(
            (sealed("7C FF FF 02 31 06 18 04 01 02 03 04"), "CC FF FF 02 00 00 34"),
            ("7C FF FF 02 32 02 18 04 34", "CC FF FF 02 00 05 01 01 02 03 04 24"),
            (sealed("7C FF FF 02 31 03 00 01 FF"), sealed("CC FF FF 02 01 00")),
            (sealed("7C FF FF 02 32 02 00 FF"), sealed("CC FF FF 02 01 00")),
        )


@virtual_time
async def test_with_encryption_on_only_encrypted_tags_are_read():
    async with connected("standard", mode="poll") as (sim, host):
        sim.model.parameters[24:27] = bytes.fromhex("01 04 D2")
        sim.show(BLUE)
        await host.expect(
            (POLL, NO_TAG),
            ("7C FF FF 30 31 00 25", "CC FF FF 30 00 00 06"),
            (POLL, sealed(f"CC FF FF 10 00 0D 01 {BLUE}")),
        )
