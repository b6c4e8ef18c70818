"""What every dialect offers of tag memory. Frames that end in `..` are made up."""

from importlib import import_module

import pytest

from uhfkit.errors import (
    InvalidValueError,
    NoTagError,
    NotAloneError,
    RefusedError,
    UnsupportedError,
)
from uhfkit.protocol.phychips.errors import WriteFailedError
from uhfkit.protocol.registry import DIALECTS
from uhfkit.protocol.tag_memory import Area, Bank, LockMode, Target

from .conversation import blocks_of, converse

EPC = "E2003411B802011383258566"
OTHER = "E2003411B802011383258567"
TAG = Target(bytes.fromhex(EPC))
WITH_PASSWORD = TAG._replace(password=b"1234")
STANDARD, PHYCHIPS, MM, ACM, ACM2 = (
    DIALECTS[name].tag_commands for name in ("standard", "phychips", "mm", "acm", "acm2")
)

MATCHED = "CC FF FF 2D 00 00 09"
CLEAR = ("7C FF FF 2D 00 02 00 00 ..", MATCHED)
UNPAUSE = ("7C FF FF 34 00 01 01 ..", "CC FF FF 34 00 00 02")


def ids(reads):
    return [read.id for read in reads]


def answering(epc):
    return "7C FF FF 12 32 03 01 01 07 ..", f"CC FF FF 12 00 0F 01 3000 {epc} .."


def mm_look(epc, answer=None):
    return (
        (f"7C FF FF 2D 00 0E 02 0C {epc} ..", MATCHED),
        (
            "7C FF FF 21 00 07 00000000 01 02 01 ..",
            answer or f"CC FF FF 21 00 11 00 3000 {epc} E200 ..",
        ),
    )


def test_only_readers_with_a_filter_claim_one():
    filtered = [name for name, dialect in DIALECTS.items() if dialect.tag_commands.filtered]
    assert filtered == ["standard", "phychips", "mm", "chafon", "cf", "r200", "r2000"]


@pytest.mark.parametrize(
    "call",
    [
        lambda: STANDARD.read(WITH_PASSWORD, Bank.USER, 0, 1),
        lambda: STANDARD.write(WITH_PASSWORD, Bank.USER, 0, b"ok"),
        lambda: ACM.read(WITH_PASSWORD, Bank.USER, 0, 1),
        lambda: ACM.lock(WITH_PASSWORD, Area.EPC, LockMode.LOCK),
        lambda: ACM.lock(TAG, Area.EPC, LockMode.UNLOCK),
        lambda: ACM2.write(WITH_PASSWORD, Bank.USER, 0, b"ok"),
        lambda: ACM2.lock(TAG, Area.EPC, LockMode.PERMANENT_LOCK),
        lambda: ACM2.read_tid(Target(bytes(16))),
    ],
)
def test_what_cannot_be_sent_is_not_left_out(call):
    with pytest.raises(UnsupportedError):
        next(call())


def test_standard_names_the_tag():
    exchange = (f"7C FF FF 22 32 10 0C {EPC} 02 00 01 ..", "CC FF FF 22 00 03 01 E2 80 ..")
    assert converse("standard", STANDARD.read(TAG, Bank.TID, 0, 1), exchange) == b"\xe2\x80"


def test_standard_does_not_write_to_a_tag_whose_id_only_begins_alike():
    exchange = ("7C FF FF 22 32 06 02 E2 00 01 01 01 ..", "CC FF FF 22 00 03 01 30 00 ..")
    with pytest.raises(NoTagError, match="only the start"):
        converse("standard", STANDARD.write(Target(b"\xe2\x00"), Bank.USER, 0, b"ok"), exchange)


def test_standard_in_passive_mode_lists_no_tag_that_has_left():
    exchanges = (
        ("7C FF FF 11 32 00 43", f"CC FF FF 11 00 02 0E 01 {EPC} 77 01 {OTHER} 76"),
        answering(OTHER),
        (f"7C FF FF 22 32 10 0C {EPC} 01 02 01 ..", "CC FF FF 22 01 00 .."),
    )
    passive = blocks_of("standard", mode="00" * 9 + "03" + "00" * 18)
    assert ids(converse("standard", STANDARD.inventory(passive), *exchanges)) == [OTHER]


def test_standard_without_its_filter_asks_who_answers_before_a_write():
    write = ("7C FF FF 12 31 07 01 02 02 00 01 E2 41 13", "CC FF FF 12 00 00 24")
    arguments = TAG, Bank.EPC, 2, bytes.fromhex("0001E241")
    assert converse("standard", STANDARD.fallback.write(*arguments), answering(EPC), write) is None
    with pytest.raises(NotAloneError):
        converse("standard", STANDARD.fallback.write(*arguments), answering(OTHER))


def test_standard_without_its_filter_drops_what_a_newcomer_may_have_answered():
    read = ("7C FF FF 12 32 03 01 02 02 3A", "CC FF FF 12 00 05 01 00 01 E2 40 FB")
    operation = STANDARD.fallback.read(TAG, Bank.EPC, 2, 2)
    with pytest.raises(NotAloneError):
        converse("standard", operation, answering(EPC), read, answering(OTHER))


def test_phychips_inventory_is_one_automatic_round():
    answer = f"CC FF FF 36 01 01 00 FE | CC FF FF 22 02 12 30 00 {EPC} 88 86 2D 2D E0 |"
    answer += f"CC FF FF 22 02 0E 30 00 {OTHER} .. | CC FF FF 36 02 01 1F DE"
    exchange = ("7C FF FF 36 00 05 02 00 01 00 01 ..", answer)
    assert ids(converse("phychips", PHYCHIPS.inventory({}), exchange)) == [EPC, OTHER]


def test_phychips_without_an_automatic_read_identifies_one_tag():
    exchanges = (
        ("7C FF FF 36 00 05 02 00 01 00 01 ..", "CC FF FF FF 01 01 0E 27"),
        ("7C FF FF 22 00 00 64", f"CC FF FF 22 01 12 30 00 {EPC} 88 86 2D 2D E1"),
    )
    assert ids(converse("phychips", PHYCHIPS.inventory({}), *exchanges)) == [EPC]


@pytest.mark.parametrize(
    ("answer", "error"),
    [("CC FF FF FF 01 01 09 ..", NoTagError), ("CC FF FF 29 01 02 E2 00 ..", WriteFailedError)],
)
def test_phychips_tells_an_absent_tag_from_a_locked_one(answer, error):
    exchanges = (
        (f"7C FF FF 46 00 19 00000000 000C {EPC} 03 0000 0001 6F6B ..", "CC FF FF FF 01 01 10 .."),
        (f"7C FF FF 29 00 17 00000000 000C {EPC} 01 0002 0001 ..", answer),
    )
    with pytest.raises(error):
        converse("phychips", PHYCHIPS.write(TAG, Bank.USER, 0, b"ok"), *exchanges)


def test_mm_does_not_write_when_another_tag_answers_the_match():
    exchanges = mm_look(EPC, f"CC FF FF 21 00 11 00 3000 {OTHER} E200 ..")
    with pytest.raises(NoTagError, match=OTHER):
        converse("mm", MM.write(TAG, Bank.USER, 0, b"ok"), *exchanges)


@pytest.mark.parametrize("echo", [EPC, OTHER])
def test_mm_takes_the_old_or_the_new_epc_after_changing_it(echo):
    write = ("7C FF FF 22 00 09 00000000 01 07 01 8567 ..", f"CC FF FF 22 00 0F 00 3000 {echo} ..")
    assert converse("mm", MM.write(TAG, Bank.EPC, 7, b"\x85\x67"), *mm_look(EPC), write) is None


def test_mm_reports_a_write_to_another_tag():
    write = ("7C FF FF 22 00 09 00000000 03 07 01 8567 ..", f"CC FF FF 22 00 0F 00 3000 {OTHER} ..")
    with pytest.raises(RefusedError, match=OTHER):
        converse("mm", MM.write(TAG, Bank.USER, 7, b"\x85\x67"), *mm_look(EPC), write)


def test_mm_in_passive_mode_lists_no_tag_that_has_left():
    answer = f"CC FF FF 20 02 10 00 30 00 {EPC} C9 83 | CC FF FF 20 00 02 00 01 13"
    exchanges = (
        CLEAR,
        ("7C FF FF 20 00 00 66", answer),
        *mm_look(EPC, "CC FF FF 21 01 01 15 .."),
        CLEAR,
    )
    assert converse("mm", MM.inventory(blocks_of("mm", mode="01 02")), *exchanges) == []


@pytest.mark.parametrize(("mode", "exchanges"), [("01", [CLEAR, UNPAUSE]), ("00", [CLEAR])])
def test_mm_resume_clears_the_match(mode, exchanges):
    assert converse("mm", MM.resume(blocks_of("mm", mode="01" + mode)), *exchanges) is None


def test_mm_resumes_even_if_the_match_stays():
    with pytest.raises(RefusedError, match="tag filter"):
        converse("mm", MM.resume({}), (CLEAR[0], "CC FF FF 2D 01 01 0E .."), UNPAUSE)


def test_acm_starts_its_list_afresh():
    exchanges = (
        ("A0 02 FC 62", "E0 04 88 88 88 84"),
        ("A0 03 82 04 D7", f"E0 0F 82 04 {EPC} .."),
        ("A0 02 FF 5F", f"E0 04 02 88 88 0A | 00 00 {EPC} 01 .. | FF | 00 00 {OTHER} 01 .. | FF"),
    )
    assert ids(converse("acm", ACM.inventory({}), *exchanges)) == [EPC, OTHER]


def test_acm2_ignores_a_list_that_it_cannot_start_afresh():
    exchanges = (("A0 03 FC 00 ..", "E4 04 FC 00 10 .."), ("A0 03 82 00 DB", "E4 04 82 00 05 91"))
    assert converse("acm2", ACM2.inventory({}), *exchanges) == []


def test_acm_begins_no_write_that_it_cannot_finish():
    with pytest.raises(InvalidValueError, match="beyond 255"):
        next(ACM.write(TAG, Bank.USER, 255, bytes(4)))


def test_acm_writes_word_by_word():
    exchanges = (
        ("A0 09 81 04 00 01 02 01 12 34 88", "E4 03 81 00 .."),
        ("A0 09 81 04 00 01 03 01 56 78 ..", "E4 03 81 00 .."),
    )
    assert converse("acm", ACM.write(TAG, Bank.EPC, 2, b"\x12\x34\x56\x78"), *exchanges) is None


@pytest.mark.parametrize(
    ("name", "pause", "reset"),
    [
        ("acm", ("A0 02 FE 60", "E0 04 88 88 88 84"), ("A0 02 65 F9", "E4 03 65 00 B4")),
        ("acm2", ("A0 03 A8 00 B5", "E4 04 A8 00 00 .."), ("A0 03 65 00 F8", "E4 04 65 00 00 B3")),
    ],
)
def test_acm_stops_reading_and_resumes_by_a_reset(name, pause, reset):
    commands = import_module(f"uhfkit.protocol.{name}.commands")
    assert converse(name, commands.stop_reading(), pause) is None
    assert converse(name, DIALECTS[name].restart(), reset) is None
