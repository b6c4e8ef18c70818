"""What a tag stores, and the rules by which it lets a reader at it.

A Gen2 tag has four banks of 16-bit words. A reader that gives the access password may change locks
and write to locked areas. A tag whose password is zero grants that to everyone, so a plain lock
protects nothing until a password is set. An ISO 18000-6B tag is a row of bytes that lock for good.
"""

import binascii
from collections.abc import Mapping
from enum import IntEnum, IntFlag

from ..errors import InvalidValueError

WORD_BYTES = 2
PASSWORD_BYTES = 4
NO_PASSWORD = bytes(PASSWORD_BYTES)
USER_BYTES = 32 * WORD_BYTES
MIN_EPC_CAPACITY = 16  # Bytes. Common chips have room for more than the usual 12.
PC_WORD = 1
EPC_WORD = 2
PC_LENGTH_SHIFT = 11  # The top five bits of the PC word count the EPC's words.
ISO_6B_BYTES = 256

AREAS = ("kill_password", "access_password", "epc", "tid", "user")  # In Gen2's order.
LOCK_BYTES = 3  # Four bits of padding, ten of mask, ten of action.

_BITS_PER_AREA = 2
_MASK_SHIFT = _BITS_PER_AREA * len(AREAS)
_KILL_PASSWORD = slice(0, PASSWORD_BYTES)
_ACCESS_PASSWORD = slice(PASSWORD_BYTES, 2 * PASSWORD_BYTES)
_PC_AT = PC_WORD * WORD_BYTES
_EPC_AT = EPC_WORD * WORD_BYTES
_CRC_PRESET = 0xFFFF


class TagError(Exception):
    """A tag did not do what the reader asked. Each dialect makes its own reply of this."""


class AbsentTagError(TagError):
    """No tag answered at all."""


class Bank(IntEnum):
    """The banks of a Gen2 tag."""

    RESERVED = 0
    EPC = 1
    TID = 2
    USER = 3


class Lock(IntFlag):
    """The two lock bits of an area."""

    OPEN = 0
    PERMANENT = 1
    LOCKED = 2
    BOTH = 3


_LOCK_MODES = {
    Lock.LOCKED: "lock",
    Lock.BOTH: "permanent_lock",
    Lock.PERMANENT: "permanent_unlock",
}


def lock_changes(payload: bytes) -> dict[str, tuple[Lock, Lock]]:
    """Return the mask and action of each area in a Gen2 lock command."""
    bits, changes = int.from_bytes(payload, "big"), {}
    for area in reversed(AREAS):
        changes[area] = (Lock(bits >> _MASK_SHIFT & Lock.BOTH), Lock(bits & Lock.BOTH))
        bits >>= _BITS_PER_AREA
    return changes


def pc_for(epc: bytes) -> bytes:
    """Return the PC word that announces this EPC and nothing else."""
    return (len(epc) // WORD_BYTES << PC_LENGTH_SHIFT).to_bytes(WORD_BYTES, "big")


class Gen2Memory:
    """The banks and locks of a Gen2 tag. Addresses and counts are in words."""

    def __init__(self, epc: bytes, tid: bytes) -> None:
        self.killed = False
        self.pairing: bytes | None = None
        """The code of the reader that has encrypted this tag."""
        self._locks = dict.fromkeys(AREAS, Lock.OPEN)
        self._banks: dict[int, bytes] = {
            Bank.RESERVED: NO_PASSWORD * 2,
            Bank.EPC: _sealed(bytes(WORD_BYTES) + pc_for(epc) + epc.ljust(MIN_EPC_CAPACITY, b"\0")),
            Bank.TID: tid,
            Bank.USER: bytes(USER_BYTES),
        }

    @property
    def crc(self) -> bytes:
        """The checksum of PC and EPC."""
        return self._banks[Bank.EPC][:_PC_AT]

    @property
    def pc(self) -> bytes:
        """The word that precedes the EPC."""
        return self._banks[Bank.EPC][_PC_AT:_EPC_AT]

    @property
    def id(self) -> bytes:
        """The EPC, as long as the PC word says."""
        return self._banks[Bank.EPC][_EPC_AT : _epc_end(self._banks[Bank.EPC])]

    @property
    def locks(self) -> dict[str | int, str]:
        """The mode of each area that is not simply open."""
        return {area: _LOCK_MODES[bits] for area, bits in self._locks.items() if bits}

    def dump(self, bank: Bank) -> bytes:
        """Return a bank whatever its locks. The EPC bank ends where the EPC does."""
        return self.crc + self.pc + self.id if bank is Bank.EPC else self._banks[bank]

    def peek(self, bank: int, word: int, count: int) -> bytes:
        """Return the words for a report of fixed size: zeros for those that do not exist."""
        size = count * WORD_BYTES
        return self._banks.get(bank, b"")[word * WORD_BYTES :][:size].ljust(size, b"\0")

    def preset(self, kill: bytes | None, access: bytes | None, user: bytes | None) -> None:
        """Store what is given, whatever the locks."""
        reserved = self._banks[Bank.RESERVED]
        self._banks[Bank.RESERVED] = (kill or reserved[_KILL_PASSWORD]) + (
            access or reserved[_ACCESS_PASSWORD]
        )
        if user is not None:
            self._banks[Bank.USER] = user.ljust(USER_BYTES, b"\0")

    def read(self, bank: int, word: int, count: int, password: bytes) -> bytes:
        """Read words. A count of 0 means all that follow. Locks hide only the passwords."""
        secured = self._secured(password)
        span = self._span(bank, word, count)
        if bank == Bank.RESERVED:
            self._check_locks(bank, span, secured)
        return self._banks[bank][span]

    def write(self, bank: int, word: int, data: bytes, password: bytes) -> None:
        """Write whole words: all of them or none."""
        secured = self._secured(password)
        span = self._span(bank, word, len(data) // WORD_BYTES)
        if bank == Bank.TID or not data or len(data) % WORD_BYTES:
            raise TagError
        self._check_locks(bank, span, secured)
        content = self._banks[bank][: span.start] + data + self._banks[bank][span.stop :]
        if bank == Bank.EPC:
            if not _EPC_AT < _epc_end(content) <= len(content):
                raise TagError
            content = _sealed(content)
        self._banks[bank] = content

    def lock(self, changes: Mapping[str, tuple[Lock, Lock]], password: bytes) -> None:
        """Give each area the bits of an action that a mask picks: (mask, action) by area."""
        if not self._secured(password):
            raise TagError
        locks = dict(self._locks)
        for area, (mask, action) in changes.items():
            locks[area] = locks[area] & (mask ^ Lock.BOTH) | action & mask
            if self._locks[area] & Lock.PERMANENT and locks[area] != self._locks[area]:
                raise TagError
        self._locks = locks

    def kill(self, password: bytes) -> None:
        """Fall silent for ever. A tag without a kill password cannot be killed."""
        if password == NO_PASSWORD or password != self._banks[Bank.RESERVED][_KILL_PASSWORD]:
            raise TagError
        self.killed = True

    def _secured(self, password: bytes) -> bool:
        """Tell whether the reader has full access. Given zero, it does not try for that."""
        matches = password == self._banks[Bank.RESERVED][_ACCESS_PASSWORD]
        if not matches and password != NO_PASSWORD:
            raise TagError
        return matches

    def _span(self, bank: int, word: int, count: int) -> slice:
        size = len(self._banks.get(bank, b""))
        start = word * WORD_BYTES
        stop = start + count * WORD_BYTES if count else size
        if not start < stop <= size:
            raise TagError
        return slice(start, stop)

    def _check_locks(self, bank: int, span: slice, secured: bool) -> None:
        if bank == Bank.RESERVED:
            areas = {AREAS[offset // PASSWORD_BYTES] for offset in (span.start, span.stop - 1)}
        else:
            areas = {Bank(bank).name.lower()}
        for area in areas:
            if self._locks[area] == Lock.BOTH or (self._locks[area] == Lock.LOCKED and not secured):
                raise TagError


class Iso6bMemory:
    """The bytes of an ISO 18000-6B tag, which open with its read-only UID."""

    killed = False

    def __init__(self, uid: bytes) -> None:
        self.id = uid
        self._bytes = bytearray(uid.ljust(ISO_6B_BYTES, b"\0"))
        self._locked: set[int] = set()

    @property
    def locks(self) -> dict[str | int, str]:
        """The locked bytes after the UID, by address."""
        return dict.fromkeys(sorted(self._locked), _LOCK_MODES[Lock.BOTH])

    def dump(self, bank: Bank) -> bytes:
        """Return every byte, as the user bank."""
        if bank is not Bank.USER:
            raise InvalidValueError("A 6b tag has one bank only: user")
        return bytes(self._bytes)

    def read(self, address: int, size: int) -> bytes:
        """Read bytes."""
        if not address < address + size <= ISO_6B_BYTES:
            raise TagError
        return bytes(self._bytes[address : address + size])

    def write(self, address: int, data: bytes) -> None:
        """Write bytes: all of them or none."""
        stop = address + len(data)
        if not len(self.id) <= address < stop <= ISO_6B_BYTES:
            raise TagError
        if not self._locked.isdisjoint(range(address, stop)):
            raise TagError
        self._bytes[address:stop] = data

    def lock(self, address: int) -> None:
        """Make one byte read-only for ever."""
        self._locked.add(address)


Memory = Gen2Memory | Iso6bMemory


def _epc_end(bank: bytes) -> int:
    return _EPC_AT + (int.from_bytes(bank[_PC_AT:_EPC_AT], "big") >> PC_LENGTH_SHIFT) * WORD_BYTES


def _sealed(bank: bytes) -> bytes:
    """Return an EPC bank with the CRC that a tag works out for itself."""
    crc = binascii.crc_hqx(bank[_PC_AT : _epc_end(bank)], _CRC_PRESET) ^ _CRC_PRESET
    return crc.to_bytes(WORD_BYTES, "big") + bank[_PC_AT:]
