import pytest

from .host import BLUE, RED, connected, sealed, virtual_time

IDENTIFY = "A0 03 82 00 DB"
RESET = "A0 03 65 00 F8"
VERSION = "E0 05 6A 00 05 56 56"
STORED = "E4 04 60 00 00 B8"
TAG = "E3006019D26D1CE9AABBCCDD"
TAG_PUSH = "00 00 E3 00 60 19 D2 6D 1C E9 AA BB CC DD 01 51 FF"
ONE_TAG = "123400000000000000000010"
ONE_TAG_FOUND = "E0 10 82 00 01 12 34 00 00 00 00 00 00 00 00 00 10 37"


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        ("A0 03 6A 00 F3", VERSION),
        ("A0 02 6A F4", VERSION),
        ("A0 02 65 F9", ""),
        ("A0 03 82 04 D7", ""),
        ("A0 03 82 04 D8", ""),
        ("A0 03 82 00 DC", sealed("E4 04 82 00 02")),
        (IDENTIFY, "E4 04 82 00 05 91"),
        ("A0 05 61 00 00 65 95", "E0 06 61 00 00 65 96 BE"),
        ("A0 06 63 00 05 00 20 D2", "E0 0B 63 00 05 00 20 38 32 32 30 FF C2"),
        ("A0 06 60 00 00 65 1C 79", STORED),
        ("A0 0D 62 00 07 00 92 FF 07 00 C0 DF FF 03 B1", "E4 04 62 00 00 B6"),
        ("A0 04 A9 00 03 B0", "E4 04 A9 00 00 6F"),
        (RESET, "E4 04 65 00 00 B3"),
        ("A0 06 80 00 01 02 01 D6", "E4 04 80 00 05 93"),
        (sealed("A0 09 81 00 00 03 00 01 12 34"), "E0 04 81 00 05 96"),
        (sealed(f"A0 0F AA 00 {BLUE}"), "E4 04 AA 00 05 69"),
        (sealed("A0 04 B1 00 04"), sealed("E4 04 B1 00 01")),
        (sealed("A0 03 FE 00"), sealed("E4 04 FE 00 10")),
    ],
)
@virtual_time
async def test_replies(command, reply):
    async with connected("acm2") as (_, host):
        assert await host.ask(command) == reply


@pytest.mark.parametrize(
    ("form", "tag_id", "frame"),
    [
        ("gen2", TAG, TAG_PUSH),
        ("prefixed", "E20010710000526F", "00 00 08 E2 00 10 71 00 00 52 6F 01 D3 FF"),
    ],
)
@virtual_time
async def test_pushed_frames(form, tag_id, frame):
    async with connected("acm2", form=form) as (sim, host):
        sim.show(tag_id)
        assert await host.take() == frame


@virtual_time
async def test_the_tag_list():
    async with connected("acm2", mode="poll", form="multi") as (sim, host):
        sim.show("1234AAAA000000005555AAAA")
        sim.show("E2000511111802730000029C")
        assert await host.ask("A0 03 FF 00 5E") == (
            "E0 04 FF 00 02 1B "
            "00 00 12 34 AA AA 00 00 00 00 55 55 AA AA 01 67 FF "
            "00 00 E2 00 05 11 11 18 02 73 00 00 02 9C 01 CB FF"
        )


@pytest.mark.parametrize("command", ["A0 03 A8 00 B5", "A0 03 50 00 0D"])
@virtual_time
async def test_a_paused_reader_pushes_nothing_until_a_reset_but_answers_polls(command):
    async with connected("acm2", repeat=60) as (sim, host):
        await host.ask(command)
        sim.show(ONE_TAG)
        assert await host.listen(5) == ""
        assert await host.ask(IDENTIFY) == ONE_TAG_FOUND
        await host.ask(RESET)
        assert await host.listen(1) == sealed(f"00 00 {ONE_TAG} 01") + " FF"


@virtual_time
async def test_a_new_device_number_counts_after_a_reset():
    async with connected("acm2", address=3) as (sim, host):
        await host.expect(
            (sealed("A0 06 60 03 00 64 07"), sealed("E4 04 60 03 00")),
            (sealed("A0 03 6A 07"), ""),
            (RESET, sealed("E4 04 65 03 00")),
            (sealed("A0 03 6A 03"), ""),
            (sealed("A0 03 6A 07"), sealed("E0 05 6A 07 05 56")),
        )
        assert sim.address == 7


@virtual_time
async def test_relays_and_buzzer():
    async with connected("acm2") as (sim, host):
        for value in (1, 3, 0):
            assert await host.ask(sealed(f"A0 04 B1 00 0{value}")) == "E4 04 B1 00 00 67"
        assert await host.ask("A0 04 B0 00 00 AC") == "E4 04 B0 00 00 68"
        assert await host.ask(sealed("A0 04 B0 00 02")) == "E4 04 B0 00 00 68"
        assert (sim.relays, sim.settings["buzzer"]) == ({1: False, 2: True}, False)


@virtual_time
async def test_c7_turns_on_the_automatic_relay():
    async with connected("acm2") as (sim, host):
        await host.ask(sealed("A0 06 60 00 00 C7 01"))
        await host.ask(RESET)
        assert sim.settings["auto_relay"] is True


@virtual_time
async def test_tag_memory():
    done = {code: sealed(f"E4 04 {code} 00 00") for code in ("A5", "A6", "86")}
    write = sealed("A0 09 81 00 00 03 00 01 12 34")
    async with connected("acm2", mode="poll") as (sim, host):
        sim.show(BLUE, tid=RED)
        sim.show(ONE_TAG, access_password="00000001", kill_password="00000002")
        await host.expect(
            ("A0 06 80 00 01 02 01 D6", "E0 08 80 00 01 02 01 12 34 4E"),
            (sealed(f"A0 0F AA 00 {BLUE}"), sealed(f"E0 0C AA 00 00 {RED[:16]}")),
            (sealed("A0 08 A5 00 00 00 00 01 00"), done["A5"]),
            (write, "E0 04 81 00 05 96"),
            (sealed("A0 08 A6 00 00 00 00 01 00"), done["A6"]),
            (write, "E0 04 81 00 00 9B"),
            (sealed("A0 08 86 00 00 00 00 00 02"), done["86"]),
        )
        assert (list(sim.tags), list(sim.killed)) == ([BLUE], [ONE_TAG])
