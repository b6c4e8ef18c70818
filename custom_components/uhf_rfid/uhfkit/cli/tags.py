"""`uhfkit tags`: the bridge's tags. A running bridge follows."""

import sys
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InvalidValueError
from ..rules.enrolment import (
    Change,
    DoubtError,
    ImportSummary,
    Source,
    check_id,
    in_words,
    read_tag,
)
from ..rules.tag_csv import MAX_BYTES, read_tags, write_tags
from ..rules.tags import Tag
from .output import AsJson, print_json, print_lines, print_remarks, save_privately
from .tag_rules import check_one_reader_each, typed_fields

if TYPE_CHECKING:
    from ..bridge.config.schema import Config
    from ..bridge.storage.tag_table import TagTable

app = typer.Typer(no_args_is_help=True, help="List and change the bridge's tags.")

ConfigFile = Annotated[Path, typer.Option("--config", help="The bridge's YAML file.")]
TagId = Annotated[str, typer.Argument(metavar="ID")]


def _open(config_file: Path) -> "tuple[TagTable, Config]":
    # Imported here, so that the other commands start without them.
    from ..bridge.config.schema import load_config
    from ..bridge.storage.database import Database
    from ..bridge.storage.tag_table import TagTable

    config = load_config(config_file)
    return TagTable(Database(config.data_dir), config), config


def _line(plain: dict[str, Any]) -> str:
    rules = [
        f"{key}={','.join(value) if isinstance(value, list) else value}"
        for key, value in plain.items()
        if key not in ("id", "name")
    ]
    return "  ".join([plain["id"], plain["name"], *rules])


@app.command("list")
def list_tags(config_file: ConfigFile, as_json: AsJson = False) -> None:
    """Show every tag with its rules."""
    store, _ = _open(config_file)
    tags = [store.describe(tag) for tag in store.load().values()]
    if as_json:
        print_json(tags)
    else:
        print_lines(*map(_line, tags) if tags else ["No tags are enrolled"])


@app.command()
def add(
    tag_id: TagId,
    config_file: ConfigFile,
    names: Annotated[list[str] | None, typer.Argument(metavar="NAME")] = None,
    rules: Annotated[
        list[str] | None,
        typer.Option(
            "--rule",
            metavar="KEY=VALUE",
            help="Such as uses=2 or readers=gate, which can be repeated.",
        ),
    ] = None,
    lifted: Annotated[
        list[str] | None,
        typer.Option("--lift", metavar="KEY", help="Take a rule away, such as valid_until."),
    ] = None,
) -> None:
    """Enrol a tag. One that is enrolled keeps whatever is not given."""
    fields, warnings = typed_fields(names or (), rules or (), lifted or ())
    store, config = _open(config_file)
    check_one_reader_each(fields.get("readers") or (), config.readers)
    typed = {"id": tag_id, **fields}
    tag, doubts = read_tag(typed, Source.REQUEST, store.load(), store.seen_lately(), store.was_read)
    # Only what was typed, so that a use which was spent meanwhile stays spent.
    old, new = store.save({key: getattr(tag, key) for key in fields} | {"id": f"0x{tag.id}"})
    print_lines(_line(new.as_dict()))
    words = in_words(new, now=datetime.now(UTC).astimezone(config.timezone))
    print_remarks(words, *Change(old, new).differences())
    print_remarks(*(f"Warning: {each}" for each in (*warnings, *doubts)))


@app.command()
def remove(tag_id: TagId, config_file: ConfigFile) -> None:
    """Remove a tag."""
    store, _ = _open(config_file)
    try:
        check_id(tag_id, store.load(), ())
    except DoubtError as error:
        if error.doubt.offer:
            raise
    print(f"Removed {store.remove(tag_id)}")


@app.command("import")
def import_tags(
    file: Annotated[Path, typer.Argument(metavar="CSV")],
    config_file: ConfigFile,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Change nothing.")] = False,
    encoding: Annotated[
        str | None, typer.Option(help="The code page of a file that is not UTF-8, such as cp932.")
    ] = None,
) -> None:
    """Add and change the tags of a CSV file: all of them, or none."""
    try:
        with file.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InvalidValueError(f"Cannot read {file}: {error.strerror}") from None
    store, config = _open(config_file)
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


@app.command("export")
def export_tags(
    config_file: ConfigFile,
    file: Annotated[Path | None, typer.Argument(help="By default the standard output.")] = None,
) -> None:
    """Write every tag as CSV."""
    store, _ = _open(config_file)
    data = write_tags(store.load().values())
    if file is not None:
        save_privately(file, data)
    elif sys.stdout.isatty():
        print_lines(*data.decode("utf-8-sig").removesuffix("\r\n").split("\r\n"))
    else:
        sys.stdout.buffer.write(data)
