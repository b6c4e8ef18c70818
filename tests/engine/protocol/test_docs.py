"""The pages under docs/reference/dialects against the code."""

import re
from importlib import import_module
from pathlib import Path

import pytest

from uhfkit.protocol.registry import DIALECTS

PAGES = Path(__file__).parents[3] / "docs/reference/dialects"

each_dialect = pytest.mark.parametrize("name", DIALECTS)


def settings_table(name):
    rows = ["| Key | Values | Notes |", "|---|---|---|"]
    for setting in DIALECTS[name].settings:
        notes = {
            "advanced": setting.advanced,
            "read-only": not setting.writable,
            "cannot be read": setting.block.read is None,
            "secret": setting.secret,
            "needs confirmation": setting.warning,
        }
        listed = ", ".join(note for note, applies in notes.items() if applies)
        rows.append(f"| `{setting.key}` | {setting.allowed} | {listed} |")
    return "\n".join(rows)


def page(name):
    return (PAGES / f"{name}.md").read_text(encoding="utf-8")


@each_dialect
def test_settings_table_is_in_step(name):
    table = settings_table(name)
    assert f"\n\n{table}\n\n" in page(name), f"The table should be:\n{table}"


@each_dialect
def test_functions_exist(name):
    functions = re.findall(r"`([a-z_0-9.]+)\.([a-z_0-9]+)\(\)`", page(name))
    assert functions
    for module, function in functions:
        package = "" if module.startswith(("framing", "acm.")) else f"{name}."
        assert callable(getattr(import_module(f"uhfkit.protocol.{package}{module}"), function))
