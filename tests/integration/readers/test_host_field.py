"""What people type or paste into the Host field."""

import pytest

from custom_components.uhf_rfid.readers.host_field import InvalidHostError, typed_device


@pytest.mark.parametrize(
    ("text", "device"),
    [
        (" Reader.local ", "socket://reader.local:49152"),
        ("192.168.1.190:4196", "socket://192.168.1.190:4196"),
        ("TCP://192.168.1.190:4196/", "socket://192.168.1.190:4196"),
        ("socket://reader", "socket://reader:49152"),
        ("http://admin:secret@192.168.1.190:8080/index.html", "socket://192.168.1.190:49152"),
        ("fe80::1", "socket://[fe80::1]:49152"),
        ("[fe80::1]:4196", "socket://[fe80::1]:4196"),
    ],
)
def test_spelling(text, device):
    assert typed_device(text, 49152, port_was_chosen=False) == device


@pytest.mark.parametrize(
    "text", ["", "/dev/ttyUSB0", "reader:abc", "reader:0", "reader:70000", "[fe80::1", "a:1:2"]
)
def test_no_host(text):
    with pytest.raises(InvalidHostError):
        typed_device(text, 49152, port_was_chosen=False)
