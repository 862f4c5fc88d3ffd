"""Chapter 10's own cells, against second methods and against what its prose says."""

import numpy as np
import pandas as pd
import pytest

pytestmark = [pytest.mark.data, pytest.mark.slow]


@pytest.fixture(scope="module")
def chapter(cells_in_view):
    return cells_in_view("10-why-epidemics-come-back", last="outcomes")


def yearly(chapter, cases):
    return pd.Series(cases).groupby((chapter["london"]["time"] + 0.25).astype(int)).sum()


def test_the_opening_model_does_what_the_reader_is_told(chapter):
    def last_peaks(swing, births):
        start = {"s0": 1 / 16, "i0": 0.001}
        run = chapter["endemic"].simulate(12 * 365 - 1, swing=swing, mu=births / 365_000, **start)
        return run["I"].to_numpy().reshape(12, 365).max(axis=1)[-4:]

    biennial, annual = last_peaks(0.1, 20), last_peaks(0.1, 35)
    assert biennial[::2].min() > 1.8 * biennial[1::2].max()
    assert annual.max() < 1.05 * annual.min()


def test_the_gains_that_the_prose_quotes(chapter):
    assert round(chapter["gain"](365)) == 6
    assert chapter["gain"](chapter["exact_period"]) == pytest.approx(80, rel=0.05)


def test_the_local_line_is_weighted_least_squares(chapter):
    x, y = np.random.default_rng(0).uniform(0, 10, (2, 30))
    heights, slopes = chapter["local_line"](x, y, 2)
    line = np.polyfit(x, y, 1, w=np.exp(-0.25 * ((x - x[7]) / 2) ** 2))
    assert [slopes[7], heights[7]] == pytest.approx([line[0], np.polyval(line, x[7])])


def test_the_regression_recovers_a_model_without_noise(chapter):
    tsir, cases = chapter["tsir"], chapter["simulated"]
    change = np.append(0, (chapter["births"] - cases)[1:].cumsum())
    found = chapter["fit_tsir"](cases, change - change.mean())
    assert found["alpha"] == pytest.approx(tsir["alpha"], abs=1e-4)
    assert found["S"][0] == pytest.approx(tsir["S"][0], rel=1e-3)
    assert found["beta"] == pytest.approx(tsir["beta"], rel=2e-3)


def test_every_smoother_is_near_the_published_alpha_and_finds_the_summer(chapter):
    for rebuilt in chapter["smoothers"].values():
        fit = chapter["fit_tsir"](*rebuilt)
        assert fit["alpha"] == pytest.approx(0.966, abs=0.01)
        assert fit["beta"].argmin() in (15, 16)
    implied_r0 = 1 / chapter["by_smoother"]["Mean S"]
    assert [implied_r0.min(), implied_r0.max()] == pytest.approx([9, 28], abs=0.7)
    assert round(implied_r0["Local, 1.5 years"]) == 24


def test_the_summer_trough_is_in_the_raw_reports_of_each_city(chapter):
    for name, fitted in chapter["seasonal"].items():
        growth = np.diff(np.log(chapter["towns"][name]["cases"]))
        by_season = pd.Series(growth).groupby(chapter["season"][:-1]).median()
        assert by_season.idxmin() in (14, 15, 16)
        assert fitted.argmin() in (14, 15, 16)


def test_the_large_epidemics_are_in_the_odd_years_from_1951(chapter):
    for cases in (chapter["london"]["cases"], chapter["simulated"]):
        totals = yearly(chapter, cases)
        assert totals.loc[1951:1963:2].min() > 2 * totals.loc[1952:1964:2].max()


def test_without_the_baby_boom_the_1940s_still_alternate_weakly(chapter):
    births = chapter["births"]
    capped = np.minimum(births, births[chapter["london"]["time"].between(1950, 1960)].mean())
    for name in ("Local, 0.75 years", "Local, 1.5 years", "Local, 2 years", "Polynomial"):
        run = chapter["run_tsir"](chapter["fit_tsir"](*chapter["smoothers"][name]), capped)
        early = chapter["odd_over_even"](run, 1946, 1949)
        assert early < chapter["alternation"].loc["London", "1951 to 1962"] / 2


def test_the_critical_size_under_both_flexible_kinds_of_smoother(chapter, monkeypatch):
    def even_chance(alive):
        return np.exp(np.interp(0.5, alive, np.log(chapter["sizes"])))

    shown = chapter["lasting"]
    assert even_chance(shown.iloc[2 * 26 - 1]) == pytest.approx(250_000, rel=0.15)
    assert even_chance(shown.iloc[-1]) == pytest.approx(600_000, rel=0.15)

    def lasting_with(smoother):
        monkeypatch.setitem(chapter, "tsir", chapter["fit_tsir"](*chapter["smoothers"][smoother]))
        random = np.random.RandomState(0)
        return np.array([chapter["still_infected"](size, 14, random) for size in chapter["sizes"]])

    polynomial = lasting_with("Polynomial")
    assert 250_000 < even_chance(polynomial[:, 2 * 26 - 1]) < 500_000
    assert 600_000 < even_chance(polynomial[:, -1]) < 1_000_000
    assert lasting_with("Local, 0.75 years")[-1, -1] < 0.5
