"""The numbers of the `chafon` dialect."""

from enum import IntEnum


class Code(IntEnum):
    """Commands, and the two codes that only a reader sends."""

    UNRECOGNISED = 0x00
    INVENTORY = 0x01
    READ_DATA = 0x02
    SINGLE_INVENTORY = 0x0F
    GET_INFORMATION = 0x21
    SET_BAND = 0x22
    SET_SCAN_TIME = 0x25
    SET_POWER = 0x2F
    SET_WORK_MODE = 0x35
    GET_WORK_MODE = 0x36
    SET_RELAYS = 0x3C
    SET_BEEP = 0x40
    CLOSE_RELAY = 0x45
    SET_READ_MODE = 0x76
    GET_READ_MODE = 0x77
    REPORT = 0xEE


class Status(IntEnum):
    """The byte after a reply's code."""

    SUCCESS = 0x00
    ROUND_COMPLETE = 0x01
    ROUND_CONTINUES = 0x03
    ANTENNA_FAULT = 0xF8
    NO_TAG = 0xFB
    TAG_ERROR = 0xFC
    ILLEGAL_COMMAND = 0xFE
    BAD_PARAMETER = 0xFF


class Parameter(IntEnum):
    """The places in layout 18's work mode, which the model keeps for both layouts."""

    MODE = 4
    STATE = 5
    SOURCE = 6
    FIRST_WORD = 7
    WORDS = 8
    REPEAT = 9
