"""Finding visits among a million. Everything here blocks.

Each query names its index, since SQLite's own choice depends on its version, and a wrong one reads
the whole table.
"""

import math
import re
from collections.abc import Iterator, Sequence
from sqlite3 import Connection
from typing import Any

from ..rules.spelling.languages import fold
from .visit_tables import Outcome
from .visits import LoggedVisit, VisitFilter

_FEWEST_DIGITS = 4  # Fewer are in most IDs, and would bury a name such as "Flat 12".
_FACILITY_AND_CARD = re.compile(r"([0-9]{1,3}) ?[,./] ?([0-9]{1,5})")
_SEPARATORS = re.compile(r"0x|[ :,./\-]")
_HEX = re.compile(rf"[0-9a-f]{{{_FEWEST_DIGITS},}}")
_FIRST_LOOK = 4
"""A search first tries so many of the latest visits for each one that is wanted."""

_VERDICTS = " ".join(f"WHEN {each} THEN '{each.verdict}'" for each in Outcome)
_COLUMNS = f"""
    visits.number, time, id, visitors.name, name_then, key, readers.name,
    CASE outcome {_VERDICTS} END, reason, gate, antenna, rssi, decided_again, let_in_before
"""
_WITH_NAMES = """
    CROSS JOIN visitors ON visitors.number = visitor CROSS JOIN readers ON readers.number = reader
"""


class Conditions:
    """A filter in SQL. What a person typed is only ever among the `values`."""

    def __init__(self, connection: Connection, wanted: VisitFilter) -> None:
        self.values: dict[str, Any] = {}
        self.outcomes = [
            each
            for each in Outcome
            if wanted.verdict in (None, each.verdict)
            if wanted.strangers or each is not Outcome.STRANGER
        ]
        readers = dict(connection.execute("SELECT number, key FROM readers"))
        self.readers = [
            number
            for number, key in readers.items()
            if wanted.readers is None or key in wanted.readers
        ]
        self.on_visits = "true"
        """It leaves out what every visit meets, which saves time on each row."""
        if len(self.outcomes) < len(Outcome):
            self.on_visits += f" AND +outcome IN {_listed(self.outcomes)}"
        if len(self.readers) < len(readers):
            self.on_visits += f" AND +reader IN {_listed(self.readers)}"
        if wanted.since is not None:
            self.on_visits += f" AND +time >= {self._value(math.ceil(wanted.since))}"
        if wanted.until is not None:
            self.on_visits += f" AND +time < {self._value(math.ceil(wanted.until))}"
        self.on_visitors = " AND ".join(self._on_visitors(wanted))
        """Empty if any tag will do."""

    @property
    def visitors(self) -> str:
        """The query for the tags that fit."""
        return f"SELECT number FROM visitors WHERE {self.on_visitors}"

    def _on_visitors(self, wanted: VisitFilter) -> Iterator[str]:
        if wanted.tag:
            yield f"id = {self._value(wanted.tag)}"
        if text := fold(wanted.search.encode(errors="replace").decode()):
            words = (f"instr(words, {self._value(word)})" for word in text.split())
            by_name = f"words IS NOT NULL AND {' AND '.join(words)}"
            if digits := _digits_in(text):
                yield f"(instr(digits, {self._value(digits)}) OR {by_name})"
            else:
                yield by_name

    def _value(self, value: object) -> str:
        self.values[name := f"value{len(self.values)}"] = value
        return f":{name}"


def _listed(numbers: list[int] | list[Outcome]) -> str:
    return f"({', '.join(f'{each:d}' for each in numbers)})"


def _digits_in(text: str) -> str | None:
    if printed := _FACILITY_AND_CARD.fullmatch(text):
        return printed[1].zfill(3) + printed[2].zfill(5)
    digits = _SEPARATORS.sub("", text)
    return digits.upper() if _HEX.fullmatch(digits) else None


def find_visits(
    connection: Connection, wanted: VisitFilter, limit: int, before: int | None = None
) -> Iterator[LoggedVisit]:
    """Yield the latest visits that fit, of those whose number is below `before`."""
    conditions = Conditions(connection, wanted)
    first, last = _numbers_between(connection, wanted)
    last = min(last, before - 1) if before else last

    def latest(index: str, condition: str, count: int) -> list[int]:
        query = f"""
            SELECT number FROM visits {index} WHERE {condition} AND {conditions.on_visits}
            AND number BETWEEN {first} AND {last} ORDER BY number DESC LIMIT {count:d}
        """
        return [number for (number,) in connection.execute(query, conditions.values)]

    if not (conditions.readers and conditions.outcomes):
        return iter(())
    fits = f"reader IN {_listed(conditions.readers)} AND outcome IN {_listed(conditions.outcomes)}"
    looked_at = limit * (_FIRST_LOOK if conditions.on_visitors else 1)
    numbers = latest("INDEXED BY visits_by_reader", fits, looked_at)
    if conditions.on_visitors:
        # Going through the tags is the slow way if most of them fit, or if few visits do.
        are_all = len(numbers) < looked_at
        fits = f"EXISTS ({conditions.visitors} AND visitors.number = visitor)"
        numbers = latest("NOT INDEXED", f"number IN {_listed(numbers)} AND {fits}", limit)
        if len(numbers) < limit and not are_all:
            fits = f"visitor IN ({conditions.visitors})"
            numbers = latest("INDEXED BY visits_by_visitor", fits, limit)
    query = f"""
        SELECT {_COLUMNS} FROM visits {_WITH_NAMES}
        WHERE visits.number IN {_listed(numbers)} ORDER BY visits.number DESC
    """
    return map(LoggedVisit._make, connection.execute(query))


def _numbers_between(connection: Connection, wanted: VisitFilter) -> tuple[int, int]:
    """Return the lowest and the highest number that a visit in the wanted time has."""
    if wanted.since is None and wanted.until is None:
        found = connection.execute("SELECT 0, max(number) FROM visits")
    else:
        found = connection.execute(
            "SELECT min(number), max(number) FROM visits INDEXED BY visits_by_time "
            "WHERE time >= ? AND time < ?",
            (wanted.since or 0, math.inf if wanted.until is None else wanted.until),
        )
    first, last = found.fetchone()
    return first or 0, last or 0


def last_visits(connection: Connection, ids: Sequence[str] | None = None) -> dict[str, LoggedVisit]:
    """Return the latest visit of each tag that has or had a name, by its ID."""
    only = "" if ids is None else f"AND id IN ({','.join('?' * len(ids))})"
    query = f"""
        SELECT {_COLUMNS} FROM visitors {"" if only else "INDEXED BY visitors_with_names"}
        CROSS JOIN visits ON visits.number =
            (SELECT max(number) FROM visits WHERE visitor = visitors.number)
        CROSS JOIN readers ON readers.number = reader
        WHERE words IS NOT NULL {only}
    """
    rows = connection.execute(query, ids or ())
    return {visit.id: visit for visit in map(LoggedVisit._make, rows)}


def logged_readers(connection: Connection) -> dict[str, str]:
    """Return the last known name of each reader that has visits, by its key."""
    query = """
        SELECT key, name FROM readers
        WHERE EXISTS (SELECT 1 FROM visits WHERE reader = readers.number)
    """
    return dict(connection.execute(query))
