"""A throwaway Home Assistant on loopback, onboarded, with the integration copied in."""

import asyncio
import json
import re
import secrets
import shutil
import signal
import socket
import sys
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any

import aiohttp

ROOT = Path(__file__).parent.parent
USERNAME = "demo"

_START_TIMEOUT = 900  # The first start installs the frontend, and may compile some packages.
_STOP_TIMEOUT = 30
_OUR_WARNING = re.compile(r"(WARNING|ERROR) \S+ \[(?!homeassistant\.loader\]).*uhf_rfid.*")

# No default_config: its discovery sends to the local network.
_CONFIGURATION = """\
homeassistant:
  name: UHF RFID demo
  country: US
frontend:
history:
logbook:
automation: !include automations.yaml
"""


class StartError(Exception):
    """Home Assistant did not do what it was asked."""


def cancel_on_signals() -> None:
    """Let Ctrl-C and its like cancel the current task once, so that it can clean up."""
    task = asyncio.current_task()
    assert task
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(
            number, lambda: task.cancelling() or task.cancel()
        )


@asynccontextmanager
async def process(
    *command: str | Path, **streams: Any
) -> AsyncIterator[asyncio.subprocess.Process]:
    """Run a program for as long as the block lasts. Ctrl-C does not reach it out of turn."""
    child = await asyncio.create_subprocess_exec(*command, start_new_session=True, **streams)
    try:
        yield child
    finally:
        with suppress(ProcessLookupError):
            child.terminate()
            try:
                await asyncio.wait_for(child.wait(), _STOP_TIMEOUT)
            except TimeoutError:
                child.kill()
        await child.wait()


def _free_port(preferred: int) -> int:
    with socket.socket() as probe:
        try:
            probe.bind(("127.0.0.1", preferred))
        except OSError:
            probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _write_configuration(folder: Path, port: int) -> None:
    integration = "custom_components/uhf_rfid"
    shutil.copytree(ROOT / integration, folder / integration)
    (folder / "configuration.yaml").write_text(_CONFIGURATION)
    (folder / "automations.yaml").write_text("[]")
    (folder / ".storage").mkdir()

    def store(key: str, version: int, **data: object) -> None:
        content = {"version": version, "key": key, "data": data}
        (folder / ".storage" / key).write_text(json.dumps(content))

    # These steps would set up weather and radio, which call the internet.
    store("onboarding", 4, done=["core_config", "analytics", "integration"])
    # In YAML this is deprecated, and only on trial: it would fall back to all interfaces.
    store("http", 1, server_host=["127.0.0.1"], server_port=port)


def _offered(fields: list[dict[str, Any]]) -> dict[str, Any]:
    """Return what a form is filled with, apart from the defaults that it falls back on."""
    values = {
        field["name"]: _offered(field["schema"])
        if "schema" in field
        else field.get("description", {}).get("suggested_value")
        for field in fields
    }
    return {name: value for name, value in values.items() if value}


class HomeAssistant:
    """The API of a running instance, as its owner."""

    def __init__(self, session: aiohttp.ClientSession, url: str, log: Path) -> None:
        self.url = url
        self.log = log
        self.password = secrets.token_hex(4)
        self.tokens: dict[str, Any] = {}
        self._session = session
        self._accepted = 0

    async def request(self, path: str, body: object = None, *, method: str | None = None) -> Any:
        """GET a path, or POST a body to it."""
        method = method or ("GET" if body is None else "POST")
        async with self._session.request(method, self.url + path, json=body) as response:
            if not response.ok:
                raise StartError(f"{path}: {await response.text()}")
            return await response.json()

    async def command(self, kind: str, *, first_event: bool = False, **fields: object) -> Any:
        """Send one websocket command, and return its result or the first event that follows."""
        async with self._session.ws_connect(f"{self.url}/api/websocket") as connection:
            await connection.receive_json()
            await connection.send_json(
                {"type": "auth", "access_token": self.tokens["access_token"]}
            )
            await connection.receive_json()
            await connection.send_json({"id": 1, "type": kind, **fields})
            answer = await connection.receive_json()
            if not answer["success"]:
                raise StartError(f"{kind}: {answer['error']}")
            return (await connection.receive_json())["event"] if first_event else answer["result"]

    async def flow(self, kind: str, handler: str, *answers: dict[str, Any]) -> Any:
        """Go through a `flow` or an `options/flow`, and return its last step."""
        path = f"/api/config/config_entries/{kind}"
        step = await self.request(path, {"handler": handler})
        for answer in answers:
            step = await self.request(f"{path}/{step['flow_id']}", answer)
        if step["type"] != "create_entry":
            raise StartError(f"The flow stopped at {step}")
        return step

    async def add_reader(self, port: int, title: str) -> str:
        """Add a reader on loopback, and return the ID of its entry."""
        address = {"host": "127.0.0.1", "port": port}
        created = await self.flow("flow", "uhf_rfid", {"next_step_id": "network"}, address)
        key: str = created["result"]["entry_id"]
        await self.command("config_entries/update", entry_id=key, title=title)
        return key

    async def set_options(self, reader: str, options: dict[str, Any]) -> None:
        """Change a reader's options."""
        await self.flow("options/flow", reader, options)

    async def add_gate(self, reader: str, **times: float) -> None:
        """Add a closed one-button gate on a reader's relay, with a contact on its input."""
        await self.flow(
            "flow",
            "uhf_rfid",
            {"next_step_id": "add_gate"},
            {"kind": "gate", "readers": [reader], "opener": f"{reader}:1"},
            {"input": "toggle"},
            {"wired": {"sensor_reader": reader}},
            {"next_step_id": "gate_is_closed"},
            {**times, "visible": True},
        )

    async def change_times(self, gate: str, **times: float) -> None:
        """Change a gate's times, and keep what each screen before them offers."""
        path = "/api/config/config_entries/options/flow"
        step = await self.request(path, {"handler": gate})
        while step["step_id"] != "gate_times":
            is_menu = step["type"] == "menu"
            answer = {"next_step_id": "gate_times"} if is_menu else _offered(step["data_schema"])
            step = await self.request(f"{path}/{step['flow_id']}", answer)
            if step.get("errors"):
                raise StartError(f"The flow stopped at {step}")
        await self.request(f"{path}/{step['flow_id']}", times)

    async def readers_are_settled(self) -> bool:
        """Whether a car that came now would arrive, rather than count as parked."""
        await asyncio.sleep(0.5)  # New options replace a reader's station a moment later.
        overview = await self.command("uhf_rfid/gates/follow", first_event=True)
        return all(reader["link"] == "connected" for reader in overview["readers"])

    def check_log(self) -> None:
        """Fail if the integration has logged a warning or an error."""
        if warning := _OUR_WARNING.search(self.log.read_text(), self._accepted):
            raise StartError(f"The integration logged: {warning[0]}")

    def accept_log(self) -> None:
        """Let `check_log` pass over what is logged so far, after a fault made on purpose."""
        self._accepted = len(self.log.read_text())

    async def tokens_for(self, code: str) -> Any:
        """Return the tokens of the user whose login gave this code."""
        grant = {"grant_type": "authorization_code", "code": code, "client_id": f"{self.url}/"}
        async with self._session.post(f"{self.url}/auth/token", data=grant) as response:
            return await response.json()

    async def onboard(self, child: asyncio.subprocess.Process) -> None:
        """Wait for the start, and create the owner."""
        while True:
            if child.returncode is not None:
                raise StartError(f"Home Assistant exited with {child.returncode}")
            with suppress(aiohttp.ClientError, StartError):
                await self.request("/api/onboarding")
                break
            await asyncio.sleep(0.5)
        client = {"client_id": f"{self.url}/"}
        owner = {"name": "Demo", "username": USERNAME, "password": self.password, "language": "en"}
        code = (await self.request("/api/onboarding/users", owner | client))["auth_code"]
        self.tokens = await self.tokens_for(code)
        self._session.headers["Authorization"] = f"Bearer {self.tokens['access_token']}"
        if (await self.command("http/config"))["stable"].get("server_host") != ["127.0.0.1"]:
            raise StartError("Home Assistant did not keep to loopback")
        while (await self.command("get_config"))["state"] != "RUNNING":  # noqa: ASYNC110 - remote
            await asyncio.sleep(0.5)


@asynccontextmanager
async def home_assistant(preferred_port: int = 0) -> AsyncIterator[HomeAssistant]:
    """Run Home Assistant while the block lasts. If the block fails, print the end of the log."""
    port = _free_port(preferred_port)
    with tempfile.TemporaryDirectory(prefix="uhf-rfid-") as name:
        folder = Path(name)
        _write_configuration(folder, port)
        log = folder / "console.log"
        hass = (ROOT / ".venvs/demo/bin/hass", "--config", folder, "--log-no-color")
        with log.open("w") as console:
            async with (
                process(*hass, cwd=folder, stdout=console, stderr=console) as child,
                aiohttp.ClientSession() as session,
            ):
                instance = HomeAssistant(session, f"http://127.0.0.1:{port}", log)
                try:
                    await asyncio.wait_for(instance.onboard(child), _START_TIMEOUT)
                    yield instance
                except Exception:
                    print(*log.read_text().splitlines()[-40:], sep="\n", file=sys.stderr)
                    raise
