"""Opening serial ports the way Home Assistant does, which covers ESPHome's serial proxies."""

import asyncio

import serialx

_TIME_TO_FINISH = 0.5


async def open_serial(protocol: asyncio.Protocol, device: str, baud: int) -> asyncio.BaseTransport:
    """Open a port for the engine, which expects every failure to be an `OSError`."""
    loop = asyncio.get_running_loop()
    opening = loop.create_task(
        serialx.create_serial_connection(loop, lambda: protocol, device, baud)
    )
    try:
        await asyncio.wait([opening])
    except asyncio.CancelledError:
        # Cancelled half way, serialx logs a missing port as an unexpected error.
        await asyncio.wait([opening], timeout=_TIME_TO_FINISH)
        if not opening.cancel() and not opening.exception():
            opening.result()[0].close()
        raise
    try:
        return opening.result()[0]
    except OSError:
        raise
    except Exception as error:
        # Each of serialx's back ends has exceptions of its own.
        raise OSError(str(error)) from error
