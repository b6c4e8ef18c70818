"""Starting what is measured, and what Linux knows about it."""

import os
import sys
from asyncio.subprocess import Process
from contextlib import AbstractAsyncContextManager
from pathlib import Path
from typing import Any

from scripts.home_assistant import process


def subject(name: str, *arguments: object, **more: Any) -> AbstractAsyncContextManager[Process]:
    """Run one of `subjects/` while the block lasts."""
    module = f"{__package__}.subjects.{name}"
    return process(sys.executable, "-m", module, *map(str, arguments), **more)


def cpu_seconds(child: Process) -> float:
    """Return the processor time of a process's threads."""
    threads = Path(f"/proc/{child.pid}/task").glob("*/schedstat")
    return sum(int(each.read_text().split()[0]) for each in threads) / 1e9


def megabytes(child: Process) -> float:
    """Return a process's resident memory."""
    pages = int(Path(f"/proc/{child.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6
