"""The settings of `mm` readers, apart from the radio's and the relay's."""

from collections.abc import Mapping
from dataclasses import replace

from ..dialect import Behaviour, Problem, behaviour_problems
from ..messages import Operation
from ..settings import Block, CodedChoice, Moves, Number, Toggle, Value, advanced, integer_block
from ..tag_memory import Bank
from ..texts import Hex
from ..wiegand import wiegand_settings
from . import commands

BLOCK = Block(commands.get_parameters, commands.set_parameters)
SERIAL_NUMBER = Block(commands.get_serial_number)
_ADDRESS = integer_block(commands.get_address, commands.set_address, 2)

_EXTRA_BANK = 16
_EXTRA_START = 17

_MODE = CodedChoice(key="mode", block=BLOCK, offset=1, codes={"stream": 1, "poll": 0, "passive": 2})
_OUTPUT = CodedChoice(
    key="output",
    block=BLOCK,
    # One code serves RS232, RS485, USB and the network.
    codes={"host": 1, "uart": 0, "wiegand26": 2, "wiegand34": 3, "wiegand66": 4, "wiegand98": 5},
)
_READ_TYPE = CodedChoice(key="read_type", block=BLOCK, offset=2, codes={"gen2": 2, "gen2_extra": 3})
_READ_INTERVAL = Number(
    key="read_interval", block=BLOCK, offset=3, maximum=2550, step=10, unit="ms"
)
_READ_DELAY = Number(key="read_delay", block=BLOCK, offset=4, maximum=255, unit="s")
_SAME_ID = Number(
    key="same_id_interval", block=BLOCK, offset=9, size=2, maximum=32767.5, step=0.5, unit="s"
)


def _baud(key: str, port: int) -> CodedChoice:
    def write(data: bytes) -> Operation[None]:
        code, *parity = data
        yield from commands.set_baud(port, commands.BAUDS[code], parity[0] if parity else None)
        yield from commands.reboot()

    return CodedChoice(
        key=key,
        block=Block(lambda: commands.get_port_codes(port), write),
        codes={str(rate): code for code, rate in enumerate(commands.BAUDS)},
        moves=Moves.BAUD,
    )


# The vendor calls port 2 the major one, and hides port 1.
_HOST_BAUD = _baud("baud", 2)

SHARED = (_MODE, _OUTPUT, Toggle(key="buzzer", block=BLOCK, offset=11))
ADVANCED = advanced(
    _READ_TYPE,
    _READ_INTERVAL,
    _READ_DELAY,
    _SAME_ID,
    *wiegand_settings(BLOCK, 5, largest_offset=255),
    Hex(key="access_password", block=BLOCK, offset=12, size=4, secret=True),
    CodedChoice(
        key="extra_bank",
        block=BLOCK,
        offset=_EXTRA_BANK,
        codes={bank.value: bank.code for bank in Bank},
    ),
    Number(key="extra_start", block=BLOCK, offset=_EXTRA_START, maximum=255, unit="words"),
    Number(key="extra_length", block=BLOCK, offset=18, maximum=255, unit="words"),
)
LINK_SETTINGS = advanced(
    Number(key="address", block=_ADDRESS, size=2, minimum=1, maximum=0xFFFF, moves=Moves.ADDRESS),
    _baud("baud_uart", 1),
    _HOST_BAUD,
    replace(_HOST_BAUD, key="baud_rs485", same_as=_HOST_BAUD.key),
)


def mode(blocks: Mapping[Block, bytes]) -> str | None:
    """Return the work mode, if it has been read."""
    return _MODE.decode(blocks[BLOCK]) if BLOCK in blocks else None


def behaviour(blocks: Mapping[Block, bytes]) -> Behaviour:
    """Work out how tags reach the host."""
    data = blocks[BLOCK]
    work_mode = _MODE.decode(data)
    polled = work_mode in ("poll", "passive")
    cycle = _READ_INTERVAL.decode(data) / 1000
    return Behaviour(
        polls=(commands.POLL,) if polled else (),
        repeat=max(_SAME_ID.decode(data), 0 if work_mode == "poll" else cycle),
        output=_OUTPUT.decode(data),
        cached=work_mode == "passive",
        blind_time=0 if polled else _READ_DELAY.decode(data),
        extra_is_tid=_READ_TYPE.decode(data) == "gen2_extra"
        and data[_EXTRA_BANK : _EXTRA_START + 1] == bytes([Bank.TID.code, 0]),
    )


def problems(blocks: Mapping[Block, bytes]) -> dict[Problem, dict[str, Value]]:
    """Say what is wrong, and what mends it."""
    return behaviour_problems(behaviour, blocks, host_output="host")
