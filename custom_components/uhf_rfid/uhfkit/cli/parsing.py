"""Declaring a command with its arguments, and reading them with argparse."""

import argparse
import re
import sys
import textwrap
from collections.abc import Callable, Iterable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import IO, Any, NamedTuple

_WIDTH = 78


class Argument(NamedTuple):
    """What argparse is told of an argument or an option, and what a shell offers as its value."""

    name: str
    details: dict[str, Any]
    offers: Sequence[str]


class Command(NamedTuple):
    """A function that takes its arguments by name. Its docstring is its help."""

    work: Callable[..., object]
    arguments: Sequence[Argument]
    epilog: str = ""


def argument(name: str, about: str, *, offers: Iterable[str] = (), **details: Any) -> Argument:
    """Declare an argument, or an option if its name begins with dashes."""
    if not name.startswith("-"):
        details.setdefault("metavar", name.upper())
        if details.get("nargs") == "*":  # Before Python 3.12, errors would call it required.
            details["default"] = []
    elif details.get("default") is not None:
        about += " Default: %(default)s."
    return Argument(name, details | {"help": about}, list(offers))


def flag(name: str, about: str, **details: Any) -> Argument:
    """Declare an option that has no value."""
    return argument(name, about, action="store_true", **details)


def choice(name: str, about: str, among: type[StrEnum], **details: Any) -> Argument:
    """Declare one that takes a member of an enumeration, in any case."""
    values = [each.value for each in among]

    def convert(typed: str) -> StrEnum:
        if typed.lower() not in values:
            raise argparse.ArgumentTypeError(f"{typed!r} is not one of {', '.join(values)}")
        return among(typed.lower())

    return argument(name, f"{about}: {', '.join(values)}.", type=convert, offers=values, **details)


def command(*arguments: Argument, epilog: str = "") -> Callable[[Callable[..., None]], Command]:
    """Make a command of a function. The epilog ends its help, and is not wrapped."""
    return lambda work: Command(work, arguments, epilog)


def whole(least: int | None = None, most: int | None = None) -> Callable[[str], int]:
    """Return the type of a whole number. Home Assistant's templates write 1 as `1.0`."""

    def convert(typed: str) -> int:
        try:
            number = int(re.sub(r"\.0+$", "", typed.strip()))
        except ValueError:
            raise argparse.ArgumentTypeError(f"{typed!r} is not a whole number") from None
        if least is not None and most is not None and not least <= number <= most:
            raise argparse.ArgumentTypeError(f"{number} is not between {least} and {most}")
        return number

    return convert


def file_to_read(typed: str) -> IO[bytes]:
    """Open a file, or for `-` the standard input."""
    return sys.stdin.buffer if typed == "-" else _open(typed, "rb")


def file_to_write(typed: str) -> IO[str]:
    """Open a text file, or for `-` the standard output."""
    return sys.stdout if typed == "-" else _open(typed, "w", "utf-8")


def _open(typed: str, mode: str, encoding: str | None = None) -> IO[Any]:
    try:
        return Path(typed).open(mode, encoding=encoding)
    except OSError as error:
        raise argparse.ArgumentTypeError(f"Cannot open {typed!r}: {error.strerror}") from None


class Parser(argparse.ArgumentParser):
    """Takes options anywhere among the arguments, and values that begin with a dash."""

    def __init__(self, **details: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=formatter, **details)
        self._with_a_value: set[str] = set()

    def explain(self, text: str, epilog: str = "") -> None:
        """Set what the help says before and after the arguments."""
        paragraphs = (textwrap.fill(" ".join(each.split()), _WIDTH) for each in text.split("\n\n"))
        self.description, self.epilog = "\n\n".join(paragraphs), epilog or None

    def add(self, *arguments: Argument) -> None:
        """Take these arguments too."""
        for name, details, offers in arguments:
            action = self.add_argument(name, **details)
            if action.option_strings and action.nargs != 0:
                self._with_a_value.add(name)
            if offers:  # This is where argcomplete looks.
                vars(action)["completer"] = lambda offers=offers, **_: offers

    def read(self, words: Iterable[str]) -> dict[str, Any]:
        """Return the values by name, or print the help or an error and exit.

        Options are put first, since argparse would end a list of arguments at an option.
        """
        options, others = [], []
        for word in (rest := iter(words)):
            if word == "--":
                others += list(rest)
            elif word in self._with_a_value and (value := next(rest, None)) is not None:
                options.append(f"{word}={value}")
            elif word.startswith("-") and word != "-":
                options.append(word)
            else:
                others.append(word)
        return vars(self.parse_args([*options, "--", *others] if others else options))
