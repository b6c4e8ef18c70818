"""The `uhfkit` command.

`commands` lists the commands, and each declares its arguments with `parsing`. Those for a reader
share a `target`, and `running` lets them tidy up. `data/` has those for the bridge's tags and log.

A command starts in less than twice the time that its libraries take to import. So each module
imports only what its own commands need, and this one nothing of the engine.
"""

import atexit
import gc
import io
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InvalidValueError, UhfError, UnsupportedError
from ..text import printable
from .commands import complete_if_asked, read_command
from .output import print_remarks

_FAILED = 1
_BAD_INPUT = 2
_INTERRUPTED = 130


class _OneLineFormatter(logging.Formatter):
    """Keeps a name from sending commands to the terminal, or from forging a line of the log."""

    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        return printable(super().formatMessage(record))


def _start_logging(debug: bool) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_OneLineFormatter("%(asctime)s %(levelname)s %(message)s"))
    logging.basicConfig(handlers=[handler])
    logging.getLogger("uhfkit").setLevel(logging.DEBUG if debug else logging.INFO)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Spare a short command the time in which Python searches its modules for garbage."""
    atexit.register(gc.freeze)  # It would do so again on the way out.
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def main() -> None:
    """Run the command line. Bad input exits with 2, any other failure with 1."""
    complete_if_asked()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name may have letters that the terminal's code page lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with _no_garbage_collection():
            work, debug = read_command(sys.argv[1:])
        _start_logging(debug)
        work()
        if sys.stdout:
            sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except BrokenPipeError:
        # As after `| head`. Python would complain when it flushes the output on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(_FAILED)
    except UhfError as error:
        print_remarks(*f"Error: {error}".split("\n"))
        bad_input = isinstance(error, InvalidValueError | UnsupportedError)
        sys.exit(_BAD_INPUT if bad_input else _FAILED)
