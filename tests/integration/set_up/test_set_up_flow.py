"""The whole way, and leaving it and coming back."""

import pytest
from homeassistant.config_entries import ConfigEntryDisabler

from custom_components.uhf_rfid.uhfkit.simulator import Door

from ..conftest import CAR, DOMAIN, QUICK, enrol, settled, state_of, until
from ..gates.conftest import Screens
from .conftest import SetUp


async def test_from_the_factory_to_a_gate_that_a_tag_opens(hass, simulate):
    hass.config.country = "DE"
    simulator, door = await simulate("standard", output="wiegand26"), Door("open", travel=0.1)
    door.wire_to_relay(simulator, 2)
    flows = hass.config_entries.flow
    adding = Screens(hass, flows, await flows.async_init(DOMAIN, context={"source": "user"}))
    await adding.answer("network", {"host": simulator.device})
    entry = adding.shown["result"]
    hass.config_entries.async_update_entry(entry, options=QUICK)
    await hass.async_block_till_done()
    await settled(entry)

    screens = await SetUp.after(hass, adding.shown)
    assert "No tag can arrive from UHF reader" in screens.values["changes"]
    assert "Region: Europe" in screens.values["changes"]
    assert not simulator.setting_commands
    await screens.answer("set_up_write")
    assert state_of(hass, "select.uhf_reader_region") == "eu"
    await screens.take("Relay 2")
    await screens.answer({"input": "open"})
    await screens.refresh()
    assert (screens.step, len(door.presses)) == ("set_up_test", 0)
    await screens.answer("set_up_press")
    await settled(entry)
    await screens.answer("set_up_opened")
    simulator.show(CAR)
    await screens.found()
    await screens.answer({"name": "Blue car"})
    assert (screens.step, screens.values["left"], len(door.presses)) == ("set_up_done", "", 1)

    simulator.hide(CAR)
    await until(lambda: not entry.runtime_data.station.is_present(CAR))
    simulator.show(CAR)
    await until(lambda: len(door.presses) == 2)
    door.power_off()
    menu = await flows.async_init(DOMAIN, context={"source": "user"})
    assert "set_up" not in menu["menu_options"]


async def test_skipping_writes_nothing_and_the_cog_leads_back(hass, add_reader):
    reader = await add_reader("standard", output="wiegand26")
    screens = await (await SetUp.resume(hass)).answer("set_up_skip", "set_up_skip")
    # No tag is asked for, since none could arrive.
    assert screens.step == "set_up_paused"
    assert screens.values["left"] == (
        "Still to do: correct the reader's settings, choose the region, say what opens the gate, "
        "add a tag."
    )
    assert (list(reader.simulator.setting_commands), reader.edges) == ([], [])

    cog = await Screens.change(hass, reader.entry)
    await cog.answer({"set_up": True, "open_relay": "1"})
    assert "set_up" not in reader.entry.options
    await settled(reader.entry)
    screens = await (await SetUp.after(hass, cog.shown)).answer("set_up_write")
    assert screens.step == "set_up_tag"


async def test_a_finished_reader_is_not_offered(hass, add_reader):
    reader = await add_reader(options={"open_relay": 1})
    flows = hass.config_entries.flow
    menu = SetUp(hass, flows, await flows.async_init(DOMAIN, context={"source": "user"}))
    cog = await Screens.change(hass, reader.entry)
    await enrol(hass)
    assert (await menu.answer("set_up")).step == "nothing_left"
    assert "set_up" not in (await Screens.change(hass, reader.entry)).shown["data_schema"].schema
    assert "next_flow" not in (await cog.answer({"set_up": True, "open_relay": "1"})).shown


async def test_the_owner_chooses_among_readers(hass, add_reader):
    await add_reader()
    await add_reader(title="Side")
    screens = await SetUp.resume(hass)
    assert screens.offers == ["Drive", "Side"]
    assert (await screens.take("Side")).offers == ["Relay 1 of Side"]


async def test_a_reader_that_is_away(hass, add_reader):
    reader = await add_reader()
    await reader.simulator.close()
    await until(lambda: not reader.entry.runtime_data.station.reader.online)
    screens = await SetUp.resume(hass)
    assert (await screens.answer("set_up_again")).step == "set_up_offline"
    assert (await screens.answer("set_up_end")).step == "set_up_paused"


@pytest.mark.parametrize("is_deleted", [False, True])
async def test_a_reader_that_is_gone(hass, add_reader, is_deleted):
    key, entries = (await add_reader()).entry.entry_id, hass.config_entries
    screens = await SetUp.resume(hass)
    if is_deleted:
        await entries.async_remove(key)
    else:
        await entries.async_set_disabled_by(key, ConfigEntryDisabler.USER)
    assert (await screens.answer("set_up_skip")).step == "reader_gone"
