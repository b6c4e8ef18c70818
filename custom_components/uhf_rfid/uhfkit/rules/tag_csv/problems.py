"""What is wrong with a file, row by row."""

from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import shorten

from ...errors import InvalidValueError

_MAX_LISTED = 20
_MAX_VALUE = 80
_MAX_CAUSE = 400


@dataclass(frozen=True, slots=True)
class Problem:
    """One fault. Rows count as a spreadsheet shows them: from 1, empty ones included."""

    row: int
    value: str
    cause: str

    def __str__(self) -> str:
        value = self.value if len(self.value) <= _MAX_VALUE else f"{self.value[:_MAX_VALUE]}..."
        # The value is shown once.
        cause = self.cause.replace(f": {self.value!r} ", ": It ", 1)
        cause = shorten(cause, _MAX_CAUSE, placeholder=" ...")
        return f"Row {self.row}, {value!r}: {cause}" if value else f"Row {self.row}: {cause}"


class BadRowsError(InvalidValueError):
    """The file has rows that cannot be imported. The message lists the first of `problems`."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        self.problems = tuple(problems)
        lines = ["No tags were imported.", *map(str, problems[:_MAX_LISTED])]
        if len(problems) > _MAX_LISTED:
            lines.append(f"And {len(problems) - _MAX_LISTED} more")
        super().__init__("\n".join(lines))
