"""The `uhfkit` command."""

import io
import logging
import sys
from typing import Annotated

import typer

from ..errors import InvalidValueError, UhfError, UnsupportedError
from ..text import printable
from . import bridge
from .output import print_remarks
from .running import run_until_stopped

_FAILED = 1
_BAD_INPUT = 2

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


class _OneLineFormatter(logging.Formatter):
    """Keeps a name from sending commands to the terminal, or from forging a line of the log."""

    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        return printable(super().formatMessage(record))


def _add_commands() -> None:
    from . import backup, control, decode, probe, simulate, tag_memory, tags, watch
    from .target import with_target

    app.command()(probe.ports)
    for name, command in {
        "probe": with_target(probe.probe),
        "watch": with_target(watch.watch, run_until_stopped),
        "get": with_target(control.get_settings),
        "set": with_target(control.set_settings),
        "relay": with_target(control.relay),
        "restart": with_target(control.restart),
        "backup": with_target(backup.backup),
        "restore": with_target(backup.restore),
        "inventory": with_target(tag_memory.inventory),
        "read-tag": with_target(tag_memory.read_tag),
        "write-tag": with_target(tag_memory.write_tag),
        "lock-tag": with_target(tag_memory.lock_tag),
        "kill-tag": with_target(tag_memory.kill_tag),
    }.items():
        app.command(name)(command)
        if "-" in name:  # Also as Home Assistant spells its actions.
            app.command(name.replace("-", "_"), hidden=True)(command)
    app.command()(decode.decode)
    app.command()(simulate.simulate)
    # For the list in --help. `main` runs it without Typer.
    app.command("bridge", help=bridge.SUMMARY)(lambda: bridge.bridge([]))
    app.add_typer(tags.app, name="tags")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("uhfkit"))
        raise typer.Exit


@app.callback()
def _configure(
    debug: Annotated[bool, typer.Option("--debug", help="Log every byte.")] = False,
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Find, watch and configure long-range UHF RFID readers."""
    handler = logging.StreamHandler()
    handler.setFormatter(_OneLineFormatter("%(asctime)s %(levelname)s %(message)s"))
    logging.basicConfig(handlers=[handler])
    logging.getLogger("uhfkit").setLevel(logging.DEBUG if debug else logging.INFO)


def main() -> None:
    """Run the command line. Bad input exits with 2, any other failure with 1."""
    words = [word for word in sys.argv[1:] if word != "--debug"]
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name may have letters that the terminal's code page lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        # The bridge runs for years on small machines, so it loads no tables and no simulator.
        if words[:1] == ["bridge"]:
            _configure(debug="--debug" in sys.argv)
            bridge.bridge(words[1:])
        else:
            _add_commands()
            app(prog_name="uhfkit")
    except UhfError as error:
        print_remarks(*f"Error: {error}".split("\n"))
        bad_input = isinstance(error, InvalidValueError | UnsupportedError)
        sys.exit(_BAD_INPUT if bad_input else _FAILED)
