"""Commands for a reader that dials in, and for a host without a port."""

import json

from tests.loopback import free_port, needs_many_addresses
from uhfkit.cli.control import probe
from uhfkit.cli.target import Target
from uhfkit.simulator import Simulator

from .test_cli import line_from, running, uhfkit

pytestmark = needs_many_addresses


async def test_simulator_that_dials_in_has_its_relay_pulsed():
    port = free_port()
    dial = "--dial", f"127.0.0.1:{port}", "--host", "127.0.0.2"
    async with running("simulate", "--dialect", "standard", *dial) as simulator:
        device = (await line_from(simulator)).split()[-1]
        assert device == f"listen://127.0.0.1:{port}?from=127.0.0.2"
        await uhfkit("relay", device, "1", "pulse", "--pulse", "0.1")
        assert [await line_from(simulator) for _ in range(2)] == ["Relay 1 on", "Relay 1 off"]


async def test_dial_needs_a_port():
    error = await uhfkit("simulate", "--dialect", "mm", "--dial", "127.0.0.1", expect=2)
    assert "--dial takes HOST:PORT" in error


async def test_host_alone(monkeypatch, capsys):
    """In this process, so that only the ports of this test are tried."""
    async with Simulator("mm") as simulator:
        device = await simulator.serve_tcp()
        ports = free_port(), int(device.rpartition(":")[2])
        monkeypatch.setattr("uhfkit.link.usual_ports.USUAL_PORTS", ports)
        await probe.work.__wrapped__(await Target("127.0.0.1").located(), as_json=True)
    printed = capsys.readouterr()
    assert json.loads(printed.out)["device"] == device
    assert printed.err == f"Found a reader at {device}\n"
