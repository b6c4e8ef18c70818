"""A tag's fields as they are typed on the command line."""

import re
from collections.abc import Collection, Iterator, Sequence
from shlex import quote
from typing import Any

from ...errors import InvalidValueError
from ...rules.tag_csv.columns import field_of, nearest_field
from ...rules.tags import FIELDS, read_field

RULES = tuple(key for key in FIELDS if key != "id")

_EXAMPLES = {
    "name": ("'name=Blue car'", "The same as NAME."),
    "enabled": ("enabled=no", "It is kept out, and keeps its other rules."),
    "readers": ("readers=gate", "Only there. Repeat it for more readers."),
    "valid_from": ("valid_from=2027-03-01", "Not before that day. A time can follow."),
    "valid_until": ("valid_until=2027-03-31", "Until the end of that day."),
    "schedule": ("'schedule=mon-fri 8-17'", "Only on these days and at these times."),
    "uses": ("uses=2", "Only so many more times."),
    "tid": ("tid=E28011052000740102030405", "Only if its chip has this factory ID."),
}
RULES_HELP = "rules, each after a --rule of its own:\n" + "\n".join(
    "  {:30}{}".format(*_EXAMPLES[key]) for key in RULES
)

_NONE = "none"
_NO_READER = "[]"
# `KEY=none` lifts a rule, but for these it reads just as well as the opposite.
_NONE_MEANS = {
    "readers": ("at every reader", f"--rule 'readers={_NO_READER}'"),
    "uses": ("any number of times", "--rule uses=0"),
    "enabled": ("again", "--rule enabled=no"),
}


def typed_fields(
    names: Sequence[str], rules: Sequence[str], lifted: Sequence[str]
) -> tuple[dict[str, Any], list[str]]:
    """Return the fields that NAME, `--rule` and `--lift` give, and any warnings."""
    fields: dict[str, Any] = {"name": _name(names)} if names else {}
    warnings = []

    def give(key: str, value: object) -> None:
        if key in fields or key == "id":
            raise InvalidValueError(f"{key} is given twice")
        fields[key] = value

    for rule in rules:
        key, _, value = (each.strip() for each in rule.partition("="))
        if not value:
            raise InvalidValueError(f"{rule!r} is not of the form KEY=VALUE, as in uses=2")
        if value == _NONE:
            give(key, None)
            warnings += [_what_none_means(key)] if key in _NONE_MEANS else []
        elif key != "readers":
            give(key, value)
        elif value == _NO_READER:
            give(key, [])
        else:
            fields[key] = [*(fields.get(key) or ()), value]
    for key in lifted:
        if key not in RULES:
            raise InvalidValueError(f"--lift takes one of {', '.join(RULES)}, and not {key!r}")
        give(key, None)
    return fields, warnings


def check_one_reader_each(typed: Sequence[str], readers: Collection[str]) -> None:
    """Say how to give several readers. They are not split here, since a name may have a comma."""
    for value in typed:
        names = [name for each in re.split(r"[,;]", value.strip("[]")) if (name := each.strip())]
        if value not in readers and len(names) > 1:
            options = " ".join(f"--rule {quote(f'readers={name}')}" for name in names)
            raise InvalidValueError(f"Each reader takes a --rule of its own. Write {options}")


def _name(names: Sequence[str]) -> str:
    """Return the name. A rule that was taken for one would leave the tag without its limit."""
    for name in (*names, " ".join(names)):
        if rule := next(_rules_in(name), None):
            raise InvalidValueError(
                f"{name!r} looks like a rule, but stands where the name belongs. "
                f"Write --rule {quote(rule)}"
            )
    if len(names) > 1:
        raise InvalidValueError(
            f"A tag has one name, but {len(names)} were given. "
            "Put quotes around a name or a --rule that has spaces"
        )
    return names[0]


def _rules_in(name: str) -> Iterator[str]:
    """Yield what reads as a rule: `uses=1`, `uses:1` or `uses 1`, but not `User 1`."""
    for word, sign, value in re.findall(
        r"(?<![\w-])([\w-]+)(?=\s*([=:]|\s(?![\s=:]))\s*(.*))", name
    ):
        key = nearest_field(word) if sign in "=:" else field_of(word)
        if key and (sign == "=" or _is_rule(key, word.lower() == key, sign == ":", value)):
            yield f"{key}={value}"


def _is_rule(key: str, is_exact: bool, has_colon: bool, value: str) -> bool:
    if key in ("id", "name"):
        return False
    if key == "readers":  # Any text could be a reader's name.
        return is_exact or has_colon
    try:
        read_field(key, value)
    except InvalidValueError:
        return is_exact and (has_colon or value[:1].isdigit())
    return True


def _what_none_means(key: str) -> str:
    effect, opposite = _NONE_MEANS[key]
    return (
        f"{key}={_NONE} is ambiguous. It was read as no rule, so the tag is let in {effect}. "
        f"Write --lift {key} for that, or {opposite} to keep it out"
    )
