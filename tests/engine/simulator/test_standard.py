import pytest

from .host import BLUE, RED, UID, connected, times, virtual_time

INFO = "7C FF FF 82 32 00 D2"
GET_PARAMETERS = "7C FF FF 81 32 00 D3"
POLL = "7C FF FF 10 32 00 44"
POLL_MULTI = "7C FF FF 11 32 00 43"
POLL_6B = "7C FF FF 01 32 00 53"
RELAY_ON = "7C FF FF BB 21 02 01 01 A6"
RELAY_OFF = "7C FF FF BB 21 02 01 00 A7"
RESET = "7C FF FF 8F 31 00 C6"

STORED = "CC FF FF 81 00 00 B5"
SWITCHED = "CC FF FF BB 00 00 7B"
NO_TAG = "CC FF FF 10 01 00 25"

COUNTING = "0102030405060708090A0B0C"
COUNTING_POLLED = "CC FF FF 10 00 0D 01 01 02 03 04 05 06 07 08 09 0A 0B 0C CA"
CAPTURED = "E28038B4E652E44DA7F29E26"
CAPTURED_PUSH = "CC FF FF 10 32 0D 01 E2 80 38 B4 E6 52 E4 4D A7 F2 9E 26 D2"
UID_PUSH = "CC FF FF 01 32 09 01 E0 04 00 00 C0 B1 CD 01 D6"
BLUE_RECORD = "01 E2 00 34 11 B8 02 01 13 83 25 85 66 77"
RED_RECORD = "01 E2 00 34 11 B8 02 01 13 83 25 85 67 76"

CAPTURED_PARAMETERS = (
    "1E 00 78 54 5D 66 6F 78 82 03 0A 02 01 00 1E 0A 0F 0F 20 02 01 02 00 02 00 00 00 32"
)
SET_CAPTURED_PARAMETERS = f"7C FF FF 81 31 1C {CAPTURED_PARAMETERS} F3"


async def test_information_is_as_captured():
    async with connected("standard") as (_, host):
        assert await host.ask(INFO) == (
            "CC FF FF 82 00 22 0A 20 77 77 77 2E 41 6F 73 69 64 2E 63 6F 6D 20 0A 20 "
            "50 56 33 2E 36 38 4E 6F 2E 3A 00 36 35 35 33 35 8C"
        )


async def test_written_parameters_read_back_take_effect_and_survive_a_reset():
    async with connected("standard") as (sim, host):
        assert await host.ask(SET_CAPTURED_PARAMETERS) == STORED
        assert await host.ask(RESET) == "CC FF FF 8F 00 00 A7"
        assert await host.ask(GET_PARAMETERS) == f"CC FF FF 81 00 1C {CAPTURED_PARAMETERS} D4"
        assert sim.settings == {
            "mode": "passive",
            "output": "rs232",
            "power": 30,
            "buzzer": True,
            "repeat": 2,
            "form": "multi",
            "frequencies": [920.0],
        }


async def test_configure_changes_the_parameter_bytes():
    settings = {"mode": "poll", "output": "wiegand26", "power": 20, "buzzer": False, "repeat": 7}
    async with connected("standard", form="gen2_6b", **settings) as (sim, _):
        assert sim.model.parameters == bytes.fromhex(
            "14 01 6E 54 5D 66 6F 78 82 01 32 00 06 00 1E 0A 0F 0F 11 07 00 02 00 02 00 00 00 20"
        )
        assert sim.settings["frequencies"] == [902.0, 906.5, 911.0, 915.5, 920.0, 925.0]


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        pytest.param(POLL, NO_TAG, id="no tag"),
        pytest.param(POLL_MULTI, "CC FF FF 11 01 00 24", id="no tags"),
        pytest.param(POLL_6B, "CC FF FF 01 01 00 34", id="no 6B tag"),
        pytest.param("7C FF FF E1 32 00 73", "CC FF FF E1 01 00 54", id="phychips probe"),
        pytest.param("7C FF FF BB 31 02 01 01 96", "CC FF FF BB 01 00 7A", id="phychips relay"),
        pytest.param("7C FF FF BB 21 02 03 01 A4", "CC FF FF BB 01 00 7A", id="relay 3"),
        pytest.param("7C FF FF BB 21 02 01 02 A5", "CC FF FF BB 01 00 7A", id="relay action 2"),
        pytest.param("7C FF FF 81 31 01 1E B5", "CC FF FF 81 01 00 B4", id="short parameters"),
        pytest.param("7C FF FF 82 31 02 00 00 D1", "CC FF FF 82 01 00 B3", id="address 0"),
        pytest.param("7C FF FF 82 32 00 D3", "", id="wrong checksum"),
        pytest.param("A0 02 6A F4", "", id="acm probe"),
    ],
)
async def test_failures(command, reply):
    async with connected("standard") as (sim, host):
        assert await host.ask(command) == reply
        assert not sim.relay_commands


async def test_each_poll_finds_its_own_kind_of_tag():
    async with connected("standard", mode="poll") as (sim, host):
        sim.show(COUNTING, kind="6b")
        assert await host.ask(POLL) == NO_TAG
        assert await host.ask(POLL_6B) == (
            "CC FF FF 01 00 0D 01 01 02 03 04 05 06 07 08 09 0A 0B 0C D9"
        )
        sim.show(COUNTING)
        assert await host.ask(POLL) == COUNTING_POLLED


async def test_single_polls_rotate_among_the_tags():
    async with connected("standard", mode="poll") as (sim, host):
        sim.show(BLUE)
        sim.show(RED)
        replies = [await host.ask(POLL) for _ in range(4)]
        assert [reply.replace(" ", "")[14:-2] for reply in replies] == [BLUE, RED, BLUE, RED]


async def test_multi_poll_has_record_checksums_and_no_frame_checksum():
    async with connected("standard", mode="poll") as (sim, host):
        sim.show(BLUE)
        sim.show(RED)
        assert await host.ask(POLL_MULTI) == f"CC FF FF 11 00 02 0E {BLUE_RECORD} {RED_RECORD}"


@virtual_time
async def test_a_crowd_is_split_at_the_maximum_number_of_tags():
    async with connected("standard", mode="poll", form="multi") as (sim, host):
        sim.model.parameters[27] = 1
        sim.show(BLUE)
        sim.show(RED)
        assert await host.ask(POLL_MULTI) == f"CC FF FF 11 00 01 0E {BLUE_RECORD}"
        assert await host.ask(POLL_MULTI) == f"CC FF FF 11 00 01 0E {RED_RECORD}"
        sim.configure(mode="stream")
        assert await host.listen(0.06) == (
            f"CC FF FF 11 32 01 0E {BLUE_RECORD} CC FF FF 11 32 01 0E {RED_RECORD}"
        )


async def test_passive_mode_answers_with_a_tag_that_has_left():
    async with connected("standard", mode="passive") as (sim, host):
        sim.show(COUNTING)
        sim.hide(COUNTING)
        assert await host.ask(POLL) == COUNTING_POLLED
        assert await host.ask(POLL) == COUNTING_POLLED
        sim.configure(mode="poll")
        assert await host.ask(POLL) == NO_TAG
        sim.configure(mode="passive")
        sim.reboot()
        assert await host.ask(POLL) == NO_TAG


@pytest.mark.parametrize(
    ("form", "tag_id", "details", "frame"),
    [
        ("gen2", CAPTURED, {}, CAPTURED_PUSH),
        ("gen2", UID, {"kind": "6b"}, ""),
        ("6b", UID, {"kind": "6b"}, UID_PUSH),
        ("6b", CAPTURED, {}, ""),
        ("gen2_6b", CAPTURED, {}, CAPTURED_PUSH),
        ("gen2_6b", UID, {"kind": "6b"}, UID_PUSH),
        (
            "gen2",
            CAPTURED,
            {"antenna": 3},
            "CC FF FF 10 32 0D 03 E2 80 38 B4 E6 52 E4 4D A7 F2 9E 26 D0",
        ),
        (
            "multi",
            "30397504D90E945DE2E8E781",
            {},
            "CC FF FF 11 32 01 0E 01 30 39 75 04 D9 0E 94 5D E2 E8 E7 81 13",
        ),
        (
            "tid",
            BLUE,
            {"tid": COUNTING},
            (
                "CC FF FF 22 32 01 1A 01 E2 00 34 11 B8 02 01 13 83 25 85 66 "
                "01 02 03 04 05 06 07 08 09 0A 0B 0C 29"
            ),
        ),
    ],
)
async def test_pushed_frames(form, tag_id, details, frame):
    async with connected("standard", form=form) as (sim, host):
        sim.show(tag_id, **details)
        assert await host.take() == frame


@pytest.mark.parametrize(
    ("bank", "record"),
    [
        (2, "01 E2 00 34 11 B8 02 01 13 83 25 85 66 03 04 70"),
        (3, "01 E2 00 34 11 B8 02 01 13 83 25 85 66 00 00 77"),
    ],
)
async def test_the_extra_bank_is_addressed_in_words(bank, record):
    async with connected("standard", form="tid") as (sim, host):
        sim.model.parameters[21:24] = [bank, 1, 1]
        sim.show(BLUE, tid=COUNTING)
        assert await host.take() == f"CC FF FF 22 32 01 10 {record}"


@virtual_time
async def test_a_tag_is_pushed_at_once_and_in_every_cycle_until_it_leaves():
    async with connected("standard") as (sim, host):
        sim.show(CAPTURED)
        assert await host.take() == CAPTURED_PUSH
        sim.show(CAPTURED, rssi=-70)
        assert await host.listen(0.22) == times(4, CAPTURED_PUSH)
        sim.hide(CAPTURED)
        assert await host.listen(1) == ""


@virtual_time
async def test_the_same_id_interval_holds_back_a_tag_even_if_it_leaves_and_returns():
    async with connected("standard", repeat=2) as (sim, host):
        sim.show(CAPTURED)
        assert await host.listen(1) == CAPTURED_PUSH
        sim.hide(CAPTURED)
        sim.show(CAPTURED)
        assert await host.listen(0.9) == ""
        assert await host.listen(0.2) == CAPTURED_PUSH


@pytest.mark.parametrize(
    ("settings", "pushes"),
    [
        ({"output": "rs485"}, 2),
        ({"output": "network"}, 2),
        ({"output": "can"}, 0),
        ({"output": "syris"}, 0),
        ({"output": "wiegand26"}, 0),
        ({"output": "wiegand34"}, 0),
        ({"mode": "poll"}, 0),
        ({"mode": "passive"}, 0),
    ],
)
@virtual_time
async def test_only_a_reader_streaming_to_the_host_pushes(settings, pushes):
    async with connected("standard", **settings) as (sim, host):
        sim.show(CAPTURED)
        assert await host.listen(0.06) == times(pushes, CAPTURED_PUSH)


async def test_two_relays_which_a_reset_drops():
    async with connected("standard") as (sim, host):
        assert await host.ask(RELAY_ON) == SWITCHED
        assert sim.relays == {1: True, 2: False}
        assert await host.ask("7C FF FF BB 21 02 02 01 A5") == SWITCHED
        assert await host.ask(RELAY_OFF) == SWITCHED
        assert sim.relays == {1: False, 2: True}
        await host.ask(RESET)
        assert sim.relays == {1: False, 2: False}


async def test_it_answers_its_own_address_and_the_broadcast_only():
    async with connected("standard") as (_, host):
        assert await host.ask("7C FE FF 10 32 00 45") == ""
        assert await host.ask("7C FF FF 82 31 02 FE FF D4") == "CC FF FF 82 00 00 B4"
        assert await host.ask("7C FE FF 10 32 00 45") == "CC FE FF 10 01 00 26"
        assert await host.ask(POLL) == "CC FE FF 10 01 00 26"
        assert await host.ask("7C FF FE 10 32 00 45") == ""
        assert bytes.fromhex(await host.ask(INFO))[-6:-1] == b"65534"
