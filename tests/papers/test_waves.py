"""Each test of paper 5's conclusions passes on data made to satisfy it, and fails on a control."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import epinb
from epinb.errors import DataUnavailableError
from epinb.models.logistic import LogisticWave
from epinb.papers import rows
from epinb.papers.waves import STUDIES, claims, conclusions, criteria, window
from epinb.papers.waves.horizon import days_held, paper_horizons
from epinb.papers.waves.peaks import OUTBREAKS, SMOOTHERS, mean_gap, peak_gap

MAPS = Path(__file__).parents[2] / "book" / "sweeps"
DAYS = pd.date_range("2020-03-01", periods=241)


def wave(delay=0, growth=1.08, capacity=200_000):
    totals = LogisticWave(growth, capacity).simulate(len(DAYS) - 1)["cases"]
    return totals.set_axis(DAYS).shift(delay, fill_value=0)


def passed(tests):
    return [test.passed for test in tests]


def test_waves_describe_counts_that_come_in_waves():
    assert all(passed(criteria.describes({"waves": epinb.fit_waves(wave() + wave(90), 2)})))


@pytest.mark.parametrize(
    ("miss", "found", "passes"),
    [(0.0996, "10.0%", True), (0.1004, "just over 10%", False), (0.101, "10.1%", False)],
)
def test_a_failing_miss_is_not_rounded_to_its_bar(monkeypatch, miss, found, passes):
    monkeypatch.setattr(criteria, "miss_in_new_counts", lambda fit, days: miss)
    strict = criteria.describes({"waves": epinb.fit_waves(wave(), 1)})[-1]
    assert (strict.found, strict.passed) == (f"waves {found}.", passes)


def test_one_series_that_is_no_wave_fails_each_test_of_description():
    good = epinb.fit_waves(wave(), 1)
    two_outbreaks = epinb.fit_waves(wave(0, 1.3, 10_000) + wave(205, 1.3, 100_000), 1)
    lenient, *_, strict = passed(criteria.describes({"good": good, "bad": two_outbreaks}))
    assert not lenient
    assert not strict

    days = np.arange(len(DAYS))
    parabola = epinb.fit_waves(pd.Series(days**2.0, DAYS), 1)
    assert not passed(criteria.describes({"good": good, "bad": parabola}))[1]
    bell = epinb.fit_waves(pd.Series(np.exp(8 - ((days - 120) / 30) ** 2).cumsum(), DAYS), 1)
    assert passed(criteria.describes({"good": good, "bad": bell}))[1:3] == [True, False]


@pytest.mark.parametrize(("delay", "shifted"), [(0, False), (12, True)])
def test_peaks_are_not_shifted_where_deaths_are_a_fixed_share_as_in_sir(delay, shifted):
    new = pd.DataFrame({"deaths": 0.02 * wave(delay), "recovered": 0.98 * wave()}).diff()
    tests = criteria.peaks_differ(new, new, {"spring": slice(None)})
    assert passed(tests) == [shifted] * 4
    assert f"spring {delay:+d}" in tests[0].found


def test_the_standard_error_of_the_mean_gap_is_that_of_sir_with_poisson_deaths():
    random = np.random.default_rng(0)
    recovered = wave().diff().fillna(0)
    gaps = [
        mean_gap(recovered.to_frame("recovered").assign(deaths=deaths), slice(None))
        for deaths in random.poisson(0.05 * recovered, (200, len(DAYS)))
    ]
    assert np.std([gap.days / gap.standard_error for gap in gaps]) == pytest.approx(1, abs=0.15)


def test_a_true_wave_is_foreseen_and_one_that_another_follows_is_not():
    printed = LogisticWave(1.08, 200_000)
    after_the_peak = DAYS[70:80]
    assert all(passed(criteria.foreseen(wave(), printed, after_the_peak)))
    assert not any(passed(criteria.foreseen(wave() + wave(90), printed, after_the_peak)))


@pytest.mark.slow
def test_a_country_with_as_few_waves_spoils_the_comparison():
    noise = np.random.default_rng(0).poisson((wave(20) + wave(90)).diff().fillna(0))
    cases = {"home": pd.Series(noise.cumsum(), DAYS), "three": wave() + wave(60) + wave(120)}
    assert all(passed(criteria.needs_fewest_waves(cases, "home", 2)))
    cases["two"] = wave() + wave(70)
    assert not any(passed(criteria.needs_fewest_waves(cases, "home", 2)))


@pytest.mark.parametrize(
    ("days", "on_average", "at_worst"),
    [
        ([9, 10, 11], [True] * 5, True),
        ([7, 8, 9], [False] * 5, True),
        ([7, 8, 28], [True, True, True, True, False], True),
        ([6, 12, 14], [True] * 5, False),
    ],
)
def test_the_average_and_the_worst_case_are_judged_apart(days, on_average, at_worst):
    columns = dict.fromkeys(["paper", "paper_lenient", "paper_totals_10", "paper_totals_25"], days)
    baselines = {"flat": 28, "flat_totals_10": 28, "flat_totals_25": 28}
    held = pd.DataFrame(columns | baselines, pd.Index(list("ABC"), name="country"))
    assert passed(criteria.hold_on_average(held)) == on_average
    assert passed(criteria.hold_at_worst(held)) == [at_worst] * 4


def test_a_forecast_that_fails_does_not_hold_again():
    assert days_held(np.array([1, -2, 3, 0]), np.full(4, 2)) == 2


def test_without_the_counts_only_the_formulas_are_judged(monkeypatch):
    def unavailable(*_):
        raise DataUnavailableError("No counts.")

    for source in ("window", "outcomes", "belarus_deaths", "paper_horizons", "load_jhu"):
        monkeypatch.setattr(conclusions, source, unavailable)
        monkeypatch.setattr(claims, source, unavailable, raising=False)
    ledger = rows(5)
    assert {row.kind for row in ledger if row.verdict != "not checkable"} == {"formula"}
    assert sum(row.kind == "conclusion" for row in ledger) == 8


@pytest.mark.slow
def test_what_the_note_says_of_the_deaths_in_belarus(jhu):
    assert epinb.fit_waves(window("Belarus")["deaths"], 3).final_total > 2300


def test_the_summer_gap_in_japan_does_not_come_from_the_correction_of_14_august(jhu):
    new = window("Japan").diff()
    correction = slice("2020-08-14", "2020-08-15")
    assert new.loc[correction, "recovered"].tolist() == [-693, 3941]
    new.loc[correction, "recovered"] = new.loc[correction, "recovered"].mean()
    assert peak_gap(SMOOTHERS["7-day mean"](new), OUTBREAKS["summer"]) >= 10
    assert mean_gap(new, OUTBREAKS["summer"]).days > 5


@pytest.mark.parametrize(("first", "span"), [("2020-08-14", (1, 12)), ("2020-08-09", (9, 18))])
def test_the_least_summer_gap_depends_on_how_the_correction_is_repaired(jhu, first, span):
    new = window("Japan").diff()
    days = slice(first, "2020-08-15")
    new.loc[days, "recovered"] = new.loc[days, "recovered"].mean()
    gaps = [peak_gap(smooth(new), OUTBREAKS["summer"]) for smooth in SMOOTHERS.values()]
    assert (min(gaps), max(gaps)) == span


@pytest.mark.slow
def test_what_the_chapters_say_of_the_forecasts(jhu):
    held = paper_horizons()
    scenario_sets = held[["paper", "paper_near", "paper_far"]]
    assert scenario_sets.median().max() < 10 <= scenario_sets.mean().min()
    assert held[["paper_best", "paper_totals"]].median().min() >= 10
    assert abs(held["paper"].median() - held["flat"].median()) <= 1
    assert 0.4 < (held["paper"] < 7).mean() < 0.5


@pytest.mark.slow
def test_what_the_maps_say_of_the_five_worst_fits(jhu):
    table = pd.read_csv(MAPS / "5-countries.csv", index_col=0)
    worst = table["weekly_error"].sort_values(kind="stable").tail(5)
    cases = {name: epinb.load_jhu(name)["cases"].loc[:"2021-03-13"] for name in worst.index}
    rises = cases["Tanzania"].diff().loc[lambda new: new > 0]
    assert (len(rises), f"{rises.index[-1]:%b %Y}") == (23, "May 2020")
    assert max(cases[name].diff().min() for name in ("Ecuador", "France")) < -2000
    assert max(cases[name].diff().max() for name in ("New Zealand", "Iceland")) < 200

    def weekly_error(totals):
        residuals = totals - epinb.fit_waves(totals, 8).fitted
        return residuals[::-7].diff().abs().sum() / totals[::-7].diff().abs().sum()

    poor = [name for name, totals in cases.items() if weekly_error(totals) > worst[name] / 2]
    assert poor == ["Ecuador"]


@pytest.mark.slow
def test_sweden_needs_nine_waves_on_daily_totals_as_the_chapter_says(jhu):
    study = STUDIES["Belarus"]
    errors = {}
    for name, waves in [("Belarus", 2), ("Sweden", 8), ("Sweden", 9)]:
        cases = epinb.load_jhu(name)["cases"].loc[study.first_date : study.last_date]
        errors[waves] = epinb.fit_waves(cases, waves).rmse / cases.iloc[-1]
    assert errors[9] <= errors[2] < errors[8]
