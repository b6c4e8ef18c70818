"""A real Home Assistant, the real engine, and simulated readers on real sockets and ptys."""

import asyncio
import logging
from contextlib import AsyncExitStack
from dataclasses import dataclass
from unittest.mock import patch

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import device_registry as dr, issue_registry as ir
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry, async_capture_events

from custom_components.uhf_rfid import async_setup
from custom_components.uhf_rfid.common.const import DOMAIN
from custom_components.uhf_rfid.uhfkit.simulator import Simulator
from custom_components.uhf_rfid.visits.history import HISTORY

CAR = "E2003411B802011383258566"
STRANGER = "30397504D90E945DE2E8E781"
QUICK = {"absence": 0.6, "settle": 0, "pulse": 0.1, "poll_interval": 0.05}

WRITING = ["standard", "phychips", "mm", "acm", "acm2"]
each_writing_dialect = pytest.mark.parametrize("dialect", WRITING)
each_dialect = pytest.mark.parametrize("dialect", [*WRITING, "chafon", "cf", "r200", "r2000"])
each_link = pytest.mark.parametrize("link", ["tcp", "pty"])


async def until(condition):
    async with asyncio.timeout(15):
        while not condition():  # noqa: ASYNC110 - a condition may be about anything
            await asyncio.sleep(0.01)


def state_of(hass, entity_id):
    state = hass.states.get(entity_id)
    return state and state.state


async def until_state(hass, entity_id, state):
    await until(lambda: state_of(hass, entity_id) == state)


async def call(hass, action, **data):
    await hass.services.async_call(*action.split("."), data, blocking=True)
    await hass.async_block_till_done()


async def ask(hass, action, **data):
    answer = await hass.services.async_call(
        DOMAIN, action, data, blocking=True, return_response=True
    )
    await hass.async_block_till_done()
    return answer


async def enrol(hass, tag_id=CAR, name="Blue car", **rules):
    await call(hass, "uhf_rfid.add_tag", id=tag_id, name=name, **rules)


def tags_entry(hass):
    return hass.config_entries.async_entry_for_domain_unique_id(DOMAIN, "tags")


def device_named(hass, name):
    devices = [
        device
        for entry in hass.config_entries.async_entries(DOMAIN)
        for device in dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
    ]
    return next((device for device in devices if device.name == name), None)


def issues(hass):
    """Return the repairs that an owner sees or has ignored, by their IDs."""
    raised = ir.async_get(hass).issues.values()
    return {each.issue_id: each for each in raised if each.domain == DOMAIN and each.active}


async def serve_again(simulator, link="tcp"):
    if link == "tcp":
        await simulator.serve_tcp(port=int(simulator.device.rpartition(":")[2]))
    else:
        await simulator.serve_pty(simulator.device)


async def verdict(gate, events, tag_id=CAR, **tag):
    """Drive a tag past a reader, and return "granted" or the reason why it was not."""
    events.clear()
    gate.simulator.show(tag_id, **tag)
    await until(lambda: len(events) >= 2)
    gate.simulator.hide(tag_id)
    await until(lambda: events[-1].data["type"] == "departed")
    return events[1].data.get("reason", "granted")


async def restart(hass, *gates):
    """Forget all that is not in the config entries or in storage, as a restart does."""
    entries = hass.config_entries.async_entries(DOMAIN)
    for entry in entries:
        await hass.config_entries.async_unload(entry.entry_id)
    await hass.data[HISTORY].async_stop()
    # The web server lives on, with the page's files and commands.
    with patch("custom_components.uhf_rfid.async_setup_page"):
        await async_setup(hass, {})
    for entry in entries:
        await hass.config_entries.async_setup(entry.entry_id)
    for gate in gates:
        await settled(gate.entry)


async def settled(entry):
    def ready():
        if entry.state is not ConfigEntryState.LOADED:
            return False
        station = entry.runtime_data.station
        return station.reader.online and not station.settling

    await until(ready)


@dataclass
class Gate:
    simulator: Simulator
    entry: MockConfigEntry

    @property
    def edges(self):
        return [(number, on) for _, number, on in self.simulator.relay_changes]


@pytest.fixture(autouse=True)
def _real_parts(enable_custom_integrations, socket_enabled):
    """Load this integration, and let it open sockets on loopback."""


@pytest.fixture(autouse=True)
def _no_errors_logged(request, caplog):
    yield
    if not request.node.get_closest_marker("logs_errors"):
        records = caplog.get_records("call")
        assert [each.getMessage() for each in records if each.levelno >= logging.ERROR] == []


@pytest.fixture(autouse=True)
def log_file(tmp_path_factory):
    """Each test has its own log of visits, since all share one configuration folder."""
    path = tmp_path_factory.mktemp("log") / "uhf_rfid.visits.db"
    with patch("custom_components.uhf_rfid.visits.history.log_path", return_value=path):
        yield path


@pytest.fixture(autouse=True)
def _no_time_server():
    with patch("custom_components.uhf_rfid.tags.clock.network_time", return_value=None):
        yield


@pytest.fixture
async def repair(hass, hass_client):
    """Open a repair's dialog by the issue's ID, or answer one that is open."""
    await async_setup_component(hass, "repairs", {})

    async def step(which, **answer):
        url, client = "/api/repairs/issues/fix", await hass_client()
        if isinstance(which, str):
            response = await client.post(url, json={"handler": DOMAIN, "issue_id": which})
        else:
            response = await client.post(f"{url}/{which['flow_id']}", json=answer)
        await hass.async_block_till_done()
        return await response.json()

    return step


@pytest.fixture
def events(hass):
    return async_capture_events(hass, "uhf_rfid_event")


@pytest.fixture
async def simulate(hass, tmp_path):
    async with AsyncExitStack() as stack:

        async def start(dialect="standard", link="tcp", **settings):
            simulator = await stack.enter_async_context(Simulator(dialect, **settings))
            if link == "tcp":
                await simulator.serve_tcp()
            else:
                await simulator.serve_pty(str(tmp_path / f"tty{id(simulator)}"))
            return simulator

        yield start
        for entry in hass.config_entries.async_loaded_entries(DOMAIN):
            await hass.config_entries.async_unload(entry.entry_id)


@pytest.fixture
def add_gate(hass, simulate):
    async def add(dialect="standard", link="tcp", *, title="Gate", options=None, **settings):
        simulator = await simulate(dialect, link, **settings)
        entry = MockConfigEntry(
            domain=DOMAIN,
            title=title,
            data={
                "device": simulator.device,
                "dialect": dialect,
                "baud": 9600 if link == "pty" else None,
            },
            options=QUICK | ({"open_relay": 1} if simulator.relays else {}) | (options or {}),
        )
        entry.add_to_hass(hass)
        assert await hass.config_entries.async_setup(entry.entry_id)
        await hass.async_block_till_done()
        await settled(entry)
        return Gate(simulator, entry)

    return add
