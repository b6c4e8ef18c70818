"""A pseudo-terminal that behaves like a serial port with a reader on it.

Two needs pull against each other. While nobody has the slave open, the master reports a hang-up
without pause and would spin the loop, so the simulator has to hold the slave itself. But while
it does, it cannot see whether a host is there, and what it writes waits for the next host to come.

So it holds the slave only while idle. Before it writes, it lets go and looks for the hang-up. If
there is one, the bytes are dropped and it takes hold again. If not, a host is there, and the
hang-up that comes later says that the host has left.

`termios` and `tty` are imported where they are used, because Windows has neither.
"""

import asyncio
import logging
import os
import select
from contextlib import ExitStack, suppress
from pathlib import Path

from ...errors import CannotOpenError, UnsupportedError
from .base import Port, Receiver

_LOGGER = logging.getLogger(__name__)

_READ_BYTES = 4096
_INPUT_SPEED = 4  # Positions in the list of terminal attributes.
_OUTPUT_SPEED = 5


class PtyPort(Port):
    """A raw terminal that hosts may open and close at will."""

    def __init__(self, receive: Receiver, baud: int, link: str | None) -> None:
        if not hasattr(os, "openpty"):
            raise UnsupportedError("This system has no pseudo-terminals. Serve TCP instead")
        self._receive = receive
        self._loop = asyncio.get_running_loop()
        self._held_slave: int | None = None
        try:
            with ExitStack() as resources:
                self._open(resources, baud, None if link is None else Path(link))
                self._resources = resources.pop_all()
        except OSError as error:
            raise CannotOpenError(f"Cannot create {link or 'a terminal'}: {error}") from error
        self.device = link or self._path

    def write(self, data: bytes) -> None:
        """Send to the host, if there is one. What overflows its buffer is lost."""
        self._release_slave()
        if self._hung_up():
            self._hold_slave()
            return
        with suppress(OSError):  # The buffer is full, or the host left this instant.
            os.write(self._master, data)

    def runs_at(self, baud: int) -> bool:
        """Compare with the speed that the host has set."""
        import termios

        return bool(termios.tcgetattr(self._master)[_OUTPUT_SPEED] == _speed_code(baud))

    async def close(self) -> None:
        """Vanish, like an unplugged adapter."""
        self._resources.close()

    def _open(self, resources: ExitStack, baud: int, link: Path | None) -> None:
        if link and link.is_symlink() and not link.exists():
            link.unlink()  # Left behind by a simulator that was killed.
        self._master, self._held_slave = os.openpty()
        resources.callback(os.close, self._master)
        resources.callback(self._release_slave)
        self._path = os.ttyname(self._held_slave)
        _make_raw(self._held_slave, baud)
        os.set_blocking(self._master, False)
        self._loop.add_reader(self._master, self._read)
        resources.callback(self._loop.remove_reader, self._master)
        if link:
            link.symlink_to(self._path)
            resources.callback(link.unlink, missing_ok=True)

    def _read(self) -> None:
        try:
            data = os.read(self._master, _READ_BYTES)
        except BlockingIOError:
            return
        except OSError:  # Linux reports the hang-up as an error, others as the end of the file.
            data = b""
        if data:
            self._receive(self, data)
        else:
            self._hold_slave()

    def _hung_up(self) -> bool:
        poller = select.poll()
        poller.register(self._master, select.POLLIN)
        return any(events & select.POLLHUP for _, events in poller.poll(0))

    def _hold_slave(self) -> None:
        import termios

        self._release_slave()
        try:
            self._held_slave = os.open(self._path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        except OSError as error:
            # A host has made the terminal exclusive. If it has also gone, nobody can get in again.
            if self._hung_up() and self._loop.remove_reader(self._master):
                _LOGGER.warning("%s can no longer be opened: %s", self.device, error)
        else:
            termios.tcflush(self._held_slave, termios.TCIFLUSH)  # What the last host left unread.

    def _release_slave(self) -> None:
        if self._held_slave is not None:
            os.close(self._held_slave)
            self._held_slave = None


def _speed_code(baud: int) -> int:
    import termios

    return int(getattr(termios, f"B{baud}"))


def _make_raw(terminal: int, baud: int) -> None:
    """Start raw and at the reader's speed, so that even a host that sets nothing is understood."""
    import termios
    import tty

    tty.setraw(terminal)
    attributes = termios.tcgetattr(terminal)
    attributes[_INPUT_SPEED] = attributes[_OUTPUT_SPEED] = _speed_code(baud)
    termios.tcsetattr(terminal, termios.TCSANOW, attributes)
