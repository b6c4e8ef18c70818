"""Chafon's two families behind the bridge."""

from .conftest import CAR, VAN
from .process import until


async def test_a_tag_opens_the_relay_of_each_and_a_refused_one_is_shown(site):
    readers = {
        "a": await site.add_reader("a", "chafon"),
        "b": await site.add_reader("b", "chafon", layout=288, mode="poll"),
        "c": await site.add_reader("c", "cf"),
    }
    await site.add_reader("streaming", "chafon", layout=288)
    await site.start()

    for name, simulator in readers.items():
        assert await site.visit(CAR, name) == "granted"
        await until(lambda simulator=simulator: len(simulator.relay_changes) == 2)
        assert [on for _, _, on in simulator.relay_changes] == [True, False]
    await site.mqtt.sees_fields(
        "uhfkit/streaming/state", problems={"relay_refused": {"mode": "poll"}}
    )


async def test_a_pinned_tid_that_a_streaming_reader_cannot_check_is_shown(site):
    await site.add_reader("gate", "chafon")
    await site.start()
    await site.mqtt.ok("add_tag", id=VAN, name="Van", tid="E28011052000740102030405")
    await site.mqtt.sees_fields("uhfkit/gate/state", problems={"no_tid_check": {"mode": "poll"}})
