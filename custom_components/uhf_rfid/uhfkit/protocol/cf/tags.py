"""The commands of `cf` readers that reach a tag.

A read goes to the tag that was last selected, and its reply names the tag that answered. A
selection that is left set may hide all other tags. A stream is never stopped for these commands,
because nothing shows how to start it again.
"""

from collections.abc import Mapping
from dataclasses import replace

from ...errors import NoTagError, RefusedError
from ..arguments import checked_epc, checked_password, unsigned
from ..dialect import require_polling
from ..messages import Operation, TagRead
from ..settings import Block
from ..tag_memory import Bank, TagCommands, Target
from . import commands, parameters
from .frames import OK, Code

_MAX_WORDS = 32
_LONGEST_MASK = 30  # One byte counts its bits.
_FROM_FIRST_BIT = bytes(2)
_NO_OPTION = bytes(1)
_EPC_START = 7  # After the tag's status, the antenna, the CRC (2), the PC (2) and the EPC's length.


def select(epc: bytes) -> Operation[None]:
    """Confine the next reads to the tag with this EPC. An empty one ends the selection."""
    mask = epc[:_LONGEST_MASK]
    data = _FROM_FIRST_BIT + bytes([8 * len(mask)]) + mask
    yield from commands.command(Code.SELECT, data, "select a tag" if epc else "end its selection")


def read(target: Target, bank: Bank, address: int, count: int) -> Operation[bytes]:
    """Read words from the tag with this EPC, which stays selected."""
    size = unsigned("number of words", count, minimum=1, maximum=_MAX_WORDS)
    where = bytes([bank.code]) + unsigned("address", address, 2) + size
    asked = _NO_OPTION + checked_password(target.password) + where
    yield from select(checked_epc(target.epc))
    data = yield from commands.command(Code.READ, asked, "read the tag")
    end = _EPC_START + data[_EPC_START - 1] if len(data) > _EPC_START else 0
    if not end or data[0] != OK or len(data) != end + 1 + 2 * count:
        raise RefusedError(f"The reader did not return the {count} words that were asked for")
    if (epc := data[_EPC_START:end]) != target.epc:
        raise NoTagError(f"Tag {epc.hex().upper()} answered instead of the one that was meant")
    return data[end + 1 :]


def _inventory(blocks: Mapping[Block, bytes]) -> Operation[list[TagRead]]:
    # The end of a round may also be the end of a stream.
    require_polling(parameters.behaviour, blocks, "list tags")
    reply = yield replace(commands.POLL, attempts=3)
    if reply.status != commands.ROUND_FINISHED:
        raise commands.refusal(reply, "list its tags")
    return list(reply.reads)


TAG_COMMANDS = TagCommands(
    inventory=_inventory,
    filtered=True,
    max_words=_MAX_WORDS,
    read=read,
    resume=lambda _blocks: select(b""),
)
