"""The ledger of paper 5. Fitted values come from our automatic fit to the JHU counts."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from epinb.data.jhu import jhu_countries, load_jhu
from epinb.errors import DataUnavailableError
from epinb.fitting.waves import fit_waves
from epinb.models.logistic import LogisticWave, capacity_from_new_cases, capacity_from_total
from epinb.papers.identities import identity, same
from epinb.papers.ledger import ABOUT, Claim, dated, not_checkable, number, statement
from epinb.papers.waves import STUDIES, outcomes, window
from epinb.papers.waves_horizon import FOLLOWED_DAYS, horizons

_OTHER_DATA = "The paper's counts are Worldometer's; ours are JHU's."
_OTHER_FIT = "The paper sets α by hand and lowers it within a wave; our fitted α is constant."
_OTHER_SPLIT = "Overlapping waves can be split in many ways, and our fit splits these otherwise."
_UNFINISHED = "The wave has not clearly peaked in the window, so the counts do not fix its size."
_MAY_23 = "The paper gives no day; its count is Worldometer's for 23 May."
_END = "The paper does not define a wave's end. We take the day that it adds under one case."
_CAPACITY = "N is the final size times α/(α − 1), so it magnifies any difference in α."


def rows() -> Iterator[Claim]:
    yield from _map()
    for where, checks in _CHECKS.items():
        for quantity, printed, check in checks():
            try:
                yield check(where, quantity, printed)
            except DataUnavailableError:
                why = "It needs the JHU counts: go online once, or set EPINB_DATA to their folder."
                yield not_checkable(where, quantity, printed, why)
    yield from _unverifiable()


def _map() -> Iterator[Claim]:
    wave = LogisticWave()
    run = wave.simulate(400)
    end = run["cases"].iloc[-1]
    yield identity("(2)", "Final size", "N(α − 1)/α", same(end, wave.final_size))
    slowed = LogisticWave(1.2, changes=[(10, 1.052)]).simulate(400)["cases"].iloc[-1]
    yield identity("(2)", "Final size if α changes", "set by the last α", same(slowed, end))
    fastest = LogisticWave(2, 1000).simulate(50)["cases"].iloc[-1]
    yield identity("(2)", "Final size at α = 2", "N/2", same(fastest, 500))

    totals = np.linspace(0, end, 10_001)
    steps = wave.growth * totals * (1 - totals / wave.capacity) - totals
    holds = same([totals[steps.argmax()], steps.max()], [wave.peak_total, wave.peak_increment])
    yield identity("(4)", "Peak", "at half the final size", holds)
    holds = same(capacity_from_total(totals[steps.argmax()], wave.growth), wave.capacity)
    yield identity("(8)", "N from the total at the peak", "recovers N", holds)
    daily = run["new_cases"].max()
    literal = daily * 4 * wave.growth / (wave.growth - 1) ** 2 / wave.capacity
    halved = capacity_from_new_cases(daily, wave.growth) / wave.capacity
    yield statement(
        "(8)",
        "N from daily cases at the peak",
        "recovers N",
        f"{literal:.2f} N from cases a day, {halved:.2f} N from cases a step",
        abs(literal - 1) <= ABOUT,
        corrected=("The increment in (8) is for 12 hours, not a day.", abs(halved - 1) <= ABOUT),
    )
    yield number("Israel", "(2) at α = 1.052, N = 340,000", "16,806", end)
    cause = "The printed total is 0.2 thousand above the sum of the printed waves."
    parts = 16_806 + 84_200 + 216_600 + 504_700
    yield number("Israel", "Sum of the printed waves", "822.5e3", parts, cause=cause)


Check = tuple[str, str, Callable[[str, str, str], Claim]]


def _number(value: Callable[[], float], cause: str, **options: Any) -> Callable[..., Claim]:
    return lambda where, what, printed: number(
        where, what, printed, value(), cause=cause, **options
    )


def _date(value: Callable[[], Any], first: str, last: str, cause: str) -> Callable[..., Claim]:
    span = date.fromisoformat(first), date.fromisoformat(last)
    return lambda where, what, printed: dated(
        where, what, printed, span, value().date(), cause=cause
    )


def _statement(test: Callable[[], tuple[str, bool]], **options: Any) -> Callable[..., Claim]:
    return lambda where, what, printed: statement(where, what, printed, *test(), **options)


def _wave(country: str, wave: int, column: str) -> Callable[[], Any]:
    return lambda: outcomes(country).cases.waves.loc[wave, column]


def _ending(country: str, wave: int) -> Callable[[], pd.Timestamp]:
    """The first day after its peak on which a wave adds under one case."""

    def day() -> pd.Timestamp:
        days = pd.date_range(_wave(country, wave, "peak_date")(), periods=700)
        return (outcomes(country).cases.components(days)[wave].diff() < 1).idxmax()

    return day


def _fit_quality(country: str) -> Iterator[Check]:
    def errors() -> tuple[str, bool]:
        shares = [fit.rmse / fit.observed.iloc[-1] for fit in vars(outcomes(country)).values()]
        return "RMSE " + ", ".join(f"{share:.1%}" for share in shares), max(shares) < 0.01

    note = "We take good to mean an RMSE under 1% of the last count."
    quantity = f"Cases ({STUDIES[country].waves} waves), deaths, recoveries"
    yield quantity, "fit well", _statement(errors, note=note)


def _active(country: str) -> tuple[str, bool]:
    counts = window(country)
    reported = counts["cases"] - counts["deaths"] - counts["recovered"]
    misfit = outcomes(country).predict(counts.index)["active"] - reported
    share = float(np.sqrt((misfit**2).mean()) / reported.max())
    return f"RMSE {share:.0%} of their peak", share <= ABOUT


def _japan() -> Iterator[Check]:
    wave = partial(_wave, "Japan")
    yield from _fit_quality("Japan")
    may = _number(lambda: window("Japan")["cases"]["2020-05-23"], _OTHER_DATA, note=_MAY_23)
    yield "Reported cases, late May", "16,536", may
    yield "Wave 1, size by (2)", "16,478", _number(wave(1, "final_size"), _OTHER_FIT)
    end_of_may = _number(lambda: outcomes("Japan").cases.fitted["2020-05-31"], _OTHER_FIT)
    yield "Fitted cases, end of May", "16,500", end_of_may
    yield "Wave 2, size", "60.5e3", _number(wave(2, "final_size"), _OTHER_SPLIT, about=True)
    ratio = _number(lambda: wave(2, "final_size")() / wave(1, "final_size")(), _OTHER_SPLIT)
    yield "Wave 2 over wave 1", "4", ratio
    for n, printed, first, last in [
        (2, "10 August", "2020-08-10", "2020-08-10"),
        (3, "mid-October", "2020-10-11", "2020-10-20"),
        (5, "mid-January", "2021-01-11", "2021-01-20"),
    ]:
        yield f"Wave {n}, peak", printed, _date(wave(n, "peak_date"), first, last, _OTHER_SPLIT)

    def largest() -> tuple[str, bool]:
        found = outcomes("Japan").cases.waves["final_size"].idxmax()
        return f"wave {found}", found == 5

    def shifted() -> tuple[str, bool]:
        daily = outcomes("Japan").predict(window("Japan").index).diff()
        seasons = [daily.loc[:"2020-06-30"], daily.loc["2020-07-01":"2020-10-15"]]
        gaps = [(s["deaths"].idxmax() - s["recovered"].idxmax()).days for s in seasons]
        return f"by {gaps[0]} days in spring and {gaps[1]} in summer", min(map(abs, gaps)) > 1

    yield "The largest wave", "the fifth", _statement(largest)
    yield "Peaks of deaths and of recoveries", "are shifted", _statement(shifted)
    yield "Active cases", "fit well", _statement(partial(_active, "Japan"))


def _israel() -> Iterator[Check]:
    wave = partial(_wave, "Israel")
    yield from _fit_quality("Israel")
    for n, printed in {1: "340e3", 2: "2e6", 3: "4.4e6", 4: "17e6"}.items():
        yield f"Wave {n}, capacity", printed, _number(wave(n, "capacity"), _CAPACITY)
    yield "Wave 1, last α − 1", "0.052", _number(lambda: wave(1, "growth")() - 1, _OTHER_FIT)
    for n, printed in {1: "16,804", 2: "84.2e3", 3: "216.6e3", 4: "504.7e3"}.items():
        cause = _UNFINISHED if n == 4 else _OTHER_FIT
        yield f"Wave {n}, size", printed, _number(wave(n, "final_size"), cause)
    total = _number(lambda: outcomes("Israel").cases.final_total, _UNFINISHED)
    yield "All waves", "822.5e3", total
    may = _number(lambda: window("Israel")["cases"]["2020-05-27"], _OTHER_DATA)
    yield "Reported cases, 27 May", "16,872", may
    for n, printed, first, last in [
        (1, "1 April", "2020-04-01", "2020-04-01"),
        (3, "late September", "2020-09-21", "2020-09-30"),
    ]:
        yield f"Wave {n}, peak", printed, _date(wave(n, "peak_date"), first, last, _OTHER_FIT)
    for n, printed, first, last in [
        (1, "late May", "2020-05-21", "2020-05-31"),
        (2, "early October", "2020-10-01", "2020-10-10"),
        (3, "early December", "2020-12-01", "2020-12-10"),
        (4, "late June", "2021-06-21", "2021-06-30"),
    ]:
        yield f"Wave {n}, end", printed, _date(_ending("Israel", n), first, last, _END)

    def growing() -> tuple[str, bool]:
        holds = outcomes("Israel").cases.waves["final_size"].is_monotonic_increasing
        return "each is larger" if holds else "one is smaller", holds

    yield "Successive waves", "grow", _statement(growing)
    yield "Active cases", "fit well", _statement(partial(_active, "Israel"))


def _belarus() -> Iterator[Check]:
    yield from _fit_quality("Belarus")
    total = _number(lambda: outcomes("Belarus").cases.final_total, _OTHER_FIT)
    yield "All waves", "340e3", total
    yield "Wave 2, end", "August", _date(_ending("Belarus", 2), "2021-08-01", "2021-08-31", _END)

    def deaths(where: str, what: str, printed: str) -> Claim:
        fit = outcomes("Belarus").deaths
        note = (
            "From the joint fit, which keeps the share of deaths among outcomes. Three waves "
            f"fitted to deaths alone end at {fit_waves(fit.observed, 3).final_total:,.0f}."
        )
        return number(where, what, printed, fit.final_total, about=True, note=note)

    def last(country: str) -> pd.Series:
        return load_jhu(country).loc[STUDIES["Belarus"].last_date]

    def fatality() -> tuple[str, bool]:
        share = last("Belarus")["deaths"] / last("Belarus")["cases"]
        return f"{share:.2%}", share < 0.01

    yield "Final deaths", "2,300", deaths
    ratio = _number(lambda: last("Israel")["cases"] / last("Belarus")["cases"], _OTHER_DATA)
    yield "Israel's cases over these", "3", ratio
    yield "Deaths among cases", "under 1%", _statement(fatality)


def _world(column: str) -> float:
    return sum(load_jhu(name)[column][STUDIES["Belarus"].last_date] for name in jhu_countries())


def _conclusions() -> Iterator[Check]:
    def usual() -> tuple[str, bool]:
        days = horizons()["waves"]
        return f"{days.mean():.1f} days in {len(days)} forecasts", days.mean() >= 10

    def worst() -> tuple[str, bool]:
        days = horizons()["waves"]
        return f"{(days < 7).mean():.0%} fail within a week", days.min() >= 7

    note = (
        "A forecast holds while its new cases stay within 20% of the reported ones, followed for "
        f"{FOLLOWED_DAYS} days. Chapter 6 has the test. It is of our fit, not the authors' own."
    )
    cause = "The fit cannot know when a rising wave will turn, or when a new one will start."
    yield "Forecasts hold, on average", "10 to 14 days", _statement(usual, note=note, cause=cause)
    yield "Forecasts hold, at worst", "a week", _statement(worst, note=note, cause=cause)


def _introduction() -> Iterator[Check]:
    def exceeds(column: str, millions: float) -> tuple[str, bool]:
        found = _world(column) / 1e6
        return f"{found:.2f} million on 13 March", found > millions

    for column, millions in {"cases": 119, "deaths": 2.65}.items():
        test = _statement(partial(exceeds, column, millions), cause=_OTHER_DATA)
        yield f"World {column}, March 2021", f"over {millions} million", test


_CHECKS = {
    "Introduction": _introduction,
    "Israel": _israel,
    "Japan": _japan,
    "Belarus": _belarus,
    "Conclusion": _conclusions,
}


def _unverifiable() -> Iterator[Claim]:
    for quantity, printed, why in [
        ("Russia's excess deaths in 2020", "18%; 323.8 thousand", "We do not hold Rosstat's data."),
        ("Error of the statistics", "20% to 80%", "The paper gives no source."),
        ("Israel: α lowered on", "18 and 29 September", "The authors' choice; no α is printed."),
        ("Capacities of Belarus", "in Figure 4a", "Our copy has no images."),
        ("Waves in the USA, Moscow, Spain, Sweden", "11, 11, 6, 9", "They are from another paper."),
    ]:
        yield not_checkable("Elsewhere", quantity, printed, why)
