"""Voluptuous validators for values that arrive as text, with errors that say what to write."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from difflib import get_close_matches
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import voluptuous as vol

from ...errors import InvalidValueError
from ...protocol.settings import TRUTH
from ...rules.options import Limits

if TYPE_CHECKING:
    from ...protocol.dialect import Dialect
from .topics import level

Validator: TypeAlias = Callable[[Any], Any]

MAX_NAME = 100
NO_VALUE = "it has no value. Give it one, or remove the key. Text that starts with # needs quotes"


def section(
    validators: Mapping[str, Validator],
    *,
    required: Collection[str] = (),
    may_be_empty: Collection[str] = (),
) -> Validator:
    """Take a mapping with these keys. Only those that `may_be_empty` can lack a value."""
    schema = vol.Schema({key: explained(each) for key, each in validators.items()})

    def validate(value: object) -> Any:
        if not isinstance(value, dict):
            raise vol.Invalid(f"it takes key: value pairs. The keys are {', '.join(validators)}")
        for key, each in value.items():
            if key not in validators:
                raise _unknown_key(key, each, validators)
            if each is None and key not in may_be_empty:
                raise vol.Invalid(NO_VALUE, [key])
        for key in required:
            if key not in value:
                raise vol.Invalid("it is missing. Add it", [key])
        return schema({key: each for key, each in value.items() if each is not None})

    return validate


def by_name(
    validator: Validator, if_none: str, taken: Mapping[str, str] | None = None
) -> Callable[[object], dict[str, Any]]:
    """Take entries whose names become levels of topics. `taken` has other levels' owners."""

    def validate(value: object) -> dict[str, Any]:
        if not isinstance(value, dict) or not value:
            raise vol.Invalid(if_none)
        entries: dict[str, Any] = vol.Schema({str: explained(validator)})(value)
        levels = dict(taken or {})
        for name in entries:
            if not name.strip() or len(name) > MAX_NAME or re.search(r"[\0\ud800-\udfff]", name):
                raise vol.Invalid(f"a name takes 1 to {MAX_NAME} characters of text", [name])
            if owner := levels.get(level(name)):
                raise vol.Invalid(f"its topics are those of {owner}. Rename it", [name])
            levels[level(name)] = name
        return entries

    return validate


def get_dialect(name: str) -> "Dialect":
    """Look a dialect up as the registry does, but load only that one. All would double a start."""
    if name.isalnum():
        with suppress(ModuleNotFoundError, AttributeError):
            return cast("Dialect", import_module(f"...protocol.{name}", __package__).DIALECT)
    from ...protocol import registry

    return registry.get_dialect(name)  # For its error.


def one_or_more(validator: Validator) -> Validator:
    """Take a value or a list of them, and return each once."""

    def validate(value: object) -> tuple[Any, ...]:
        if value == []:
            raise InvalidValueError("the list is empty. Name at least one")
        return tuple(dict.fromkeys(map(validator, value if isinstance(value, list) else [value])))

    return validate


def checked(fields: Mapping[str, Any], validators: Mapping[str, Validator], *required: str) -> Any:
    """Return the values of a request's fields, or raise `InvalidValueError`."""
    try:
        return section(validators, required=required)(fields)
    except vol.Invalid as error:
        key = ": ".join(map(str, error.path))
        raise InvalidValueError(f"{key}: {error.msg.removeprefix(f'{key}: ')}") from None


def _unknown_key(key: str, value: object, known: Collection[str]) -> vol.Invalid:
    if value is None and "password" in known:
        # In {password:a,b} the password itself has become keys.
        return vol.Invalid("a key is unknown. Put a space after each colon, and quote the password")
    close = get_close_matches(key.lower(), known, 1)
    hint = f"Did you mean {close[0]}?" if close else f"The keys here are {', '.join(known)}"
    return vol.Invalid(f"there is no such key. {hint}", [key])


def explained(validator: Validator) -> Validator:
    """Keep the words of the engine's errors, which voluptuous would replace."""

    def validate(value: object) -> Any:
        try:
            return validator(value)
        except InvalidValueError as error:
            raise vol.Invalid(str(error)) from None

    return validate


def _quoted(value: object) -> str:
    # A wrong indent or a missing comma makes the password a part of the value before it.
    return "what follows it" if "password" in str(value) else repr(value)


def text(value: object) -> str:
    """Take text. The error does not repeat the value."""
    if not isinstance(value, str) or not value or re.search(r"[\0\ud800-\udfff]", value):
        raise InvalidValueError("it takes text. Put the value in quotes")
    return value


def boolean(value: object) -> bool:
    """Take a usual word for true or false."""
    if (word := str(value).strip().lower()) not in TRUTH:
        raise InvalidValueError(f"{_quoted(value)} is neither true nor false")
    return TRUTH[word]


def one_of(choices: Mapping[str, object]) -> Validator:
    """Take one of these names, and return what it stands for."""

    def validate(value: object) -> object:
        if (name := text(value)) not in choices:
            raise InvalidValueError(f"there is none. Choose from {', '.join(choices)}")
        return choices[name]

    return validate


def number(limits: Limits) -> Validator:
    """Take a number within limits. A whole one may be in hex, as the manuals write addresses."""
    minimum, maximum, unit, whole = limits

    def validate(value: object) -> float:
        word = str(value).strip().lower()
        try:
            found = int(word, 16) if whole and word.startswith("0x") else float(word)
        except ValueError:
            found = float("nan")
        if not minimum <= found <= maximum or (whole and found % 1):
            kind = "a whole number" if whole else "a number"
            hint = f", in {unit} but written without the unit" if unit else ""
            raise InvalidValueError(
                f"{_quoted(value)} is not {kind} from {minimum} to {maximum}{hint}"
            )
        return int(found) if whole else found

    return validate
