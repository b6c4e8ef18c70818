"""The bridge as a process of its own."""

import asyncio
import json
import os
import sys
from asyncio.subprocess import PIPE
from pathlib import Path

QUICK = {"absence": 0.4, "settle": 0, "pulse": 0.05, "poll_interval": 0.05}

_UHFKIT = Path(sys.executable).with_name("uhfkit")
_WITHOUT_TIME_SERVER = """
import os, time, uhfkit.network_time
uhfkit.network_time.network_time = lambda: None
time.time = lambda real=time.time: real() + float(os.environ.get("CLOCK_AHEAD", 0))
"""


async def until(condition):
    async with asyncio.timeout(30):
        while not (result := condition()):  # noqa: ASYNC110 - a condition may be about anything
            await asyncio.sleep(0.01)
    return result


async def uhfkit(*arguments, expect=0):
    process = await asyncio.create_subprocess_exec(_UHFKIT, *arguments, stdout=PIPE, stderr=PIPE)
    out, err = (text.decode() for text in await process.communicate())
    assert process.returncode == expect, err
    assert "Traceback" not in err
    return err if expect else out


class BridgeProcess:
    def __init__(self, folder, config):
        folder.mkdir(exist_ok=True)
        self.config = config
        self.path = folder / "bridge.yaml"
        self.database = folder / "data" / "uhfkit.db"
        self.environment = {}
        self.log = ""
        self.process = None

    async def __aenter__(self):
        return self

    async def __aexit__(self, *exc_info):
        if self.process and self.process.returncode is None:
            await self.kill()
        print(self.log[-5000:])
        assert "Traceback" not in self.log

    def save(self):
        self.path.write_text(json.dumps(self.config, ensure_ascii=False), encoding="utf-8")

    def keep_time_servers_away(self):
        """This computer's would vouch for the clock. `CLOCK_AHEAD` then moves it, in seconds."""
        self.path.with_name("sitecustomize.py").write_text(_WITHOUT_TIME_SERVER)
        self.environment["PYTHONPATH"] = str(self.path.parent)

    async def start(self, *arguments):
        self.save()
        self.process = await asyncio.create_subprocess_exec(
            _UHFKIT,
            *(arguments or ("bridge", "--config", self.path)),
            stderr=PIPE,
            env=os.environ | self.environment,
        )
        self._reading = asyncio.create_task(self._read_log())

    async def stop(self):
        self.process.terminate()
        assert await self.exit_code() == 0

    async def kill(self):
        self.process.kill()
        await self.exit_code()

    async def exit_code(self):
        async with asyncio.timeout(30):
            await self._reading
            return await self.process.wait()

    async def logs(self, text):
        await until(lambda: text in self.log)

    async def tags(self, *arguments, expect=0):
        return await uhfkit("tags", *arguments, "--config", self.path, expect=expect)

    async def _read_log(self):
        async for line in self.process.stderr:
            self.log += line.decode()
