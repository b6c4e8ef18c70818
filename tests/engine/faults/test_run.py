"""A quick fault run, and the proof that it can fail."""

import asyncio
import math

import pytest

from benchmarks.faults.mishaps import ALL_MISHAPS
from benchmarks.faults.run import Result, run
from benchmarks.faults.scenario import READERS, play
from uhfkit import back_off
from uhfkit.bridge.mqtt import connection, reconnecting
from uhfkit.link import detection
from uhfkit.protocol.messages import Request
from uhfkit.reader import listening, relay, routine
from uhfkit.rules import visits
from uhfkit.station import live_access

_SCENARIOS_TO_CATCH_IT = 30


@pytest.mark.timeout(900)  # It takes 15 s of a core, and far longer on a busy machine.
def test_quick_run_breaks_no_rule():
    result = run(visits=3000, seed=1)

    assert dict(result.breaches) == {}
    assert len(result.readers) == len(READERS)
    assert result.faults.keys() >= set(ALL_MISHAPS) - {"crowd"}
    assert result.counts["visits that had to arrive"] > 1000
    assert result.counts["pulses"] > 500
    assert result.counts["MQTT messages"] > 5000


def test_a_seed_gives_the_same_scenario_again():
    assert play(7, 2) == play(7, 2)


def depart_early(patch):
    patch.setattr(visits.Visits, "absence", property(lambda v: v._listening.enough.absence - 1))  # noqa: SLF001


def pulse_twice(patch):
    open_gate = relay.RelayBank.open_gate

    def twice(bank, name, seconds):
        open_gate(bank, name, seconds)
        asyncio.get_running_loop().call_later(seconds + 0.5, open_gate, bank, name, seconds)

    patch.setattr(relay.RelayBank, "open_gate", twice)


def never_settle(patch):
    patch.setattr(listening.Listening, "_settle_anew", lambda _: None)


def settle_only_at_the_start(patch):
    end = listening.Listening.end

    def end_and_stay_settled(self, outage, now):
        was_settling = self._may_be_settling
        length = end(self, outage, now)
        self._may_be_settling = was_settling
        return length

    patch.setattr(listening.Listening, "end", end_and_stay_settled)


def trust_an_unavailable_schedule(patch):
    patch.setattr(live_access.Surroundings, "entity_is_on", lambda *_: True)


def trust_any_tid(patch):
    patch.setattr(live_access, "_tid_matches", lambda *_: True)


def replay_a_pulse_after_an_outage(patch):
    release = relay.Relay.release
    patch.setattr(relay.Relay, "release", lambda r: r.start_pulse(0.5) if r.is_on else release(r))


def forget_the_off_after_a_crash(patch):
    patch.setattr(relay.Relay, "release", lambda _: None)


def set_the_power_on_connecting(patch):
    refresh = routine.Routine.refresh

    async def meddle(self):
        await refresh(self)
        await self.session.run(self._dialect.setting("power").write(20))

    patch.setattr(routine.Routine, "refresh", meddle)


def probe_with_an_inventory(patch):
    plan_probes = detection.plan_probes

    def with_inventory(*arguments, **options):
        probes = plan_probes(*arguments, **options)
        inventory = detection.get_dialect("phychips").encode(Request(0x22, lambda _: True), None)
        return [probes[0]._replace(data=inventory), *probes]

    patch.setattr(detection, "plan_probes", with_inventory)


def follow_every_stranger(patch):
    patch.setattr(visits, "MAX_STRANGERS", math.inf)


def overlook_some_reads(patch):
    see = visits.Visits.see
    patch.setattr(visits.Visits, "see", lambda v, read, now: now % 20 > 2 and see(v, read, now))


def reconnect_slowly(patch):
    patch.setattr(back_off, "_FIRST_PAUSE", 30)


def wait_for_a_frozen_broker(patch):
    patch.setattr(connection, "_CONFIRM_WITHIN", 60)
    patch.setattr(connection, "_HAND_OVER_WITHIN", 60)


def retain_events(patch):
    patch.setattr(
        reconnecting.ReconnectingBroker,
        "send",
        lambda b, topic, text, **_: b.retained.put(topic, text),
    )


def scan_every_arrival(patch):
    decide = live_access.LiveAccess.decide

    def scan_and_decide(self, visit):
        self._on_verdict.__self__.admitted.emit(visit.read.id)
        decide(self, visit)

    patch.setattr(live_access.LiveAccess, "decide", scan_and_decide)


def give_up_on_the_broker(patch):
    patch.setattr(reconnecting, "keep_trying", lambda attempt: attempt())


SABOTAGE = [
    (depart_early, "One visit, one opening", []),
    (pulse_twice, "One visit, one opening", []),
    (never_settle, "A restart is not an arrival", ["kill", "reload"]),
    (settle_only_at_the_start, "A restart is not an arrival", ["TCP refused", "port gone"]),
    (trust_an_unavailable_schedule, "Fail closed", []),
    (trust_any_tid, "Fail closed", []),
    (scan_every_arrival, "Fail closed", []),
    (replay_a_pulse_after_an_outage, "Never late", ["open but silent", "TCP refused", "port gone"]),
    (wait_for_a_frozen_broker, "Never late", ["broker frozen"]),
    (retain_events, "Never late", []),
    (forget_the_off_after_a_crash, "Never stuck on", ["kill"]),
    (set_the_power_on_connecting, "Ask before writing", []),
    (probe_with_an_inventory, "Ask before writing", []),
    (follow_every_stranger, "Strangers are normal", ["crowd"]),
    (overlook_some_reads, "No missed visit", []),
    (give_up_on_the_broker, "No missed visit", ["broker restarted"]),
    (reconnect_slowly, "It recovers", ["TCP reset"]),
]


def breaches(number, mishaps):
    result = Result()
    result.add(number, play(1, number, mishaps))
    return result.breaches


@pytest.mark.parametrize(
    ("sabotage", "rule", "mishaps"), SABOTAGE, ids=[each[0].__name__ for each in SABOTAGE]
)
def test_sabotage_is_caught(sabotage, rule, mishaps):
    with pytest.MonkeyPatch.context() as patch:
        sabotage(patch)
        numbers = range(_SCENARIOS_TO_CATCH_IT)
        caught = next((each for each in numbers if rule in breaches(each, mishaps)), None)

    assert caught is not None
    assert not breaches(caught, mishaps)
