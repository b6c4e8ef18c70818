"""A tag's rules in words."""

from datetime import UTC, datetime

import pytest

from uhfkit import Tag
from uhfkit.rules.enrolment import in_brief, in_words
from uhfkit.rules.enrolment.phrases import PHRASES
from uhfkit.rules.spelling.languages import LANGUAGES

CLEANER = Tag(
    "AB12",
    readers=["key", "gone"],
    valid_from="2027-03-01 08:00",
    valid_until="2027-03-31",
    schedule="mon-wed,fri 08:00-17:00; sat 22:00-06:00; sun",
    uses=2,
    tid="E2801105200074010203",
)


def test_rules_that_are_not_set_are_told_too():
    assert in_words(Tag("AB12")) == (
        "Access: on. Readers: all. It does not expire. Times: at all times. Uses left: unlimited."
    )


def test_every_rule():
    assert in_words(CLEANER, reader_names={"key": "Gate"}) == (
        "Access: on. Readers: Gate, gone. Valid from 2027-03-01 08:00. "
        "Valid until the end of 2027-03-31. "
        "Times: Monday to Wednesday, Friday from 08:00 to 17:00; "
        "Saturday from 22:00 to 06:00 the next day; Sunday, all day. Uses left: 2. "
        "Its chip ID must be E2801105200074010203."
    )


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"enabled": False}, "Access: off, so it is never let in."),
        ({"readers": []}, "Readers: none, so it is never let in."),
        ({"schedule": "schedule.cleaner"}, "Times: while schedule.cleaner is on."),
        ({"schedule": "18:00-00:00"}, "Times: every day from 18:00 to 24:00."),
        (
            {"valid_until": "2027-03-31T18:00:05+02:00"},
            "until 2027-03-31 18:00:05 UTC+02:00. Times",
        ),
        ({"valid_until": "2026-12-31"}, "It has already expired."),
    ],
)
def test_one_rule(rules, words):
    assert words in in_words(Tag("AB12", **rules), now=datetime(2027, 1, 1, tzinfo=UTC))


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("de-CH", "Montag bis Mittwoch, Freitag von 08:00 bis 17:00"),
        ("es", "de lunes a miércoles, viernes de 08:00 a 17:00"),
        ("fr", "samedi de 22:00 à 06:00 le lendemain"),
        ("nl", "Geldig tot en met 2027-03-31"),
        ("pl", "niedziela, cały dzień"),
        ("pt-BR", "de segunda-feira a quarta-feira, sexta-feira das 08:00 às 17:00"),
        ("ja", "Monday to Wednesday"),
    ],
)
def test_languages(language, words):
    assert words in in_words(CLEANER, language)


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_language_leaves_out_a_value(language):
    assert [each.count("{}") for each in PHRASES[language]] == [
        each.count("{}") for each in PHRASES["en"]
    ]


def test_brief_wording_has_only_the_rules_that_are_set():
    assert in_brief(Tag("AB12", enabled=False)) == "Times: at all times."
    assert in_brief(Tag("AB12", uses=0, readers=["key"]), "de", reader_names={"key": "Hof"}) == (
        "Lesegeräte: Hof. Verbleibende Nutzungen: 0."
    )
    assert f"Access: on. {in_brief(CLEANER)}" == in_words(CLEANER)
