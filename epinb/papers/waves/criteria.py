"""The tests of paper 5's conclusions. They take their data as arguments, so controls can fail."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache

import numpy as np
import pandas as pd

from epinb.fitting.waves import MOST_WAVES, WaveFit, fit_waves
from epinb.fitting.waves.recipe import tracked_wave
from epinb.forecasting.recent_counts import repaired
from epinb.forecasting.wave_tracking import scenarios
from epinb.models.logistic import LogisticWave
from epinb.papers.judging import AGREES, authors, critic, factor_between, reader
from epinb.papers.ledger import Criterion
from epinb.papers.waves.descriptions import WEEK, miss_in_new_counts, miss_in_totals, rival_errors
from epinb.papers.waves.peaks import SMOOTHERS, mean_gap, peak_gap

_LENIENT_MISS = AGREES.lenient - 1
_STRICT_MISS = AGREES.strict - 1
_HALF_A_WEEK = 3  # days; nearer peaks lie within one centred week, which smoothing cannot resolve
_CLAIMED_AVERAGE = 10  # days; a forecast that outlasts the paper's 14 does not refute it
_CLAIMED_WORST = 7


def _listed(values: Mapping[str, object], spec: str = "") -> str:
    return ", ".join(f"{name} {value:{spec}}" for name, value in values.items())


def _listed_misses(misses: Mapping[str, float], bar: float) -> str:
    """A miss that exceeds the bar is never shown as equal to it."""

    def shown(miss: float) -> str:
        rounds_to_bar = f"{miss:.1%}" == f"{bar:.1%}"
        return f"just over {bar:.0%}" if rounds_to_bar and miss > bar else f"{miss:.1%}"

    return _listed({name: shown(miss) for name, miss in misses.items()})


def describes(fits: Mapping[str, WaveFit]) -> list[Criterion]:
    """Whether the waves describe the series of every one of the countries."""
    in_totals = {name: miss_in_totals(fit) for name, fit in fits.items()}
    in_new_counts = {name: miss_in_new_counts(fit, 2 * WEEK) for name, fit in fits.items()}
    errors = pd.DataFrame({name: rival_errors(fit) for name, fit in fits.items()})

    def against(rival: str, words: str) -> Criterion:
        ratios = errors.loc["waves"] / errors.loc[rival]
        return reader(
            f"Fitted to the weekly new counts, the waves beat {words} with as many parameters.",
            f"Their error over the rival's: {_listed(ratios.to_dict(), '.2f')}.",
            ratios.max() < 1,
        )

    return [
        authors(
            f"The fitted totals miss the reported ones by at most {_LENIENT_MISS:.0%} overall.",
            f"{_listed_misses(in_totals, _LENIENT_MISS)}.",
            max(in_totals.values()) <= _LENIENT_MISS,
        ),
        against("polynomial", "a polynomial"),
        against("exponential of a polynomial", "the exponential of a polynomial"),
        critic(
            f"The new counts of each fortnight are missed by at most {_STRICT_MISS:.0%} overall.",
            f"{_listed_misses(in_new_counts, _STRICT_MISS)}.",
            max(in_new_counts.values()) <= _STRICT_MISS,
        ),
    ]


def peaks_differ(
    reported: pd.DataFrame, fitted: pd.DataFrame, outbreaks: Mapping[str, slice]
) -> list[Criterion]:
    """Whether deaths and recoveries, given as new counts, peak apart in every outbreak."""

    def gaps(new: pd.DataFrame) -> dict[str, int]:
        return {name: peak_gap(new, dates) for name, dates in outbreaks.items()}

    by_fit = gaps(fitted)
    by_smoother = pd.DataFrame({name: gaps(smooth(reported)) for name, smooth in SMOOTHERS.items()})
    by_week = by_smoother["7-day mean"]
    by_mean = {name: mean_gap(reported, dates) for name, dates in outbreaks.items()}
    means = {name: f"{gap.days:+.1f} ± {gap.standard_error:.1f}" for name, gap in by_mean.items()}
    ranges = {name: f"{row.min():+d} to {row.max():+d}" for name, row in by_smoother.iterrows()}
    found = "Days by which deaths follow: {}.".format
    return [
        authors(
            "The fitted curves peak on different days, in each finished outbreak.",
            found(_listed(by_fit, "+d")),
            all(by_fit.values()),
        ),
        reader(
            f"The 7-day means of the reports peak over {_HALF_A_WEEK} days apart.",
            found(_listed(by_week.to_dict(), "+d")),
            by_week.abs().min() > _HALF_A_WEEK,
        ),
        reader(
            "The mean dates of a death and of a recovery differ by over two standard errors.",
            found(_listed(means)),
            all(abs(gap.days) > 2 * gap.standard_error for gap in by_mean.values()),
        ),
        critic(
            f"The peaks are over {_HALF_A_WEEK} days apart under each of five smoothers.",
            found(_listed({str(name): span for name, span in ranges.items()})),
            by_smoother.abs().to_numpy().min() > _HALF_A_WEEK,
        ),
    ]


def foreseen(cases: pd.Series, printed: LogisticWave, days: pd.DatetimeIndex) -> list[Criterion]:
    """Whether forecasts made on `days`, which start at the peak, hold to the end of `cases`."""

    def ahead(day: pd.Timestamp) -> int:
        return int((cases.index[-1] - day).days)

    def as_printed(day: pd.Timestamp) -> np.ndarray:
        wave = LogisticWave(printed.growth, printed.capacity, cases[day])
        return wave.simulate(ahead(day))["cases"].to_numpy()

    def with_growth_read(day: pd.Timestamp) -> np.ndarray:
        wave = tracked_wave(cases.loc[:day].iloc[-WEEK - 1 :], printed.capacity)
        return wave.simulate(WEEK + ahead(day))["cases"].to_numpy()[WEEK:]

    def by_rules(day: pd.Timestamp) -> np.ndarray:
        paths = scenarios(repaired(np.diff(cases.loc[:day])), ahead(day)).cumsum(axis=1)
        return cases[day] + np.r_[0, np.median(paths, axis=0)]

    def judged(
        forecast: Callable[[pd.Timestamp], np.ndarray], origins: Iterable[pd.Timestamp], bar: float
    ) -> tuple[str, bool]:
        paths = [forecast(day) for day in origins]
        worst = max(max(map(factor_between, path, cases.iloc[-len(path) :])) for path in paths)
        ends = "; ".join(f"{path[-1]:,.0f}" for path in paths)
        found = f"It ends at {ends}, against {cases.iloc[-1]:,.0f}."
        return f"{found} At worst it is off by a factor of {worst:.2f}.", worst <= bar

    first, last = (f"{day.day} {day:%B}" for day in days[[0, -1]])
    return [
        authors(
            f"From the total of {first}, their N and last α keep it within a factor of "
            f"{AGREES.lenient}.",
            *judged(as_printed, days[:1], AGREES.lenient),
        ),
        reader(
            f"The same, with their N and with α read from the week to {last}.",
            *judged(with_growth_read, days[-1:], AGREES.lenient),
        ),
        reader(
            f"The same, with N too read from the counts to {last}, by our fixed rules.",
            *judged(by_rules, days[-1:], AGREES.lenient),
        ),
        critic(
            f"With their N, and α read on each of the three days from {first}, the factor is at "
            f"most {AGREES.strict}.",
            *judged(with_growth_read, days[:3], AGREES.strict),
        ),
    ]


def needs_fewest_waves(cases: Mapping[str, pd.Series], country: str, waves: int) -> list[Criterion]:
    """Whether `country`, to which the authors give so many `waves`, takes fewer than the others."""
    others = [name for name in cases if name != country]

    @cache
    def fit(name: str, step: int, count: int) -> WaveFit:
        return fit_waves(cases[name].iloc[::-step].sort_index(), count)

    def as_close(step: int, error: Callable[[WaveFit], float]) -> tuple[str, bool]:
        target = error(fit(country, step, waves))

        def needed(name: str) -> int:
            most = min(MOST_WAVES, (len(cases[name]) // step - 1) // 4)
            enough = (count for count in range(1, most) if error(fit(name, step, count)) <= target)
            return next(enough, most)

        counts = {name: needed(name) for name in others}
        found = f"Its {waves} waves leave {target:.2%}. The others need: {_listed(counts)}."
        return found, min(counts.values()) > waves

    def error_of_totals(fit: WaveFit) -> float:
        return float(fit.rmse / fit.observed.max())

    def miss_in_weeks(fit: WaveFit) -> float:
        return miss_in_new_counts(fit, 1)

    chosen = {name: len(fit_waves(series).waves) for name, series in cases.items()}
    return [
        authors(
            "Each other country needs more waves for as small an RMSE, as a share of its total.",
            *as_close(1, error_of_totals),
        ),
        reader(
            "The same on weekly totals, which days without a report do not disturb.",
            *as_close(WEEK, error_of_totals),
        ),
        reader(
            "Each needs more waves for as small a miss in its weekly new cases.",
            *as_close(WEEK, miss_in_weeks),
        ),
        critic(
            "It takes the fewest when waves are added until the misfit looks like noise.",
            f"{_listed(chosen)}.",
            chosen[country] < min(chosen[name] for name in others),
        ),
    ]


def hold_on_average(held: pd.DataFrame) -> list[Criterion]:
    """`held` has the days for which each forecast held, as from ``paper_horizons``."""

    def judged(column: str, statistic: str, baseline: str = "") -> tuple[str, bool]:
        days = held[column].agg(statistic)
        each = held[column].groupby("country").agg(statistic)
        found = f"{days:.1f} days, from {each.min():.1f} to {each.max():.1f} by country."
        if baseline:
            found += f" A flat forecast has {held[baseline].agg(statistic):.1f}."
        return found, days >= _CLAIMED_AVERAGE

    return [
        authors(
            f"The middle scenario keeps the running total within {_LENIENT_MISS:.0%} for a mean "
            f"of {_CLAIMED_AVERAGE} days or more.",
            *judged("paper_totals_25", "mean", "flat_totals_25"),
        ),
        reader(
            f"The same, within {_STRICT_MISS:.0%}.",
            *judged("paper_totals_10", "mean", "flat_totals_10"),
        ),
        reader(
            f"Some scenario keeps the new cases within {_LENIENT_MISS:.0%} for as long.",
            *judged("paper_lenient", "mean"),
        ),
        reader(
            "The middle one keeps them within 20%, the paper's least error of the data.",
            *judged("paper", "mean", "flat"),
        ),
        critic(
            "The same, for the median forecast in place of the mean.",
            *judged("paper", "median", "flat"),
        ),
    ]


def hold_at_worst(held: pd.DataFrame) -> list[Criterion]:
    """`held` is as for `hold_on_average`."""

    def judged(column: str) -> tuple[str, bool]:
        failed = (held[column] < _CLAIMED_WORST).sum()
        return f"{failed} of {len(held)} forecasts fail sooner.", not failed

    return [
        authors(
            f"The middle scenario always keeps the total within {_LENIENT_MISS:.0%} for a week.",
            *judged("paper_totals_25"),
        ),
        reader(f"The same, within {_STRICT_MISS:.0%}.", *judged("paper_totals_10")),
        reader(
            f"Some scenario always keeps the new cases within {_LENIENT_MISS:.0%} for a week.",
            *judged("paper_lenient"),
        ),
        critic("The middle one always keeps them within 20% for a week.", *judged("paper")),
    ]
