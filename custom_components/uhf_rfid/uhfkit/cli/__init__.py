"""The `uhfkit` command."""

import logging
import sys
from typing import Annotated

import typer

from ..errors import InvalidValueError, UhfError, UnsupportedError
from . import bridge

_FAILED = 1
_BAD_INPUT = 2

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _add_commands() -> None:
    from . import backup, control, decode, memory, probe, simulate, tags, watch

    app.command()(probe.ports)
    app.command()(probe.probe)
    app.command()(watch.watch)
    app.command("get")(control.get_settings)
    app.command("set")(control.set_settings)
    app.command()(control.relay)
    app.command()(control.restart)
    app.command()(backup.backup)
    app.command()(backup.restore)
    app.command()(memory.inventory)
    for command in (memory.read_tag, memory.write_tag, memory.lock_tag, memory.kill_tag):
        app.command()(command)
        # As Home Assistant spells its actions.
        app.command(command.__name__, hidden=True)(command)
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
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("uhfkit").setLevel(logging.DEBUG if debug else logging.INFO)


def main() -> None:
    """Run the command line. Bad input exits with 2, any other failure with 1."""
    words = [word for word in sys.argv[1:] if word != "--debug"]
    try:
        # The bridge runs for years on small machines, so it loads no tables and no simulator.
        if words[:1] == ["bridge"]:
            _configure(debug="--debug" in sys.argv)
            bridge.bridge(words[1:])
        else:
            _add_commands()
            app(prog_name="uhfkit")
    except UhfError as error:
        print(f"Error: {error}", file=sys.stderr)
        bad_input = isinstance(error, InvalidValueError | UnsupportedError)
        sys.exit(_BAD_INPUT if bad_input else _FAILED)
