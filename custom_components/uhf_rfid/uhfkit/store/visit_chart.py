"""How many visits there were on each day or in each hour, by the clocks of the home."""

import json
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from itertools import pairwise
from sqlite3 import Connection
from typing import NamedTuple

from .visit_search import Conditions
from .visit_tables import Outcome
from .visits import VisitFilter

_HOUR = 3600


class Bar(NamedTuple):
    """The visits from the time `start` until the next bar."""

    start: int
    let_in: int = 0
    kept_out: int = 0
    """Enrolled tags that were denied, or for which the gate failed."""
    strangers: int = 0


def day_edges(last: date, count: int, zone: tzinfo) -> list[int]:
    """Return when each of so many days begins, and when the last of them ends."""
    days = (last + timedelta(1 - back) for back in range(count, -1, -1))
    return [int(datetime.combine(day, time(), zone).timestamp()) for day in days]


def hour_edges(day: date, zone: tzinfo) -> list[int]:
    """Return the same for the hours of one day, which has 23 or 25 when the clocks change."""
    start, end = day_edges(day, 1, zone)
    return [*range(start, end, _HOUR), end]


def count_visits(connection: Connection, wanted: VisitFilter, edges: Sequence[int]) -> list[Bar]:
    """Return a bar for the time between each two edges. This blocks."""
    conditions = Conditions(connection, wanted)
    fits = f"+visitor IN ({conditions.visitors})" if conditions.on_visitors else "true"
    spans = ", ".join(f"({start:d}, {end:d})" for start, end in pairwise(edges))
    # One statement, so that the tags that fit are looked for only once.
    query = f"""
        WITH spans (start, finish) AS (VALUES {spans})
        SELECT start, (
            SELECT json_array(
                count(*),
                count(*) FILTER (WHERE outcome = {Outcome.GRANTED}),
                count(*) FILTER (WHERE outcome = {Outcome.STRANGER})
            )
            FROM visits INDEXED BY visits_by_time
            WHERE time >= start AND time < finish AND {conditions.on_visits} AND {fits}
        ) FROM spans
    """
    bars = []
    for start, counts in connection.execute(query, conditions.values):
        total, let_in, strangers = json.loads(counts)
        bars.append(Bar(start, let_in, total - let_in - strangers, strangers))
    return bars
