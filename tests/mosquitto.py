"""A real Mosquitto on a loopback port of its own."""

import getpass
import os
import random
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager

HOST = "127.0.0.1"

# Below the ephemeral ports, so that no connection takes ours during a restart.
_PORTS = range(15000, 30000)


def _program(name):
    path = f"{os.environ['PATH']}:/usr/sbin:/usr/local/sbin:/opt/homebrew/sbin"
    found = shutil.which(name, path=path)
    assert found, f"{name} is missing. scripts/test installs it"
    return found


class Mosquitto:
    """`port` is open to anybody. `guard` adds `guarded_port`, with the settings given."""

    def __init__(self, folder):
        self.folder = folder
        self.port = self.guarded_port = None
        self._guard = []
        self._process = None
        folder.mkdir(exist_ok=True)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exc_info):
        self.stop()

    def start(self):
        if self.port:
            assert self._launch(), self.log
            return
        for _ in range(10):
            self.port, self.guarded_port = random.SystemRandom().sample(_PORTS, 2)
            if self._launch():
                return
        raise AssertionError(self.log)

    def stop(self):
        """Kill it, with all that it retains."""
        self._process.kill()
        self._process.wait()

    def guard(self, *settings):
        """Start again, on other ports."""
        self.stop()
        self.port, self._guard = None, settings
        self.start()

    def password_file(self, username, password):
        path = self.folder / "passwords"
        command = [_program("mosquitto_passwd"), "-b", "-c", path, username, password]
        subprocess.run(command, check=True)
        return path

    @contextmanager
    def frozen(self):
        """Its sockets stay open and take bytes, but it does nothing."""
        self._process.send_signal(signal.SIGSTOP)
        os.waitpid(self._process.pid, os.WUNTRACED)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def _launch(self):
        lines = ["per_listener_settings true", f"user {getpass.getuser()}"]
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
