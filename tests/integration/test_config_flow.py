import fcntl
import os

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.data_entry_flow import FlowResultType, InvalidData
from homeassistant.helpers import entity_registry as er

from .conftest import CAR, DOMAIN, call, each_dialect, each_link, enrol, settled, tags_entry, until

SW_INFO = bytes.fromhex("43 54 00 0D 00 10 01 14 11 C3 DD C0 08 87 C8 55 1A")


def form_for(device):
    if not device.startswith("socket://"):
        return "serial", {"device": device}
    host, port = device.removeprefix("socket://").split(":")
    return "network", {"host": host, "port": int(port)}


async def submit(hass, menu, step, data):
    gate = ["add_gate"] if menu["step_id"] == "choose" else []
    assert menu["type"] is FlowResultType.MENU
    assert [each for each in menu["menu_options"] if each != "set_up"] == [
        *gate,
        "serial",
        "network",
        "listen",
    ]
    await hass.config_entries.flow.async_configure(menu["flow_id"], {"next_step_id": step})
    result = await hass.config_entries.flow.async_configure(menu["flow_id"], data)
    await hass.async_block_till_done()
    return result


async def add(hass, step, data):
    menu = await hass.config_entries.flow.async_init(DOMAIN, context={"source": "user"})
    return await submit(hass, menu, step, data)


async def move(hass, entry, device):
    return await submit(hass, await entry.start_reconfigure_flow(hass), *form_for(device))


@each_dialect
@each_link
async def test_reader_is_detected_and_the_tags_entry_appears(hass, simulate, dialect, link):
    simulator = await simulate(dialect, link)
    result = await add(hass, *form_for(simulator.device))
    assert result["type"] is FlowResultType.CREATE_ENTRY
    assert result["data"] == {
        "device": simulator.device,
        "dialect": dialect,
        "baud": 9600 if link == "pty" else None,
    }
    assert result["result"].runtime_data.station.reader.online
    assert (tags_entry(hass).title, tags_entry(hass).state) == ("Tags", ConfigEntryState.LOADED)


async def test_second_reader_at_another_baud_rate(hass, simulate):
    for simulator in (await simulate(), await simulate("phychips", "pty", baud=115200)):
        result = await add(hass, *form_for(simulator.device))
    assert result["data"]["baud"] == 115200
    titles = [entry.title for entry in hass.config_entries.async_entries(DOMAIN)]
    assert titles == ["UHF reader", "Tags", "UHF reader 2"]


async def test_errors_can_be_put_right_in_the_same_flow(hass, simulate, tmp_path):
    simulator, held = await simulate(), await simulate(link="pty")

    async def error_for(result):
        assert result["type"] is FlowResultType.FORM
        return result["errors"]["base"]

    for device in (str(tmp_path / "missing"), "nonsense://x"):
        assert await error_for(await add(hass, "serial", {"device": device})) == "cannot_open"
    assert await error_for(await add(hass, "serial", {"device": "reader:1"})) == "invalid_value"
    with open(held.device, "rb", 0) as port:  # noqa: ASYNC230, PTH123
        fcntl.flock(port, fcntl.LOCK_EX)
        assert await error_for(await add(hass, "serial", {"device": held.device})) == "in_use"

    step, data = form_for(simulator.device)
    result = await add(hass, step, {**data, "host": "my reader"})
    assert await error_for(result) == "invalid_host"
    for reply, error, detail in (
        (b"", "no_bytes", "No bytes"),
        (b"\x01\x02", "unknown_protocol", "01 02"),
        (b"Welcome to NPort\r\n", "text_reply", "Welcome to NPort"),
        (SW_INFO, "unsupported_reader", "sw"),
    ):
        simulator.faults.mangle = lambda _, reply=reply: reply
        result = await hass.config_entries.flow.async_configure(result["flow_id"], data)
        assert await error_for(result) == error
        assert result["description_placeholders"]["detail"].startswith(detail)
    simulator.faults.mangle = None
    result = await hass.config_entries.flow.async_configure(result["flow_id"], data)
    await hass.async_block_till_done()
    assert result["type"] is FlowResultType.CREATE_ENTRY


async def test_port_may_be_typed_with_the_host(hass, simulate):
    first, second = await simulate(), await simulate()
    result = await add(hass, "network", {"host": first.device.removeprefix("socket://")})
    assert result["data"]["device"] == first.device
    context = {"source": "reconfigure", "entry_id": result["result"].entry_id}
    menu = await hass.config_entries.flow.async_init(DOMAIN, context=context)
    _, old = form_for(first.device)
    form = await submit(hass, menu, "network", {"host": second.device, "port": 1})
    assert form["errors"] == {"base": "two_ports"}
    await hass.config_entries.flow.async_configure(form["flow_id"], old | {"host": second.device})
    await hass.async_block_till_done()
    assert result["result"].data["device"] == second.device


async def test_duplicates_under_any_spelling(hass, add_gate):
    network, serial = await add_gate(), await add_gate(link="pty", title="Garage")
    _, address = form_for(network.simulator.device)
    for step, data in (
        ("network", address),
        ("network", {**address, "host": " 127.0.0.1 "}),
        ("serial", {"device": network.simulator.device.replace("socket", "TCP")}),
        ("serial", {"device": os.readlink(serial.simulator.device)}),  # noqa: PTH115
    ):
        assert (await add(hass, step, data))["reason"] == "already_configured"
    assert network.simulator.connections == 1


@pytest.mark.parametrize("same_port", [False, True])
async def test_reconfigure_keeps_entities_options_and_tags(hass, add_gate, simulate, same_port):
    gate = await add_gate(link="pty")
    await enrol(hass)
    entities = set(er.async_get(hass).entities)
    simulator = gate.simulator if same_port else await simulate()
    assert (await move(hass, gate.entry, simulator.device))["reason"] == "reconfigure_successful"
    await settled(gate.entry)
    assert set(er.async_get(hass).entities) == entities
    simulator.show(CAR)
    await until(lambda: simulator.relay_changes)


async def test_failed_reconfigure_leaves_the_reader_running(hass, add_gate):
    gate = await add_gate()
    gate.simulator.faults.mangle = lambda _: SW_INFO
    result = await move(hass, gate.entry, gate.simulator.device)
    assert result["errors"] == {"base": "unsupported_reader"}
    gate.simulator.faults.mangle = None
    await settled(gate.entry)


async def test_reconfigure_refuses_another_entrys_reader_and_the_tags(hass, add_gate):
    gate, garage = await add_gate(), await add_gate(title="Garage")
    assert (await move(hass, gate.entry, garage.simulator.device))["reason"] == "already_configured"
    context = {"source": "reconfigure", "entry_id": tags_entry(hass).entry_id}
    result = await hass.config_entries.flow.async_init(DOMAIN, context=context)
    assert result["reason"] == "not_a_reader"


async def test_options_take_effect(hass, add_gate):
    gate = await add_gate(options={"open_relay": None})
    await enrol(hass)
    form = await hass.config_entries.options.async_init(gate.entry.entry_id)
    with pytest.raises(InvalidData):
        await hass.config_entries.options.async_configure(form["flow_id"], {"absence": 0})
    await hass.config_entries.options.async_configure(
        form["flow_id"], {"open_relay": "2", "min_reads": 2}
    )
    await hass.async_block_till_done()
    assert gate.entry.options == {
        "open_relay": 2,
        "pulse": 0.1,
        "absence": 0.6,
        "settle": 0,
        "min_reads": 2,
        "poll_interval": 0.05,
    }
    await settled(gate.entry)
    gate.simulator.show(CAR)
    await until(lambda: gate.edges == [(2, True), (2, False)])


@pytest.mark.parametrize(
    ("dialect", "particular"),
    [
        ("standard", {"open_relay", "pulse"}),
        ("phychips", {"open_relay", "pulse", "min_rssi"}),
        ("mm", {"open_relay", "pulse", "min_rssi", "relay_pin"}),
        ("acm", set()),
    ],
)
async def test_options_fit_the_dialect(hass, add_gate, dialect, particular):
    gate = await add_gate(dialect)
    form = await hass.config_entries.options.async_init(gate.entry.entry_id)
    common = {"absence", "settle", "min_reads", "poll_interval", "confirm_entity", "direction"}
    common |= {"entry_antennas", "exit_antennas"}
    assert set(form["data_schema"].schema) == common | particular | {"set_up"}
    assert not tags_entry(hass).supports_options
    assert not gate.entry.supported_subentry_types


async def test_antennas_and_relay_pin(hass, add_gate):
    gate = await add_gate("mm", relay_pin=2)
    options = hass.config_entries.options
    form = await options.async_init(gate.entry.entry_id)
    wanted = {"relay_pin": 2, "entry_antennas": ["1", "2"], "exit_antennas": ["2"]}
    form = await options.async_configure(form["flow_id"], wanted)
    assert form["errors"] == {"exit_antennas": "both_directions"}
    await options.async_configure(form["flow_id"], wanted | {"entry_antennas": ["1"]})
    await hass.async_block_till_done()
    assert (gate.entry.options["entry_antennas"], gate.entry.options["exit_antennas"]) == ([1], [2])
    await settled(gate.entry)
    await call(hass, "button.press", entity_id="button.gate_pulse_relay_1")
    await until(lambda: gate.edges == [(1, True), (1, False)])
