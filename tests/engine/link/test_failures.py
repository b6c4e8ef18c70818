"""The errors of other systems, built as pyserial 3.5 and asyncio build them there."""

import asyncio
import errno
import socket
import termios

import pytest
import serial

from uhfkit import CannotOpenError, detect


def windows_error(kind, number, text, winerror):
    """Only Windows gives an `OSError` the attribute."""
    error = kind(number, text)
    error.winerror = winerror
    return error


def pyserial_on_windows(quoted):
    return serial.SerialException(f"could not open port 'COM3': {quoted}")


async def failure_of(device):
    with pytest.raises(CannotOpenError) as caught:
        await detect(device)
    return caught.value


@pytest.mark.parametrize(
    ("error", "code", "words"),
    [
        (
            pyserial_on_windows("PermissionError(13, 'Access is denied.', None, 5)"),
            "in_use",
            "in use",
        ),
        (
            pyserial_on_windows("PermissionError(13, 'Zugriff verweigert', None, 5)"),
            "in_use",
            "in use",
        ),
        (windows_error(PermissionError, 13, "Access is denied.", 5), "in_use", "in use"),
        (
            pyserial_on_windows(
                "FileNotFoundError(2, 'The system cannot find the file specified.', None, 2)"
            ),
            "cannot_open",
            "COM3: there is no such port",
        ),
        (
            serial.SerialException(
                "Cannot configure port, something went wrong. Original message: PermissionError("
                "13, 'A device attached to the system is not functioning.', None, 31)"
            ),
            "cannot_open",
            "the adapter is not working",
        ),
        # These two are from macOS.
        (serial.SerialException(errno.EBUSY, "could not open port"), "in_use", "in use"),
        (termios.error(22, "Invalid argument"), "cannot_open", "Cannot open COM3"),
    ],
)
async def test_serial_port(monkeypatch, error, code, words):
    def serial_for_url(*_args, **_kwargs):
        raise error

    monkeypatch.setattr(serial, "serial_for_url", serial_for_url)
    failure = await failure_of("COM3")
    assert failure.code == code
    assert words in str(failure)


REFUSED = "The remote computer refused the network connection"
NOT_FOUND = "the name gate.invalid was not found"


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (windows_error(ConnectionRefusedError, 22, REFUSED, 1225), "Connection refused"),
        (windows_error(OSError, 22, "The semaphore timeout period has expired", 121), "no answer"),
        (
            windows_error(OSError, 22, "The network location cannot be reached", 1232),
            "No route to host",
        ),
        (windows_error(OSError, 22, "Any other cause", 64), "Any other cause"),
        (
            OSError(f"Multiple exceptions: [WinError 1225] {REFUSED}, [WinError 121] ..."),
            "Connection refused",
        ),
        (
            OSError(
                f"Multiple exceptions: [Errno {errno.ECONNREFUSED}] Connect call failed "
                f"('::1', 1, 0, 0), [Errno {errno.ECONNREFUSED}] Connect call failed ('::2', 1)"
            ),
            "Connection refused",
        ),
        (socket.gaierror(11001, "getaddrinfo failed"), NOT_FOUND),
        (socket.gaierror(8, "nodename nor servname provided, or not known"), NOT_FOUND),
        (socket.gaierror(-2, "Name or service not known"), NOT_FOUND),
        (TimeoutError(), "no answer"),
    ],
)
async def test_network(monkeypatch, error, cause):
    async def create_connection(*_args):
        raise error

    monkeypatch.setattr(asyncio.get_running_loop(), "create_connection", create_connection)
    failure = await failure_of("socket://gate.invalid:1")
    assert failure.code == "cannot_open"
    assert str(failure).endswith(cause)
