"""`uhfkit tags`: the bridge's tags. A running bridge follows."""

import sys
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Unpack

from ...bridge.config.schema import Config
from ...bridge.storage.tag_table import TagTable
from ...errors import InvalidValueError
from ...rules.enrolment import (
    Change,
    DoubtError,
    ImportSummary,
    Source,
    check_id,
    in_words,
    read_tag,
)
from ...rules.tags import Tag
from ..output import AS_JSON, print_json, print_lines, print_remarks, save_privately
from ..parsing import argument, command, flag
from .place import PLACE, Place, find_data
from .tag_rules import RULES, RULES_HELP, check_one_reader_each, typed_fields

_TAG_ID = argument("tag_id", "The tag's ID, in hex.", metavar="ID")


def _open(place: Place, *, may_create: bool = False) -> tuple[TagTable, Config]:
    database, config = find_data(place, may_create=may_create)
    return TagTable(database, config), config


def _line(plain: dict[str, Any]) -> str:
    rules = [
        f"{key}={','.join(value) if isinstance(value, list) else value}"
        for key, value in plain.items()
        if key not in ("id", "name")
    ]
    return "  ".join([plain["id"], plain["name"], *rules])


@command(AS_JSON, *PLACE)
def list_tags(as_json: bool, **place: Unpack[Place]) -> None:
    """Show every tag with its rules."""
    store, _ = _open(place)
    tags = [store.describe(tag) for tag in store.load().values()]
    if as_json:
        print_json(tags)
    else:
        print_lines(*map(_line, tags) if tags else ["No tags are enrolled"])


@command(
    _TAG_ID,
    argument("names", "Its name. Put quotes around one with spaces.", metavar="NAME", nargs="*"),
    argument(
        "--rule",
        "One of the rules below.",
        metavar="KEY=VALUE",
        dest="rules",
        action="append",
        offers=(f"{key}=" for key in RULES),
    ),
    argument(
        "--lift", "Take a rule away.", metavar="KEY", dest="lifted", action="append", offers=RULES
    ),
    *PLACE,
    epilog=RULES_HELP,
)
def add(
    tag_id: str,
    names: list[str],
    rules: list[str] | None,
    lifted: list[str] | None,
    **place: Unpack[Place],
) -> None:
    """Enrol a tag. One that is enrolled keeps whatever is not given."""
    fields, warnings = typed_fields(names, rules or (), lifted or ())
    store, config = _open(place, may_create=True)
    check_one_reader_each(fields.get("readers") or (), config.readers)
    typed = {"id": tag_id, **fields}
    tag, doubts = read_tag(typed, Source.REQUEST, store.load(), store.seen_lately(), store.was_read)
    # Only what was typed, so that a use which was spent meanwhile stays spent.
    old, new = store.save({key: getattr(tag, key) for key in fields} | {"id": f"0x{tag.id}"})
    print_lines(_line(new.as_dict()))
    words = in_words(new, now=datetime.now(UTC).astimezone(config.timezone))
    print_remarks(words, *Change(old, new).differences())
    print_remarks(*(f"Warning: {each}" for each in (*warnings, *doubts)))


@command(_TAG_ID, *PLACE)
def remove(tag_id: str, **place: Unpack[Place]) -> None:
    """Remove a tag."""
    store, _ = _open(place)
    try:
        check_id(tag_id, store.load(), ())
    except DoubtError as error:
        if error.doubt.offer:
            raise
    print(f"Removed {store.remove(tag_id)}")


@command(
    argument("file", "The file.", metavar="CSV", type=Path),
    flag("--dry-run", "Say what would change, and change nothing."),
    argument("--encoding", "That of a file that is not UTF-8, such as cp932.", metavar="CODE_PAGE"),
    *PLACE,
)
def import_tags(file: Path, dry_run: bool, encoding: str | None, **place: Unpack[Place]) -> None:
    """Add and change the tags of a CSV file: all of them, or none."""
    from ...rules.tag_csv import MAX_BYTES, read_tags

    try:
        with file.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InvalidValueError(f"Cannot read {file}: {error.strerror}") from None
    store, config = _open(place, may_create=not dry_run)
    seen = store.seen_lately()
    # The store reads the file again if a pass is spent meanwhile. The last reading counts.
    summaries: list[ImportSummary] = []
    warnings: dict[str, None] = {}

    def read(known: Mapping[str, Tag], adapt: Callable[[Tag], Tag]) -> list[Tag]:
        tags = read_tags(
            data,
            known,
            adapt=adapt,
            encoding=encoding,
            warn=warnings.setdefault,
            seen=seen,
            was_read=store.was_read,
            reader_names=config.readers,
        )
        summaries.append(ImportSummary(tags, known))
        return tags

    store.import_tags(read, dry_run=dry_run)
    totals = summaries[-1].totals()
    print(*summaries[-1].details(), f"Dry run: {totals}" if dry_run else totals, sep="\n")
    for warning in warnings:
        print_remarks(f"Warning: {warning.replace('its encoding', 'its --encoding')}")


@command(argument("file", "By default the standard output.", type=Path, nargs="?"), *PLACE)
def export_tags(file: Path | None, **place: Unpack[Place]) -> None:
    """Write every tag as CSV."""
    from ...rules.tag_csv import write_tags

    store, _ = _open(place)
    data = write_tags(store.load().values())
    if file is not None:
        save_privately(file, data)
    elif sys.stdout.isatty():
        print_lines(*data.decode("utf-8-sig").removesuffix("\r\n").split("\r\n"))
    else:
        sys.stdout.buffer.write(data)
