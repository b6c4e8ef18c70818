"""`uhfkit bridge`.

It reads its options with argparse. Typer would load pydantic for that, and those 11 MB would stay
in memory for as long as the bridge runs.
"""

import argparse
import asyncio
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InvalidValueError, UnsupportedError
from ..link.devices import listen_address
from ..text import printable
from .running import run_until_stopped

if TYPE_CHECKING:
    from ..bridge.config.schema import Config

SUMMARY = "Run readers as gates, and connect them to an MQTT broker."


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser("uhfkit bridge", description=SUMMARY, allow_abbrev=False)
    parser.add_argument("--config", type=Path, metavar="FILE", help="the YAML file")
    parser.add_argument("--check", action="store_true", help="only validate, and explain the gates")
    no_file = parser.add_argument_group("without a file")
    no_file.add_argument(
        "--device", help="a serial port, socket://HOST:PORT or listen://HOST:PORT?from=IP"
    )
    no_file.add_argument("--broker", metavar="HOST[:PORT]", help="the MQTT broker")
    no_file.add_argument("--data-dir", type=Path, help="where to keep tags and the access log")
    return parser.parse_args(arguments)


def _print_check(config: "Config") -> None:
    from ..bridge.config.gates.in_words import gate_in_words

    print(f"The configuration is valid. Readers: {len(config.readers)}, tags: {len(config.tags)}")
    for name, reader in config.readers.items():
        if address := listen_address(reader.device):
            print(printable(f"{name} must call port {address.port} from {address.caller}."))
    for name, gate in config.gates.items():
        print(*map(printable, gate_in_words(name, gate)), sep="\n")
    for warning in config.warnings:
        print(printable(f"Warning: {warning.text}"))


def bridge(arguments: list[str]) -> None:
    """Run the bridge until a signal stops it, given the arguments after `bridge`."""
    options = _parse(arguments)
    if os.name != "posix":
        raise UnsupportedError("The bridge runs on Linux and macOS")
    # Imported here, so that the other commands start without them.
    from ..bridge.config.schema import config_without_file, load_with_credentials
    from ..bridge.service import Bridge

    if options.config and not (options.device or options.broker or options.data_dir):
        config, credentials = load_with_credentials(options.config)
    elif options.device and options.broker and not options.config:
        config, credentials = config_without_file(options.device, options.broker)
        config = replace(config, data_dir=options.data_dir or config.data_dir)
    else:
        raise InvalidValueError("Give either --config FILE, or --device and --broker")
    if options.check:
        _print_check(config)
        return

    async def work() -> None:
        try:
            await Bridge(config, credentials).run()
        except asyncio.CancelledError:
            # All is tidied up. Python would now wait for a thread that is stuck in a name look-up
            # or on the disk. No timer does this, since it could strike amid Python's own exit.
            os._exit(0)

    run_until_stopped(work())
