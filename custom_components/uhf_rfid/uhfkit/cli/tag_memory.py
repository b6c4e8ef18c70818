"""`uhfkit inventory`, `read-tag`, `write-tag`, `lock-tag` and `kill-tag`."""

from typing import Annotated

import typer

from ..protocol.tag_memory import Area, Bank, LockMode
from ..reader import tag_memory
from .output import AsJson, print_json
from .target import Target

TagId = Annotated[str, typer.Argument(metavar="ID", help="The tag that is meant.")]
BankOption = Annotated[Bank, typer.Option(case_sensitive=False)]
Start = Annotated[int, typer.Option(help="The first word. A word is 4 hex digits.")]
Confirm = Annotated[bool, typer.Option("--confirm", help="Go ahead with what cannot be undone.")]
Password = Annotated[str | None, typer.Option(help="The tag's access password, 8 hex digits.")]


async def inventory(target: Target, as_json: AsJson = False) -> None:
    """List the tags in range now."""
    async with target.reader() as reader:
        reads = await tag_memory.inventory(reader)
    if as_json:
        print_json([{"id": r.id, "antenna": r.antenna, "rssi": r.rssi} for r in reads])
        return
    for read in reads:
        print(read.id, *([] if read.rssi is None else [f"{read.rssi:.0f} dBm"]))


async def read_tag(
    target: Target,
    tag_id: TagId,
    bank: BankOption = Bank.TID,
    start: Start = 0,
    words: Annotated[int, typer.Option(help="How many words to read.")] = 6,
    password: Password = None,
) -> None:
    """Print a tag's memory as hex. By default that is its TID."""
    async with target.reader() as reader:
        print(await tag_memory.read_tag(reader, tag_id, bank, start, words, password=password))


async def write_tag(
    target: Target,
    tag_id: TagId,
    data: Annotated[str, typer.Argument(help="Hex, in whole words.")],
    bank: BankOption,
    start: Start,
    password: Password = None,
) -> None:
    """Write to one tag's memory and read it back. Its ID is at --bank epc --start 2."""
    async with target.reader() as reader:
        now = await tag_memory.write_tag(reader, tag_id, bank, start, data, password=password)
    print(f"Written and read back. The tag's ID is {now}")


async def lock_tag(
    target: Target,
    tag_id: TagId,
    area: Annotated[Area, typer.Option(case_sensitive=False)],
    mode: Annotated[LockMode, typer.Option(case_sensitive=False)] = LockMode.LOCK,
    password: Password = None,
    confirm: Confirm = False,
) -> None:
    """Lock or unlock an area of one tag."""
    async with target.reader() as reader:
        await tag_memory.lock_tag(reader, tag_id, area, mode, password=password, confirm=confirm)
    print(f"{area}: {mode}")


async def kill_tag(
    target: Target,
    tag_id: TagId,
    password: Annotated[str, typer.Option(help="The tag's kill password, 8 hex digits.")],
    confirm: Confirm = False,
) -> None:
    """Silence one tag for ever."""
    async with target.reader() as reader:
        await tag_memory.kill_tag(reader, tag_id, password, confirm=confirm)
    print("The tag is killed")
