"""Help, the order of words, completion, and what a command leaves unloaded."""

import os
import re
import shlex
import subprocess
import sys

import pytest

from uhfkit import Bank, InvalidValueError
from uhfkit.bridge.config.validators import get_dialect
from uhfkit.cli.commands import read_command
from uhfkit.cli.data.tag_rules import RULES, typed_fields
from uhfkit.cli.data.tags import add
from uhfkit.cli.parsing import Parser
from uhfkit.cli.tag_memory import read_tag
from uhfkit.protocol.registry import DIALECTS
from uhfkit.rules.tags import Tag

from .test_cli import UHFKIT

ENGINE = {"uhfkit._exports", "uhfkit.station.station", "uhfkit.reader.reader"}
HEAVY = {"rich", "argcomplete", "paho", "uhfkit.simulator", "uhfkit.bridge.service"}


@pytest.fixture
def printed(capsys):
    def printed(*words, code=0):
        with pytest.raises(SystemExit) as exited:
            read_command(list(words))
        assert exited.value.code == code
        return "".join(capsys.readouterr())

    return printed


def test_every_command_has_help(printed):
    def commands(*words):
        names = re.findall(r"\n    ([a-z-]+)  ", printed(*words, "-h"))
        return [(*words, name) for name in names]

    everything = commands() + commands("tags")
    assert {("log",), ("read-tag",), ("tags", "add")} < set(everything)
    for words in everything:
        text = printed(*words, "-h")
        assert text.startswith(f"usage: uhfkit {' '.join(words)} [-h]")
        assert text == printed(*words, "--help")
        assert "bool" not in text


def test_each_rule_in_the_help_can_be_typed(printed):
    lines = printed("tags", "add", "-h").partition("rules, each")[2].splitlines()[1:]
    fields, warnings = typed_fields([], [shlex.split(line)[0] for line in lines], [])
    assert tuple(Tag.from_dict({"id": "AB12", **fields}).as_dict()) == ("id", *RULES)
    assert not warnings


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "commands:"),
        ("tags", "remove"),
        ("gett tty", "There is no command 'gett'"),
        ("get", "required: DEVICE"),
        ("tags add", "required: ID\n"),
        ("get tty --jso", "unrecognized arguments: --jso"),
        ("get tty --baud", "expected one argument"),
        ("get tty --baud 5", "5 is not between 300 and 4000000"),
        ("relay tty 1.5 on", "'1.5' is not a whole number"),
        ("relay tty 1 open", "'open' is not one of on, off, pulse"),
        ("decode --dialect mm /no/such/file", "No such file or directory"),
        ("log --since 31.3.", "is not like today, yesterday, 2027-03-31"),
    ],
)
def test_bad_words_exit_with_2(printed, line, cause):
    assert cause in printed(*line.split(), code=2)


def read(command, line):
    parser = Parser()
    parser.add(*command.arguments)
    return parser.read(shlex.split(line))


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("AB12 Van --rule uses=1", "Van"),
        ("AB12 --rule uses=1 Van", "Van"),
        ("--rule=uses=1 AB12 Van", "Van"),
        ("AB12 --rule uses=1 -- -Van", "-Van"),
        ("AB12 --rule uses=1 -- --lift", "--lift"),
    ],
)
def test_options_stand_anywhere(line, name):
    given = read(add, line)
    assert (given["tag_id"], given["names"], given["rules"]) == ("AB12", [name], ["uses=1"])


def test_values_as_scripts_write_them():
    given = read(read_tag, "tty AB12 --bank EPC --words 2.0 --password -x")
    assert (given["bank"], given["words"], given["password"]) == (Bank.EPC, 2, "-x")


@pytest.mark.parametrize("line", ["--debug bridge", "bridge --debug", "--debug tags list"])
def test_debug_stands_before_or_after_the_command(line):
    assert read_command(line.split())[1]
    assert not read_command(line.replace("--debug", "").split())[1]


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("uhfkit rel", ["relay"]),
        ("uhfkit tags i", ["import"]),
        ("uhfkit get tty --dialect ac", ["acm", "acm2"]),
        ("uhfkit tags add AB12 --rule val", ["valid_from=", "valid_until="]),
        ("uhfkit bridge --ch", ["--check"]),
    ],
)
def test_completion_in_bash(line, offered):
    script = """
        eval "$(uhfkit completion bash)"
        compopt() { :; }  # It works only while a key is being pressed.
        COMP_LINE=$1 COMP_POINT=${#1}
        $(complete -p uhfkit | sed 's/.* -F //')
        printf '%s\\n' "${COMPREPLY[@]}"
    """
    path = {"PATH": f"{UHFKIT.parent}{os.pathsep}{os.environ['PATH']}"}
    output = subprocess.check_output(["bash", "-c", script, "-", line], env=os.environ | path)
    assert sorted(output.decode().split()) == offered


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("--version", {"asyncio", "uhfkit.protocol"}),
        ("--help", {"asyncio", "uhfkit.protocol"}),
        ("ports", {"asyncio", "uhfkit.protocol"}),
        ("decode --dialect mm", {"asyncio", "uhfkit.rules"}),
        ("get -h", {"yaml", "sqlite3", *ENGINE} - {"uhfkit.reader.reader"}),
        ("tags list --config bridge.yaml", {"uhfkit.protocol.registry", *ENGINE}),
        ("bridge --check --config bridge.yaml", {"uhfkit.protocol.registry", "sqlite3", *ENGINE}),
    ],
)
def test_a_command_loads_only_its_own_part(line, unwanted, tmp_path):
    (tmp_path / "bridge.yaml").write_text("readers: {gate: {device: ./tty, dialect: mm}}")
    program = """
import atexit, sys
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
from uhfkit.cli import main
main()
"""
    command = [sys.executable, "-c", program, *line.split()]
    # Measuring its coverage would load sqlite3.
    env = {key: value for key, value in os.environ.items() if not key.startswith("COVERAGE")}
    run = subprocess.run(
        command, cwd=tmp_path, env=env, input="", capture_output=True, text=True, check=True
    )
    loaded = set(run.stderr.split())
    assert "uhfkit.cli.commands" in loaded
    assert not loaded & (unwanted | HEAVY)


def test_a_dialect_that_is_loaded_alone_is_the_registry_s():
    assert {name: get_dialect(name) for name in DIALECTS} == DIALECTS
    for name in ("sw", "settings", "other", "mm.tags", ""):
        with pytest.raises(InvalidValueError, match="Choose from standard"):
            get_dialect(name)


def test_a_closed_pipe_is_no_traceback():
    theirs, ours = os.pipe()
    os.close(theirs)
    with os.fdopen(ours) as pipe:
        run = subprocess.run([UHFKIT, "ports"], stdout=pipe, stderr=subprocess.PIPE, check=False)
    assert (run.returncode, run.stderr) == (1, b"")
