"""The numbers on the wire."""

from enum import IntEnum


class Code(IntEnum):
    """CID1 and CID2 of each command."""

    POLL = 0x2000
    READ = 0x2100
    WRITE = 0x2200
    LOCK = 0x2600
    KILL = 0x2800
    MATCH = 0x2D00
    SWITCH_READING = 0x3400
    GET_SELECT = 0x4000
    GET_QUERY = 0x4200
    GET_POWER = 0x5000
    SET_POWER = 0x5100
    GET_REGION = 0x5200
    SET_REGION = 0x5300
    GET_CHANNEL = 0x5400
    SET_CHANNEL = 0x5500
    GET_HOP_TABLE = 0x5600
    SET_HOP_TABLE = 0x5700
    GET_HOPPING = 0x5A00
    SET_HOPPING = 0x5B00
    SET_PARAMETERS = 0x8131
    GET_PARAMETERS = 0x8132
    GET_INFORMATION = 0x8232
    SET_ADDRESS = 0x8531
    GET_ADDRESS = 0x8532
    SET_BAUD = 0x8631
    GET_BAUD = 0x8632
    RESET = 0xD000
    SAVE_RADIO = 0xD200
    GET_PIN = 0xD600
    SET_PIN = 0xD700


class Rtn(IntEnum):
    """The return code of a reply."""

    OK = 0x00
    FAILED = 0x01
    POLLED = 0x02
    PUSHED = 0x05


class Failure(IntEnum):
    """The error byte of a failure. No capture shows the first four, which are `phychips`'s."""

    READ = 0x09
    WRITE = 0x10
    KILL = 0x12
    LOCK = 0x13
    INVALID = 0x0E
    NO_TAG = 0x15


class Parameter(IntEnum):
    """Offsets into the parameter block."""

    OUTPUT = 0
    MODE = 1
    READ_TYPE = 2
    CYCLE_10_MS = 3
    READ_DELAY = 4
    REPEAT = 9
    BUZZER = 11
    EXTRA_BANK = 16
    EXTRA_START = 17
    EXTRA_WORDS = 18
