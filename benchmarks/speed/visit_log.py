"""The log of visits with a million rows, without Home Assistant around it."""

import asyncio
import random
import statistics
import tempfile
import time
from collections.abc import Awaitable, Callable, Mapping
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from uhfkit.ids import printed_digits
from uhfkit.rules.spelling.languages import fold
from uhfkit.store.visit_chart import day_edges
from uhfkit.store.visit_log import MAX_STRANGERS_VISITS, MAX_VISITS, VisitLog
from uhfkit.store.visit_tables import Outcome, VisitDatabase
from uhfkit.store.visits import Verdict, VisitFilter

from .results import BenchmarkError, Result
from .tags import tag_id

OLDEST = "AB00CAFE0000000000000001"
"""This tag is called "Oldest" and has the first visit, and no other."""

_SPAN = 89 * 86400
_TARGET = 0.2


def fill(
    path: Path, tags: Mapping[str, str], readers: Mapping[str, str], rows: int = MAX_VISITS
) -> None:
    """Make a log of the last 89 days, from the names of tags by ID and of readers by key.

    Every tenth visit is by a stranger who never comes again, which is as many as the log keeps.
    """
    every = MAX_VISITS // MAX_STRANGERS_VISITS
    chance = random.Random(1)
    named = {OLDEST: "Oldest", **tags}
    strangers = (f"30{chance.getrandbits(88):022X}" for _ in range(rows // every))
    visitors = [
        *((each, name, fold(name)) for each, name in named.items()),
        *((each, None, None) for each in strangers),
    ]
    database = VisitDatabase(path)
    with database.writing() as connection:
        # Building an index afterwards is several times faster than keeping it up.
        query = "SELECT name, sql FROM sqlite_master WHERE type = 'index' AND tbl_name = 'visits'"
        indexes = dict(connection.execute(query))
        for name in indexes:
            connection.execute(f"DROP INDEX {name}")
        connection.executemany("INSERT INTO readers VALUES (NULL, ?, ?)", readers.items())
        connection.executemany(
            "INSERT INTO visitors VALUES (NULL, ?, ?, ?, ?)",
            ((*each, printed_digits(each[0])) for each in visitors),
        )
        connection.execute(
            f"""
            WITH RECURSIVE counted (n) AS
                (SELECT 1 UNION ALL SELECT n + 1 FROM counted LIMIT {rows})
            INSERT INTO visits (time, visitor, reader, outcome, reason, name_then, antenna, rssi)
            SELECT {int(time.time()) - _SPAN} + n * {_SPAN} / {rows}, number,
                1 + n / 7 % {len(readers)},
                iif(name IS NULL, {Outcome.STRANGER}, n % 23 = 0),
                iif(name IS NULL, 'unknown', iif(n % 23 = 0, 'outside_schedule', NULL)),
                name, 1, -55
            FROM counted CROSS JOIN visitors ON number = CASE
                WHEN n = 1 THEN 1
                WHEN n % {every} = 0 THEN {len(named)} + n / {every}
                ELSE 2 + (n - n / {every}) * 7919 % {len(tags)} END
            """
        )
        for statement in indexes.values():
            connection.execute(statement)
    database.close()


async def _seconds(job: Callable[[], Awaitable[object]]) -> float:
    samples = []
    for _ in range(3):
        start = time.perf_counter()
        await job()
        samples.append(time.perf_counter() - start)
    return statistics.median(samples)


def _filters() -> dict[str, VisitFilter]:
    since, until = day_edges(datetime.fromtimestamp(time.time() - _SPAN / 2, UTC).date(), 1, UTC)
    return {
        "no filter": VisitFilter(),
        "one name": VisitFilter(search="car 4711"),
        "every name": VisitFilter(search="car"),
        "every enrolled ID": VisitFilter(search="E2003411"),
        "a name that nobody has": VisitFilter(search="nobody"),
        "an ID that nobody has": VisitFilter(search="FEEDFACE"),
        "the oldest name": VisitFilter(search="oldest"),
        "the oldest ID": VisitFilter(search="00CAFE00000"),
        "one tag": VisitFilter(tag=OLDEST),
        "a reader": VisitFilter(readers=["1"]),
        "a day": VisitFilter(since=since, until=until),
        "no strangers": VisitFilter(strangers=False),
        "a verdict that nobody got": VisitFilter(verdict=Verdict.GATE_FAILED),
        "every name, and that verdict": VisitFilter(search="car", verdict=Verdict.GATE_FAILED),
        "every ID, and that verdict": VisitFilter(search="E2003411", verdict=Verdict.GATE_FAILED),
        "every ID, and refused": VisitFilter(search="E2003411", verdict=Verdict.DENIED),
        "every name, and a day": VisitFilter(search="car", since=since, until=until),
    }


async def searches() -> list[Result]:
    """Time the first page, and the slowest of many searches and of their charts."""
    tags = {tag_id(number): f"Car {number}" for number in range(10_000)}
    edges = day_edges(datetime.now(UTC).date(), 14, UTC)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "visits.db")
        await asyncio.to_thread(fill, path, tags, {str(n): f"Reader {n}" for n in range(3)})
        log = VisitLog(path, {})
        try:
            await log.prune()
            if [each.number for each in await log.find(VisitFilter(search="oldest"), 51)] != [1]:
                raise BenchmarkError("The search did not find the oldest visit")
            pages, charts = {}, {}
            for name, wanted in _filters().items():
                pages[name] = await _seconds(partial(log.find, wanted, 51))
                charts[name] = await _seconds(partial(log.count, wanted, edges))
            last = await _seconds(log.last_visits)
        finally:
            await log.close()
        megabytes = (await asyncio.to_thread(path.stat)).st_size / 1e6
    page, chart = max(pages, key=pages.__getitem__), max(charts, key=charts.__getitem__)
    return [
        Result(what, f"{seconds * 1000:.0f} ms", "≤ 200 ms", seconds <= _TARGET)
        for what, seconds in (
            (f"First page of a million visits, in {megabytes:.0f} MB", pages["no filter"]),
            (f"Slowest of {len(pages)} searches and filters: {page}", pages[page]),
            (f"Slowest of their charts: {chart}", charts[chart]),
            ("Last visit of each of 10,000 tags", last),
        )
    ]
