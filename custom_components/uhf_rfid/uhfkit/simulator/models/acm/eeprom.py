"""The layout of the EEPROM, and what it holds when the reader is new."""

from collections.abc import Mapping
from enum import IntEnum

from ..commands import require

EEPROM_BYTES = 256
ADDRESS_BYTES = 2


class Parameter(IntEnum):
    """The addresses that decide how a simulated reader behaves."""

    USER_CODE = 0x64
    POWER = 0x65
    MODE = 0x70
    CYCLE_10_MS = 0x71
    OUTPUT = 0x72
    REPEAT = 0x7A
    REPEAT_FILTER = 0x7B
    READ_TYPE = 0x87
    FIXED_CHANNEL = 0x90
    HOP_MASK = 0x92
    RELAY_SECONDS = 0xC6
    AUTO_RELAY = 0xC7


_ACM_BYTES = {
    0x22: "5E",  # product mark
    0x64: "FF 87",  # user code, power
    0x70: "02 0A 03",  # streaming, every 100 ms (the shortest allowed), to RS232
    0x73: "01 0A 0F 01 01",  # Wiegand format and timing
    0x7A: "00 02",  # no same-ID interval
    0x7C: "00 01 00",  # RS485 sends unasked
    0x80: "01 01",  # trigger pin and level
    0x84: "0A",  # trigger delay
    0x87: "00",  # Gen2 single
    0x89: "01 01",  # one antenna
    0x90: "00 1E 01 04 10 40 00 01 02",  # hopping, an unknown byte, the hop mask
    0xA0: "00 00",  # forward and reverse link rates
}
_ACM2_CHANGES = {
    0x20: "38 32 32 30",  # product mark
    0x64: "00 96",  # device number, power
    0x8F: "00",  # band
    0xC6: "03 00",  # the relay closes for 3 s, and not by itself
}


def span(address: bytes, count: int) -> slice:
    """Return the part of the EEPROM that a command names, or refuse it if there is none."""
    start = int.from_bytes(address, "big")
    require(start < start + count <= EEPROM_BYTES)
    return slice(start, start + count)


def _filled(blank: bytes, rows: Mapping[int, str]) -> bytes:
    eeprom = bytearray(blank)
    for address, text in rows.items():
        values = bytes.fromhex(text)
        eeprom[address : address + len(values)] = values
    return bytes(eeprom)


ACM_FACTORY = _filled(b"\xff" * EEPROM_BYTES, _ACM_BYTES)
ACM2_FACTORY = _filled(ACM_FACTORY, _ACM2_CHANGES)
