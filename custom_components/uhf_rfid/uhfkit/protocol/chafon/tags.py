"""The commands of `chafon` readers that reach a tag. A streaming reader refuses them."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from ...errors import RefusedError
from ..arguments import checked_epc, checked_password, unsigned, words
from ..dialect import Behaviour, require_polling
from ..messages import Operation, TagRead
from ..settings import Block
from ..tag_memory import Bank, TagCommands, Target
from . import commands
from .frames import Code

_MAX_WORDS = 32
_LONGEST_EPC_WORDS = 31


def read(target: Target, bank: Bank, address: int, count: int) -> Operation[bytes]:
    """Read words from the tag with this EPC."""
    which = bytes([words(checked_epc(target.epc), _LONGEST_EPC_WORDS)]) + target.epc
    size = unsigned("number of words", count, minimum=1, maximum=_MAX_WORDS)
    where = bytes([bank.code]) + unsigned("address", address) + size
    asked = which + where + checked_password(target.password)
    data = yield from commands.command(Code.READ, asked, "read the tag")
    if len(data) != 2 * count:
        raise RefusedError(f"The reader did not return the {count} words that were asked for")
    return data


def tag_commands(behaviour: Callable[[Mapping[Block, bytes]], Behaviour]) -> TagCommands:
    """Return the commands of the layout that behaves so."""

    def inventory(blocks: Mapping[Block, bytes]) -> Operation[list[TagRead]]:
        replies = []
        for poll in require_polling(behaviour, blocks, "list tags").polls:
            replies.append((yield replace(poll, attempts=3)))  # noqa: PERF401 - it yields
        if not any(map(commands.has_listened, replies)):
            raise commands.refusal(replies[0], "list its tags")
        return [read for reply in replies for read in reply.reads]

    # To stop the stream is to write a stored setting, which a passing car must not cause.
    return TagCommands(
        inventory=inventory, filtered=True, max_words=_MAX_WORDS, read=read, only_if_polled=True
    )
