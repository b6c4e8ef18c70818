"""`uhfkit tags` as a process, mostly while the bridge is not running."""

import json

import pytest

from tests.engine.cli.test_cli import running

from .conftest import CAR, VAN
from .process import BridgeProcess, uhfkit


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


async def remarks(bridge, *arguments):
    """Return what a command that succeeds tells the person at the terminal."""
    async with running("tags", *arguments, "--config", bridge.path) as process:
        _, errors = await process.communicate()
    assert process.returncode == 0, errors
    return errors.decode()


async def stored(bridge):
    (tag,) = json.loads(await bridge.tags("list", "--json"))
    return {key: value for key, value in tag.items() if key not in ("id", "name", "source")}


async def test_saving_answers_in_words_and_warns_of_an_ambiguous_rule(bridge):
    *_, words, warning = (
        await remarks(bridge, "add", VAN, "--rule", "schedule=mon 8:00-5:00")
    ).splitlines()
    assert "Times: Monday from 08:00 to 05:00 the next day." in words
    assert warning.startswith("Warning: schedule: 'mon 8:00-5:00' is ambiguous")
    assert await stored(bridge) == {"schedule": "mon 08:00-05:00"}


async def test_a_rule_is_not_taken_for_a_name(bridge):
    assert "Write --rule uses=1" in await bridge.tags("add", VAN, "uses=1", expect=2)
    assert "Write --rule uses=1" in await bridge.tags("add", VAN, "Guest", "uses=1", expect=2)
    assert await bridge.tags("list") == "No tags are enrolled\n"


async def test_no_reader_and_every_reader(bridge):
    assert "Readers: none" in await remarks(bridge, "add", VAN, "--rule", "readers=[]")
    said = await remarks(bridge, "add", VAN, "--rule", "readers=none")
    assert "readers: no reader -> all  (widens access)" in said
    assert "Write --lift readers for that, or --rule 'readers=[]' to keep it out" in said
    assert await stored(bridge) == {}


async def test_a_printed_number_points_to_its_tag(bridge):
    assert "Show the tag to the reader" in await bridge.tags("add", "03734151", expect=2)
    await bridge.tags("add", VAN)
    assert f"Did you mean the tag {VAN}?" in await bridge.tags("remove", "037,34151", expect=2)
    assert await bridge.tags("add", "0x03734151", "Short") == "03734151  Short\n"


async def test_the_log_says_which_tags_were_seen(site, tmp_path):
    await site.add_reader("shed", "phychips")
    await site.start()
    for tag_id in (VAN, "00001234"):
        assert await site.visit(tag_id, "shed") == "unknown"
    await site.bridge.stop()
    (file := tmp_path / "tags.csv").write_text("id,name\n037-34151,Van")

    for command in (("add", "037,34151"), ("import", file)):
        assert f"Did you mean the tag {VAN}?" in await site.bridge.tags(*command, expect=2)
    assert await site.bridge.tags("add", "00001234", "Short") == "00001234  Short\n"


@pytest.mark.parametrize("options", [["--dry-run"], []])
async def test_a_row_cut_short_says_whose_access_widens(bridge, tmp_path, options):
    await bridge.tags("add", VAN, "Lost", "--rule", "enabled=no", "--rule", "uses=0")
    (file := tmp_path / "tags.csv").write_text(f"id,name,enabled,uses\n{VAN},Lost")

    printed = await bridge.tags("import", file, *options)

    assert "enabled: no -> yes  (widens access)\n    uses: 0 -> unlimited  (widens" in printed
    assert "Access widens for: Lost\n" in printed
    assert await stored(bridge) == ({"enabled": False, "uses": 0} if options else {})


async def test_a_name_cannot_command_the_terminal(bridge):
    name, shown = "Van\x1b[2J\nAB12  Owner", "Van\\x1b[2J\\nAB12  Owner"
    assert await bridge.tags("add", VAN, name) == f"{VAN}  {shown}\n"
    assert await bridge.tags("list") == f"{VAN}  {shown}  source=database\n"
    assert name in await bridge.tags("export")


async def test_the_folder_of_a_running_bridge_leads_to_its_file_and_its_log(site):
    await site.add_reader("shed")
    await site.start()
    folder = ("--data-dir", site.bridge.database.parent)
    assert await site.visit(CAR, "shed") == "granted"
    while "shed  Blue car  Let in" not in await uhfkit("log", *folder):
        pass  # The log is written behind.

    # Saved in the database, this would seem to revoke a tag that the file goes on letting in.
    revoke = ("tags", "add", CAR, "--rule", "enabled=no")
    assert "is in the configuration file" in await uhfkit(*revoke, *folder, expect=2)
    assert "readers=shed" in await uhfkit("tags", "add", VAN, "--rule", "readers=shed", *folder)
