"""A reader's settings as a document, and back."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..errors import InvalidValueError
from ..protocol.settings import Moves, Setting, Value
from ..text import printable
from .reader import Reader

FORMAT = 1
_REVISION = 2
"""Backups name it where their dialect's settings once meant something else."""


@dataclass(frozen=True)
class Restored:
    """What a restore did."""

    changed: dict[str, Value] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    """The settings that still differ, each with the reason."""


async def back_up(reader: Reader) -> dict[str, Any]:
    """Return every setting that can be written, passwords included."""
    dialect = reader.require_dialect()
    values = await reader.read_settings(secret=True)
    settings = {
        key: value
        for key, value in values.items()
        if (setting := dialect.setting(key)).writable and not setting.same_as
    }
    revision = {"revision": _REVISION} if dialect.upgrade_backup else {}
    return {"format": FORMAT, "dialect": dialect.name, **revision, "settings": settings}


def _settings_in(document: object, dialect: str) -> tuple[dict[str, object], bool]:
    """Return a backup's settings, and whether it is one of the first."""
    if not isinstance(document, Mapping) or not isinstance(document.get("settings"), Mapping):
        raise InvalidValueError("This is not a backup of a reader: it has no settings")
    if document.get("format") not in (FORMAT, str(FORMAT)):
        raise InvalidValueError(f"The backup has format {document.get('format')!r}, not {FORMAT}")
    saved = printable(str(document.get("dialect") or "")).strip().lower()
    if saved != dialect:
        its = f"is of a {saved} reader" if saved else "names no dialect"
        raise InvalidValueError(f"The backup {its}, and this is a {dialect} reader")
    return dict(document["settings"]), "revision" not in document


def _obstacle(
    setting: Setting, value: object, current: Container[str], confirm: bool
) -> str | None:
    if setting.key not in current and (setting.block.read or setting.moves):
        return "this reader does not report it"
    if str(value).startswith("unknown_"):
        return f"{printable(str(value))} cannot be written"
    return "it needs confirmation" if (setting.moves or setting.warning) and not confirm else None


async def restore(reader: Reader, document: object, *, confirm: bool = False) -> Restored:
    """Write the settings that differ. Nothing is written unless the whole backup is valid.

    Address, baud rate, network and whatever else needs confirmation are skipped without `confirm`,
    so that one backup can set up several readers.
    """
    saved, is_old = _settings_in(document, reader.require_dialect().name)
    current = await reader.read_settings(secret=True)
    dialect, result, wanted = reader.require_dialect(), Restored(), {}
    if is_old and dialect.upgrade_backup:
        result.skipped.update(dialect.upgrade_backup(saved, current))
    settings = [dialect.setting(key) for key in saved]
    # What moves the reader comes last, and the network, which may cut the link, last of all.
    settings.sort(
        key=lambda s: (s.moves is Moves.NETWORK, bool(s.moves), dialect.settings.index(s))
    )
    for setting in settings:
        key, value = setting.key, saved[setting.key]
        if value == "custom":
            continue  # Such a region comes back with the hop settings.
        if key in current and value in (current[key], str(current[key])):
            # An earlier setting may share its bytes, so it is looked at again in its turn.
            wanted[key] = current[key]
        elif obstacle := _obstacle(setting, value, current, confirm):
            result.skipped[key] = obstacle
        else:
            wanted[key] = reader.check_change(key, value, confirm=True)
    for key, value in wanted.items():
        if reader.settings.get(key, current.get(key)) != value:
            result.changed[key] = await reader.set(key, value, confirm=True)
    return result
