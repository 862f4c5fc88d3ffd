"""What paper 5 concludes, in our words, each with the tests of `criteria`."""

from collections.abc import Callable, Iterator

import pandas as pd

from epinb.data.jhu import load_jhu
from epinb.errors import DataUnavailableError
from epinb.models.logistic import LogisticWave
from epinb.papers.judging import conclusion
from epinb.papers.ledger import Claim, Criterion, Kind, not_checkable
from epinb.papers.waves import criteria
from epinb.papers.waves.horizon import FOLLOWED_DAYS, paper_horizons
from epinb.papers.waves.peaks import OUTBREAKS
from epinb.papers.waves.studies import STUDIES, belarus_deaths, outcomes, window

NO_DATA = "It needs the JHU counts: go online once, or set EPINB_DATA to their folder."

_FIT_CHOICES = "totals or new counts, the tolerance, and the rival"
_FORECAST_CHOICES = "what it means for a forecast to work, the origins, and the scenarios"
_OUR_RULES = (
    "Fixed rules stand in for the authors' judgement, which may have done better. We added the "
    "first test after seeing the others' results, since the paper judges its forecasts on totals."
)


def rows() -> Iterator[Claim]:
    yield from _descriptions()
    yield from _countries()
    yield from _forecasts()


def _judged(
    where: str, statement: str, printed: str, tests: Callable[[], list[Criterion]], **remarks: str
) -> Claim:
    try:
        return conclusion(where, statement, printed, tests(), **remarks)
    except DataUnavailableError:
        return not_checkable(where, statement, printed, NO_DATA, Kind.CONCLUSION)


def _descriptions() -> Iterator[Claim]:
    both = ("Japan", "Israel")
    yield _judged(
        "Abstract; Conclusion",
        "A few logistic waves describe a country's cases well, given the counts' large error",
        "waves describe cases",
        lambda: criteria.describes({name: outcomes(name).cases for name in STUDIES}),
        choices=_FIT_CHOICES,
        turns_on="The rival turns it: in Belarus the exponential of a polynomial fits closer.",
        note="The abstract also calls the model optimal, but the paper tries no other.",
    )
    yield _judged(
        "Conclusion",
        "Such waves also describe the growth of total deaths well",
        "waves describe deaths",
        lambda: criteria.describes(
            {name: outcomes(name).deaths for name in both} | {"Belarus": belarus_deaths()}
        ),
        choices=f"{_FIT_CHOICES}; the number of waves in Japan and Israel",
        turns_on="The tolerance turns it, narrowly, in Belarus, whose reports stay level for "
        "months.",
    )
    yield _judged(
        "Conclusion",
        "Such waves also describe the growth of total recoveries well",
        "waves describe recoveries",
        lambda: criteria.describes({name: outcomes(name).recovered for name in both}),
        choices=f"{_FIT_CHOICES}; the number of waves",
        turns_on="The rival and the tolerance both turn it, narrowly, in Israel: the exponential "
        "of a polynomial fits closer, and the fortnights are missed by just over 10%.",
        note="The paper shows no recoveries for Belarus.",
    )


def _countries() -> Iterator[Claim]:
    def peaks() -> list[Criterion]:
        reported = window("Japan")
        fitted = outcomes("Japan").predict(reported.index)
        return criteria.peaks_differ(reported.diff(), fitted.diff(), OUTBREAKS)

    def first_wave() -> list[Criterion]:
        cases = window("Israel")["cases"].loc[:"2020-05-27"]
        printed = LogisticWave(growth=1.052, capacity=340_000)
        return criteria.foreseen(cases, printed, pd.date_range("2020-04-01", "2020-04-10"))

    def fewest_waves() -> list[Criterion]:
        study = STUDIES["Belarus"]
        cases = {
            name: load_jhu(name)["cases"].loc[study.first_date : study.last_date]
            for name in ("Belarus", "US", "Spain", "Sweden")
        }
        return criteria.needs_fewest_waves(cases, "Belarus", study.waves)

    yield _judged(
        "Japan",
        "Japan's daily deaths and recoveries peak on different dates, which SIR does not allow",
        "deaths and recoveries peak apart",
        peaks,
        choices="fitted curves or reports, the smoother, and how large a shift counts",
        turns_on="The smoother turns it in summer, when the top of the recoveries is too flat to "
        "date.",
        note="The file has a correction on 14 and 15 August. The critic's test still fails if it "
        "is shared between those days, but passes if it is spread over the week up to them. "
        "These are dates of reports, so delays in reporting could also be the cause.",
    )
    yield _judged(
        "Israel",
        "With its capacity set at the very start of April, and its last α, the forecast of "
        "Israel's first wave held for two months",
        "Israel foreseen for two months",
        first_wave,
        choices="the day on which the last α was read, how it was read, and the tolerance",
        turns_on="It holds with the authors' capacity and an α read in the second week of April, "
        "but not with an α read at the peak, nor with a capacity found by our rules.",
    )
    yield _judged(
        "Belarus",
        "Belarus takes fewer waves than the USA, Spain or Sweden",
        "Belarus takes fewest waves",
        fewest_waves,
        choices="when to stop adding waves, daily or weekly counts, and the dates",
        turns_on="The rule for stopping turns it: Belarus's smooth reports justify more waves.",
        note="The authors also name Moscow, which JHU lacks. They infer that Belarus is well "
        "mixed, which national counts cannot test.",
    )


def _forecasts() -> Iterator[Claim]:
    yield _judged(
        "Conclusion",
        "On average, the model's forecasts worked for 10 to 14 days",
        "forecasts last 10 to 14 days",
        lambda: criteria.hold_on_average(paper_horizons()),
        choices=f"{_FORECAST_CHOICES}; the mean or the median",
        turns_on="The statistic turns it: the mean reaches ten days, and the median does not.",
        note=f"A forecast is followed for {FOLLOWED_DAYS} days at most, which caps the means. "
        f"{_OUR_RULES}",
    )
    yield _judged(
        "Conclusion",
        "In the worst case, they worked for a week",
        "forecasts last a week at worst",
        lambda: criteria.hold_at_worst(paper_horizons()),
        choices=_FORECAST_CHOICES,
        turns_on="It holds for the running total, loosely judged, and fails for the new cases.",
        note="We try far more dates than the authors may have, and each is a chance to fail. "
        f"{_OUR_RULES}",
    )
