"""Running a command so that a signal lets it tidy up, and switch its relay off."""

import asyncio
import signal
from collections.abc import Coroutine
from contextlib import suppress

_SIGNALLED = 128  # Plus the signal's number, as shells report it.


def run_to_the_end(work: Coroutine[None, None, None]) -> None:
    """Run a command that has failed if a signal stops it."""
    if number := run_until_stopped(work):
        raise SystemExit(_SIGNALLED + number)


def run_until_stopped(work: Coroutine[None, None, None]) -> int | None:
    """Run a command, and return the number of the signal that stopped it."""
    received: list[int] = []

    def stop(task: asyncio.Task[None], number: int) -> None:
        # A second signal must not interrupt the switching off of a relay.
        if not received:
            task.cancel()
        received.append(number)

    async def until_signalled() -> int | None:
        task = asyncio.create_task(work)
        for number in _stop_signals():
            with suppress(NotImplementedError):  # On Windows, asyncio.run handles Ctrl-C.
                asyncio.get_running_loop().add_signal_handler(number, stop, task, number)
        try:
            await task
        except asyncio.CancelledError:
            return received[0] if received else signal.SIGINT
        return None

    return asyncio.run(until_signalled())


def _stop_signals() -> list[int]:
    numbers: list[int] = [signal.SIGINT, signal.SIGTERM]
    # A terminal that closes sends this one, which nohup has us ignore.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    return numbers
