"""People's text in dialogs and repairs, whose descriptions are Markdown."""

import re
from collections.abc import Sequence

_LISTED = 20
_MARKUP = re.compile(r"[\\`*_\[\]<>&~|#]|(?<=\w)[:.@](?=[/a-zA-Z])|^[-+=]")
_NUMBERED = re.compile(r"^(\d+)([.)])")


def as_text(text: str) -> str:
    """Return Markdown that shows this text on one line, with no formatting, link or image."""
    return _NUMBERED.sub(r"\1\\\2", _MARKUP.sub(r"\\\g<0>", " ".join(text.split())))


def as_list(lines: Sequence[str]) -> str:
    """Return a list of these texts. A long one ends with the number that were left out."""
    shown = [f"- {as_text(line)}" for line in lines[:_LISTED]]
    left_out = len(lines) - len(shown)
    return "\n".join([*shown, f"- … (+{left_out})"] if left_out else shown)
