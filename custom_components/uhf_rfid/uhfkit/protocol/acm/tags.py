"""The commands of `acm` readers that reach a tag. None of them can choose which."""

from dataclasses import dataclass

from ...errors import UnsupportedError
from ..arguments import require_confirmation, sized, unsigned
from ..messages import Operation, TagRead
from ..tag_memory import Area, Bank, LockMode, TagCommands, Target, refuse_password
from . import commands, inventory, tag_memory

_LOCK = 0x87

_GEN2 = bytes([commands.CARD_GEN2])
_6B = bytes([commands.CARD_6B])
_UID_SIZE = 8
_FIRST_WRITABLE_6B = 0x13
_MOST_BYTES_6B = 240


@dataclass(frozen=True)
class Memory6B:
    """Bytes from an ISO 18000-6B tag."""

    id: str
    data: bytes


def identify() -> Operation[TagRead | None]:
    """Return one Gen2 tag, if any is in range."""
    return inventory.identify(_GEN2)


def identify_6b() -> Operation[TagRead | None]:
    """Return one ISO 18000-6B tag, if any is in range."""
    return inventory.identify(_6B)


def read(bank: Bank, address: int, count: int) -> Operation[bytes]:
    """Read words from a Gen2 tag."""
    return tag_memory.read(_GEN2, bank, address, count)


def write(bank: Bank, address: int, data: bytes) -> Operation[None]:
    """Write one word to a Gen2 tag, or several as a block, which few tags take."""
    return tag_memory.write(_GEN2, bank, address, data)


def lock(area: Area | None, *, confirm: bool = False) -> Operation[None]:
    """Lock an area of a Gen2 tag, or with None all of them. This reader cannot unlock."""
    require_confirmation(confirm, "Locking a tag with this reader")
    return tag_memory.change(_LOCK, _GEN2 + bytes([tag_memory.AREA_CODES[area]]), "lock the tag")


def kill(password: bytes, *, confirm: bool = False) -> Operation[None]:
    """Silence a Gen2 tag for good."""
    return tag_memory.kill(_GEN2, password, confirm)


def initialise() -> Operation[None]:
    """Have the reader overwrite a Gen2 tag's EPC with its default."""
    return tag_memory.initialise(_GEN2)


def read_6b(address: int, count: int) -> Operation[Memory6B]:
    """Read bytes from an ISO 18000-6B tag."""
    size = unsigned("number of bytes", count, minimum=1, maximum=_MOST_BYTES_6B)
    data = yield from tag_memory.fetch(_6B + unsigned("address", address) + size, _UID_SIZE + count)
    return Memory6B(data[:_UID_SIZE].hex().upper(), data[_UID_SIZE:])


def write_6b(address: int, data: bytes) -> Operation[None]:
    """Write bytes to an ISO 18000-6B tag."""
    where = _6B + unsigned("address", address, minimum=_FIRST_WRITABLE_6B)
    size = bytes([len(sized("data", data, 1, _MOST_BYTES_6B))])
    return tag_memory.change(tag_memory.WRITE_MEMORY, where + size + data, "write to the tag")


def lock_6b(address: int, *, confirm: bool = False) -> Operation[None]:
    """Lock one byte of an ISO 18000-6B tag for good."""
    require_confirmation(confirm, "Locking a byte")
    where = _6B + unsigned("address", address, minimum=_FIRST_WRITABLE_6B)
    return tag_memory.change(_LOCK, where, "lock the tag")


def _lock(target: Target, area: Area, mode: LockMode) -> Operation[None]:
    refuse_password(target.password)
    if mode is not LockMode.LOCK:
        raise UnsupportedError(f"acm readers have the lock mode {LockMode.LOCK} only")
    return lock(area, confirm=True)


# No pause: commands work while it streams, and a pause that outlived us would blind the gate.
TAG_COMMANDS = TagCommands(
    inventory=lambda _: inventory.take(identify),
    filtered=False,
    max_words=tag_memory.MAX_WORDS,
    read=tag_memory.reader_of(_GEN2),
    write=tag_memory.writer_of(_GEN2),
    lock=_lock,
    lock_may_be_permanent=True,
    kill=lambda target: kill(target.password, confirm=True),
)
