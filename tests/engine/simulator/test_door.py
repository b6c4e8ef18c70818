from asyncio import sleep

import pytest

from tests.engine.cli.test_cli import line_from, running, uhfkit
from uhfkit.errors import InvalidValueError
from uhfkit.simulator import Door, Simulator

from .host import pending_timers, virtual_time


def story(door):
    first = door.history[0].time
    return [(round(time - first, 3), state, by) for time, state, by in door.history]


async def press_after(door, *pauses):
    for pause in pauses:
        await sleep(pause)
        door.press("me")


@virtual_time
async def test_toggle_opens_stops_closes_and_stops():
    door = Door("toggle", travel=10)
    await press_after(door, 0, 4, 1, 1, 1, 20)
    await sleep(60)
    assert story(door) == [
        (0, "opening", "me"),
        (4, "stopped", "me"),
        (5, "closing", "me"),
        (6, "stopped", "me"),
        (7, "opening", "me"),
        (14, "open", "motor"),
        (27, "closing", "me"),
        (37, "closed", "motor"),
    ]
    assert not pending_timers()


@virtual_time
async def test_open_input_only_opens_and_holds_back_the_timer():
    door = Door("open", travel=10, close_after=20)
    await press_after(door, 0, 4, 21, 24)
    await sleep(60)
    assert story(door) == [
        (0, "opening", "me"),
        (10, "open", "motor"),
        (45, "closing", "timer"),
        (49, "opening", "me"),
        (53, "open", "motor"),
        (73, "closing", "timer"),
        (83, "closed", "motor"),
    ]
    assert len(door.presses) == 4


@virtual_time
async def test_remote_stops_and_closes_a_door_whose_input_only_opens():
    door = Door("open", travel=10)
    for _ in range(3):
        door.use_remote()
        await sleep(2)
    assert [each[1:] for each in story(door)[:3]] == [
        ("opening", "remote"),
        ("stopped", "remote"),
        ("closing", "remote"),
    ]


@virtual_time
async def test_late_contact_reports_every_change_in_order():
    door, reports = Door(travel=1, contact_delay=5), []
    door.on_contact(reports.append)
    await press_after(door, 0, 2)
    for pause, expected in ((2.9, []), (0.2, [False]), (3, [False, True])):
        await sleep(pause)
        assert reports == expected


@virtual_time
async def test_stuck_contact_catches_up_when_it_comes_free():
    door = Door(travel=1)
    door.contact_stuck = True
    door.press()
    await sleep(5)
    assert (door.position, door.contact_closed) == (1, True)
    door.contact_stuck = False
    await sleep(0.1)
    assert door.contact_closed is False


@virtual_time
async def test_only_its_own_relay_presses_it_and_only_by_going_on():
    door, simulator = Door(), Simulator("standard")
    door.wire_to_relay(simulator, 2)
    for number, on in ((1, True), (2, True), (2, True), (2, False)):
        simulator.model.relays.command(number, on, 0)
    door.power_off()
    assert [by for _, by in door.presses] == ["relay"]
    assert not pending_timers()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Door("both"), "open or toggle"),
        (lambda: Door(travel=0), "travel"),
        (lambda: Door(close_after=-1), "timer"),
        (lambda: Door().wire_to_relay(Simulator("acm")), "no relay 1"),
    ],
)
def test_bad_door_names_its_cause(make, cause):
    with pytest.raises(InvalidValueError, match=cause):
        make()


async def test_command_line_shows_a_door():
    flags = ("--dialect=phychips", "--port=0", "--door=toggle", "--travel=0.1")
    async with running("simulate", *flags) as process:
        await uhfkit("relay", (await line_from(process)).split()[-1], "1", "on")
        lines = {await line_from(process) for _ in range(4)}
        assert lines == {"Relay 1 on", "Door opening (relay)", "Contact open", "Door open (motor)"}
        process.stdin.write(b"remote\n")
        lines = [await line_from(process) for _ in range(3)]
        assert lines == ["Door closing (remote)", "Door closed (motor)", "Contact closed"]
