"""`pyImpinj` against the simulated `r2000` reader. It needs the reader's real address."""

from queue import Queue

import pytest
from pyImpinj import ImpinjR2KReader

from .conftest import BIKE, CAR, PATIENCE, VAN


@pytest.fixture
def reader(serve):
    return serve("r2000", pty=True, baud=115200, address=3, power=27, region="eu")


@pytest.fixture
def client(reader):
    client = ImpinjR2KReader(Queue(), address=3)
    client.connect(reader.device)
    client.worker_start()
    yield client
    client.worker_close()


def round_on(client, port):
    assert client.set_work_antenna(port)[0]
    client.rt_inventory()
    tags = []
    while (report := client.package_queue.get(timeout=PATIENCE))["type"] == "TAG":
        tags.append((report["epc"], report["antenna"], report["rssi"]))
    return tags, report.get("total_read", report.get("logs"))


def test_pyimpinj_polls_each_antenna(reader, client):
    for tag_id, antenna, rssi in ((CAR, 1, -40), (VAN, 2, -55), (BIKE, 2, -71)):
        reader.show(tag_id, antenna=antenna, rssi=rssi)
    assert round_on(client, 0) == ([(CAR, 1, -40)], 1)
    assert round_on(client, 1) == ([(VAN, 2, -55), (BIKE, 2, -71)], 2)
    assert round_on(client, 2) == ([], "Antenna miss error.")


def test_pyimpinj_reads_one_tags_tid(reader, client):
    reader.show(CAR, tid="E28011052000001122334455")
    reader.show(BIKE)
    assert client.read(CAR, bank="TID", size=6) == "E28011052000001122334455"


def test_pyimpinj_reads_and_changes_settings(reader, client):
    assert client.get_rf_power() == bytes([27])
    assert client.get_frequency_region() == {"Region": "ETSI", "StartFreq": 865, "EndFreq": 868}
    assert client.set_rf_power(21, 21, 21, 21)[0]
    assert client.do(4, True)[0]
    assert (reader.simulator.settings["power"], reader.simulator.relays[2]) == (21, True)
