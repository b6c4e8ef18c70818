"""`uhfkit bridge`."""

import os
from dataclasses import replace
from pathlib import Path

from ..bridge.config.credentials import Credentials
from ..bridge.config.gates.in_words import gate_in_words
from ..bridge.config.schema import Config, config_without_file, load_with_credentials
from ..errors import InvalidValueError, UnsupportedError
from ..link.devices import listen_address
from ..text import printable
from .parsing import argument, command, flag


def _print_check(config: Config) -> None:
    print(f"The configuration is valid. Readers: {len(config.readers)}, tags: {len(config.tags)}")
    for name, reader in config.readers.items():
        if address := listen_address(reader.device):
            print(printable(f"{name} must call port {address.port} from {address.caller}."))
    for name, gate in config.gates.items():
        print(*map(printable, gate_in_words(name, gate)), sep="\n")
    for warning in config.warnings:
        print(printable(f"Warning: {warning.text}"))


@command(
    argument("--config", "The YAML file.", metavar="FILE", dest="file", type=Path),
    flag("--check", "Only validate, and explain the gates."),
    argument(
        "--device",
        "Without a file: a serial port, socket://HOST:PORT or listen://HOST:PORT?from=ADDRESS.",
    ),
    argument("--broker", "Without a file: the MQTT broker.", metavar="HOST[:PORT]"),
    argument("--data-dir", "Without a file: its tags and its log.", metavar="DIR", type=Path),
)
def bridge(
    file: Path | None, check: bool, device: str | None, broker: str | None, data_dir: Path | None
) -> None:
    """Run readers as gates, and connect them to an MQTT broker."""
    if os.name != "posix":
        raise UnsupportedError("The bridge runs on Linux and macOS")
    if file and not (device or broker or data_dir):
        config, credentials = load_with_credentials(file)
    elif device and broker and not file:
        config, credentials = config_without_file(device, broker)
        config = replace(config, data_dir=data_dir or config.data_dir)
    else:
        raise InvalidValueError("Give either --config FILE, or --device and --broker")
    if check:
        _print_check(config)
    else:
        _run(config, credentials)


def _run(config: Config, credentials: Credentials) -> None:
    # Imported here, so that --check starts without them.
    import asyncio

    from ..bridge.service import Bridge
    from .running import run_until_stopped

    async def work() -> None:
        try:
            await Bridge(config, credentials).run()
        except asyncio.CancelledError:
            # All is tidied up. Python would now wait for a thread that is stuck in a name look-up
            # or on the disk. No timer does this, since it could strike amid Python's own exit.
            os._exit(0)

    run_until_stopped(work())
