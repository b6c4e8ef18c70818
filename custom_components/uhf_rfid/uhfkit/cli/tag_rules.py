"""A tag's fields as they are typed on the command line."""

import re
from collections.abc import Sequence
from shlex import quote
from typing import Any

from ..errors import InvalidValueError
from ..rules.tag_csv.columns import nearest_field
from ..rules.tags import FIELDS

RULES = tuple(key for key in FIELDS if key != "id")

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


def _name(names: Sequence[str]) -> str:
    """Return the name. A rule that was taken for one would leave the tag without its limit."""
    for name in names:
        for found in re.finditer(r"([\w-]+)\s*=\s*(.*)", name):
            if key := nearest_field(found[1]):
                raise InvalidValueError(
                    f"{name!r} looks like a rule, but stands where the name belongs. "
                    f"Write --rule {quote(f'{key}={found[2]}')}"
                )
    if len(names) > 1:
        raise InvalidValueError(
            f"A tag has one name, but {len(names)} were given. "
            "Put quotes around a name or a --rule that has spaces"
        )
    return names[0]


def _what_none_means(key: str) -> str:
    effect, opposite = _NONE_MEANS[key]
    return (
        f"{key}={_NONE} is ambiguous. It was read as no rule, so the tag is let in {effect}. "
        f"Write --lift {key} for that, or {opposite} to keep it out"
    )
