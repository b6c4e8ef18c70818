"""Readers that never push, through a bridge."""

from .conftest import CAR
from .process import until


async def test_tags_are_granted_and_a_modules_region_outlasts_a_power_cut(site):
    options = {"dialect": "r200", "relay_pin": 3, "absence": 1}
    module = await site.add_reader("gate", "r200", options, framing="aa", relay_pin=3)
    await site.add_reader("yard", "r2000", {"absence": 1})
    await site.start()
    assert await site.visit(CAR) == await site.visit(CAR, "yard", antenna=2) == "granted"
    assert (site.openings, site.events("yard")[1]["antenna"]) == (1, 2)

    site.mqtt.publish("uhfkit/gate/set", '{"region": "eu"}')
    await until(lambda: site.mqtt.json("uhfkit/gate/state")["settings"]["region"] == "eu")
    await site.bridge.stop()
    module.reboot()
    assert module.settings["region"] == "china"
    await site.bridge.start()
    await until(lambda: module.settings["region"] == "eu")


async def test_a_lost_antenna_is_shown(site):
    simulator = await site.add_reader("gate", "r2000")
    await site.start()
    simulator.configure(antennas=0b01)
    state = "uhfkit/gate/state"
    await site.mqtt.sees_fields(state, problems={"antenna_lost": {}}, lost_antennas=[2])
