"""Settings that a power cut may reset: what they ought to be, and which of them were lost.

A value that the owner chose through this program is put back, by `station/restoring.py`. A value
that was only seen in the reader is not this program's to write, so its loss is a problem that the
owner is shown and can mend.
"""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from ..errors import InvalidValueError
from ..protocol.settings import Setting, Value
from ..signals import Signal

_LOGGER = logging.getLogger(__name__)


class KeptSettings:
    """Those of one reader. They outlast connections. `stored` is an earlier `as_dict()`."""

    def __init__(self, device: str, stored: Mapping[str, Any] | None = None) -> None:
        self.changed: Signal[[]] = Signal()
        """The owner made a choice, or one could not be put back."""
        self._device = device
        self._seen: dict[str, Value] = dict((stored or {}).get("seen", {}))
        self._chosen: dict[str, Value] = dict((stored or {}).get("chosen", {}))
        self._reported: dict[str, Value] = {}
        self._changing: Counter[str] = Counter()

    def as_dict(self) -> dict[str, dict[str, Value]]:
        """Return what to store for the next start. It is JSON, and empty for most readers."""
        kinds = {"seen": self._seen, "chosen": self._chosen}
        return {kind: dict(values) for kind, values in kinds.items() if values}

    @property
    def owed(self) -> dict[str, Value]:
        """The owner's choices that the reader no longer has."""
        return self._differing(self._chosen)

    @property
    def lost(self) -> dict[str, Value]:
        """The other values that it no longer has."""
        return self._differing(self._seen)

    def follow(self, settings: Iterable[Setting], values: Mapping[str, Value]) -> None:
        """Take what the reader reports."""
        was_lost = self.lost
        known = [each for each in settings if each.resets_to is not None and each.key in values]
        self._reported = {each.key: values[each.key] for each in known}
        for setting in known:
            key, value = setting.key, values[setting.key]
            # What it has after a power cut anyway shows no wish of anybody's.
            if key not in self._chosen and value != setting.resets_to:
                with suppress(InvalidValueError):
                    self._seen.setdefault(key, setting.validate(value))
        self._warn(self.lost.keys() - was_lost.keys())

    @contextmanager
    def choosing(self, setting: Setting, value: Value) -> Iterator[None]:
        """Note the owner's choice, if the block that writes it succeeds."""
        if setting.resets_to is None:
            yield
            return
        try:
            with self.trying_out(setting.key):
                yield
            self._chosen[setting.key] = value
            self._seen.pop(setting.key, None)
        finally:
            self.changed.emit()

    @contextmanager
    def trying_out(self, key: str) -> Iterator[None]:
        """Take no value of this setting for a loss while the block runs."""
        self._changing[key] += 1
        try:
            yield
        finally:
            self._changing[key] -= 1

    def give_up(self, key: str) -> None:
        """Leave it to the owner to put back a choice that the reader refuses."""
        self._seen[key] = self._chosen.pop(key)
        self._warn(self.lost.keys() & {key})
        self.changed.emit()

    def _differing(self, expected: Mapping[str, Value]) -> dict[str, Value]:
        return {
            key: value
            for key, value in expected.items()
            if self._reported.get(key, value) != value and not self._changing[key]
        }

    def _warn(self, keys: Iterable[str]) -> None:
        for key in keys:
            _LOGGER.warning(
                "The reader at %s has %s %s now, perhaps after a power cut. To mend it, set %s=%s",
                self._device,
                key,
                self._reported[key],
                key,
                self._seen[key],
            )
