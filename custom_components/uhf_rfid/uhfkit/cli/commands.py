"""Which commands there are. Only the one that is named is loaded, so that it starts quickly."""

import argparse
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from typing import NamedTuple

from .parsing import Command, Parser, argument, command, flag

_NO_COMMAND = 2


class _Entry(NamedTuple):
    summary: str
    where: "str | Mapping[str, _Entry]"
    """`module:name` of the command, or the commands of a group."""


_TAG_COMMANDS = {
    "list": _Entry("Show every tag with its rules.", "data.tags:list_tags"),
    "add": _Entry("Enrol a tag, or change its rules.", "data.tags:add"),
    "remove": _Entry("Remove a tag.", "data.tags:remove"),
    "import": _Entry("Add and change tags from a CSV file.", "data.tags:import_tags"),
    "export": _Entry("Write every tag as CSV.", "data.tags:export_tags"),
}
_COMMANDS = {
    "ports": _Entry("List this computer's serial ports.", "ports:ports"),
    "probe": _Entry("Find a reader's dialect and baud rate.", "control:probe"),
    "watch": _Entry("Show the tags in range as they come and go.", "watch:watch"),
    "get": _Entry("Show a reader's settings.", "control:get_settings"),
    "set": _Entry("Change a reader's settings.", "control:set_settings"),
    "relay": _Entry("Switch or pulse a relay.", "control:relay"),
    "restart": _Entry("Restart a reader.", "control:restart"),
    "backup": _Entry("Save a reader's settings.", "backup:backup"),
    "restore": _Entry("Write saved settings to a reader.", "backup:restore"),
    "inventory": _Entry("List the tags in range now.", "tag_memory:inventory"),
    "read-tag": _Entry("Print a tag's memory.", "tag_memory:read_tag"),
    "write-tag": _Entry("Write to a tag's memory.", "tag_memory:write_tag"),
    "lock-tag": _Entry("Lock or unlock an area of a tag.", "tag_memory:lock_tag"),
    "kill-tag": _Entry("Silence a tag for ever.", "tag_memory:kill_tag"),
    "decode": _Entry("Turn captured hex into JSON lines.", "decode:decode"),
    "simulate": _Entry("Be a reader, for trying things out.", "simulate:simulate"),
    "bridge": _Entry("Run readers as gates behind an MQTT broker.", "bridge:bridge"),
    "tags": _Entry("List and change the bridge's tags.", _TAG_COMMANDS),
    "log": _Entry("Show who the bridge let in or refused.", "data.log:log"),
    "completion": _Entry("Let your shell complete these commands.", "commands:completion"),
}
_ROOT = _Entry("Find, watch and configure long-range UHF RFID readers.", _COMMANDS)


class _Level(NamedTuple):
    """`uhfkit`, a group or a command, and the words that are its own."""

    parser: Parser
    words: list[str]
    command: Command | None = None


class _PrintVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_given: object) -> None:
        from importlib.metadata import version

        print(version("uhfkit"))
        parser.exit()


def _levels(parser: Parser, entry: _Entry, words: list[str]) -> Iterator[_Level]:
    parser.add(flag("--debug", "Log every byte."))
    if isinstance(entry.where, str):
        module, _, name = entry.where.partition(":")
        found: Command = getattr(import_module(f".{module}", __package__), name)
        parser.explain(found.work.__doc__ or entry.summary, found.epilog)
        parser.add(*found.arguments)
        yield _Level(parser, words, found)
        return
    parser.explain(entry.summary, f"For more, type: {parser.prog} COMMAND -h")
    group = parser.add_subparsers(title="commands", metavar="COMMAND [OPTIONS]")
    parsers = {name: group.add_parser(name, help=it.summary) for name, it in entry.where.items()}
    at = next((at for at, word in enumerate(words) if not word.startswith("-")), len(words))
    # Also as Home Assistant spells its actions, such as read_tag.
    name = "".join(words[at : at + 1]).replace("_", "-")
    if name in parsers:
        yield _Level(parser, words[:at])
        yield from _levels(parsers[name], entry.where[name], words[at + 1 :])
    else:
        yield _Level(parser, words[: at + 1])


def _from_the_top(words: list[str]) -> list[_Level]:
    parser = Parser(prog="uhfkit")
    parser.add(argument("--version", "Print the version.", action=_PrintVersion, nargs=0))
    return list(_levels(parser, _ROOT, words))


def read_command(words: list[str]) -> tuple[Callable[[], object], bool]:
    """Return what these words ask for, and whether `--debug` is among them."""
    debug = False
    for level in _from_the_top(words):
        if not level.command and (name := "".join(level.words[-1:]))[:1] not in ("", "-"):
            level.parser.error(f"There is no command {name!r}. -h lists them")
        given = level.parser.read(level.words)
        debug |= given.pop("debug")
    if not (found := level.command):
        level.parser.print_help()
        sys.exit(_NO_COMMAND)
    return lambda: found.work(**given), debug


def complete_if_asked() -> None:
    """Answer a shell that asks how a line can go on, and then exit."""
    if "_ARGCOMPLETE" in os.environ:
        from argcomplete import autocomplete

        line = os.environ["COMP_LINE"][: int(os.environ["COMP_POINT"])]
        autocomplete(_from_the_top(line.split()[1:])[0].parser, always_complete_options=False)


@command(
    argument("shell", "Your shell: %(choices)s.", choices=("bash", "zsh", "fish")),
    epilog="""\
bash, in ~/.bashrc:              eval "$(uhfkit completion bash)"
zsh, in ~/.zshrc after compinit: eval "$(uhfkit completion zsh)"
fish, in config.fish:            uhfkit completion fish | source""",
)
def completion(shell: str) -> None:
    """Print the script that makes the Tab key complete commands, options and values."""
    from argcomplete.shell_integration import shellcode

    print(shellcode(["uhfkit"], shell=shell))
