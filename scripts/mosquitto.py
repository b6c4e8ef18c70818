"""A real Mosquitto on a loopback port of its own, for the tests and the benchmarks."""

import getpass
import os
import random
import shutil
import signal
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

HOST = "127.0.0.1"

# Below the ephemeral ports, so that no connection takes ours during a restart.
_PORTS = range(15000, 30000)
_PORT_TRIES = 10


def _program(name: str) -> str:
    path = f"{os.environ['PATH']}:/usr/sbin:/usr/local/sbin:/opt/homebrew/sbin"
    if found := shutil.which(name, path=path):
        return found
    raise RuntimeError(f"{name} is missing. scripts/test installs it")


class Mosquitto:
    """`port` is open to anybody. `guard` adds `guarded_port`, with the settings given."""

    _process: subprocess.Popen[bytes]

    def __init__(self, folder: Path, *settings: str) -> None:
        self.folder = folder
        self.port = self.guarded_port = 0
        self._settings = settings
        self._guard: tuple[str, ...] = ()
        folder.mkdir(exist_ok=True)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_exc_info: object) -> None:
        self.stop()

    def start(self) -> None:
        """Start it, on the same ports if it has run before."""
        is_restart = bool(self.port)
        for _ in range(_PORT_TRIES):
            if not is_restart:
                self.port, self.guarded_port = random.SystemRandom().sample(_PORTS, 2)
            if self._launch():
                return
        raise RuntimeError(f"Mosquitto did not start: {self.log}")

    def stop(self) -> None:
        """Kill it, with all that it retains."""
        self._process.kill()
        self._process.wait()

    def guard(self, *settings: str) -> None:
        """Start again, on other ports."""
        self.stop()
        self.port, self._guard = 0, settings
        self.start()

    def password_file(self, username: str, password: str) -> Path:
        """Return a new password file with one user."""
        path = self.folder / "passwords"
        subprocess.run(
            [_program("mosquitto_passwd"), "-b", "-c", path, username, password], check=True
        )
        return path

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """Leave its sockets open and taking bytes, while it does nothing."""
        self._process.send_signal(signal.SIGSTOP)
        os.waitpid(self._process.pid, os.WUNTRACED)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    @property
    def log(self) -> str:
        """What it has printed since it last started."""
        return (self.folder / "log").read_text()

    def _launch(self) -> bool:
        lines = ["per_listener_settings true", f"user {getpass.getuser()}", *self._settings]
        lines += [f"listener {self.port} {HOST}", "allow_anonymous true"]
        if self._guard:
            lines += [f"listener {self.guarded_port} {HOST}", *self._guard]
        config = self.folder / "mosquitto.conf"
        config.write_text("\n".join(lines) + "\n")
        with (self.folder / "log").open("w") as log:
            self._process = subprocess.Popen([_program("mosquitto"), "-c", config], stderr=log)
        while self._process.poll() is None:
            if " running" in self.log:
                return True
            time.sleep(0.01)
        return False
