"""The settings of `cf` readers, and what follows from them."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass

from ..dialect import ASSUMED_READ_CYCLE, Behaviour, Problem, behaviour_problems
from ..settings import Block, CodedChoice, Number, Toggle, Value, advanced, replace_bytes
from . import commands

BLOCK = Block(commands.get_parameters, commands.set_parameters)
RELAY_BLOCK = Block(commands.get_relay_parameters, commands.set_relay_parameters)
SERIAL_NUMBER = Block(commands.get_serial_number)

_WIEGAND = 5
_WIEGAND_ON = 0x80

# The first channel in MHz and kHz, the kHz between two channels, and the last channel's number.
_PLAN = struct.Struct(">HHHB")
_PLANS = {
    "us": (902, 750, 500, 49),
    "korea": (917, 100, 200, 18),
    "eu": (865, 100, 200, 14),
    "china": (920, 625, 250, 15),
}


@dataclass(frozen=True, kw_only=True)
class _Output(CodedChoice):
    """A byte that names a port, and another that turns Wiegand on in its place."""

    @property
    def end(self) -> int:
        return _WIEGAND + 1

    @property
    def options(self) -> tuple[str, ...]:
        return (*self.codes, "wiegand")

    def decode(self, data: bytes) -> str:
        return "wiegand" if data[_WIEGAND] else super().decode(data)

    def encode(self, data: bytes, value: Value) -> bytes:
        if value == "wiegand":
            return replace_bytes(data, _WIEGAND, bytes([data[_WIEGAND] or _WIEGAND_ON]))
        return super().encode(replace_bytes(data, _WIEGAND, b"\x00"), value)


@dataclass(frozen=True, kw_only=True)
class _Region(CodedChoice):
    """A code, followed by the channels that belong to it."""

    @property
    def end(self) -> int:
        return self.offset + 1 + _PLAN.size

    def encode(self, data: bytes, value: Value) -> bytes:
        plan = _PLAN.pack(*_PLANS[str(value)])
        return replace_bytes(super().encode(data, value), self.offset + 1, plan)


_MODE = CodedChoice(key="mode", block=BLOCK, offset=2, codes={"stream": 1, "poll": 0, "trigger": 2})
_OUTPUT = _Output(
    key="output",
    block=BLOCK,
    offset=3,
    codes={"rs232": 0x80, "rs485": 0x40, "network": 0x20, "wifi": 0x10, "keyboard": 0x02},
)
_ID_SOURCE = CodedChoice(
    key="id_source", block=BLOCK, offset=16, codes={"epc": 1, "tid": 2, "user": 3}
)
_SAME_ID = Number(key="same_id_interval", block=BLOCK, offset=21, maximum=255, unit="s")
_RELAY_MODE = CodedChoice(key="relay_mode", block=RELAY_BLOCK, codes={"command": 0, "any_tag": 1})

SETTINGS = (
    Number(key="power", block=BLOCK, offset=15, maximum=33, unit="dBm"),
    _Region(key="region", block=BLOCK, offset=7, codes={"us": 1, "korea": 2, "eu": 3, "china": 8}),
    _MODE,
    _OUTPUT,
    Toggle(key="buzzer", block=BLOCK, offset=23),
    *advanced(_ID_SOURCE, _SAME_ID, _RELAY_MODE),
)


def behaviour(blocks: Mapping[Block, bytes]) -> Behaviour:
    """Work out how tags reach the host."""
    data = blocks[BLOCK]
    mode = _MODE.decode(data)
    return Behaviour(
        polls=(commands.POLL,) if mode == "poll" else (),
        # The filter and the bank may hold for a poll too, which is the safer thing to expect.
        repeat=max(_SAME_ID.decode(data), 0 if mode == "poll" else ASSUMED_READ_CYCLE),
        sends_memory=_ID_SOURCE.decode(data) != "epc",
        output=_OUTPUT.decode(data),
        triggered=mode == "trigger",
    )


def problems(blocks: Mapping[Block, bytes]) -> dict[Problem, dict[str, Value]]:
    """Say what is wrong, and what mends it."""
    found = behaviour_problems(behaviour, blocks)
    if RELAY_BLOCK in blocks and _RELAY_MODE.decode(blocks[RELAY_BLOCK]) != "command":
        found[Problem.OPENS_FOR_ANY_TAG] = {_RELAY_MODE.key: "command"}
    return found
