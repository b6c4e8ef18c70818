"""Names stay text in dialogs and repairs."""

import pytest

from custom_components.uhf_rfid.common.markdown import as_list, as_text


@pytest.mark.parametrize(
    ("text", "markdown"),
    [
        ("Blue car, from 08:00 to 17:00.", "Blue car, from 08:00 to 17:00."),
        ("![](http://a.example)", r"!\[\](http\://a\.example)"),
        ("<b>Van</b>\n\n# Two", r"\<b\>Van\</b\> \# Two"),
        ("1. *car*", r"1\. \*car\*"),
    ],
)
def test_text(text, markdown):
    assert as_text(text) == markdown


def test_long_list_is_cut():
    assert as_list(["Car"] * 23) == "- Car\n" * 20 + "- … (+3)"
