import pytest

from uhfkit.simulator import MODELS
from uhfkit.simulator.field import make_tag

from .host import connected, times, virtual_time

RESET = "A0 02 65 F9"
IDENTIFY = "A0 03 82 04 D7"
RENEW_LIST = "A0 02 FC 62"
GET_LIST = "A0 02 FF 5F"

STORED = "E4 03 60 00 B9"
NO_TAG = "E4 03 82 04 93"
FILLER = "E0 04 88 88 88 84"
EMPTY_LIST = "E0 04 00 88 88 0C"

TAG = "E3006019D26D1CE9AABBCCDD"
TAG_PUSH = "00 FF E3 00 60 19 D2 6D 1C E9 AA BB CC DD 01 52 FF"


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        pytest.param("A0 02 6A F4", "E0 04 6A 01 29 88", id="version"),
        pytest.param("A0 03 6A 00 F3", "E0 04 6A 01 29 88", id="acm2 probe"),
        pytest.param("A0 04 61 00 65 96", "E0 05 61 00 65 87 CE", id="power"),
        pytest.param("A0 04 61 00 24 D7", "E0 05 61 00 24 FF 97", id="unused byte"),
        pytest.param("A0 05 63 05 00 20 D3", "E0 0A 63 05 00 20 FF FF 5E FF FF 34", id="product"),
        pytest.param(
            "A0 05 63 07 00 92 5F", "E0 0C 63 07 00 92 01 04 10 40 00 01 02 C0", id="hop mask"
        ),
        pytest.param(IDENTIFY, NO_TAG, id="no tag"),
        pytest.param("A0 03 82 00 DB", "E4 03 82 01 96", id="acm2 identify"),
        pytest.param("A0 04 B1 00 00 AB", "E4 03 B1 10 58", id="acm2 relay"),
        pytest.param("A0 06 60 00 00 65 96 FF", "E4 03 60 01 B8", id="acm2 write"),
        pytest.param("A0 04 61 01 00 FA", "E4 03 61 01 B7", id="read past the end"),
        pytest.param("A0 05 60 01 00 00 FA", "E4 03 60 01 B8", id="write past the end"),
        pytest.param("A0 05 63 FF 00 00 F9", "E4 03 63 01 B5", id="block too long to send"),
        pytest.param("A0 06 62 02 00 92 01 63", "E4 03 62 01 B6", id="miscounted block"),
        pytest.param("A0 02 6A F5", "E4 03 6A 02 AD", id="wrong checksum"),
        pytest.param("A0 01 5F", "", id="no command code"),
        pytest.param("7C FF FF 82 32 00 D2", "", id="7C probe"),
    ],
)
async def test_replies(command, reply):
    async with connected("acm") as (sim, host):
        assert await host.ask(command) == reply
        assert (len(sim.model.parameters), sim.relays) == (256, {})


async def test_a_write_reads_back_at_once_but_takes_effect_after_a_reset():
    async with connected("acm", power=100) as (sim, host):
        assert await host.ask("A0 05 60 00 65 87 0F") == STORED
        assert await host.ask("A0 05 60 00 70 03 88") == STORED
        assert await host.ask("A0 04 61 00 70 8B") == "E0 05 61 00 70 03 47"
        sim.configure(repeat=4)
        assert sim.settings.items() >= {"power": 100, "mode": "stream", "repeat": 4}.items()
        assert await host.ask(RESET) == "E4 03 65 00 B4"
        assert sim.settings == {
            "mode": "trigger",
            "output": "rs232",
            "power": 135,
            "repeat": 4,
            "form": "gen2",
            "frequencies": [902.5, 907.5, 912.5, 917.5, 922.5, 927.0],
        }


async def test_frequencies_follow_the_hop_mask_unless_a_channel_is_fixed():
    async with connected("acm") as (sim, host):
        assert await host.ask("A0 0C 62 07 00 92 03 00 00 00 00 00 00 56") == "E4 03 62 00 B7"
        sim.reboot()
        assert sim.settings["frequencies"] == [902.5, 903.0]
        assert await host.ask("A0 05 60 00 90 1A 51") == STORED
        sim.reboot()
        assert sim.settings["frequencies"] == [915.0]


@pytest.mark.parametrize("command", ["A0 05 60 00 70 00 8B", "A0 05 60 00 70 01 8A"])
async def test_work_modes_0_and_1_are_both_command_mode(command):
    async with connected("acm") as (sim, host):
        await host.ask(command)
        await host.ask(RESET)
        sim.show(TAG)
        assert (sim.settings["mode"], await host.take()) == ("poll", "")


async def test_identify_repeats_the_card_type():
    async with connected("acm", mode="poll") as (sim, host):
        sim.show("123433B2DDD9048035050000")
        sim.show("E0040000C0B1CD01", kind="6b")
        assert await host.ask(IDENTIFY) == "E0 0F 82 04 12 34 33 B2 DD D9 04 80 35 05 00 00 EC"
        assert await host.ask("A0 03 82 01 DA") == "E0 0B 82 01 E0 04 00 00 C0 B1 CD 01 6F"


async def test_the_tag_list_keeps_departed_tags_until_it_is_renewed():
    both = (
        "E0 04 02 88 88 0A "
        "00 00 12 34 AA AA 00 00 00 00 55 55 AA AA 01 67 FF "
        "00 00 E2 00 05 11 11 18 02 73 00 00 02 9C 01 CB FF"
    )
    async with connected("acm", mode="poll", form="multi", address=0) as (sim, host):
        sim.show("1234AAAA000000005555AAAA")
        assert await host.ask(RENEW_LIST) == FILLER
        sim.show("E2000511111802730000029C")
        assert await host.ask(GET_LIST) == both
        for tag_id in list(sim.tags):
            sim.hide(tag_id)
        assert await host.ask(GET_LIST) == both
        assert await host.ask(RENEW_LIST) == FILLER
        assert await host.ask(GET_LIST) == EMPTY_LIST


async def test_the_tag_list_needs_multi_tag_mode_and_holds_255():
    async with connected("acm", mode="poll") as (sim, host):
        for number in range(300):
            sim.show(f"{number:024X}")
        assert await host.ask(GET_LIST) == EMPTY_LIST
        sim.configure(form="multi")
        await host.ask(RENEW_LIST)
        reply = bytes.fromhex(await host.ask(GET_LIST))
        assert (reply[:6], len(reply)) == (bytes.fromhex("E0 04 FF 88 88 0D"), 6 + 255 * 17)


@pytest.mark.parametrize(
    ("settings", "tag_id", "details", "frame"),
    [
        ({}, TAG, {}, TAG_PUSH),
        ({"form": "multi", "output": "rs485"}, TAG, {}, TAG_PUSH),
        ({"address": 0}, TAG, {"antenna": 0}, "00 00 E3 00 60 19 D2 6D 1C E9 AA BB CC DD 00 52 FF"),
        (
            {"form": "6b", "address": 0},
            "E004000041C23001",
            {"kind": "6b"},
            "E0 0C 58 00 01 E0 04 00 00 41 C2 30 01 A3",
        ),
        (
            {"form": "tid"},
            TAG,
            {"tid": "E3006019D26D1CE9"},
            "00 FF E3 00 60 19 D2 6D 1C E9 AA BB CC DD 01 E3 00 60 19 D2 6D 1C E9 B2 FF",
        ),
        ({"form": "6b"}, TAG, {}, ""),
        ({"output": "wiegand"}, TAG, {}, ""),
        ({"mode": "trigger"}, TAG, {}, ""),
    ],
)
async def test_pushed_frames(settings, tag_id, details, frame):
    async with connected("acm", **settings) as (sim, host):
        sim.show(tag_id, **details)
        assert await host.take() == frame


@pytest.mark.parametrize(("now", "ending"), [(0, "06 03 0C 00 0A 01"), (61, "06 03 0C 01 0B FF")])
def test_the_clock_frame_carries_the_time(now, ending):
    model = MODELS["acm"](0xFFFF)
    model.configure({"form": "clock"})
    tag = make_tag("123456789ABCDEF011223344", 1, -55, None, "gen2")
    assert model.scan([tag], now) == bytes.fromhex(
        f"FF FF 12 34 56 78 9A BC DE F0 11 22 33 44 {ending}"
    )


@pytest.mark.parametrize(
    ("command", "reply"), [("A0 02 FE 60", FILLER), ("A0 02 50 0E", "E4 03 50 00 C9")]
)
@virtual_time
async def test_a_pause_blinds_the_reader_until_a_reset(command, reply):
    async with connected("acm") as (sim, host):
        assert await host.ask(command) == reply
        sim.show(TAG)
        assert await host.listen(60) == ""
        assert await host.ask(IDENTIFY) == NO_TAG
        await host.ask(RESET)
        assert await host.listen(0.25) == times(2, TAG_PUSH)


@virtual_time
async def test_the_same_id_interval_needs_its_switch():
    async with connected("acm", repeat=5) as (sim, host):
        assert sim.model.parameters[0x7A:0x7C] == bytes([5, 1])
        sim.show(TAG)
        assert await host.listen(4.9) == TAG_PUSH
        await host.ask("A0 05 60 00 7B 02 7E")
        await host.ask(RESET)
        assert await host.listen(0.95) == times(9, TAG_PUSH)
