"""`uhfkit bridge`."""

import asyncio
import os
import threading
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InvalidValueError, UnsupportedError
from .common import run

_EXIT_GRACE = 0.2


def bridge(
    config_file: Annotated[Path | None, typer.Option("--config", help="The YAML file.")] = None,
    device: Annotated[
        str | None, typer.Option(help="Without a file: a serial port, or socket://HOST:PORT.")
    ] = None,
    broker: Annotated[str | None, typer.Option(help="Without a file: HOST or HOST:PORT.")] = None,
    data_dir: Annotated[
        Path | None, typer.Option(help="Without a file: where to keep tags and the log.")
    ] = None,
    check: Annotated[bool, typer.Option("--check", help="Only validate.")] = False,
) -> None:
    """Run readers as gates, and connect them to an MQTT broker."""
    if os.name != "posix":
        raise UnsupportedError("The bridge runs on Linux and macOS")
    # Imported here, so that the other commands start without them.
    from ..bridge.config import config_without_file, load_with_credentials
    from ..bridge.service import Bridge

    if config_file and not (device or broker or data_dir):
        config, credentials = load_with_credentials(config_file)
    elif device and broker and not config_file:
        config, credentials = config_without_file(device, broker)
        config = replace(config, data_dir=data_dir or config.data_dir)
    else:
        raise InvalidValueError("Give either --config FILE, or --device and --broker")
    if check:
        print(
            f"The configuration is valid. Readers: {len(config.readers)}, tags: {len(config.tags)}"
        )
        return

    async def work() -> None:
        try:
            await Bridge(config, credentials).run()
        except asyncio.CancelledError:
            # Python would wait for a thread that is stuck in a name look-up or on the disk.
            watchdog = threading.Timer(_EXIT_GRACE, os._exit, [0])
            watchdog.daemon = True
            watchdog.start()
            raise

    run(work())
