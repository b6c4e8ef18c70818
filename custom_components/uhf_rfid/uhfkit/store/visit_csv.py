"""Visits as CSV. Names and IDs are protected from a spreadsheet as in a file of tags."""

from datetime import UTC, datetime, tzinfo

from ..ids import wiegand26
from ..rules.tag_csv.hex_cells import write_hex
from ..rules.tag_csv.text_cells import write_text
from ..rules.tag_csv.writing import write_line
from .visits import LoggedVisit

_COLUMNS = (
    *("time", "name", "reader", "verdict", "reason", "gate", "id", "printed_number", "name_then"),
    *("antenna", "rssi", "decided_again", "let_in_before", "utc"),
)
HEADING = "\N{BYTE ORDER MARK}" + write_line(_COLUMNS)
"""The mark tells Excel that the file is UTF-8."""


def visit_line(visit: LoggedVisit, reader_name: str, zone: tzinfo) -> str:
    """Return a visit's line. Its times are local, in the form that a spreadsheet understands."""

    def local(time: int | None) -> str:
        return "" if time is None else f"{datetime.fromtimestamp(time, zone):%Y-%m-%d %H:%M:%S}"

    return write_line(
        (
            local(visit.time),
            write_text(visit.name or ""),
            write_text(reader_name),
            visit.verdict,
            visit.reason or "",
            write_text(visit.gate or ""),
            write_hex(visit.id),
            write_text(wiegand26(visit.id)),
            write_text(visit.name_then or ""),
            "" if visit.antenna is None else str(visit.antenna),
            "" if visit.rssi is None else f"{visit.rssi:g}",
            local(visit.decided_again),
            local(visit.let_in_before),
            f"{datetime.fromtimestamp(visit.time, UTC):%Y-%m-%dT%H:%M:%SZ}",
        )
    )
