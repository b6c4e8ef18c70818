"""Readers that dial in to a bridge."""

import pytest

from tests.loopback import free_port, needs_many_addresses
from uhfkit import InvalidValueError
from uhfkit.bridge.config.schema import load_config

from ..cli.test_cli import uhfkit
from .conftest import CAR


@needs_many_addresses
async def test_two_readers_call_one_port(site):
    await site.add_reader("garage", "phychips")
    port = free_port()
    for number, (name, simulator) in enumerate(site.simulators.items(), 2):
        await simulator.close_ports()
        device = await simulator.dial("127.0.0.1", port, source=f"127.0.0.{number}", redial=0.1)
        site.config["readers"][name]["device"] = device
    await site.start()

    assert await site.visit(CAR, "garage") == "granted"
    assert (site.events(), site.openings) == ([], 0)
    assert await site.visit(CAR) == "granted"
    assert site.openings == 1


def file_with(tmp_path, gate, garage):
    text = f"readers:\n  gate:\n    device: {gate}\n  garage:\n    device: {garage}\n"
    (tmp_path / "bridge.yaml").write_text(text)
    return tmp_path / "bridge.yaml"


async def test_check_says_who_must_call(tmp_path):
    file = file_with(tmp_path, "listen://127.0.0.1:2077?from=127.0.0.2", "/dev/ttyUSB0")
    printed = await uhfkit("bridge", "--config", str(file), "--check")
    assert printed.splitlines()[1:] == ["gate must call port 2077 from 127.0.0.2."]


@pytest.mark.parametrize(
    ("garage", "cause"),
    [
        ("listen://0.0.0.0:2077", "lacks from="),
        ("listen://:2077?from=10.0.0.2", "gate has this device too"),
        ("listen://10.0.0.1:2077?from=10.0.0.3", "gate listens on this port too"),
        ("/dev/ttyUSB0\n    dialect: sw", "Readers of the sw family are not supported"),
    ],
)
def test_file_that_is_refused(tmp_path, garage, cause):
    with pytest.raises(InvalidValueError, match=cause):
        load_config(file_with(tmp_path, "listen://0.0.0.0:2077?from=10.0.0.2", garage))
