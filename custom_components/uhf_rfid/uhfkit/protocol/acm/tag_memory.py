"""What `acm` and `acm2` share of tag memory. A command goes to whichever tag answers first.

`card_type` is the byte that begins each command of `acm`. For `acm2` it is empty.
"""

from collections.abc import Callable

from ...errors import InvalidValueError, NoTagError, RefusedError
from ..arguments import checked_password, require_confirmation, unsigned, words
from ..framing_a0 import READ_MEMORY
from ..messages import Frame, Operation, Request
from ..tag_memory import Area, Bank, Target, refuse_password
from . import commands

WRITE_MEMORY = 0x81
_KILL = 0x86
_INITIALISE = 0x99

MAX_WORDS = 8
_MOST_WORDS_IN_A_FRAME = 120
_LAST_ADDRESS = 0xFF

# None is all areas at once.
AREA_CODES = {
    Area.USER: 0,
    Area.TID: 1,
    Area.EPC: 2,
    Area.ACCESS_PASSWORD: 3,
    Area.KILL_PASSWORD: 4,
    None: 5,
}


def failure(reply: Frame, what: str) -> RefusedError:
    """Return the error for a failed command. No status tells an absent tag from a locked one."""
    if reply.status in commands.ERRORS:
        return commands.refusal(reply, what)
    return NoTagError(f"The reader could not {what}: it is out of range, or does not allow it")


def change(code: int, data: bytes, what: str) -> Operation[None]:
    """Send a command that changes a tag. It goes once: a second may reach another tag."""
    reply = yield Request(code, lambda frame: frame.code == code, data=data, attempts=1)
    # The long form of the reply ends with the status.
    if reply.status or any(reply.data[-1:]):
        raise failure(reply, what)


def fetch(where: bytes, size: int) -> Operation[bytes]:
    """Send a read, and return the `size` bytes that follow the repeated arguments."""
    reply = yield Request(
        READ_MEMORY,
        lambda frame: (
            frame.code == READ_MEMORY and (not frame.data or frame.data.startswith(where))
        ),
        data=where,
    )
    if len(reply.data) < len(where) + size:
        raise failure(reply, "read the tag")
    return reply.data[len(where) : len(where) + size]


def _locate(bank: Bank, address: int, count: int) -> bytes:
    size = unsigned("number of words", count, minimum=1, maximum=_MOST_WORDS_IN_A_FRAME)
    return bytes([bank.code]) + unsigned("address", address) + size


def read(card_type: bytes, bank: Bank, address: int, count: int) -> Operation[bytes]:
    """Read words."""
    return fetch(card_type + _locate(bank, address, count), 2 * count)


def write(card_type: bytes, bank: Bank, address: int, data: bytes) -> Operation[None]:
    """Write one word, or several as a block."""
    count = words(data, _MOST_WORDS_IN_A_FRAME)
    where = card_type + bytes([count > 1]) + _locate(bank, address, count)
    return change(WRITE_MEMORY, where + data, "write to the tag")


def kill(card_type: bytes, password: bytes, confirm: bool) -> Operation[None]:
    """Silence a tag for good."""
    require_confirmation(confirm, "Killing a tag")
    return change(_KILL, card_type + b"\x00" + checked_password(password), "kill the tag")


def initialise(card_type: bytes) -> Operation[None]:
    """Have the reader overwrite a tag's EPC with its default."""
    return change(_INITIALISE, card_type, "initialise the tag")


def reader_of(card_type: bytes) -> Callable[[Target, Bank, int, int], Operation[bytes]]:
    """Return the `read` of `TagCommands`."""

    def read_target(target: Target, bank: Bank, address: int, count: int) -> Operation[bytes]:
        refuse_password(target.password)
        return read(card_type, bank, address, count)

    return read_target


def writer_of(card_type: bytes) -> Callable[[Target, Bank, int, bytes], Operation[None]]:
    """Return the `write` of `TagCommands`. It goes word by word, as few tags take a block."""

    def write_target(target: Target, bank: Bank, address: int, data: bytes) -> Operation[None]:
        refuse_password(target.password)
        count = words(data, _MOST_WORDS_IN_A_FRAME)
        if address + count - 1 > _LAST_ADDRESS:
            raise InvalidValueError(f"This reader reaches no word beyond {_LAST_ADDRESS}")
        for index in range(count):
            yield from write(card_type, bank, address + index, data[2 * index : 2 * index + 2])

    return write_target
