"""Adding and moving a reader that dials in, and one of which only the host is known."""

import json
import socket

import pytest
from homeassistant.data_entry_flow import FlowResultType
from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from custom_components.uhf_rfid.uhfkit.link import calls, usual_ports
from tests.loopback import free_port, needs_many_addresses

from ..conftest import CAR, enrol, settled, until
from ..test_config_flow import add, form_for, submit

pytestmark = needs_many_addresses


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def dial(port):
    async def dial(simulator, source="127.0.0.2"):
        await simulator.close_ports()
        return await simulator.dial("127.0.0.1", port, source=source, redial=0.02)

    return dial


async def waited(hass, progress):
    flows = hass.config_entries.flow
    await until(lambda: flows.async_get(progress["flow_id"])["step_id"] != "wait_for_call")


async def outcome(hass, progress):
    await waited(hass, progress)
    result = await hass.config_entries.flow.async_configure(progress["flow_id"])
    await hass.async_block_till_done()
    return result


def suggested(form):
    fields = (field for field in form["data_schema"].schema if field.description)
    return {str(field): field.description["suggested_value"] for field in fields}


async def test_owner_is_told_what_to_type_and_the_entry_takes_over_the_call(
    hass, simulate, dial, port, hass_client
):
    progress = await add(hass, "listen", {"caller": " 127.0.0.002", "port": port})
    assert progress["type"] is FlowResultType.SHOW_PROGRESS
    assert progress["description_placeholders"] == {
        "caller": "127.0.0.2",
        "host": "127.0.0.1",
        "port": str(port),
    }
    device = await dial(simulator := await simulate("mm"))
    result = await outcome(hass, progress)
    assert result["data"] == {"device": device, "dialect": "mm", "baud": None}
    await until(lambda: result["result"].runtime_data.station.reader.online)
    assert simulator.connections == 1

    report = await get_diagnostics_for_config_entry(hass, hass_client, result["result"])
    assert report["link"] == "listen"
    assert "127.0.0" not in json.dumps(report)

    again = await add(hass, "listen", {"caller": "127.0.0.2", "port": port})
    assert again["reason"] == "already_configured"

    await dial(await simulate(), "127.0.0.3")
    progress = await add(hass, "listen", {"caller": "127.0.0.3", "port": port})
    assert (await outcome(hass, progress))["data"]["dialect"] == "standard"
    assert simulator.connections == 1


async def test_errors_can_be_put_right_in_the_same_flow(hass, simulate, dial, port, monkeypatch):
    flows, typed = hass.config_entries.flow, {"caller": "127.0.0.2", "port": port}
    form = await add(hass, "listen", typed | {"caller": "reader.local"})
    assert form["errors"] == {"base": "invalid_caller"}
    with socket.create_server(("127.0.0.1", port)):
        form = await flows.async_configure(form["flow_id"], typed)
    assert form["errors"] == {"base": "port_in_use"}

    monkeypatch.setattr(calls, "CALL_TIMEOUT", 0.01)
    form = await outcome(hass, await flows.async_configure(form["flow_id"], typed))
    assert (form["errors"], suggested(form)) == ({"base": "no_call"}, typed)

    monkeypatch.setattr(calls, "CALL_TIMEOUT", 0.3)
    await dial(await simulate(), "127.0.0.3")
    form = await outcome(hass, await flows.async_configure(form["flow_id"], typed))
    assert form["errors"] == {"base": "wrong_caller"}
    assert form["description_placeholders"] == {"detail": "127.0.0.3"}

    progress = await flows.async_configure(form["flow_id"], typed | {"caller": "127.0.0.3"})
    assert (await outcome(hass, progress))["type"] is FlowResultType.CREATE_ENTRY


async def test_closing_the_dialog_closes_the_port(hass, port):
    def is_open():
        with socket.socket() as caller:
            return caller.connect_ex(("127.0.0.1", port)) == 0

    progress = await add(hass, "listen", {"caller": "127.0.0.2", "port": port})
    assert is_open()
    hass.config_entries.flow.async_abort(progress["flow_id"])
    await until(lambda: not is_open())


async def test_reconfigure_to_a_reader_that_dials_in(hass, add_gate, dial, port):
    gate, flows = await add_gate(), hass.config_entries.flow
    await enrol(hass)
    typed = {"caller": "127.0.0.2", "port": port}
    progress = await submit(hass, await gate.entry.start_reconfigure_flow(hass), "listen", typed)
    device = await dial(gate.simulator)
    assert (await outcome(hass, progress))["reason"] == "reconfigure_successful"
    assert gate.entry.data["device"] == device

    menu = await gate.entry.start_reconfigure_flow(hass)
    form = await flows.async_configure(menu["flow_id"], {"next_step_id": "serial"})
    assert suggested(form) == {}
    flows.async_abort(menu["flow_id"])

    # The same again, but the owner walks away before the dialog ends.
    menu = await gate.entry.start_reconfigure_flow(hass)
    form = await flows.async_configure(menu["flow_id"], {"next_step_id": "listen"})
    assert suggested(form) == typed
    await waited(hass, await flows.async_configure(menu["flow_id"], typed))
    await settled(gate.entry)
    gate.simulator.show(CAR)
    await until(lambda: gate.edges)
    flows.async_abort(menu["flow_id"])


async def test_host_alone_has_the_usual_ports_tried(hass, simulate, port, monkeypatch):
    simulator = await simulate("acm")
    monkeypatch.setattr(usual_ports, "USUAL_PORTS", (port, other := free_port()))
    form = await add(hass, "network", {"host": "127.0.0.1"})
    assert form["errors"] == {"base": "no_usual_port"}
    assert form["description_placeholders"] == {"detail": f"{port}, {other}"}
    form = await hass.config_entries.flow.async_configure(form["flow_id"], {"host": "my reader"})
    assert form["errors"] == {"base": "invalid_host"}

    monkeypatch.setattr(usual_ports, "USUAL_PORTS", (port, form_for(simulator.device)[1]["port"]))
    result = await hass.config_entries.flow.async_configure(form["flow_id"], {"host": "127.0.0.1"})
    assert result["data"]["device"] == simulator.device

    connections = simulator.connections
    assert (await add(hass, "network", {"host": "127.0.0.1"}))["reason"] == "already_configured"
    assert simulator.connections == connections
