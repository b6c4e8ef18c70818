"""Checks on the arguments of commands, so that nothing out of range reaches a reader."""

from collections.abc import Sequence

from ..errors import InvalidValueError, NotConfirmedError
from .messages import BROADCAST

EVERY_READER = 0xFF
"""The broadcast address, where an address has one byte."""

_PASSWORD_SIZE = 4
_LONGEST_EPC = 62


def unsigned(
    name: str, value: int, size: int = 1, *, minimum: int = 0, maximum: int | None = None
) -> bytes:
    """Return a whole number that is in range as big-endian bytes."""
    if maximum is None:
        maximum = (1 << 8 * size) - 1
    if not isinstance(value, int) or not minimum <= value <= maximum:
        raise InvalidValueError(f"The {name} cannot be {value!r}. It takes {minimum} to {maximum}")
    return value.to_bytes(size)


def address_byte(address: int | None) -> bytes:
    """Return an address of one byte. Without one, a command goes to every reader on the line."""
    if address is None or address == BROADCAST:
        return bytes([EVERY_READER])
    return unsigned("address", address, maximum=EVERY_READER - 1)


def tenths(name: str, value: float, minimum: float, maximum: float) -> int:
    """Return a number that is in range as a count of tenths."""
    if not minimum <= value <= maximum:
        raise InvalidValueError(f"The {name} cannot be {value!r}. It takes {minimum} to {maximum}")
    return round(value * 10)


def index_of(name: str, value: int, options: Sequence[int]) -> bytes:
    """Return the place of a value among its options, as one byte."""
    if value not in options:
        listed = ", ".join(map(str, options))
        raise InvalidValueError(f"The {name} cannot be {value!r}. It takes {listed}")
    return bytes([options.index(value)])


def sized(name: str, data: bytes, shortest: int, longest: int | None = None) -> bytes:
    """Return bytes whose number is in range."""
    if not shortest <= len(data) <= (longest or shortest):
        sizes = f"{shortest} to {longest}" if longest else shortest
        raise InvalidValueError(f"The {name} must have {sizes} bytes, not {len(data)}")
    return data


def words(data: bytes, most: int) -> int:
    """Return the number of 16-bit words in data that is made of whole ones."""
    if len(sized("data", data, 2, 2 * most)) % 2:
        raise InvalidValueError("The data must be whole words of two bytes")
    return len(data) // 2


def checked_password(password: bytes) -> bytes:
    """Return a Gen2 password."""
    return sized("password", password, _PASSWORD_SIZE)


def checked_epc(epc: bytes) -> bytes:
    """Return an EPC to filter by. An empty one would match every tag."""
    return sized("EPC", epc, 2, _LONGEST_EPC)


def require_confirmation(confirm: bool, what: str) -> None:
    """Raise `NotConfirmedError` unless the caller confirmed."""
    if confirm is not True:
        raise NotConfirmedError(f"{what} cannot be undone, so it has to be confirmed")
