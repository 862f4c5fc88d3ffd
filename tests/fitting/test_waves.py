import runpy
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from epinb import InputError, fit_waves, load_jhu
from epinb.data.example import example_counts
from epinb.data.jhu import jhu_countries
from epinb.fitting.outcomes import fit_outcomes
from epinb.fitting.waves import result
from epinb.fitting.waves.kernels import SIZE
from epinb.fitting.waves.recipe import early_growth, tracked_wave
from epinb.models.logistic import LogisticWave
from epinb.papers.waves import outcomes

SIMULATED = runpy.run_path(str(Path(__file__).parents[1] / "benchmarks" / "waves_coverage.py"))
WAVE = LogisticWave(1.06, 500_000, initial=5)
TOTALS = WAVE.simulate(200)["cases"]


def test_an_exact_wave_is_recovered_exactly():
    fit = fit_waves(TOTALS)
    (wave,) = fit.waves.itertuples()
    assert (wave.growth, wave.capacity) == pytest.approx((1.06, 500_000), rel=1e-6)
    assert wave.peak_date == TOTALS.diff().idxmax()
    np.testing.assert_allclose(fit.fitted, TOTALS, atol=0.01)


@pytest.mark.parametrize("noise", ["Poisson", "weekends", "weekly rows"])
@pytest.mark.slow
def test_known_waves_are_recovered_from_noisy_counts(noise):
    for seed in range(8):
        counts, truth = SIMULATED["outbreak"](seed, noise)
        waves = fit_waves(counts, 3).waves
        np.testing.assert_allclose(waves["final_size"], truth["final_size"], rtol=0.25)
        np.testing.assert_allclose(waves["peak_date"], truth["peak_date"], atol=4)
    assert SIMULATED["right_number"](noise, range(20)) >= 0.8


@pytest.mark.parametrize(
    ("noise", "widest"), [("Poisson", 0.07), ("weekends", 0.27), ("lasting", 0.35)]
)
@pytest.mark.slow
def test_intervals_hold_the_truth_and_stay_narrow(noise, widest):
    covered = SIMULATED["coverage"](noise, range(40), draws=60)
    assert covered.drop("width").min() >= 0.89
    assert covered["width"] < widest


@pytest.mark.parametrize(("options", "half_width"), [({}, 95), ({"level": 0.5}, 50)])
def test_an_interval_holds_its_share_of_the_refits(monkeypatch, options, half_width):
    # These 199 sizes cut their range into 200 equal parts, each with the same probability.
    offsets = np.arange(-99, 100)

    def evenly_spread(waves, data, draws, seed):
        refits = np.repeat(waves[None], draws, axis=0)
        refits[:, 1, SIZE] = np.log(np.exp(waves[1, SIZE]) + offsets / data.scale)
        return refits

    monkeypatch.setattr(result, "resampled", evenly_spread)
    fit = fit_waves(TOTALS, 1)
    ends = fit.intervals(draws=len(offsets), **options).loc[1].filter(like="final_size")
    size = fit.waves["final_size"][1]
    assert ends.tolist() == pytest.approx([size - half_width, size + half_width], abs=1e-6)


def test_fits_and_intervals_are_repeatable():
    first, second = (fit_waves(example_counts()["cases"]) for _ in range(2))
    assert first.intervals(draws=30).equals(second.intervals(draws=30))
    assert not first.intervals(draws=30, seed=1).equals(first.intervals(draws=30))


def test_gaps_zeros_and_a_late_start_do_not_move_the_fit():
    spoilt = (TOTALS + 7000)[30:].copy()
    spoilt.loc[90:95], spoilt.loc[120] = np.nan, 0
    fit = fit_waves(spoilt[::-1], 1)
    assert fit.waves["final_size"][1] == pytest.approx(WAVE.final_size, rel=1e-3)
    assert fit.baseline == pytest.approx(7000, rel=1e-3)
    assert fit.fitted.index.equals(spoilt.index[::-1])


@pytest.mark.parametrize(
    ("series", "waves", "message"),
    [
        ([0] * 50, None, "all zero"),
        ([1, 2, 3], None, "too short"),
        ([9] * 50, None, "never rises"),
        (TOTALS.diff(), None, "not cumulative"),
        (TOTALS[:10], 5, "too many"),
        (TOTALS.to_frame(), None, "one column"),
    ],
)
def test_unusable_counts_get_a_clear_message(series, waves, message):
    with pytest.raises(InputError, match=message):
        fit_waves(series, waves)


def test_the_recipe_reads_back_the_growth_and_its_drop():
    assert early_growth(TOTALS[:10]) == pytest.approx(1.06, abs=1e-4)
    slowed = LogisticWave(1.12, 500_000, 5, [(14, 1.05)]).simulate(28)["cases"]
    tracked = tracked_wave(slowed, 500_000)
    assert [tracked.growth, *dict(tracked.changes).values()] == pytest.approx(
        [1.12, 1.12, 1.05, 1.05]
    )


def assert_active_cases_behave(fits, days):
    active = fits.predict(days)["active"]
    assert active.min() > -0.5
    assert active.iloc[-1] == pytest.approx(0, abs=0.5)


def test_outcomes_that_have_not_peaked_still_end_with_the_cases():
    closed = TOTALS.shift(20, fill_value=0)
    counts = pd.DataFrame({"cases": TOTALS, "deaths": 0.02 * closed, "recovered": 0.98 * closed})
    fits = fit_outcomes(counts[:85].round(), 1, 1)
    assert_active_cases_behave(fits, np.arange(2000))
    assert fits.deaths.final_total == pytest.approx(0.02 * WAVE.final_size, rel=0.02)


@pytest.mark.parametrize(
    ("country", "percent"), [("Japan", 0.172), ("Israel", 0.24), ("Belarus", 0.436)]
)
def test_the_papers_countries_fit_as_well_as_an_independent_search(jhu, country, percent):
    fits = outcomes(country)
    observed = fits.cases.observed
    assert 100 * fits.cases.rmse / observed.iloc[-1] <= 1.05 * percent
    assert_active_cases_behave(fits, pd.date_range(observed.index[0], periods=3000))


@pytest.mark.slow
def test_every_country_fits_over_the_whole_pandemic(jhu):
    errors, refused = [], []
    for country in jhu_countries():
        cases = load_jhu(country)["cases"]
        try:
            with warnings.catch_warnings(action="error"):
                warnings.simplefilter("ignore", ResourceWarning)  # another test's garbage
                fit = fit_waves(cases)
                assert not (fit.waves["final_size"] > 8 * cases.max()).any()
                assert np.isfinite(fit.scenarios["peak_count"]).all()
        except InputError:
            refused.append(country)
        else:
            errors.append(fit.rmse / cases.max())
    assert refused == []
    assert np.median(errors) < 0.005
    assert max(errors) < 0.1
