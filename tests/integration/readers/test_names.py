"""A name is given once, and shows everywhere."""

from homeassistant.helpers import device_registry as dr, entity_registry as er
from pytest_homeassistant_custom_component.common import async_capture_events

from ..conftest import CAR, DOMAIN, device_named, enrol, settled, verdict
from ..test_config_flow import add, form_for

LISTED = f"tag.{CAR.lower()}"


async def test_naming_the_device_titles_the_entry(hass, add_gate):
    gate = await add_gate()
    devices, device_id = dr.async_get(hass), device_named(hass, "Gate").id
    devices.async_update_device(device_id, name_by_user="Drive")
    await hass.async_block_till_done()
    assert gate.entry.title == "Drive"

    hass.config_entries.async_update_entry(gate.entry, title="Reader by the oak")
    devices.async_update_device(device_id, labels={"outside"})
    await hass.async_block_till_done()
    assert gate.entry.title == "Reader by the oak"
    assert gate.simulator.connections == 1


async def test_clearing_the_devices_name_brings_the_title_back(hass, add_gate, events):
    gate = await add_gate()
    devices, device_id = dr.async_get(hass), device_named(hass, "Gate").id
    for name in ("Drive", "Yard"):
        devices.async_update_device(device_id, name_by_user=name)
        await hass.async_block_till_done()
    await hass.config_entries.async_reload(gate.entry.entry_id)
    await settled(gate.entry)

    devices.async_update_device(device_id, name_by_user=None)
    await hass.async_block_till_done()

    await verdict(gate, events)
    assert (gate.entry.title, events[0].data["reader"]) == ("Gate", "Gate")


async def test_titling_the_entry_names_the_device(hass, add_gate, events):
    gate = await add_gate()
    hass.config_entries.async_update_entry(gate.entry, title="Drive")
    await hass.async_block_till_done()
    assert device_named(hass, "Drive")
    await verdict(gate, events)
    assert events[0].data["reader"] == "Drive"


async def test_new_entries_are_titled_in_the_language_of_the_home(hass, simulate):
    hass.config.language = "es"
    for _ in range(2):
        await add(hass, *form_for((await simulate()).device))
    titles = [entry.title for entry in hass.config_entries.async_entries(DOMAIN)]
    assert titles == ["Lector UHF", "Etiquetas", "Lector UHF 2"]


async def test_tag_list_follows_the_enrolled_name_until_it_is_renamed_there(hass, add_gate, events):
    gate = await add_gate()
    scans = async_capture_events(hass, "tag_scanned")
    await enrol(hass)
    await verdict(gate, events)
    assert hass.states.get(LISTED).name == "Blue car"

    await enrol(hass, name="Red car")
    assert hass.states.get(LISTED).name == "Red car"
    await verdict(gate, events)
    assert scans[-1].data["name"] == "Red car"

    er.async_get(hass).async_update_entity(LISTED, name="Windshield sticker")
    await enrol(hass, name="Green car")
    await verdict(gate, events)
    assert hass.states.get(LISTED).name == "Windshield sticker"
