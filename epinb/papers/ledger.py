"""A row of the ledger, and the one rule that turns a comparison into a verdict.

A number is reproduced if it lies within half a unit of the last printed digit, or within 10%
where the paper itself says "about". Trailing zeros of a whole number are not digits (1,400 means
1,350 to 1,450) unless it is an exact count or follows "about". A date is reproduced on the printed
day, or inside the printed part of the month. A miss is close if it is within 10%, or a week for a
date, and we can name its cause. No row has a tolerance of its own.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from enum import StrEnum

ABOUT = 0.10
CLOSE = 0.10
CLOSE_DAYS = timedelta(days=7)


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    CORRECTED = "reproduced after correction"
    CLOSE = "close"
    NOT_REPRODUCED = "not reproduced"
    NOT_CHECKABLE = "not checkable"


@dataclass(frozen=True)
class Claim:
    """One thing that a paper prints, beside what we compute. Text is plain, without TeX."""

    where: str
    quantity: str
    printed: str
    computed: float | str
    shown: str  # `computed`, to one digit more than the paper prints
    verdict: Verdict
    note: str = ""
    correction: str = ""
    uncorrected: str = ""  # like `shown`, for the paper taken literally

    @property
    def full_note(self) -> str:
        return _joined(self.note, self.uncorrected and f"Uncorrected: {self.uncorrected}.")


def number(
    where: str,
    quantity: str,
    printed: str,
    computed: float,
    *,
    about: bool = False,
    exact: bool = False,
    corrected: tuple[str, float] | None = None,
    cause: str = "",
    note: str = "",
) -> Claim:
    """Compare a number.

    `printed` keeps the paper's digits ("0.9466", "16,806", "84.2e3"). `computed` takes the paper
    literally. `corrected` is (our corrected reading, the value under it), and counts only if the
    literal value misses. `cause` explains a miss; `note` is shown whatever the verdict.
    """
    digits = Decimal(printed.replace(",", "").replace("−", "-"))
    if printed.replace(",", "").lstrip("-−").isdigit() and not (exact or about):
        digits = digits.normalize()
    target, last_place = float(digits), int(digits.as_tuple().exponent)
    tolerance = 0.5 * 10.0**last_place
    if about:
        tolerance, printed = max(tolerance, ABOUT * abs(target)), f"about {printed}"

    def shown(value: float) -> str:
        if value and not 1e-4 <= abs(value) < 1e7:
            return f"{value:.{max(len(digits.as_tuple().digits), 2)}e}"
        decimals = 0 if last_place > 0 or float(value).is_integer() else 1 - last_place
        return f"{value:,.{decimals}f}"

    correction = uncorrected = ""
    if abs(computed - target) <= tolerance:
        verdict, cause = Verdict.REPRODUCED, ""
    elif corrected and abs(corrected[1] - target) <= tolerance:
        verdict, cause, uncorrected = Verdict.CORRECTED, "", shown(computed)
        correction, computed = corrected
    else:
        near = abs(computed - target) <= CLOSE * abs(target)
        verdict = Verdict.CLOSE if near and cause else Verdict.NOT_REPRODUCED
        cause = cause or "Cause not found."
    remarks = _joined(correction, cause, note)
    value = float(computed)
    return Claim(
        where, quantity, printed, value, shown(value), verdict, remarks, correction, uncorrected
    )


def statement(
    where: str,
    quantity: str,
    printed: str,
    computed: str,
    holds: bool,
    *,
    corrected: tuple[str, bool] | None = None,
    cause: str = "",
    note: str = "",
) -> Claim:
    """Test a statement or a formula. `computed` words the evidence from which `holds` follows."""
    correction = ""
    if holds:
        verdict, cause = Verdict.REPRODUCED, ""
    elif corrected and corrected[1]:
        verdict, correction, cause = Verdict.CORRECTED, corrected[0], ""
    else:
        verdict, cause = Verdict.NOT_REPRODUCED, cause or "Cause not found."
    remarks = _joined(correction, cause, note)
    return Claim(where, quantity, printed, computed, computed, verdict, remarks, correction)


def dated(
    where: str,
    quantity: str,
    printed: str,
    span: tuple[date, date],
    computed: date,
    *,
    cause: str = "",
    note: str = "",
) -> Claim:
    """Compare a date with `span`: one day, or the first, middle or last third of a month."""
    miss = max(span[0] - computed, computed - span[1])
    if miss <= timedelta(0):
        verdict, cause = Verdict.REPRODUCED, ""
    else:
        verdict = Verdict.CLOSE if miss <= CLOSE_DAYS and cause else Verdict.NOT_REPRODUCED
        cause = cause or "Cause not found."
    day = computed.isoformat()
    return Claim(where, quantity, printed, day, day, verdict, _joined(cause, note))


def not_checkable(where: str, quantity: str, printed: str, why: str) -> Claim:
    return Claim(where, quantity, printed, float("nan"), "", Verdict.NOT_CHECKABLE, why)


def _joined(*sentences: str) -> str:
    return " ".join(sentence for sentence in sentences if sentence)
