"""Furnishing the real Home Assistant through its API, ahead of what a test does on the screen."""

import asyncio
import secrets
from dataclasses import dataclass

from uhfkit.simulator import Door, Simulator

from .tab import TIMEOUT

CAR = "E2003411B802011383258566"
STRANGER = "30397504D90E945DE2E8E781"
MARKUP = "<img src=x onerror=alert(1)>"
TRAVEL = 1


async def until(condition):
    """Wait until a function, which may be async, returns something true, and return that."""
    async with asyncio.timeout(TIMEOUT):
        while True:
            result = condition()
            if result := await result if asyncio.iscoroutine(result) else result:
                return result
            await asyncio.sleep(0.1)


@dataclass
class Reader:
    simulator: Simulator
    key: str


class Home:
    def __init__(self, hass, stack):
        self.hass = hass
        self._stack = stack

    async def simulate(self, dialect="phychips", **settings):
        simulator = await self._stack.enter_async_context(Simulator(dialect, **settings))
        await simulator.serve_tcp()
        return simulator

    async def add_reader(self, title="Driveway", dialect="phychips", options=None, **settings):
        simulator = await self.simulate(dialect, **settings)
        key = await self.hass.add_reader(int(simulator.device.rpartition(":")[2]), title)
        await self.hass.set_options(key, {"absence": 2, "settle": 1} | (options or {}))
        await self.settled()
        return Reader(simulator, key)

    async def add_gate(self, reader):
        """Add "Gate": a one-button door on the reader's relay, with a contact on its input."""
        door = Door("toggle", travel=TRAVEL)
        door.wire_to_relay(reader.simulator)
        door.wire_to_trigger_input(reader.simulator)
        self._stack.callback(door.power_off)
        await self.hass.add_gate(reader.key, travel=TRAVEL + 3, hold_off=1)
        await self.until_state("Gate", "closed")
        await self.settled()
        return door

    async def add_button(self, name, on_press):
        """Add a button helper, which stands in for another integration's opener."""
        key = (await self.hass.command("input_button/create", name=name))["id"]
        self._stack.push_async_callback(
            self.hass.command, "input_button/delete", input_button_id=key
        )

        async def last_press():
            return (await self.hass.request(f"/api/states/input_button.{key}"))["state"]

        async def watch(before):
            while True:
                if (state := await last_press()) != before:
                    before = state
                    on_press()
                await asyncio.sleep(0.2)

        self._stack.callback(asyncio.create_task(watch(await last_press())).cancel)

    def delete_afterwards(self, path):
        self._stack.push_async_callback(self.hass.request, path, method="DELETE")

    async def enrol(self, tag_id=CAR, name="Blue car", **rules):
        tag = {"id": tag_id, "name": name, **rules}
        await self.hass.request("/api/services/uhf_rfid/add_tag", tag)

    async def add_guest(self, name):
        """Return the tokens of a new user who is no administrator."""
        hass, password = self.hass, secrets.token_hex(4)
        made = await hass.command("config/auth/create", name=name, group_ids=["system-users"])
        login = {"username": name, "password": password}
        kind = "config/auth_provider/homeassistant/create"
        await hass.command(kind, user_id=made["user"]["id"], **login)
        client = {"client_id": f"{hass.url}/"}
        start = client | {"handler": ["homeassistant", None], "redirect_uri": f"{hass.url}/"}
        flow = await hass.request("/auth/login_flow", start)
        done = await hass.request(f"/auth/login_flow/{flow['flow_id']}", client | login)
        return await hass.tokens_for(done["result"])

    async def settled(self):
        await until(self.hass.readers_are_settled)

    async def until_state(self, name, state):
        """Return the attributes of the entity of this name, once it is in this state."""

        async def find():
            for entity in await self.hass.request("/api/states"):
                if (entity["attributes"].get("friendly_name"), entity["state"]) == (name, state):
                    return entity["attributes"]
            return None

        return await until(find)

    async def clear(self):
        """Delete the integration, as its owner would."""
        while entries := await self.hass.command("config_entries/get", domain="uhf_rfid"):
            path = f"/api/config/config_entries/entry/{entries[0]['entry_id']}"
            await self.hass.request(path, method="DELETE")
