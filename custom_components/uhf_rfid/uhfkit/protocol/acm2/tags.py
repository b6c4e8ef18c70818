"""The commands of `acm2` readers that reach a tag. Only `read_tid` can choose which."""

from ...errors import UnsupportedError
from ..acm import inventory, tag_memory
from ..arguments import checked_password, sized
from ..messages import Operation, Request, TagRead
from ..tag_memory import NO_PASSWORD, Area, Bank, LockMode, TagCommands, Target, refuse_password

_LOCK = 0xA5
_UNLOCK = 0xA6
_GET_DATA = 0xA6  # The same code, without arguments.
_READ_TID = 0xAA

_NO_CARD_TYPE = b""
_EPC_SIZE = 12
_TID_SIZE = 8


def identify() -> Operation[TagRead | None]:
    """Return one tag, if any is in range."""
    return inventory.identify(_NO_CARD_TYPE)


def get_data() -> Operation[list[TagRead]]:
    """Fetch the tags that the reader has gathered, which may have left."""
    return inventory.fetch_list(_GET_DATA)


def read(bank: Bank, address: int, count: int) -> Operation[bytes]:
    """Read words."""
    return tag_memory.read(_NO_CARD_TYPE, bank, address, count)


def write(bank: Bank, address: int, data: bytes) -> Operation[None]:
    """Write one word, or several as a block, which few tags take."""
    return tag_memory.write(_NO_CARD_TYPE, bank, address, data)


def lock(area: Area | None, password: bytes = NO_PASSWORD) -> Operation[None]:
    """Lock an area, or with None all of them."""
    data = checked_password(password) + bytes([tag_memory.AREA_CODES[area]])
    return tag_memory.change(_LOCK, data, "lock the tag")


def unlock(area: Area | None, password: bytes = NO_PASSWORD) -> Operation[None]:
    """Unlock an area, or with None all of them."""
    data = checked_password(password) + bytes([tag_memory.AREA_CODES[area]])
    return tag_memory.change(_UNLOCK, data, "unlock the tag")


def kill(password: bytes, *, confirm: bool = False) -> Operation[None]:
    """Silence a tag for good."""
    return tag_memory.kill(_NO_CARD_TYPE, password, confirm)


def initialise() -> Operation[None]:
    """Have the reader overwrite a tag's EPC with its default."""
    return tag_memory.initialise(_NO_CARD_TYPE)


def read_tid(epc: bytes) -> Operation[bytes]:
    """Read the first 8 bytes of the TID of the tag with this EPC."""
    reply = yield Request(
        _READ_TID, lambda frame: frame.code == _READ_TID, data=sized("EPC", epc, _EPC_SIZE)
    )
    if len(reply.data) <= _TID_SIZE or reply.data[0]:
        raise tag_memory.failure(reply, "read the tag")
    return reply.data[1:]


def _read_tid(target: Target) -> Operation[bytes]:
    refuse_password(target.password)
    if len(target.epc) != _EPC_SIZE:
        raise UnsupportedError(f"acm2 readers can single out only an EPC of {_EPC_SIZE} bytes")
    return read_tid(target.epc)


def _lock(target: Target, area: Area, mode: LockMode) -> Operation[None]:
    if mode not in (LockMode.LOCK, LockMode.UNLOCK):
        raise UnsupportedError("acm2 readers have no permanent lock modes")
    return (lock if mode is LockMode.LOCK else unlock)(area, target.password)


# No pause: commands work while it streams, and a pause that outlived us would blind the gate.
TAG_COMMANDS = TagCommands(
    inventory=lambda _: inventory.take(identify),
    filtered=False,
    max_words=tag_memory.MAX_WORDS,
    read=tag_memory.reader_of(_NO_CARD_TYPE),
    write=tag_memory.writer_of(_NO_CARD_TYPE),
    lock=_lock,
    kill=lambda target: kill(target.password, confirm=True),
    read_tid=_read_tid,
)
