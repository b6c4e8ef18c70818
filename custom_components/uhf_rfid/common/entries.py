"""Telling readers, tags and gates apart, among config entries and among devices."""

import re
from collections import Counter
from collections.abc import Container
from dataclasses import fields, replace

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr

from ..uhfkit import InvalidValueError, Options, Tag
from ..uhfkit.protocol.dialect import Dialect
from ..uhfkit.protocol.registry import get_dialect
from .const import CONF_DIALECT, CONF_IS_GATE, CONF_RELAY_PIN, DOMAIN, TAGS_UNIQUE_ID

_TAG_PREFIX = "tag_"
_ENTRY_ID = re.compile(r"[0-7][0-9A-HJKMNP-TV-Z]{25}")


def is_tags_entry(entry: ConfigEntry) -> bool:
    """Whether this is the entry that holds the tags, and not a reader."""
    return entry.domain == DOMAIN and entry.unique_id == TAGS_UNIQUE_ID


def is_gate_entry(entry: ConfigEntry) -> bool:
    """Whether this is the entry of a gate."""
    return entry.domain == DOMAIN and CONF_IS_GATE in entry.data


def gate_entries(hass: HomeAssistant) -> list[ConfigEntry]:
    """Return the entries of all gates, loaded or not."""
    return list(filter(is_gate_entry, hass.config_entries.async_entries(DOMAIN)))


def is_gate_device(hass: HomeAssistant, device_id: str) -> bool:
    """Whether this device is a gate."""
    devices = (device_of(hass, entry) for entry in gate_entries(hass))
    return any(device and device.id == device_id for device in devices)


def relays_of_gates(hass: HomeAssistant, reader: ConfigEntry) -> set[int]:
    """Return those of a reader's relays that are a gate's opener."""
    gates = (entry.options for entry in gate_entries(hass))
    return {each["opener_relay"] for each in gates if each.get("opener_reader") == reader.entry_id}


def reader_entries(hass: HomeAssistant) -> list[ConfigEntry]:
    """Return the entries of all readers, loaded or not."""
    entries = hass.config_entries.async_entries(DOMAIN)
    return [each for each in entries if not is_tags_entry(each) and not is_gate_entry(each)]


def dialect_of(reader: ConfigEntry) -> Dialect:
    """Return the dialect that a reader had last, with its relay where the options say."""
    return get_dialect(reader.data[CONF_DIALECT]).wired_to(reader.options.get(CONF_RELAY_PIN))


def station_options(entry: ConfigEntry) -> Options:
    """Return those of a reader's options that the engine has too."""
    keys = {each.name for each in fields(Options)}
    return Options(**{key: value for key, value in entry.options.items() if key in keys})


def tag_identifier(tag_id: str) -> tuple[str, str]:
    """Return the identifier of an enrolled tag's device."""
    return DOMAIN, _TAG_PREFIX + tag_id


def tag_of_device(hass: HomeAssistant, device_id: str) -> str | None:
    """Return the ID of the tag that this device is, or None for a reader."""
    device = dr.async_get(hass).async_get(device_id)
    for domain, identifier in device.identifiers if device else ():
        if domain == DOMAIN and identifier.startswith(_TAG_PREFIX):
            return identifier.removeprefix(_TAG_PREFIX)
    return None


def is_switched_off(device: dr.AnyDeviceEntry | None) -> bool:
    """Whether the owner has disabled this very device, rather than its entry."""
    return device is not None and device.disabled_by is dr.DeviceEntryDisabler.USER


def device_of(hass: HomeAssistant, entry: ConfigEntry) -> dr.DeviceEntry | None:
    """Return the device of a reader or a gate."""
    identifier = (DOMAIN, entry.entry_id)
    return dr.async_get(hass).async_get_device_by_identifier(identifier, entry.entry_id)


def reader_name(hass: HomeAssistant, entry: ConfigEntry) -> str:
    """Return the name by which the owner knows a reader, or a gate."""
    device = device_of(hass, entry)
    return (device and device.name_by_user) or entry.title


class ReaderNames:
    """A tag's `readers` are stored as entry IDs, which outlast a renaming. People use names."""

    def __init__(self, hass: HomeAssistant) -> None:
        entries = reader_entries(hass)
        self.by_key = {entry.entry_id: reader_name(hass, entry).strip() for entry in entries}
        self._uses = Counter(name.casefold() for name in self.by_key.values())
        self._keys = {
            name.casefold(): key for key, name in self.by_key.items() if self._is_clear(name)
        }
        for entry in entries:
            self._keys[entry.entry_id.casefold()] = entry.entry_id
            if device := device_of(hass, entry):
                self._keys[device.id] = entry.entry_id

    def of(self, tag: Tag) -> dict[str, str]:
        """Return the names for putting a tag's rules into words. A deleted reader's is empty."""
        return {key: self.by_key.get(key, "") for key in tag.readers or ()}

    def to_keys(self, tag: Tag, keep: Container[str] = ()) -> Tag:
        """Turn names and device IDs into keys. `keep` may hold those of deleted readers."""
        if tag.readers is None:
            return tag
        return replace(tag, readers=tuple(r if r in keep else self._key(r) for r in tag.readers))

    def to_names(self, tag: Tag) -> Tag:
        """Turn keys into names, wherever a name is not ambiguous."""
        if tag.readers is None:
            return tag
        names = (self.by_key.get(key, "") for key in tag.readers)
        clear = (n if self._is_clear(n) else key for key, n in zip(tag.readers, names, strict=True))
        return replace(tag, readers=tuple(clear))

    def _is_clear(self, name: str) -> bool:
        return self._uses[name.casefold()] == 1

    def _key(self, name: str) -> str:
        try:
            return self._keys[name.strip().casefold()]
        except KeyError:
            if _ENTRY_ID.fullmatch(name):
                return name  # An export has this for a deleted reader. It opens nothing.
            known = ", ".join(self.by_key.values())
            raise InvalidValueError(f"readers: {name!r} is not exactly one of {known}") from None
