"""`uhfkit tags` with no bridge running."""

import pytest

from tests.engine.cli.test_cli import running

from .conftest import VAN
from .process import BridgeProcess


@pytest.fixture
def bridge(tmp_path):
    bridge = BridgeProcess(tmp_path, {"readers": {"gate": {"device": str(tmp_path / "tty")}}})
    bridge.save()
    return bridge


async def test_a_guessed_code_page_is_shown_and_can_be_put_right(bridge, tmp_path):
    (file := tmp_path / "tags.csv").write_bytes(b"id,name\r\nAB12,\x8e\x52\x93\x63\r\n")
    async with running("tags", "import", file, "--config", bridge.path) as process:
        _, warning = await process.communicate()
    assert "Warning: The file is not UTF-8" in warning.decode()
    assert "'ŽR“c'" in warning.decode()
    assert "--encoding" in warning.decode()

    assert "1 changed" in await bridge.tags("import", file, "--encoding", "cp932")

    assert await bridge.tags("list") == "AB12  山田  source=database\n"


async def test_a_name_that_the_terminal_cannot_show(bridge, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert await bridge.tags("add", "AB12", "山田") == "AB12  \\u5c71\\u7530\n"


async def test_only_its_owner_can_read_an_export(bridge, tmp_path):
    await bridge.tags("export", tmp_path / "tags.csv")
    assert (tmp_path / "tags.csv").stat().st_mode & 0o777 == 0o600


async def test_bad_input_changes_nothing(bridge, tmp_path):
    twice = ("--rule", "uses=1", "--rule", "uses=2")
    assert "uses is given twice" in await bridge.tags("add", VAN, *twice, expect=2)
    assert "Cannot read" in await bridge.tags("import", tmp_path / "gone.csv", expect=2)
    assert "Cannot write" in await bridge.tags("export", tmp_path / "gone/tags.csv", expect=2)
    assert await bridge.tags("list") == "No tags are enrolled\n"
