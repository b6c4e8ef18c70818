"""Ports and addresses as people type them."""

import pytest

from uhfkit import CannotOpenError, InvalidValueError, detect
from uhfkit.link.devices import network_device, parse_device


@pytest.mark.parametrize(
    ("host", "device"),
    [
        (" Gate.local ", "socket://gate.local:49152"),
        ("192.168.1.20:4001", "socket://192.168.1.20:4001"),
        ("192.168.1.20 : 4001", "socket://192.168.1.20:4001"),
        ("TCP://192.168.1.20:4001/", "socket://192.168.1.20:4001"),
        ("socket://gate", "socket://gate:49152"),
        ("192.168.001.020", "socket://192.168.1.20:49152"),
        ("fd00::20", "socket://[fd00::20]:49152"),
        ("[fd00::20]", "socket://[fd00::20]:49152"),
        ("[fd00::20]:4001", "socket://[fd00::20]:4001"),
    ],
)
def test_host_field(host, device):
    assert network_device(host, 49152) == device


@pytest.mark.parametrize(
    ("host", "cause"),
    [
        ("http://192.168.1.20/", "'http://192.168.1.20/' is not a host. Give only its name"),
        ("192,168,1,20", "'192,168,1,20' is not a host"),
        ("192.168.1.20:", "'192.168.1.20:' is not a host"),
        ("gate:telnet", "'gate:telnet' is not a host"),
        ("", "'' is not a host"),
        ("192.168.1.20:70000", "from 1 to 65535, not 70000"),
        ("/dev/ttyUSB0", "is a serial port"),
        ("COM3", "is a serial port"),
    ],
)
def test_host_that_is_refused_is_quoted_as_it_was_typed(host, cause):
    with pytest.raises(InvalidValueError, match=cause):
        network_device(host, 49152)


def test_padding_zeros_are_not_octal():
    assert parse_device("socket://192.168.010.020:4001") == "socket://192.168.10.20:4001"


@pytest.mark.parametrize(
    ("device", "advice"),
    [
        ("127.0.0.1", "write socket://127.0.0.1:PORT"),
        ("127.0.0.1 4001", "write socket://127.0.0.1:4001"),
        ("[::1]:4001", "write socket://[::1]:4001"),
        ("socket:/localhost:4001", "write socket://localhost:4001"),
        ("http://127.0.0.1:4001/", "write socket://127.0.0.1:4001"),
        ("ttyUSB7", "write /dev/ttyUSB7"),
        ("dev/cu.usbserial-10", "write /dev/cu.usbserial-10"),
        ("COM3", "such as /dev/ttyUSB0"),
        ("/dev/ttyNone", ": No such file or directory"),
    ],
)
async def test_port_that_is_not_there_says_what_was_probably_meant(device, advice):
    with pytest.raises(CannotOpenError) as caught:
        await detect(device)
    assert str(caught.value).endswith(advice)
