"""The settings of the ports of `standard` readers. A model may lack any of them."""

from dataclasses import replace

from ..settings import Block, CodedChoice, Moves, Number, advanced, integer_block
from ..texts import Digits, Hex, IpAddress
from . import commands

_CAN = Block(commands.CAN.read, commands.CAN.write)
_SYRIS = Block(commands.SYRIS.read, commands.SYRIS.write)
_NETWORK = Block(commands.NETWORK.read, commands.NETWORK.write)
_ADDRESS = integer_block(commands.get_address, commands.set_address, 2)

_NETWORK_WARNING = (
    "A wrong network setting leaves the reader out of reach, at once or after its next restart"
)


def _port(key: str, offset: int, minimum: int) -> Number:
    return Number(
        key=key,
        block=_NETWORK,
        offset=offset,
        size=2,
        byte_order="little",
        minimum=minimum,
        maximum=0xFFFF,
    )


# Those that are likeliest to cut the connection come last.
_NETWORK_SETTINGS = (
    IpAddress(key="remote_ip", block=_NETWORK, offset=20),
    _port("remote_port", 24, 0),
    IpAddress(key="gateway", block=_NETWORK, offset=8),
    IpAddress(key="netmask", block=_NETWORK, offset=4),
    Hex(key="mac", block=_NETWORK, offset=14, size=6, separator=":"),
    Number(key="network_protocol", block=_NETWORK, offset=27, maximum=255),
    CodedChoice(key="network_role", block=_NETWORK, offset=26, codes={"server": 0, "client": 1}),
    _port("port", 12, 1),
    IpAddress(key="ip", block=_NETWORK),
)

SETTINGS = advanced(
    Number(key="can_remote_id", block=_CAN, size=4, byte_order="little", minimum=1, maximum=31),
    Number(key="can_local_id", block=_CAN, offset=4, size=4, byte_order="little", maximum=255),
    Digits(key="syris_serial", block=_SYRIS, size=8),
    Number(key="syris_id", block=_SYRIS, offset=8, origin=-ord("0"), minimum=1, maximum=8),
    Number(key="address", block=_ADDRESS, size=2, minimum=1, maximum=0xFFFF, moves=Moves.ADDRESS),
    *(replace(each, moves=Moves.NETWORK, warning=_NETWORK_WARNING) for each in _NETWORK_SETTINGS),
)
