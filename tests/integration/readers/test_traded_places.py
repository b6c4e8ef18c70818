"""Two USB adapters trade names while Home Assistant is down."""

from pathlib import Path

import pytest
from homeassistant.exceptions import HomeAssistantError

from ..conftest import call, enrol, issues, restart, settled, state_of, until, verdict

SUSPEND = "switch.gate_suspend_automatic_opening"


def trade_names(*gates):
    one, other = (Path(gate.simulator.device) for gate in gates)
    spare = one.rename(one.with_name("spare"))
    other.rename(one)
    spare.rename(other)


@pytest.fixture
async def traded(hass, add_gate, request):
    gate = await add_gate("standard", "pty", power=20)
    dialect = getattr(request, "param", "standard")
    garage = await add_gate(dialect, "pty", title="Garage", power=25)
    await enrol(hass, readers=["Gate"])
    trade_names(gate, garage)
    await restart(hass, gate, garage)
    return gate, garage


each_kind = pytest.mark.parametrize("traded", ["standard", "phychips"], indirect=True)


@each_kind
async def test_both_are_suspended_until_their_ports_are_exchanged(hass, traded, events, repair):
    gate, garage = traded
    assert (await verdict(garage, events), garage.edges) == ("suspended", [])
    with pytest.raises(HomeAssistantError, match="traded places"):
        await call(hass, "switch.turn_off", entity_id=SUSPEND)
    assert (state_of(hass, SUSPEND), gate.entry.data["dialect"]) == ("on", "standard")
    ((issue_id, issue),) = issues(hass).items()
    assert set(issue.translation_placeholders.values()) == {"Gate", "Garage"}

    result = await repair(await repair(issue_id), next_step_id="exchange")

    assert (result["type"], issues(hass), state_of(hass, SUSPEND)) == ("create_entry", {}, "off")
    for each in traded:
        await settled(each.entry)
    assert await verdict(garage, events) == "wrong_reader"
    assert await verdict(gate, events) == "granted"


@each_kind
async def test_owner_moved_them_on_purpose(hass, traded, events, repair):
    gate, garage = traded
    dialect = garage.entry.data["dialect"]
    await repair(await repair(*issues(hass)), next_step_id="accept")
    await until(lambda: gate.entry.data["dialect"] == dialect)
    await restart(hass, *traded)
    assert (await verdict(garage, events), issues(hass)) == ("granted", {})


async def test_trade_that_is_undone_with_the_dialog_open_is_not_made_again(hass, traded, repair):
    menu, before = await repair(*issues(hass)), traded[0].entry.data
    trade_names(*traded)
    await restart(hass, *traded)
    assert issues(hass) == {}
    assert (await repair(menu, next_step_id="exchange"))["reason"] == "undone"
    assert traded[0].entry.data == before


async def test_exchange_is_no_success_while_the_readers_are_away(hass, traded, repair):
    for each in traded:
        await each.simulator.close_ports()
    result = await repair(await repair(*issues(hass)), next_step_id="exchange")
    assert (result["reason"], len(issues(hass))) == ("still_held", 1)


async def test_deleting_one_frees_the_other(hass, traded):
    await hass.config_entries.async_remove(traded[1].entry.entry_id)
    assert (issues(hass), state_of(hass, SUSPEND)) == ({}, "off")
