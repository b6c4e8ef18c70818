"""What earlier releases stored still opens."""

import json
import shutil

from tests.docs import ROOT
from uhfkit import Reader, tag_csv
from uhfkit.reader.backup import back_up, restore
from uhfkit.simulator import Simulator

from ..conftest import CAR, STRANGER, VAN

STORED = ROOT / "tests/stored/1"
VAN_RULES = {
    "id": VAN,
    "name": "Van",
    "readers": ["gate"],
    "valid_until": "2099-12-31",
    "schedule": "mon-sun 00:00-24:00",
    "uses": 1,
}


async def test_data_dir(site, tmp_path):
    shutil.copytree(STORED / "data", tmp_path / "data")
    site.config["tags"][0]["uses"] = 3
    site.config["readers"]["gate"]["direction"] = "entry"
    site.config["log_days"] = 3650
    await site.start()
    tags = {tag["id"]: tag for tag in await site.mqtt.ok("list_tags")}
    assert (tags[CAR]["uses"], tags[VAN]) == (2, {**VAN_RULES, "source": "database"})
    assert [each["id"] for each in await site.mqtt.ok("log", type="arrived")] == [
        STRANGER,
        VAN,
        CAR,
    ]
    await site.mqtt.sees(f"uhfkit/bridge/tag/{VAN}/location", "home")
    assert await site.visit(VAN) == "suspended"


def test_csv():
    tags = tag_csv.read_tags((STORED / "tags.csv").read_bytes(), {})
    assert VAN_RULES in [tag.as_dict() for tag in tags]


async def test_backup():
    saved = json.loads((STORED / "backup.json").read_text())
    async with (
        Simulator("standard", power=5) as simulator,
        Reader(await simulator.serve_tcp()) as reader,
    ):
        assert (await restore(reader, saved)).skipped == {}
        assert saved["settings"].items() <= (await back_up(reader))["settings"].items()
