from datetime import date

import pytest

from epinb.papers.ledger import Verdict, dated, not_checkable, number, statement


@pytest.mark.parametrize(
    ("printed", "options", "inside", "outside"),
    [
        ("0.9466", {}, 0.94664, 0.94666),
        ("5.80", {}, 5.804, 5.806),
        ("−0.133", {}, -0.1334, 0.133),
        ("1,400", {}, 1449, 1451),
        ("1,400", {"exact": True}, 1400, 1401),
        ("84.2e3", {}, 84_240, 84_260),
        ("25,000", {"about": True}, 27_400, 27_600),
        ("100", {"about": True}, 109, 111),
        ("7", {}, 7, float("nan")),
    ],
)
def test_tolerance_comes_from_the_printed_digits(printed, options, inside, outside):
    assert number("", "", printed, inside, **options).verdict == Verdict.REPRODUCED
    assert number("", "", printed, outside, **options).verdict == Verdict.NOT_REPRODUCED


def test_close_needs_both_a_small_miss_and_a_cause():
    assert number("", "", "115", 120, cause="A coarse step.").verdict == Verdict.CLOSE
    assert number("", "", "115", 150, cause="A coarse step.").verdict == Verdict.NOT_REPRODUCED
    assert number("", "", "115", 120).note == "Cause not found."


def test_a_correction_counts_only_if_it_is_needed_and_works():
    fixed = number("", "", "0.272", 0.0272, corrected=("Ten times.", 0.2721))
    assert (fixed.verdict, fixed.computed) == (Verdict.CORRECTED, 0.2721)
    assert fixed.full_note == "Ten times. Uncorrected: 0.0272."
    assert number("", "", "0.272", 0.272, corrected=("Ten times.", 2.72)).correction == ""
    useless = number("", "", "0.272", 0.01, corrected=("Ten times.", 0.1))
    assert (useless.verdict, useless.correction) == (Verdict.NOT_REPRODUCED, "")


def test_statements_follow_their_evidence():
    assert statement("", "", "", "", True).verdict == Verdict.REPRODUCED
    assert statement("", "", "", "", False, corrected=("A.", True)).verdict == Verdict.CORRECTED
    assert statement("", "", "", "", False, corrected=("A.", False)).verdict == "not reproduced"
    assert not_checkable("", "", "", "No data.").verdict == Verdict.NOT_CHECKABLE


@pytest.mark.parametrize(
    ("day", "verdict"), [(3, "not reproduced"), (4, "close"), (11, "reproduced"), (21, "close")]
)
def test_dates_are_close_within_a_week_of_the_span(day, verdict):
    middle = (date(2021, 1, 11), date(2021, 1, 20))
    assert dated("", "", "", middle, date(2021, 1, day), cause="Other data.").verdict == verdict
