"""Opening serial ports the way Home Assistant does, which covers ESPHome's serial proxies."""

import asyncio

import serialx


async def open_serial(protocol: asyncio.Protocol, device: str, baud: int) -> asyncio.BaseTransport:
    """Open a port for the engine, which expects every failure to be an `OSError`."""
    try:
        transport, _ = await serialx.create_serial_connection(
            asyncio.get_running_loop(), lambda: protocol, device, baud
        )
    except OSError:
        raise
    except Exception as error:
        # Each of serialx's back ends has exceptions of its own.
        raise OSError(str(error)) from error
    return transport
