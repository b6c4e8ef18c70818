"""What tags do with their memory. A `phychips` reader can ask for all of it."""

import pytest

from uhfkit.errors import InvalidValueError
from uhfkit.simulator import Faults, Simulator
from uhfkit.simulator.field import REMEMBERED_TAGS

from .host import BLUE, RED, UID, connected, sealed, virtual_time

TAG = "E2003411B802011526370494"
TARGET = "00 0C E2 00 34 11 B8 02 01 15 26 37 04 94"
READ_RESERVED = f"7C FF FF 29 00 17 00 00 00 00 {TARGET} 00 00 00 00 04 4A"
WRITE_RESERVED = f"7C FF FF 46 00 1F 00 00 00 00 {TARGET} 00 00 00 00 04 12 34 56 78 00 00 00 00 11"
KILL = f"7C FF FF 65 00 13 87 65 43 21 {TARGET} 00 C6"
LOCK_KILL_PASSWORD = f"7C FF FF 82 00 15 00 00 00 00 {TARGET} 08 02 00 ED"

WRITTEN = "CC FF FF 46 01 01 00 EE"
LOCKED = "CC FF FF 82 01 01 00 B2"
KILLED = "CC FF FF 65 01 01 00 CF"
NOT_READ, NOT_WRITTEN, NOT_KILLED, NOT_LOCKED, NO_TAG, INVALID = (
    sealed(f"CC FF FF FF 01 01 {code}") for code in ("09", "10", "12", "13", "15", "0E")
)
SECRET = "11223344"
WRITE_USER = "03 0000 0001 ABCD"


def order(code, rest, password="00000000"):
    data = bytes.fromhex(f"{password} {TARGET} {rest}")
    return sealed(f"7C FF FF {code} 00 {len(data):02X} {data.hex()}")


def test_a_new_tag_has_four_banks():
    sim = Simulator("mm")
    sim.show("E20096D5234A42B24C6BED24", tid="E280", access_password=SECRET, user="0102")
    banks = ("reserved", "epc", "tid", "user")
    assert [sim.memory("e20096d5234a42b24c6bed24", bank).hex().upper() for bank in banks] == [
        "0000000011223344",
        "8B2C3000E20096D5234A42B24C6BED24",
        "E280",
        "0102" + "00" * 62,
    ]


@pytest.mark.parametrize(
    ("tag_id", "details", "message"),
    [
        (BLUE, {"access_password": "1234"}, "8 hex digits"),
        (BLUE, {"kill_password": 12345678}, "8 hex digits"),
        (BLUE, {"user": "00" * 65}, "at most 128"),
        (UID, {"kind": "6b", "user": "00"}, "Only a gen2 tag"),
    ],
)
def test_contents_that_do_not_fit_are_refused(tag_id, details, message):
    with pytest.raises(InvalidValueError, match=message):
        Simulator("standard").show(tag_id, **details)


def test_memory_belongs_to_an_id_and_tid_and_only_so_many_are_kept():
    sim = Simulator("standard")
    sim.show(BLUE, user="AB")
    sim.hide(BLUE)
    sim.show(BLUE, tid="E280")
    assert sim.memory(BLUE, "user")[0] == 0
    sim.show(BLUE)
    assert sim.memory(BLUE, "user")[0] == 0xAB
    sim.hide(BLUE)
    for number in range(REMEMBERED_TAGS):
        sim.show(f"{number:024X}")
        sim.hide(f"{number:024X}")
    with pytest.raises(InvalidValueError, match="No tag"):
        sim.memory(BLUE, "user")


@virtual_time
async def test_the_manuals_examples():
    async with connected("phychips", mode="poll") as (sim, host):
        assert await host.ask(READ_RESERVED) == NO_TAG
        sim.show(TAG)
        sim.show(BLUE)
        await host.expect(
            (WRITE_RESERVED, WRITTEN),
            (READ_RESERVED, sealed("CC FF FF 29 01 08 12 34 56 78 00 00 00 00")),
            (
                f"7C FF FF 48 00 17 00 00 00 00 {TARGET} 00 00 00 00 04 2B",
                "CC FF FF 48 01 01 00 EC",
            ),
            (READ_RESERVED, "CC FF FF 29 01 08 00 00 00 00 00 00 00 00 04"),
            (order("47", WRITE_USER), "CC FF FF 47 01 01 00 ED"),
            (LOCK_KILL_PASSWORD, LOCKED),
        )
        assert (sim.locks(TAG), sim.locks(BLUE)) == ({"kill_password": "lock"}, {})


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        pytest.param(order("46", "02 0000 0001 ABCD"), NOT_WRITTEN, id="the TID"),
        pytest.param(order("46", "03 0020 0001 ABCD"), NOT_WRITTEN, id="past the end"),
        pytest.param(order("46", "01 0001 0001 F800"), NOT_WRITTEN, id="PC beyond the bank"),
        pytest.param(order("46", WRITE_USER, SECRET), NOT_WRITTEN, id="wrong password"),
        pytest.param(order("46", "03 0000 0002 ABCD"), INVALID, id="miscounted"),
        pytest.param(order("29", "03 001F 0002"), NOT_READ, id="read past the end"),
        pytest.param(order("29", "04 0000 0001"), INVALID, id="bank 4"),
        pytest.param(order("65", ""), NOT_KILLED, id="no kill password"),
        pytest.param(sealed("7C FF FF 29 00 01 00"), INVALID, id="cut short"),
    ],
)
@virtual_time
async def test_failures(command, reply):
    async with connected("phychips", mode="poll") as (sim, host):
        sim.show(TAG)
        assert await host.ask(command) == reply


@virtual_time
async def test_a_lock_yields_to_the_password_and_a_permanent_one_to_nothing():
    async with connected("phychips", mode="poll") as (sim, host):
        sim.show(TAG, access_password=SECRET)
        await host.expect(
            (order("82", "020882"), NOT_LOCKED),
            (order("82", "020882", SECRET), LOCKED),
            (READ_RESERVED, NOT_READ),
            (order("46", WRITE_USER), NOT_WRITTEN),
            (order("46", WRITE_USER, SECRET), WRITTEN),
            (order("82", "004411", SECRET), LOCKED),
            (order("46", WRITE_USER, SECRET), NOT_WRITTEN),
            (order("82", "000800", SECRET), NOT_LOCKED),
            (order("82", "008020", SECRET), NOT_LOCKED),
        )
        assert sim.locks(TAG) == {
            "access_password": "lock",
            "epc": "permanent_unlock",
            "user": "permanent_lock",
        }


@virtual_time
async def test_writing_pc_and_epc_gives_the_same_tag_another_id():
    async with connected("phychips", mode="poll", form="no_rssi") as (sim, host):
        sim.show(TAG, tid=RED, user="AB")
        await host.expect(
            (order("46", "01 0001 0003 1400 01020304"), WRITTEN),
            ("7C FF FF 22 00 00 64", sealed("CC FF FF 22 01 06 14 00 01 02 03 04")),
        )
        assert [(tag.id, tag.tid) for tag in sim.tags.values()] == [("01020304", RED)]
        assert sim.memory("01020304", "user")[0] == 0xAB


@pytest.mark.parametrize("command", [KILL, order("65", "", "87654321")])
@virtual_time
async def test_a_killed_tag_never_comes_back(command):
    async with connected("phychips", mode="poll") as (sim, host):
        sim.show(TAG, kill_password="87654321")
        assert await host.ask(command) == KILLED
        sim.configure(mode="stream")
        sim.show(TAG)
        assert (await host.take(), dict(sim.tags), list(sim.killed)) == ("", {}, [TAG])


@virtual_time
async def test_faults():
    async with connected("phychips", mode="poll") as (sim, host):
        sim.show(TAG, kill_password="87654321")
        sim.faults = Faults(ignore_tag_writes=True, fail_tag_reads=True)
        await host.expect(
            (WRITE_RESERVED, WRITTEN),
            (LOCK_KILL_PASSWORD, LOCKED),
            (KILL, KILLED),
            (READ_RESERVED, NOT_READ),
        )
        assert sim.memory(TAG, "reserved") == bytes.fromhex("87654321 00000000")
        assert (list(sim.tags), sim.locks(TAG)) == ([TAG], {})


def test_a_6b_tag_has_one_bank():
    sim = Simulator("acm")
    sim.show(UID, kind="6b")
    assert sim.memory(UID, "user") == bytes.fromhex(UID) + bytes(248)
    with pytest.raises(InvalidValueError, match="one bank only"):
        sim.memory(UID, "epc")
    with pytest.raises(InvalidValueError, match="reserved, epc, tid, user"):
        sim.memory(UID, "rfu")
