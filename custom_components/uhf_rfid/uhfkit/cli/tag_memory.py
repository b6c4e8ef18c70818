"""`uhfkit inventory`, `read-tag`, `write-tag`, `lock-tag` and `kill-tag`."""

from ..protocol.tag_memory import Area, Bank, LockMode
from ..reader import tag_memory
from .output import AS_JSON, print_json
from .parsing import argument, choice, flag, whole
from .target import Target, reader_command

_TAG_ID = argument("tag_id", "The tag that is meant.", metavar="ID")
_CONFIRM = flag("--confirm", "Go ahead with what cannot be undone.")
_PASSWORD = argument("--password", "The tag's access password, 8 hex digits.")
_BANK = "The bank of memory"
_START = "The first word. A word is 4 hex digits."


@reader_command(AS_JSON)
async def inventory(target: Target, as_json: bool) -> None:
    """List the tags in range now."""
    async with target.reader() as reader:
        reads = await tag_memory.inventory(reader)
    if as_json:
        print_json([{"id": r.id, "antenna": r.antenna, "rssi": r.rssi} for r in reads])
        return
    for read in reads:
        print(read.id, *([] if read.rssi is None else [f"{read.rssi:.0f} dBm"]))


@reader_command(
    _TAG_ID,
    choice("--bank", _BANK, Bank, default=Bank.TID),
    argument("--start", _START, type=whole(), default=0),
    argument("--words", "How many words to read.", type=whole(), default=6),
    _PASSWORD,
)
async def read_tag(
    target: Target, tag_id: str, bank: Bank, start: int, words: int, password: str | None
) -> None:
    """Print a tag's memory as hex. By default that is its TID."""
    async with target.reader() as reader:
        print(await tag_memory.read_tag(reader, tag_id, bank, start, words, password=password))


@reader_command(
    _TAG_ID,
    argument("data", "Hex, in whole words."),
    choice("--bank", _BANK, Bank, required=True),
    argument("--start", _START, type=whole(), required=True),
    _PASSWORD,
)
async def write_tag(
    target: Target, tag_id: str, data: str, bank: Bank, start: int, password: str | None
) -> None:
    """Write to one tag's memory and read it back. Its ID is at --bank epc --start 2."""
    async with target.reader() as reader:
        now = await tag_memory.write_tag(reader, tag_id, bank, start, data, password=password)
    print(f"Written and read back. The tag's ID is {now}")


@reader_command(
    _TAG_ID,
    choice("--area", "What to lock", Area, required=True),
    choice("--mode", "How", LockMode, default=LockMode.LOCK),
    _PASSWORD,
    _CONFIRM,
)
async def lock_tag(
    target: Target, tag_id: str, area: Area, mode: LockMode, password: str | None, confirm: bool
) -> None:
    """Lock or unlock an area of one tag."""
    async with target.reader() as reader:
        await tag_memory.lock_tag(reader, tag_id, area, mode, password=password, confirm=confirm)
    print(f"{area}: {mode}")


@reader_command(
    _TAG_ID,
    argument("--password", "The tag's kill password, 8 hex digits.", required=True),
    _CONFIRM,
)
async def kill_tag(target: Target, tag_id: str, password: str, confirm: bool) -> None:
    """Silence one tag for ever."""
    async with target.reader() as reader:
        await tag_memory.kill_tag(reader, tag_id, password, confirm=confirm)
    print("The tag is killed")
