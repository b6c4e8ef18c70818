"""A reader's settings as a document, and back."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..errors import InvalidValueError
from ..protocol.settings import Moves, Setting, Value
from .reader import Reader

FORMAT = 1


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
    settings = {key: value for key, value in values.items() if dialect.setting(key).writable}
    return {"format": FORMAT, "dialect": dialect.name, "settings": settings}


def _settings_in(document: object, dialect: str) -> Mapping[str, object]:
    if not isinstance(document, Mapping) or not isinstance(document.get("settings"), Mapping):
        raise InvalidValueError("This is not a backup of a reader: it has no settings")
    if document.get("format") != FORMAT:
        raise InvalidValueError(f"The backup has format {document.get('format')!r}, not {FORMAT}")
    if document.get("dialect") != dialect:
        raise InvalidValueError(
            f"The backup is of a {document.get('dialect')} reader, and this is a {dialect} reader"
        )
    settings: Mapping[str, object] = document["settings"]
    return settings


def _obstacle(
    setting: Setting, value: object, current: Container[str], confirm: bool
) -> str | None:
    if setting.key not in current and (setting.block.read or setting.moves):
        return "this reader does not report it"
    if str(value).startswith("unknown_"):
        return f"{value} cannot be written"
    return "it needs confirmation" if (setting.moves or setting.warning) and not confirm else None


async def restore(reader: Reader, document: object, *, confirm: bool = False) -> Restored:
    """Write the settings that differ. Nothing is written unless the whole backup is valid.

    Address, baud rate, network and whatever else needs confirmation are skipped without `confirm`,
    so that one backup can set up several readers.
    """
    dialect = reader.require_dialect()
    saved = _settings_in(document, dialect.name)
    settings = [dialect.setting(key) for key in saved]
    current = await reader.read_settings(secret=True)
    result, wanted = Restored(), {}
    # What moves the reader comes last, and the network, which may cut the link, last of all.
    settings.sort(
        key=lambda s: (s.moves is Moves.NETWORK, bool(s.moves), dialect.settings.index(s))
    )
    for setting in settings:
        key, value = setting.key, saved[setting.key]
        if value == "custom":
            continue  # Such a region comes back with the hop settings.
        if value == current.get(key):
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
