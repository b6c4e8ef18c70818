"""A reader may be stopped just as its port is being opened."""

import asyncio
import logging
import os
import threading

import pytest

from custom_components.uhf_rfid.readers.serial_port import open_serial


async def test_stop_while_a_missing_port_is_opened_logs_no_error(hass, monkeypatch, caplog):
    entered, go_on, real_open = threading.Event(), threading.Event(), os.open

    def slow_open(path, *args, **kwargs):
        if "ttyGone" in str(path):
            entered.set()
            go_on.wait()
        return real_open(path, *args, **kwargs)

    monkeypatch.setattr(os, "open", slow_open)
    opening = asyncio.create_task(open_serial(asyncio.Protocol(), "/dev/ttyGone", 9600))
    await hass.async_add_executor_job(entered.wait)

    opening.cancel()
    await asyncio.sleep(0.01)
    go_on.set()
    with pytest.raises(asyncio.CancelledError):
        await opening
    await asyncio.sleep(0.1)

    assert [each for each in caplog.records if each.levelno >= logging.ERROR] == []
