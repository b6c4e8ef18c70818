"""`uhfkit tags`: the bridge's tags. A running bridge follows."""

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InvalidValueError
from ..rules.tag_csv import MAX_BYTES, read_tags, write_tags
from .output import AsJson, print_json, save_privately

if TYPE_CHECKING:
    from ..bridge.storage.tag_table import TagTable

app = typer.Typer(no_args_is_help=True, help="List and change the bridge's tags.")

ConfigFile = Annotated[Path, typer.Option("--config", help="The bridge's YAML file.")]
TagId = Annotated[str, typer.Argument(metavar="ID")]

_LIFT = "none"


def _store(config_file: Path) -> "TagTable":
    # Imported here, so that the other commands start without them.
    from ..bridge.config.schema import load_config
    from ..bridge.storage.database import Database
    from ..bridge.storage.tag_table import TagTable

    config = load_config(config_file)
    return TagTable(Database(config.data_dir), config)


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
    store = _store(config_file)
    tags = [store.describe(tag) for tag in store.load().values()]
    if as_json:
        print_json(tags)
    else:
        print("\n".join(map(_line, tags)) or "No tags are enrolled")


@app.command()
def add(
    tag_id: TagId,
    config_file: ConfigFile,
    name: Annotated[str | None, typer.Argument(metavar="NAME")] = None,
    rules: Annotated[
        list[str] | None,
        typer.Option(
            "--rule",
            metavar="KEY=VALUE",
            help=f"Such as uses=2 or readers=gate, which can be repeated. KEY={_LIFT} lifts one.",
        ),
    ] = None,
) -> None:
    """Enrol a tag. One that is enrolled keeps whatever is not given."""
    fields: dict[str, Any] = {"id": tag_id} | ({} if name is None else {"name": name})
    for rule in rules or ():
        key, _, value = (each.strip() for each in rule.partition("="))
        if not value:
            raise InvalidValueError(f"{rule!r} is not of the form KEY=VALUE, as in uses=2")
        if key == "readers" and value != _LIFT:
            fields[key] = [*(fields.get(key) or ()), value]
        elif key in fields:
            raise InvalidValueError(f"{key} is given twice")
        else:
            fields[key] = None if value == _LIFT else value
    print(_line(_store(config_file).add(fields).as_dict()))


@app.command()
def remove(tag_id: TagId, config_file: ConfigFile) -> None:
    """Remove a tag."""
    print(f"Removed {_store(config_file).remove(tag_id)}")


def _warn_of_guess(warning: str) -> None:
    print(f"Warning: {warning}, or give its --encoding", file=sys.stderr)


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
    read = partial(read_tags, data, encoding=encoding, warn=_warn_of_guess)
    outcome = _store(config_file).import_tags(read, dry_run=dry_run)
    if dry_run:
        for kind in ("added", "changed"):
            for tag in outcome[kind]:
                print(f"{kind:8}{_line(tag.as_dict())}")
    counts = ", ".join(f"{len(tags)} {kind}" for kind, tags in outcome.items())
    print(f"Dry run: {counts}" if dry_run else counts)


@app.command("export")
def export_tags(
    config_file: ConfigFile,
    file: Annotated[Path | None, typer.Argument(help="By default the standard output.")] = None,
) -> None:
    """Write every tag as CSV."""
    data = write_tags(_store(config_file).load().values())
    if file is None:
        sys.stdout.buffer.write(data)
    else:
        save_privately(file, data)
