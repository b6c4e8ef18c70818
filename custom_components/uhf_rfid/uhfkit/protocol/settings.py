"""Settings as data: a dialect declares each once, and every face is built from that.

A `Block` is a run of bytes that the reader hands over and takes back as a whole. A `Setting` is a
view of some of those bytes, so changing it leaves the others as they were, known or not.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Literal, TypeAlias

from ..errors import InvalidValueError, UnsupportedError
from .messages import Operation

Value: TypeAlias = bool | int | float | str

POWER = "power"
"""The key under which every dialect declares how strongly it transmits."""
REGION = "region"

TRUTH = {"on": True, "true": True, "yes": True, "1": True}
TRUTH |= {"off": False, "false": False, "no": False, "0": False}


@dataclass(frozen=True, eq=False)
class Block:
    """Bytes in the reader. `write` also does whatever makes them last and take effect."""

    read: Callable[[], Operation[bytes]] | None
    """None if it cannot be asked for. What was last written, or the link's baud rate, stands in."""
    write: Callable[[bytes], Operation[None]] | None = None


class Moves(Enum):
    """What a setting changes about the way to the reader."""

    ADDRESS = auto()
    BAUD = auto()
    NETWORK = auto()


@dataclass(frozen=True, kw_only=True)
class Setting(ABC):
    """One thing that an owner can see, and unless its block is read-only, change."""

    key: str
    block: Block
    advanced: bool = False
    """Few owners need it, so its entity starts disabled."""
    secret: bool = False
    """A password. It is in backups, but in no entity, topic or listing."""
    moves: Moves | None = None
    warning: str | None = None
    """What can go wrong, if a change needs explicit confirmation."""
    same_as: str | None = None
    """The key of the setting for which this is only a second name. Backups leave it out."""
    resets_to: Value | None = None
    """If a power cut may make the reader lose it: what most readers then have instead."""

    @property
    def writable(self) -> bool:
        """Whether it can be changed."""
        return self.block.write is not None

    def is_in(self, data: bytes) -> bool:
        """Whether the block has it. Older firmware has shorter blocks."""
        return len(data) >= self.end

    @property
    def end(self) -> int:
        """The size of the shortest block that has it."""
        return 1

    @abstractmethod
    def decode(self, data: bytes) -> Value:
        """Return the value that the block holds."""

    @abstractmethod
    def encode(self, data: bytes, value: Value) -> bytes:
        """Return the block with a valid value put in, or raise if it is too short to have it."""

    @abstractmethod
    def validate(self, value: object) -> Value:
        """Return the value that a person meant, or raise `InvalidValueError`."""

    @property
    @abstractmethod
    def allowed(self) -> str:
        """The valid values, in words."""

    def write(self, value: Value, expected: bytes | None = None) -> Operation[None]:
        """Read the block, put the value in, and write it unless that changes nothing.

        A block that is not as `expected` is read again: damage may have passed the checksum.
        """
        if self.block.write is None:
            raise UnsupportedError(f"{self.key} cannot be changed")
        if self.block.read is None:
            yield from self.block.write(self.encode(bytes(self.end), value))
            return
        before = yield from self.block.read()
        if expected not in (None, before):
            before = yield from self.block.read()
        self._require_in(before)
        if not self._is_set(before, value):
            yield from self.block.write(self.encode(before, value))

    def _is_set(self, data: bytes, value: Value) -> bool:
        return self.decode(data) == value

    def _require_in(self, data: bytes) -> None:
        if not self.is_in(data):
            raise UnsupportedError(f"This reader's firmware has no setting {self.key}")

    def _invalid(self, value: object) -> InvalidValueError:
        # A mistyped password is nearly the right one, and errors end up in logs.
        shown = "that" if self.secret else repr(value)
        return InvalidValueError(f"{self.key} cannot be {shown}. It takes {self.allowed}")


def replace_bytes(data: bytes, offset: int, new: bytes) -> bytes:
    """Return `data` with `new` laid over it at `offset`."""
    return data[:offset] + new + data[offset + len(new) :]


def advanced(*settings: Setting) -> tuple[Setting, ...]:
    """Return the settings, marked as ones that few owners need."""
    return tuple(replace(setting, advanced=True) for setting in settings)


def _get_bits(number: int, mask: int) -> int:
    return (number & mask) // (mask & -mask)


def _put_bits(number: int, mask: int, bits: int) -> int:
    return number & ~mask | bits * (mask & -mask)


@dataclass(frozen=True, kw_only=True)
class Number(Setting):
    """An integer that counts from `origin` in units of `step`."""

    offset: int = 0
    size: int = 1
    minimum: float = 0
    maximum: float
    step: float = 1
    unit: str | None = None
    origin: float = 0
    signed: bool = False
    byte_order: Literal["big", "little"] = "big"
    mask: int = -1
    """The bits that are its own, if it shares its bytes."""

    @property
    def end(self) -> int:
        """Where its bytes end."""
        return self.offset + self.size

    def decode(self, data: bytes) -> float:
        """Return the number, also if it is out of range."""
        return self._scaled(_get_bits(self._integer(data), self.mask))

    def decode_each(self, data: bytes) -> tuple[float, ...]:
        """Return the number, or one for each antenna where they can differ."""
        return (self.decode(data),)

    def encode(self, data: bytes, value: Value) -> bytes:
        """Return the block with the number put in."""
        self._require_in(data)
        integer = _put_bits(self._integer(data), self.mask, self._count(float(value)))
        new = integer.to_bytes(self.size, self.byte_order, signed=self.signed)
        return replace_bytes(data, self.offset, new)

    def validate(self, value: object) -> float:
        """Take a number, or its text, that is in range and on a step."""
        try:
            number = float(str(value))
        except ValueError:
            raise self._invalid(value) from None
        if not self.minimum <= number <= self.maximum:
            raise self._invalid(value)
        nearest = self._scaled(self._count(number))
        if not math.isclose(nearest, number):
            raise self._invalid(value)
        return nearest

    @property
    def allowed(self) -> str:
        """The range, with its unit and step."""
        unit = f" {self.unit}" if self.unit else ""
        return f"{self.minimum:.10g} to {self.maximum:.10g}{unit} in steps of {self.step:g}"

    def _integer(self, data: bytes) -> int:
        return int.from_bytes(data[self.offset : self.end], self.byte_order, signed=self.signed)

    def _count(self, number: float) -> int:
        return round((number - self.origin) / self.step)

    def _scaled(self, count: int) -> float:
        return round(self.origin + count * self.step, 6)


@dataclass(frozen=True, kw_only=True)
class Toggle(Setting):
    """A byte with one code for off. Any other is on, which is written as 1."""

    offset: int = 0
    off: int = 0

    @property
    def end(self) -> int:
        """Where its byte ends."""
        return self.offset + 1

    def decode(self, data: bytes) -> bool:
        """Return whether it is on."""
        return data[self.offset] != self.off

    def encode(self, data: bytes, value: Value) -> bytes:
        """Return the block with the byte put in."""
        self._require_in(data)
        if self.decode(data) == value:
            return data
        return replace_bytes(data, self.offset, bytes([1 if value else self.off]))

    def validate(self, value: object) -> bool:
        """Take a boolean, or a usual word for one."""
        try:
            return TRUTH[str(value).strip().lower()]
        except KeyError:
            raise self._invalid(value) from None

    @property
    def allowed(self) -> str:
        """The two words."""
        return "on or off"


@dataclass(frozen=True, kw_only=True)
class Choice(Setting):
    """One of several named options. What the reader reports may be none of them."""

    @property
    @abstractmethod
    def options(self) -> tuple[str, ...]:
        """The options that can be written."""

    def validate(self, value: object) -> str:
        """Take an option's name in any case."""
        option = str(value).strip().lower()
        if option not in self.options:
            raise self._invalid(value)
        return option

    @property
    def allowed(self) -> str:
        """The options."""
        return ", ".join(self.options)


@dataclass(frozen=True, kw_only=True)
class CodedChoice(Choice):
    """A byte with a code for each option. A code that has no name reads as `unknown_N`."""

    offset: int = 0
    codes: Mapping[str, int]
    also_read: Mapping[int, str] = field(default_factory=dict)
    mask: int = 0xFF
    """The bits that are its own, if it shares its byte."""

    @property
    def end(self) -> int:
        """Where its byte ends."""
        return self.offset + 1

    @property
    def options(self) -> tuple[str, ...]:
        """The names of the codes."""
        return tuple(self.codes)

    def decode(self, data: bytes) -> str:
        """Return the name of the code."""
        code = _get_bits(data[self.offset], self.mask)
        names = {**self.also_read, **{known: name for name, known in self.codes.items()}}
        return names.get(code, f"unknown_{code}")

    def encode(self, data: bytes, value: Value) -> bytes:
        """Return the block with the option's code put in."""
        self._require_in(data)
        if self.decode(data) == value:
            return data
        byte = _put_bits(data[self.offset], self.mask, self.codes[str(value)])
        return replace_bytes(data, self.offset, bytes([byte]))


@dataclass(frozen=True, kw_only=True)
class Text(Setting):
    """Something that is typed, such as an IP address."""


def integer_block(
    get: Callable[[], Operation[int]],
    put: Callable[[int], Operation[None]],
    size: int = 1,
    *,
    then: Callable[[], Operation[None]] | None = None,
) -> Block:
    """Return a block of one big-endian integer. `then` makes a change last."""

    def read() -> Operation[bytes]:
        return (yield from get()).to_bytes(size)

    def write(data: bytes) -> Operation[None]:
        yield from put(int.from_bytes(data))
        if then:
            yield from then()

    return Block(read, write)
