"""Settings that are typed. Each has one spelling, to which `validate` brings the others."""

import re
from abc import abstractmethod
from dataclasses import dataclass
from ipaddress import IPv4Address

from .settings import Text, Value, replace_bytes


def split_list(text: str) -> list[str]:
    """Return the items of a list that is separated by commas or spaces."""
    return text.replace(",", " ").split()


@dataclass(frozen=True, kw_only=True)
class Formatted(Text):
    """A run of bytes with a written form."""

    offset: int = 0
    size: int

    @property
    def end(self) -> int:
        """Where its bytes end."""
        return self.offset + self.size

    @abstractmethod
    def show(self, own: bytes) -> str:
        """Return the written form of any bytes."""

    @abstractmethod
    def parse(self, text: str) -> bytes:
        """Return the bytes that a text stands for, or raise `ValueError`."""

    def decode(self, data: bytes) -> str:
        """Return the written form."""
        return self.show(data[self.offset : self.end])

    def encode(self, data: bytes, value: Value) -> bytes:
        """Return the block with the text's bytes put in."""
        self._require_in(data)
        return replace_bytes(data, self.offset, self.parse(str(value)))

    def validate(self, value: object) -> str:
        """Take any spelling that gives the right number of bytes."""
        try:
            own = self.parse(str(value).strip())
        except ValueError:
            raise self._invalid(value) from None
        if len(own) != self.size:
            raise self._invalid(value)
        return self.show(own)


@dataclass(frozen=True, kw_only=True)
class IpAddress(Formatted):
    """An IPv4 address or mask."""

    size: int = 4

    @property
    def allowed(self) -> str:
        """An example."""
        return "four numbers such as 192.168.1.20"

    def show(self, own: bytes) -> str:
        """Return the dotted form."""
        return str(IPv4Address(own))

    def parse(self, text: str) -> bytes:
        """Take the dotted form."""
        return IPv4Address(text).packed


@dataclass(frozen=True, kw_only=True)
class Hex(Formatted):
    """A password, or with a separator a MAC address."""

    separator: str = ""

    @property
    def allowed(self) -> str:
        """The number of digits."""
        return f"{2 * self.size} hex digits"

    def show(self, own: bytes) -> str:
        """Return upper-case digits."""
        return self.separator.join(f"{byte:02X}" for byte in own)

    def parse(self, text: str) -> bytes:
        """Take any case, spaces, colons, dashes and `0x`."""
        return bytes.fromhex(re.sub(r"^0[xX]|[\s:-]", "", text))


@dataclass(frozen=True, kw_only=True)
class Digits(Formatted):
    """A serial number in ASCII."""

    @property
    def allowed(self) -> str:
        """The number of digits."""
        return f"{self.size} digits"

    def show(self, own: bytes) -> str:
        """Return the characters, with a question mark for each that cannot be printed."""
        return re.sub(rb"[^!-~]", b"?", own).decode()

    def parse(self, text: str) -> bytes:
        """Take digits only."""
        if not text.isdigit():
            raise ValueError(text)
        return text.encode("ascii")
