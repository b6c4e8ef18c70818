"""Imports point one way, and public names stay."""

import ast
import json
import re
import sys
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path

import pytest

import uhfkit
from uhfkit.rules.tags import FIELDS

from .cli import test_cli

ENGINE = Path(uhfkit.__file__).parent

INTEGRATION = ENGINE.parent
MOST_FILES = 13


def folders_in(package):
    return {path.parent.name for path in package.glob("*/__init__.py")}


# The package's own docstring puts its folders in order.
LAYERS = [
    row.split(", ") for row in re.findall(r"^    (\w+(?:, \w+)?)  ", uhfkit.__doc__, re.MULTILINE)
]
LAYER_OF = {name: number for number, names in enumerate(LAYERS) for name in names}
LAYER_OF |= {path.stem: -1 for path in ENGINE.glob("[!_]*.py")}
LAYER_OF |= dict.fromkeys(("__init__", "_exports"), LAYER_OF["station"])
LAYER_OF["__main__"] = LAYER_OF["cli"]
LIBRARIES = {
    "link": {"serial_asyncio_fast"},
    "bridge": {"paho", "voluptuous", "yaml"},
    "cli": {"argcomplete", "rich", "serial"},
}
WITHOUT_IO_OR_CLOCK = {"protocol", "rules"}


def imports(path):
    """Yield (True, part of the engine) or (False, other package) for each import."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((False, name.name.partition(".")[0]) for name in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield False, node.module.partition(".")[0]
        elif isinstance(node, ast.ImportFrom):
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for name in node.names:
                target = base / name.name
                is_module = target.is_dir() or target.with_suffix(".py").exists()
                parts = (target if is_module else base).relative_to(ENGINE).parts
                yield True, parts[0] if parts else "__init__"


def modules():
    for path in ENGINE.rglob("*.py"):
        yield path.relative_to(ENGINE).parts[0].removesuffix(".py"), path


def test_every_folder_is_a_layer():
    assert {name for names in LAYERS for name in names} == folders_in(ENGINE)


def test_folders_are_small_and_say_what_lives_there():
    for folder in {path.parent for path in INTEGRATION.rglob("*.py")} - {INTEGRATION}:
        assert (folder / "__init__.py").read_text(encoding="utf-8").startswith('"""'), folder
        assert len(list(folder.glob("[!_]*.py"))) <= MOST_FILES, folder


@pytest.mark.parametrize(
    ("package", "order"),
    [
        (INTEGRATION, "uhfkit common tags readers gates visits set_up page"),
        (ENGINE / "bridge", "config storage mqtt"),
    ],
)
def test_folders_of_a_face_import_only_downwards(package, order):
    order = order.split()
    assert set(order) == folders_in(package)
    for place, name in enumerate(order):
        for path in (package / name).glob("*.py") if name != "uhfkit" else ():
            found = re.findall(r"^ *from \.\.(\w+)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert not set(found) & set(order[place:]), path


def test_layers_import_only_downwards():
    for part, path in modules():
        for name in (name for ours, name in imports(path) if ours):
            assert LAYER_OF[name] <= LAYER_OF[part], f"{path} imports {name}"
            if part == "simulator":
                assert name in ("simulator", "errors", "ids"), f"{path} imports {name}"


def test_libraries_stay_with_the_face_that_needs_them():
    for part, path in modules():
        foreign = {name for ours, name in imports(path) if not ours}
        assert foreign - sys.stdlib_module_names <= LIBRARIES.get(part, set()), path
        if part in WITHOUT_IO_OR_CLOCK or path.name == "listening.py":
            assert not foreign & {"asyncio", "os", "socket", "time"}, path


def test_integration_imports_no_other_face():
    # By pattern, since this Python may be too old to parse the integration.
    allowed = {"homeassistant", "probatio", "serialx", *sys.stdlib_module_names}
    for path in set(ENGINE.parent.rglob("*.py")) - set(ENGINE.rglob("*.py")):
        text = path.read_text(encoding="utf-8")
        assert set(re.findall(r"^(?:from|import) (\w+)", text, re.MULTILINE)) <= allowed, path
        assert not re.search(r"uhfkit(\.| import .*)(bridge|cli|simulator)\b", text), path


def test_one_version():
    manifest = json.loads((ENGINE.parent / "manifest.json").read_text())
    assert version("uhfkit") == manifest["version"]


@pytest.mark.parametrize(
    ("present", "promised"),
    [
        (uhfkit.EventType, "arrived granted denied departed"),
        (
            uhfkit.Reason,
            "unknown disabled wrong_reader not_yet_valid expired outside_schedule used_up "
            "tid_mismatch unconfirmed suspended",
        ),
        (FIELDS, "id name enabled readers valid_from valid_until schedule uses tid"),
        (
            [each.name for each in fields(uhfkit.Event)],
            "type reader id name antenna rssi time reason",
        ),
        (
            [each.name for each in fields(uhfkit.Options)],
            "open_relay pulse absence settle min_rssi min_reads poll_interval direction "
            "entry_antennas exit_antennas",
        ),
    ],
)
def test_promised_names(present, promised):
    assert set(promised.split()) <= set(present)


async def test_promised_commands():
    listed = set(
        re.findall(r"[a-z-]+(?=  )", re.sub(r"\x1b\[.*?m", "", await test_cli.uhfkit("--help")))
    )
    assert listed >= {
        *("ports", "probe", "watch", "get", "set", "relay", "restart", "backup", "restore"),
        *("inventory", "read-tag", "write-tag", "lock-tag", "kill-tag"),
        *("decode", "simulate", "bridge", "tags"),
    }
