"""The manual's examples run, and its links lead somewhere."""

import asyncio
import json
import re
import shlex
import sys
from asyncio.subprocess import PIPE
from functools import cache

import pytest

from tests.docs import GUIDES, PAGES, ROOT, examples, filled_in, inline, is_for_the_bridge
from uhfkit import tag_csv
from uhfkit.simulator import Simulator

from .cli.test_cli import line_from, running, uhfkit

CAR = "E2003411B802011383258566"
INTEGRATION = ROOT / "custom_components/uhf_rfid"
HOME_ASSISTANTS_LABELS = {
    *("Settings", "Devices & services", "Add integration", "System", "Repairs", "OK"),
    *("Visible", "Voice assistants", "Download diagnostics"),
    *("Edit dashboard", "Add card", "By card"),
    *("Automations & scenes", "Create automation", "Create new automation"),
    *("Add trigger", "Add action", "Activate scene", "Add target"),
}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_the_table_of_pages(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    if page.parent.name in ("guides", "reference"):
        assert f"(docs/{page.parent.name}/{page.name})" in PAGES[0].read_text("utf-8")


def test_every_image_exists_and_is_shown():
    shown = {
        (page.parent / target).resolve()
        for page in PAGES
        for target in re.findall(r'(?:!\[[^]]*\]\(|src=")([^")]+)', page.read_text("utf-8"))
    }
    images = (ROOT / "docs/images").resolve()
    assert shown == set(images.iterdir()) - {images / "icon.svg"}  # The source of brand/.


@cache
def our_texts():
    files = ("translations/en.json", "page/www/words/en.json")
    source = "".join((INTEGRATION / file).read_text("utf-8") for file in files)
    return {"UHF RFID", *map(json.loads, re.findall(r'": (".*"),?$', source, re.MULTILINE))}


def is_on_a_screen(label):
    for text in our_texts():
        fixed = re.split(r"\{\w+\}", text)
        # A text such as "{verdict}: {reason}" would fit too much.
        may_vary = len("".join(fixed)) > 6
        if label == text or (may_vary and re.fullmatch(".+".join(map(re.escape, fixed)), label)):
            return True
    return label in HOME_ASSISTANTS_LABELS


@pytest.mark.parametrize("page", GUIDES, ids=lambda page: page.name)
def test_bold_type_in_a_guide_is_a_label_on_the_screen(page):
    bold = re.findall(r"\*\*(.+?)\*\*", " ".join(page.read_text("utf-8").split()))
    # A whole sentence is a warning.
    labels = [label for text in bold if not text.endswith(".") for label in text.split(" → ")]
    assert [label for label in labels if not is_on_a_screen(label)] == []


def test_a_made_up_label_is_on_no_screen():
    assert is_on_a_screen("Kept for 90 days")
    assert not any(map(is_on_a_screen, ("Download CSV", "Refused: never", "Open the door")))


@pytest.mark.parametrize("script", [text for text in examples("sh") if "DEVICE" in text])
async def test_commands(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with Simulator("standard" if "standard" in script else "phychips") as simulator:
        simulator.show(CAR)
        for line in script.replace("DEVICE", await simulator.serve_tcp()).splitlines():
            program, *arguments = shlex.split(line, comments=True)
            assert program == "uhfkit"
            if arguments[0] == "watch":
                async with running(*arguments, "--json") as process:
                    assert CAR in await line_from(process)
            else:
                assert await uhfkit(*arguments)


def test_no_shell_example_goes_unrun():
    # By `test_commands`, by bridge/test_manual.py, and by CI. The Pi guide has its own test.
    run = r"uhfkit \S+ DEVICE|mosquitto_(pub|sub|rr) |python3 -m venv /opt/uhfkit|scripts/"
    pages = [page for page in PAGES if page.name != "raspberry-pi.md"]
    assert [text for text in examples("sh", pages) if not re.match(run, text)] == []


async def test_the_table_of_commands(tmp_path):
    printed = {}
    async with Simulator("standard", power=25) as simulator:
        simulator.show(CAR)
        device = await simulator.serve_tcp()
        for synopsis in inline("reference/command-line.md", r"uhfkit (ports|decode|\w+ DEVICE)"):
            name = synopsis.split()[1]
            file = tmp_path / ("capture" if name in ("watch", "decode") else "backup")
            arguments = filled_in(
                synopsis, DEVICE=device, FILE=file, KEY="power=20", N=1, D="standard"
            )
            if name == "watch":
                async with running(*arguments) as process:
                    printed[name] = await line_from(process)
            else:
                printed[name] = await uhfkit(*arguments)

        assert simulator.settings["power"] == 20
        assert list(simulator.relay_commands) == [(1, True), (1, False)]
    assert json.loads(printed["probe"])["dialect"] == "standard"
    assert json.loads(printed["watch"])["id"] == CAR
    assert json.loads(printed["get"])["power"] == 25
    assert printed["restore"] == "Changed: nothing\n"
    assert CAR in printed["decode"]


async def test_what_can_be_typed_at_the_simulator():
    (synopsis,) = inline("reference/command-line.md", "uhfkit simulate")
    lines = inline("reference/command-line.md", r"(show|hide|set) |(status|help|quit)$")

    printed = await uhfkit(*filled_in(synopsis, D="standard", N=0), stdin="\n".join(lines).encode())

    _, shown, parked, hidden, changed, status, *rest = printed.splitlines()
    assert (shown, parked, hidden) == (f"In range: {CAR}", shown, "In range: nothing")
    assert {"mode=poll", "output=wiegand26", "repeat=2"} <= set(changed.split())
    assert status == changed
    assert rest[:3] == ["Relay 1 off", "Relay 2 off", "In range: nothing"]
    assert rest[-1] == "quit"


async def test_preparing_a_reader_for_a_bus():
    (command,) = inline("reference/connections.md", "uhfkit ")
    async with Simulator("standard") as simulator:
        await uhfkit(*command.replace("DEVICE", await simulator.serve_pty()).split()[1:])
        assert (simulator.address, simulator.settings["mode"]) == (2, "poll")


@pytest.mark.parametrize(
    "program",
    [each for each in examples("python") if "Gate(" not in each],
    ids=lambda text: text.split("import ")[-1][:14],
)
async def test_programs(program):
    async with Simulator("phychips") as simulator:
        simulator.show(CAR)
        device = await simulator.serve_tcp()
        process = await asyncio.create_subprocess_exec(
            sys.executable, "-c", program, device, stdout=PIPE
        )
        if "Station" in program:
            # Parked at the start it opens nothing, and its departure ends the program.
            while not simulator.relay_commands:  # noqa: ASYNC110 - another process
                await asyncio.sleep(0.1)
            await asyncio.sleep(5)
            simulator.hide(CAR)
            simulator.show(CAR[:-1] + "7")
        output, _ = await process.communicate()
    assert process.returncode == 0
    assert CAR[:-1] in output.decode()


async def test_program_with_a_gate():
    (program,) = (each for each in examples("python") if "Gate(" in each)
    async with Simulator("phychips") as simulator:
        process = await asyncio.create_subprocess_exec(
            sys.executable, "-c", program, await simulator.serve_tcp(), stdout=PIPE
        )
        while not simulator.relay_commands:  # noqa: ASYNC110 - another process
            await asyncio.sleep(0.1)
        await asyncio.sleep(5)
        simulator.show(CAR)
        output, _ = await process.communicate()
        assert [on for _, _, on in simulator.relay_changes] == [True, False]
    assert (process.returncode, output.split()) == (0, [b"opening", b"unknown"])


@pytest.mark.parametrize("text", list(filter(is_for_the_bridge, examples("yaml"))))
async def test_bridge_configuration(text, tmp_path):
    (tmp_path / "mqtt-password").write_text("secret")
    (tmp_path / "bridge.yaml").write_text(text)
    assert await uhfkit("bridge", "--config", str(tmp_path / "bridge.yaml"), "--check")


@pytest.mark.parametrize("text", examples("csv"))
def test_csv(text):
    assert len(tag_csv.read_tags(text, {})) == len(text.splitlines()) - 1
