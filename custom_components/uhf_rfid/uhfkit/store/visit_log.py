"""The access log with one row for each visit, which follows the stations."""

import asyncio
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import tzinfo
from functools import partial
from pathlib import Path
from sqlite3 import Connection
from typing import TypeVar

from ..rules.events import Event
from ..rules.gate.failures import GateProblem
from ..rules.tags import Tag
from ..rules.visits import Visit
from ..station.station import Station
from .access_log import AccessLog
from .database_thread import DatabaseThread, WriteBehind
from .visit_chart import Bar, count_visits
from .visit_csv import visit_line
from .visit_search import find_visits, last_visits, logged_readers
from .visit_tables import Outcome, VisitDatabase, save_names, save_visit
from .visits import LoggedVisit, Verdict, VisitFilter

T = TypeVar("T")

DEFAULT_DAYS = 90
MAX_VISITS = 1_000_000
MAX_STRANGERS_VISITS = 100_000


@dataclass(eq=False, slots=True)
class _Row:
    """What a visit that is still going on knows of its place in the log."""

    latest: LoggedVisit
    number: int = 0
    """Set on the storage thread."""


class _Names(WriteBehind[str, object]):
    """The IDs of the tags whose names may have changed."""

    def __init__(self, database_thread: DatabaseThread, tags: Mapping[str, Tag]) -> None:
        super().__init__(database_thread)
        self._tags = tags

    def add(self, tag_ids: Iterable[str]) -> None:
        change = object()
        for tag_id in tag_ids:
            self._write_soon(tag_id, change)

    def _write(self, batch: dict[str, object]) -> None:
        if not (database := self._database_thread.database).is_missing():
            with database.writing() as connection:
                tags = filter(None, map(self._tags.get, batch))
                save_names(connection, ((tag.id, tag.name) for tag in tags))


class VisitLog(AccessLog[_Row, LoggedVisit]):
    """Its owner keeps `run` running, and calls `renamed` after any change to `tags`.

    There is no file until there is a visit. Reading may raise `StorageError`. What could not be
    written is kept in memory, and shows once it has been.
    """

    table = "visits"
    is_stranger = f"outcome = {Outcome.STRANGER}"

    def __init__(
        self,
        path: Path,
        tags: Mapping[str, Tag],
        *,
        days: int = DEFAULT_DAYS,
        rows: int = MAX_VISITS,
        stranger_rows: int = MAX_STRANGERS_VISITS,
    ) -> None:
        self._database = VisitDatabase(path)
        self.thread = DatabaseThread(self._database)
        super().__init__(self.thread, days=days, rows=rows, stranger_rows=stranger_rows)
        self._tags = tags
        self._names = _Names(self.thread, tags)
        self._names.written.subscribe(self.written.emit)

    async def run(self) -> None:
        """Write and prune, until cancelled."""
        self._names.add(self._tags)
        await asyncio.gather(self.keep_writing(), self._names.keep_writing(), self.keep_pruning())

    async def catch_up(self) -> None:
        """Write all that is waiting, if that can be done."""
        await self.flush()
        await self._names.flush()

    async def freeze(self) -> None:
        """Leave the file whole and untouched from now until `thaw`. It can still be read."""
        await self.catch_up()
        self.thread.frozen = True
        await self.thread.run(lambda: None)  # Behind whatever is being written.

    async def thaw(self) -> None:
        """Write what has come meanwhile."""
        self.thread.frozen = False
        await self.catch_up()

    async def close(self) -> None:
        """Write the rest and end the thread, once `run` has been cancelled."""
        await self.thaw()
        await self.thread.close()

    async def begin_anew(self, *, keep_copy: bool) -> None:
        """Give up the file. The visits that have been waiting for it begin the next one."""
        await self.thread.run(partial(self._database.discard, keep_copy=keep_copy))
        await self.catch_up()
        self.written.emit()

    async def erase(self) -> None:
        """Leave no visit, in memory or on disk."""
        self._unwritten.clear()
        await self.begin_anew(keep_copy=False)

    def follow(self, station: Station, key: str) -> Callable[[], None]:
        """Log a station's visits under a key, and return the function that ends this."""
        following = ExitStack()
        following.callback(station.decided.subscribe(partial(self._on_decided, key)))
        following.callback(station.shut_out.subscribe(self._on_shut_out))
        return following.close

    def renamed(self, tag_id: str) -> None:
        """Have the visits of a tag go by its present name."""
        self._names.add([tag_id])

    async def find(
        self, wanted: VisitFilter, limit: int, before: int | None = None
    ) -> list[LoggedVisit]:
        """Return the latest visits that fit, of those whose number is below `before`."""
        return await self._read(lambda file: list(find_visits(file, wanted, limit, before)), [])

    async def last_visits(self, ids: Sequence[str] | None = None) -> dict[str, LoggedVisit]:
        """Return the latest visit of each tag that is or was enrolled, or of these few."""
        return await self._read(partial(last_visits, ids=ids), {})

    async def readers(self) -> dict[str, str]:
        """Return the last known name of each reader that has visits, by its key."""
        return await self._read(logged_readers, {})

    async def count(self, wanted: VisitFilter, edges: Sequence[int]) -> list[Bar]:
        """Return how many of the visits between each two of these times fit."""
        nothing = [Bar(start) for start in edges[:-1]]
        return await self._read(partial(count_visits, wanted=wanted, edges=edges), nothing)

    async def export(
        self,
        wanted: VisitFilter,
        limit: int,
        before: int | None,
        reader_names: Mapping[str, str],
        zone: tzinfo,
    ) -> dict[int, str]:
        """Do as `find`, but return each visit as a line of CSV, by its number."""

        def lines(file: Connection) -> dict[int, str]:
            # Row by row, since fetching one lets the event loop's thread have its turn.
            return {
                each.number: visit_line(each, reader_names.get(each.reader, each.reader_name), zone)
                for each in find_visits(file, wanted, limit, before)
            }

        return await self._read(lines, {})

    async def _read(self, query: Callable[[Connection], T], without_file: T) -> T:
        def read() -> T:
            if self._database.is_missing():
                return without_file
            with self._database.reading() as connection:
                return query(connection)

        if self.is_behind or self._names.is_behind:
            await self.catch_up()
        return await self.thread.run(read)

    def _on_decided(self, key: str, visit: Visit, event: Event) -> None:
        now = int(event.time.timestamp())
        logged = LoggedVisit(
            number=0,
            time=now,
            id=event.id,
            name=event.name,
            name_then=event.name,
            reader=key,
            reader_name=event.reader,
            verdict=Verdict(event.type),
            reason=event.reason,
            gate=None,
            antenna=event.antenna,
            rssi=event.rssi,
        )
        if isinstance(row := visit.logged, _Row):
            old = row.latest
            was_let_in = (old.decided_again or old.time) if old.verdict == Verdict.GRANTED else None
            row.latest = logged._replace(
                time=old.time, decided_again=now, let_in_before=was_let_in or old.let_in_before
            )
        else:
            row = visit.logged = _Row(logged)
        self._add(row, row.latest, of_stranger=event.name is None)

    def _on_shut_out(self, visit: Visit, gate: str | None, problem: GateProblem) -> None:
        if isinstance(row := visit.logged, _Row):
            row.latest = row.latest._replace(verdict=Verdict.GATE_FAILED, reason=problem, gate=gate)
            self._add(row, row.latest, of_stranger=False)

    def _insert(self, connection: Connection, batch: dict[_Row, LoggedVisit]) -> None:
        for row, visit in batch.items():
            tag = self._tags.get(visit.id)
            latest = visit._replace(number=row.number, name=tag.name if tag else visit.name)
            row.number = save_visit(connection, latest)
