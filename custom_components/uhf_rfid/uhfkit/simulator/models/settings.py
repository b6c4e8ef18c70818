"""Translation between settings as people give them and the numbers that a reader stores."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from ...errors import InvalidValueError


class Codec(Protocol):
    """The values that one setting can have."""

    def encode(self, key: str, value: object) -> int:
        """Return the number to store, or raise an error that names the choices."""

    def decode(self, stored: int) -> object:
        """Return the value that a stored number stands for."""


@dataclass(frozen=True, slots=True)
class Choice:
    """One of several names. `aliases` are further numbers that a host may store for them."""

    numbers: dict[str, int]
    aliases: Mapping[int, str] = field(default_factory=dict)

    def encode(self, key: str, value: object) -> int:
        """Look the name up."""
        if not isinstance(value, str) or value not in self.numbers:
            raise InvalidValueError(
                f"Unknown {key} {value!r}. Choose from: {', '.join(self.numbers)}"
            )
        return self.numbers[value]

    def decode(self, stored: int) -> str | int:
        """Return the name, or the number itself if it has none."""
        for name, number in reversed(self.numbers.items()):
            if number == stored:
                return name
        return self.aliases.get(stored, stored)


@dataclass(frozen=True, slots=True)
class Number:
    """A number from `lowest` to `highest`, stored in steps of 1 / `scale`."""

    highest: int
    scale: int = 1
    lowest: int = 0

    def encode(self, key: str, value: object) -> int:
        """Accept only what can be stored exactly."""
        if (
            isinstance(value, int | float)
            and not isinstance(value, bool)
            and self.lowest <= value <= self.highest
            and (stored := round(value * self.scale)) / self.scale == value
        ):
            return stored
        raise InvalidValueError(
            f"{key} must be from {self.lowest} to {self.highest} "
            f"in steps of {1 / self.scale:g}, not {value!r}"
        )

    def decode(self, stored: int) -> float:
        """Undo the scaling."""
        return stored if self.scale == 1 else stored / self.scale


@dataclass(frozen=True, slots=True)
class OneOf:
    """One of a few whole numbers."""

    numbers: tuple[int, ...]

    def encode(self, key: str, value: object) -> int:
        """Accept only a listed number."""
        if not isinstance(value, int) or value not in self.numbers:
            raise InvalidValueError(
                f"Unknown {key} {value!r}. Choose from: {', '.join(map(str, self.numbers))}"
            )
        return value

    def decode(self, stored: int) -> int:
        """Return the number as it is."""
        return stored


class Flag:
    """On or off, stored as 1 or 0."""

    def encode(self, key: str, value: object) -> int:
        """Accept only a real boolean: the text "off" would count as true."""
        if not isinstance(value, bool):
            raise InvalidValueError(f"{key} must be True or False, not {value!r}")
        return int(value)

    def decode(self, stored: int) -> bool:
        """Take anything but 0 for on."""
        return bool(stored)


BYTE = Number(0xFF)
FLAG = Flag()


@dataclass(frozen=True, slots=True)
class Setting:
    """Where a model keeps one setting. Without `load`, it is left out of the model's report."""

    codec: Codec
    store: Callable[[int], None]
    load: Callable[[], int] | None = None

    @classmethod
    def kept_in(cls, numbers: dict[str, int], key: str, codec: Codec) -> "Setting":
        """Describe a setting that is just an entry of a model's dictionary."""
        return cls(codec, lambda number: numbers.update({key: number}), lambda: numbers[key])
