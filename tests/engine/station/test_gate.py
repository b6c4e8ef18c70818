"""A gate on a virtual clock: a tag only opens, and an opening that was lost is made up for."""

from asyncio import get_running_loop, sleep
from dataclasses import replace

import pytest

from uhfkit import (
    Gate,
    GateError,
    GateOptions,
    InvalidValueError,
    Opener,
    RelayOpener,
    Surroundings,
)
from uhfkit.station.trigger_input import follow_trigger_input

from ..reader.test_relay import first, is_on
from ..virtual_gate import (
    CAR,
    STRANGER,
    STREAMING,
    VAN,
    WITH_RELAY,
    each_relay_dialect,
)
from .test_live_access import change, verdicts

each_input = pytest.mark.parametrize("kind", ["open", "toggle"])


class Button(Opener):
    """An opener that is not a relay, such as a cover or a topic."""

    available = True
    answers = True

    def __init__(self):
        super().__init__()
        self.presses = []

    async def press(self, seconds, *, once):
        self.presses.append(get_running_loop().time())
        return self.answers


@pytest.fixture
def drive(build):
    """A reader whose grants open a gate: with its own relay, or with the opener given."""

    async def build_drive(kind, *, closed=None, opener=None, stored=None, gate=None, **reader):
        options = reader.pop("options", {}) | {"open_relay": None}
        site = await build(options=options, **reader)
        if opener is None:
            opener = RelayOpener(1)
            opener.follow(site.station)
        options = GateOptions(input=kind, has_sensor=closed is not None, **gate or {})
        site.gate, site.failures = Gate("garage", opener, options, stored), []
        site.gate.failed.subscribe(lambda failure: site.failures.append(failure.reason))
        site.gate.follow(site.station)
        if closed is not None:
            site.gate.sense(closed)
        return site

    return build_drive


@pytest.fixture
def paid(monkeypatch):
    uses = []

    async def spend_use(_self, tag_id):
        uses.append(tag_id)
        return True

    monkeypatch.setattr(Surroundings, "spend_use", spend_use)
    return uses


async def visit(site, tag_id=CAR, seconds=1):
    site.simulator.show(tag_id)
    await sleep(seconds)
    site.simulator.hide(tag_id)


@each_relay_dialect
@pytest.mark.parametrize("closed", [True, None])
@pytest.mark.parametrize("later", [0, 0.8, 3.8, 25])
async def test_second_tag_does_not_press_a_toggle(drive, dialect, closed, later):
    site = await drive("toggle", dialect=dialect, closed=closed)
    if closed:
        get_running_loop().call_later(5, site.gate.sense, False)

    site.simulator.show(CAR)
    await sleep(later)
    site.simulator.show(VAN)
    await sleep(120)

    assert (verdicts(site), site.openings) == (["granted", "granted"], 1)


async def test_states_of_one_trip(drive):
    site, states = await drive("toggle", closed=True), []
    site.gate.changed.subscribe(lambda: states.append(site.gate.state))

    await visit(site)
    site.gate.sense(False)
    await sleep(40)
    await site.gate.close()
    await sleep(22)
    site.gate.sense(True)
    await sleep(1)

    assert states[-4:] == ["opening", "open", "closing", "closed"]
    assert (site.openings, site.failures) == (2, [])


async def test_readers_share_the_hold_off(drive, build):
    site, other = await drive("toggle"), await build("acm")
    site.gate.follow(other.station)

    for side, pause, openings in ((other, 25, 1), (site, 5, 1), (other, 0, 2)):
        await visit(side)
        assert site.openings == openings
        await sleep(pause)

    assert site.failures == ["hold_off"]


@each_input
async def test_car_that_drove_through_the_open_door_does_not_reopen_it(drive, kind):
    button = Button()
    button.available = False
    site = await drive(kind, closed=False, opener=button)

    site.simulator.show(CAR)
    await sleep(15)
    site.gate.sense(True)
    button.available = True
    await sleep(600)

    assert button.presses == []


@each_input
@pytest.mark.parametrize(
    ("door", "openings"), [([False, True], 0), ([False, False], 0), ([True, True], 1)]
)
async def test_late_grant_opens_only_a_door_that_has_stayed_closed(drive, kind, door, openings):
    button = Button()
    site = await drive(kind, closed=door[0], opener=button)
    site.station.confirm(False)

    site.simulator.show(CAR)
    await sleep(20)
    site.gate.sense(door[1])
    site.station.confirm(True)
    await sleep(2)

    assert (verdicts(site), len(button.presses)) == (["unconfirmed", "granted"], openings)


async def test_unknown_sensor_presses_no_toggle_and_tells_the_owner(drive):
    site, told = await drive("toggle", closed=True), []
    site.gate.failed.subscribe(lambda failure: told.append(failure.as_dict()))
    site.gate.sense(None)

    site.simulator.show(CAR)
    await sleep(1)
    assert (site.gate.state, site.gate.problem) == ("unknown", "sensor_unknown")
    site.gate.sense(True)
    await sleep(60)

    assert (site.openings, site.gate.problem) == (0, None)
    assert told[0].pop("time").endswith("+00:00")
    assert told == [
        {
            "type": "gate_failed",
            "gate": "garage",
            "reason": "sensor_unknown",
            "id": CAR,
            "name": "Blue car",
        }
    ]


async def test_unknown_sensor_does_not_keep_an_open_input_shut(drive):
    site = await drive("open", closed=True)
    site.gate.sense(None)
    await visit(site)
    assert site.openings == 1


@pytest.mark.parametrize("by", ["gate", "relay", "remote"])
async def test_press_of_a_person_begins_the_hold_off(drive, by):
    site = await drive("toggle", closed=True, gate={"travel": 5})
    if by == "gate":
        await site.gate.open()
    elif by == "relay":
        await site.station.relays[1].pulse(0.5)
    await sleep(1)
    before = site.openings
    site.gate.sense(False)
    await sleep(15)
    site.gate.sense(True)

    site.simulator.show(CAR)
    await sleep(60)
    assert (site.openings, site.failures, site.gate.problem) == (before, ["hold_off"], None)
    await visit(site, VAN)
    assert site.openings == before + 1


@pytest.mark.parametrize(
    ("stop_after", "crashed", "openings"), [(5, False, 0), (40, False, 1), (40, True, 0)]
)
async def test_hold_off_outlasts_a_restart(drive, stop_after, crashed, openings):
    before = await drive("toggle")
    await visit(before)
    await sleep(stop_after)
    if not crashed:
        before.gate.stop()

    site = await drive("toggle", stored=before.gate.as_dict())
    await visit(site)
    assert site.openings == openings
    await sleep(30)
    await visit(site, VAN)
    assert site.openings == openings + 1


async def test_contact_that_may_be_stuck_is_not_believed_until_it_moves(drive):
    site = await drive("toggle", closed=True)
    site.simulator.show(CAR)
    await sleep(100)
    assert (site.openings, site.failures) == (1, ["did_not_move"])
    site.gate.stop()

    site = await drive("toggle", closed=True, stored=site.gate.as_dict())
    await visit(site)
    assert (site.openings, site.gate.state, site.gate.problem) == (0, "unknown", "did_not_move")
    with pytest.raises(GateError, match="still says closed"):
        await site.gate.close()

    site.gate.sense(False)
    await sleep(40)
    site.gate.sense(True)
    await visit(site, VAN)
    assert (site.openings, site.gate.problem) == (1, None)


@pytest.mark.parametrize("crashed", [False, True])
@pytest.mark.parametrize(("contact", "openings"), [("sticks", 0), ("follows", 1)])
async def test_restart_during_the_travel_does_not_let_a_stuck_contact_off(
    drive, crashed, contact, openings
):
    before, stored = await drive("toggle", closed=True), []
    before.gate.changed.subscribe(lambda: stored.append(before.gate.as_dict()))
    await visit(before)
    before.gate.sense(contact == "sticks")
    await sleep(1)
    before.gate.stop()

    last = stored[-1] if crashed else before.gate.as_dict()
    site = await drive("toggle", closed=True, stored=last)
    await sleep(60)
    await visit(site)
    assert site.openings == openings


@pytest.mark.parametrize(("closed", "failures"), [(True, ["did_not_move"] * 2), (False, [])])
async def test_outage_of_the_sensor_does_not_let_a_stuck_contact_off(drive, closed, failures):
    site = await drive("toggle", closed=True)
    await visit(site)
    site.gate.sense(None)
    await sleep(60)
    assert site.failures == []

    site.gate.sense(closed)
    await visit(site, VAN)
    assert (site.openings, site.failures) == (1, failures)


@pytest.mark.parametrize(
    ("meanwhile", "presses"), [("nothing", [0, 10]), ("contact", [0]), ("person", [0, 7])]
)
async def test_repeat_on_a_quick_toggle_waits_for_a_late_contact(drive, meanwhile, presses):
    button = Button()
    button.answers = False
    site = await drive("toggle", closed=True, opener=button, gate={"travel": 5})

    site.simulator.show(CAR)
    await sleep(7)
    if meanwhile == "contact":
        site.gate.sense(False)
    elif meanwhile == "person":
        with pytest.raises(GateError, match="did not answer"):
            await site.gate.open()
    await sleep(60)

    assert [time - button.presses[0] for time in button.presses] == pytest.approx(presses, abs=0.3)


@pytest.mark.parametrize(
    ("meanwhile", "presses"),
    [("waits", [0, 20]), ("leaves", [0]), ("opens", [0]), ("unknown", [0]), ("revoked", [0])],
)
async def test_toggle_that_did_not_answer_is_pressed_once_more(drive, meanwhile, presses):
    button = Button()
    button.answers = False
    site = await drive("toggle", closed=True, opener=button)

    site.simulator.show(CAR)
    await sleep(10)
    {
        "waits": lambda: None,
        "leaves": lambda: site.simulator.hide(CAR),
        "opens": lambda: site.gate.sense(False),
        "unknown": lambda: (site.gate.sense(None), site.gate.sense(True)),
        "revoked": lambda: change(site, enabled=False),
    }[meanwhile]()
    await sleep(300)

    assert [time - button.presses[0] for time in button.presses] == pytest.approx(presses, abs=0.3)
    assert site.failures == ([] if meanwhile == "opens" else ["opener_unavailable"])


async def test_toggle_without_a_sensor_is_never_pressed_again(drive):
    site, sent = await drive("toggle"), []
    site.reader.traffic.sent.subscribe(sent.append)
    site.simulator.faults.lose_reply = is_on

    site.simulator.show(CAR)
    await sleep(120)

    assert (sum(map(is_on, sent)), site.failures) == (1, ["opener_unavailable"])
    assert site.simulator.relays[1] is False


@pytest.mark.parametrize("repeat", [0, 1, 3])
@pytest.mark.parametrize("dialect", [each for each in WITH_RELAY if each in STREAMING])
async def test_lost_opening_is_made_up_for_within_five_seconds(drive, dialect, repeat):
    site = await drive("open", dialect=dialect, repeat=repeat, wait=10)
    site.simulator.faults.lose_request = first(2, is_on)

    site.simulator.show(CAR)
    await sleep(5)
    assert site.openings == 1
    await sleep(120)

    assert (site.openings, site.failures) == (1, [])


@pytest.mark.parametrize(("back_after", "stays", "presses"), [(28, 60, 1), (32, 60, 0), (10, 5, 0)])
async def test_open_input_waits_for_its_opener_while_the_car_does(
    drive, back_after, stays, presses
):
    button = Button()
    button.available = False
    site = await drive("open", opener=button)
    get_running_loop().call_later(back_after, setattr, button, "available", True)

    await visit(site, seconds=stays)
    await sleep(60)

    assert len(button.presses) == presses
    assert site.gate.problem == (None if presses else "opener_unavailable")


async def test_open_input_is_pressed_until_the_gate_moves_or_has_had_its_time(drive):
    button = Button()
    site = await drive("open", closed=True, opener=button, gate={"travel": 10})

    await visit(site, seconds=60)
    assert (len(button.presses), site.failures) == (4, ["did_not_move"])

    site.simulator.show(VAN)
    await sleep(4)
    site.gate.sense(False)
    await sleep(60)
    assert (len(button.presses), site.gate.problem) == (6, None)


async def test_suspension_ends_the_retries(drive):
    button = Button()
    button.answers = False
    site = await drive("open", opener=button)
    site.simulator.show(CAR)
    await sleep(1)
    site.station.suspended = True
    await sleep(60)
    assert len(button.presses) == 1


async def test_tag_leaves_a_relay_on_that_somebody_holds(drive):
    site = await drive("open")
    await site.station.relays[1].turn_on()
    await visit(site, seconds=40)
    assert (site.simulator.relays[1], site.failures) == (True, [])


@pytest.mark.parametrize("trouble", ["opener", "sensor", "hold-off"])
async def test_pass_is_not_spent_on_a_gate_that_would_stay_shut(drive, paid, trouble):
    button = Button()
    stored = {"hold_off_left": 20 if trouble == "hold-off" else 0}
    site = await drive("toggle", closed=True, opener=button, stored=stored)
    button.available = trouble != "opener"
    site.gate.sense(None if trouble == "sensor" else True)
    change(site, uses=1)

    await visit(site)

    assert (verdicts(site), paid, button.presses) == (["gate_unavailable"], [], [])


@pytest.mark.parametrize(
    ("states", "openings"),
    [([False, True], 1), ([True], 0), ([False, None, True], 0), ([False, True, True], 1)],
)
async def test_request_opens_for_a_parked_car(drive, states, openings):
    site = await drive("open", parked=[CAR, STRANGER], wait=60)
    for state in states:
        site.gate.request(state)
        await sleep(5)
    assert (site.openings, site.story) == (openings, [("granted", CAR)] * openings)


async def test_request_decides_afresh_and_a_pass_pays_once(drive, paid):
    site = await drive("open")
    change(site, enabled=False, uses=1)
    site.simulator.show(CAR)
    for rules in ({}, {"enabled": True}, {"uses": 0}, {"enabled": False}):
        await sleep(40)
        change(site, **rules)
        site.gate.decide_again()
    await sleep(1)

    assert verdicts(site) == ["disabled", "disabled", "granted", "granted", "disabled"]
    assert (paid, site.openings) == ([CAR], 2)


async def test_pass_that_two_readers_see_pays_once_for_a_request(drive, build, paid):
    site, other = await drive("open", parked=[CAR]), await build(parked=[CAR])
    site.gate.follow(other.station)
    for each in (site, other):
        change(each, uses=5)
    site.gate.decide_again()
    await sleep(1)
    assert paid == [CAR]


@pytest.mark.parametrize("car", ["has just left", "is too weak"])
async def test_request_opens_for_no_car_that_is_not_there(drive, car):
    site = await drive("open", dialect="phychips", options={"min_rssi": -65}, wait=0)
    site.simulator.show(CAR, rssi=-70 if car == "is too weak" else -50)
    await sleep(20)
    if car == "has just left":
        site.simulator.hide(CAR)
    await sleep(5)
    assert site.station.is_present(CAR)

    site.gate.decide_again()
    await sleep(1)

    assert site.openings == 0


async def test_request_opens_neither_another_gate_nor_the_open_relay(build):
    site, buttons = await build(parked=[CAR]), [Button(), Button()]
    gates = [Gate("gate", button, GateOptions(input="open")) for button in buttons]
    for gate in gates:
        gate.follow(site.station)

    gates[1].decide_again()
    await sleep(1)
    assert ([len(each.presses) for each in buttons], site.openings) == ([0, 1], 0)

    await visit(site, VAN)
    assert ([len(each.presses) for each in buttons], site.openings) == ([1, 2], 1)


@pytest.mark.parametrize(
    ("kind", "closed", "command", "outcome"),
    [
        ("toggle", True, "open", 1),
        ("toggle", False, "open", 0),
        ("toggle", True, "close", 0),
        ("toggle", False, "close", 1),
        ("toggle", None, "open", 1),
        ("toggle", None, "close", "cannot_close"),
        ("open", False, "open", 1),
        ("open", False, "close", "cannot_close"),
    ],
)
async def test_command_of_a_person(drive, kind, closed, command, outcome):
    site = await drive(kind, closed=closed)
    assert site.gate.can_close == (kind == "toggle" and closed is not None)
    try:
        await getattr(site.gate, command)()
    except GateError as error:
        assert error.problem == outcome  # noqa: PT017
    else:
        assert site.openings == outcome


async def test_person_cannot_stop_a_moving_door_by_accident(drive):
    site = await drive("toggle", closed=True)
    await site.gate.open()
    await sleep(2)
    await site.gate.open()
    with pytest.raises(GateError, match="may be moving"):
        await site.gate.close()
    site.gate.sense(None)
    with pytest.raises(GateError, match="Check the sensor"):
        await site.gate.open()
    assert site.openings == 1


async def test_command_that_was_not_acknowledged_is_no_success(drive):
    site = await drive("toggle", closed=True)
    site.simulator.faults.lose_request = is_on
    for message in ("did not answer", "may be moving"):
        with pytest.raises(GateError, match=message):
            await site.gate.open()


async def test_door_that_does_not_close_is_reported_and_not_pressed_again(drive):
    site = await drive("toggle", closed=False)
    await site.gate.close()
    await sleep(600)
    assert (site.openings, site.gate.state, site.failures) == (1, "open", ["did_not_close"])


async def test_close_of_an_opener_that_can_ends_the_retries(drive):
    class Cover(Button):
        can_close, answers = True, False

        async def close(self):
            return True

    site = await drive("open", opener=(cover := Cover()))
    site.simulator.show(CAR)
    await sleep(1)
    await site.gate.close()
    assert site.gate.state == "closing"
    await sleep(60)
    assert (len(cover.presses), site.gate.state) == (1, "unknown")


async def test_relay_of_a_reader_that_has_traded_places_is_not_pressed(drive, build):
    site, other = await drive("toggle"), await build("acm")
    site.gate.follow(other.station)
    site.station.held = True

    await visit(other)
    with pytest.raises(GateError, match="unavailable"):
        await site.gate.open()

    assert (site.openings, site.failures) == (0, ["opener_unavailable"])


async def test_relay_cannot_be_both_an_open_relay_and_an_opener(build):
    site = await build()
    with pytest.raises(InvalidValueError, match="Remove open_relay"):
        RelayOpener(1).follow(site.station)


async def test_trigger_input_is_followed_closely_and_is_unknown_in_an_outage(build):
    site, states = await build("phychips", input_active=True), []
    follow_trigger_input(site.station, states.append)

    site.simulator.configure(input_active=False)
    await sleep(0.4)
    assert states == [True, False]
    await site.fall_silent(1.5)
    assert states == [True, False, None]
    await sleep(2)
    assert states == [True, False, None, False]
    site.station.held = True
    assert states[4:] == [None]


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"input": "both"}, "open or toggle"), ({"travel": 0}, "travel"), ({"hold_off": "1"}, "hold")],
)
def test_bad_option_names_its_cause(options, cause):
    with pytest.raises(InvalidValueError, match=cause):
        replace(GateOptions(), **options)


@each_input
async def test_problem_with_the_opener_ends_when_it_is_back(drive, build, kind):
    site, other, problems = await drive(kind), await build("acm"), []
    site.gate.follow(other.station)
    site.gate.changed.subscribe(lambda: problems.append(site.gate.problem))
    site.station.held = True
    await visit(other)
    await sleep(60)
    assert problems[-1] == "opener_unavailable"

    site.station.held = False
    await sleep(60)

    assert (problems[-1], site.openings) == (None, 0)
