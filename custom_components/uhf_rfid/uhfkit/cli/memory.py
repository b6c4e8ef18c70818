"""`uhfkit inventory`, `read-tag`, `write-tag`, `lock-tag` and `kill-tag`."""

from typing import Annotated

import typer

from .. import tag_memory
from ..protocol.memory import Area, Bank, LockMode
from .common import (
    Address,
    AsJson,
    Baud,
    Confirm,
    Device,
    DialectHint,
    print_json,
    reader_at,
    run,
)

TagId = Annotated[str, typer.Argument(metavar="ID", help="The tag that is meant.")]
BankOption = Annotated[Bank, typer.Option(case_sensitive=False)]
Start = Annotated[int, typer.Option(help="The first word. A word is 4 hex digits.")]
Password = Annotated[str | None, typer.Option(help="The tag's access password, 8 hex digits.")]


def inventory(
    device: Device,
    as_json: AsJson = False,
    dialect: DialectHint = None,
    baud: Baud = None,
    address: Address = None,
) -> None:
    """List the tags in range now."""

    async def work() -> None:
        async with reader_at(device, dialect, baud, address) as reader:
            reads = await tag_memory.inventory(reader)
        if as_json:
            print_json([{"id": r.id, "antenna": r.antenna, "rssi": r.rssi} for r in reads])
            return
        for read in reads:
            print(read.id, *([] if read.rssi is None else [f"{read.rssi:.0f} dBm"]))

    run(work())


def read_tag(
    device: Device,
    tag_id: TagId,
    bank: BankOption = Bank.TID,
    start: Start = 0,
    words: Annotated[int, typer.Option(help="How many words to read.")] = 6,
    password: Password = None,
    dialect: DialectHint = None,
    baud: Baud = None,
    address: Address = None,
) -> None:
    """Print a tag's memory as hex. By default that is its TID."""

    async def work() -> None:
        async with reader_at(device, dialect, baud, address) as reader:
            print(await tag_memory.read_tag(reader, tag_id, bank, start, words, password=password))

    run(work())


def write_tag(
    device: Device,
    tag_id: TagId,
    data: Annotated[str, typer.Argument(help="Hex, in whole words.")],
    bank: BankOption,
    start: Start,
    password: Password = None,
    dialect: DialectHint = None,
    baud: Baud = None,
    address: Address = None,
) -> None:
    """Write to one tag's memory and read it back. Its ID is at --bank epc --start 2."""

    async def work() -> None:
        async with reader_at(device, dialect, baud, address) as reader:
            now = await tag_memory.write_tag(reader, tag_id, bank, start, data, password=password)
        print(f"Written and read back. The tag's ID is {now}")

    run(work())


def lock_tag(
    device: Device,
    tag_id: TagId,
    area: Annotated[Area, typer.Option(case_sensitive=False)],
    mode: Annotated[LockMode, typer.Option(case_sensitive=False)] = LockMode.LOCK,
    password: Password = None,
    confirm: Confirm = False,
    dialect: DialectHint = None,
    baud: Baud = None,
    address: Address = None,
) -> None:
    """Lock or unlock an area of one tag."""

    async def work() -> None:
        async with reader_at(device, dialect, baud, address) as reader:
            await tag_memory.lock_tag(
                reader, tag_id, area, mode, password=password, confirm=confirm
            )
        print(f"{area}: {mode}")

    run(work())


def kill_tag(
    device: Device,
    tag_id: TagId,
    password: Annotated[str, typer.Option(help="The tag's kill password, 8 hex digits.")],
    confirm: Confirm = False,
    dialect: DialectHint = None,
    baud: Baud = None,
    address: Address = None,
) -> None:
    """Silence one tag for ever."""

    async def work() -> None:
        async with reader_at(device, dialect, baud, address) as reader:
            await tag_memory.kill_tag(reader, tag_id, password, confirm=confirm)
        print("The tag is killed")

    run(work())
