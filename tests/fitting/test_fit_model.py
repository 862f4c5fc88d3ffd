"""`fit_model` against independent calculations, and its diagnoses."""

import math
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import epinb
from epinb.fitting.likelihood import noise, progress, surface
from epinb.plots.faults import faults

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"
PEER = runpy.run_path(str(BENCHMARKS / "fit_model_peer.py"))
SEIR = epinb.Model(**PEER["SEIR"])
ONSETS = "rho * new(E -> I)"
FREE = PEER["FREE"]
WEEKLY = PEER["weekly_reports"]()
# People arrive at a steady rate, so that the right answers have closed forms.
ARRIVALS = epinb.Model({" -> A": "rate"}, {"rate": 1})
RATE = {"rate": (0.1, 1000)}


def quietly(reports, free=FREE, observe=ONSETS, model=SEIR, **options):
    return epinb.fit_model(model, reports, observe, free, quiet=True, **options)


def arrivals(reports, **options):
    return quietly(reports, RATE, "new(-> A)", ARRIVALS, **options)


def said(fit, phrase):
    return any(phrase in warning for warning in fit.warnings)


@pytest.fixture(scope="module")
def fit():
    return epinb.fit_model(SEIR, WEEKLY, observe=ONSETS, free=FREE)


@pytest.mark.slow
def test_it_agrees_with_scipy_alone(fit):
    theirs, log_likelihood = PEER["scipy_fit"](WEEKLY, method="SLSQP", profiled=["beta"])
    np.testing.assert_allclose(fit.estimates["estimate"], theirs["estimate"], rtol=1e-3)
    np.testing.assert_allclose(fit.estimates.loc["beta"], theirs.loc["beta"], rtol=2e-4)
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=1e-3)
    assert fit.aic == pytest.approx(6 - 2 * log_likelihood, abs=2e-3)
    assert fit.warnings == []


@pytest.mark.slow
def test_intervals_cover_the_truth_of_a_fixed_stay():
    study = runpy.run_path(str(BENCHMARKS / "fit_model_coverage.py"))
    shares = study["coverage"]("Fixed stay, 30 head counts", 10)
    assert shares[["beta", "stay", "dispersion"]].min() >= 0.8
    assert shares["warned"] <= 0.1


def test_a_poisson_rate_has_its_closed_form_on_irregular_and_missing_reports():
    reports = pd.Series([9, 31, np.nan, 12, 50], [1, 4, 10, 11.5, 16])
    fit = arrivals(reports, noise="Poisson")
    counts, lengths = np.array([9, 31, 12, 50]), np.array([1, 3, 1.5, 4.5])

    def log_likelihood(rate):
        return stats.poisson.logpmf(counts, rate * lengths).sum()

    estimate, lower, upper = fit.estimates.loc["rate"]
    assert estimate == pytest.approx(10.2, rel=1e-4)
    assert fit.log_likelihood == pytest.approx(log_likelihood(10.2))
    assert fit.aic == pytest.approx(2 - 2 * log_likelihood(10.2))
    for end in (lower, upper):
        assert 2 * (fit.log_likelihood - log_likelihood(end)) == pytest.approx(3.8415, abs=0.01)
    for rate, deviance in fit.profile("rate").items():
        assert deviance == pytest.approx(2 * (fit.log_likelihood - log_likelihood(rate)), abs=1e-4)
    assert list(fit.reports.index) == [1, 4, 11.5, 16]


def test_the_dispersion_has_its_own_profile_interval():
    counts = np.random.RandomState(1).negative_binomial(4, 4 / 54, 40)
    fit = arrivals(pd.Series(counts, range(1, 41)))
    for end, deviance in zip(fit.estimates.loc["dispersion"], (0, 3.8415, 3.8415), strict=True):
        held = stats.nbinom.logpmf(counts, end, end / (end + counts.mean())).sum()
        assert 2 * (fit.log_likelihood - held) == pytest.approx(deviance, abs=0.02)


@pytest.mark.slow
def test_counts_with_no_overdispersion_give_the_poisson_fit():
    reports = pd.Series([50, 52, 49, 47, 51, 50], range(1, 7))
    fit = arrivals(reports)
    assert fit.estimates.loc["dispersion", ["estimate", "upper"]].tolist() == [math.inf] * 2
    assert fit.log_likelihood == pytest.approx(arrivals(reports, noise="poisson").log_likelihood)
    assert fit.warnings == []
    assert fit.predict()["upper"].between(60, 85).all()


@pytest.mark.parametrize("dispersion", [0.3, 8, 1e6, math.inf])
def test_the_noise_agrees_with_scipy(dispersion):
    counts, means = np.array([0.0, 1, 7, 300]), np.array([0.2, 3, 7, 250])
    theirs = stats.poisson(means)
    if dispersion < math.inf:
        theirs = stats.nbinom(dispersion, dispersion / (dispersion + means))
    middle = theirs.cdf(counts) - theirs.pmf(counts) / 2
    ours = noise.log_probabilities(counts, means, dispersion)
    np.testing.assert_allclose(ours, theirs.logpmf(counts), rtol=1e-6)
    residuals = noise.quantile_residuals(counts, means, dispersion)
    np.testing.assert_allclose(residuals, stats.norm.ppf(middle), atol=1e-5)


def test_the_fitted_model_gives_the_expected_reports(fit):
    onsets = fit.model.simulate(154)["E -> I"][::7].diff()[1:]
    rho = fit.estimates.loc["rho", "estimate"]
    np.testing.assert_allclose(fit.reports["expected"], rho * onsets, rtol=1e-5)
    assert SEIR.parameters["beta"] == 1


def test_a_formula_may_mix_flows_head_counts_the_day_and_parameters():
    run = SEIR.simulate(154, beta=0.5)[::7]
    share = np.interp(run.index, [50, 100], [0.1, 0.4])
    reports = (share * run["E -> I"].diff() + np.minimum(run["I"], 5000) / 10 + 20).round()
    observe = "ramp(50, 100, 0.1, rho) * new('E → I') + min(I, 5000) / 10 + N / 1e4"
    estimates = quietly(reports, observe=observe).estimates["estimate"]
    np.testing.assert_allclose(estimates[["beta", "rho"]], [0.5, 0.4], rtol=1e-3)


def test_a_formula_may_follow_a_series_and_a_switch():
    testing = pd.Series([0.2, 0.8], [0, 10])
    model = epinb.Model({" -> A": "rate"}, {"rate": 1, "testing": testing})
    days = np.arange(1, 13)
    reports = pd.Series(np.interp(days, [0, 10], [100, 400]) + 50 * (500 * days > 2200), days)
    observe = "testing * new(-> A) + switch(A, 2200, 2300, 0, 50)"
    fit = quietly(reports, RATE, observe, model, noise="poisson", cumulative=False)
    assert fit.estimates.loc["rate", "estimate"] == pytest.approx(500, rel=1e-4)
    assert fit.model.parameters["rate"] == fit.estimates.loc["rate", "estimate"]


@pytest.mark.slow
def test_a_starting_value_and_a_fixed_stay_can_be_free():
    flows = {"S -> I": "beta * S * I / N", "I -> R": "after(stay)"}
    parameters = {"beta": 1, "stay": 3, "N": 20_000, "first": 1}
    model = epinb.Model(flows, parameters, {"S": "N - first", "I": "first"})
    reports = model.simulate(60, beta=0.4, stay=5.3, first=20)["I"].round()
    free = {"beta": (0.1, 2), "stay": (1, 15), "first": (0, 30_000)}
    fit = quietly(reports, free, "I", model, noise="poisson")
    np.testing.assert_allclose(fit.estimates["estimate"], [0.4, 5.3, 20], rtol=0.01)
    assert fit.warnings == []


@pytest.mark.slow
def test_a_prediction_has_the_bands_of_a_gamma_posterior():
    reports = pd.Series([22, 17, 25, 16], pd.date_range("2024-01-07", periods=4, freq="7D"))
    band = arrivals(reports, noise="poisson").predict(days=45)
    assert list(band.index) == list(pd.date_range("2024-01-07", periods=6, freq="7D"))
    last = band.iloc[-1]
    assert last["expected"] == pytest.approx(20, rel=1e-4)
    of_mean = stats.gamma(80, scale=1 / 4).interval(0.95)
    np.testing.assert_allclose(last[["expected_lower", "expected_upper"]], of_mean, rtol=0.04)
    np.testing.assert_allclose(
        last[["lower", "upper"]], stats.nbinom(80, 0.8).interval(0.95), atol=1
    )


@pytest.mark.slow
def test_the_plot_shows_the_reports_the_residuals_and_every_profile(fit):
    figure = fit.plot(days=175)
    curve, residuals, *profiles = figure.axes
    assert any(np.array_equal(line.get_ydata(), WEEKLY) for line in curve.lines)
    assert np.array_equal(residuals.lines[-1].get_ydata(), fit.reports["residual"])
    assert [axes.get_xlabel().split()[0] for axes in profiles] == ["beta", "rho", "dispersion"]
    assert figure._repr_png_()[0].startswith(b"\x89PNG")
    figure.canvas.draw()
    assert faults(figure) == []


def test_an_estimate_at_its_bound_is_warned_of():
    with pytest.warns(epinb.FitWarning) as caught:
        fit = epinb.fit_model(SEIR, WEEKLY, ONSETS, FREE | {"rho": (0.01, 0.22)})
    ours = [each for each in caught if each.category is not ResourceWarning]  # others' garbage
    assert [str(warning.message) for warning in ours] == fit.warnings
    assert said(fit, "rho is at its upper bound, 0.22")
    assert "Warning: The estimate of rho" in repr(fit)
    assert max(map(len, repr(fit).splitlines())) <= 88 < len(fit.warnings[0])


def test_an_interval_cut_short_by_a_bound_is_warned_of():
    fit = quietly(WEEKLY, FREE | {"rho": (0.25, 1)})
    assert said(fit, "interval for rho reaches its lower bound")
    assert fit.estimates.loc["rho", "lower"] == 0.25


@pytest.mark.slow
def test_two_parameters_of_which_only_the_product_counts():
    free = {"beta": (0.3, 2), "tested": (0.3, 0.8), "found": (0.3, 0.9)}
    fit = quietly(WEEKLY, free, "tested * found * new(E -> I)")
    assert said(fit, "do not determine tested") and said(fit, "tested and found trade off")
    assert not said(fit, "beta")


def test_an_interval_cut_short_by_the_model_is_warned_of():
    model = epinb.Model({" -> A": "rate"}, {"rate": 1}, {"A": "10.5 - rate"})
    reports = pd.Series([9, 12, 8, 11], range(1, 5))
    fit = quietly(reports, RATE, "new(-> A)", model, noise="poisson")
    assert said(fit, "ends at 10.5 only because the model cannot be run")


def test_an_interval_spans_two_maxima_that_fit_equally_well():
    reports = pd.Series([40, 37, 44, 39], range(1, 5))
    fit = quietly(reports, {"x": (-5, 5)}, "10 * x^2 * new(-> A)", ARRIVALS, noise="poisson")
    np.testing.assert_allclose(fit.estimates.loc["x", ["lower", "upper"]], [-2.16, 2.16], atol=0.01)
    assert said(fit, "second maximum")


def test_poisson_noise_on_overdispersed_counts_does_not_fit():
    assert said(quietly(WEEKLY, noise="poisson"), "times what Poisson noise allows")


def test_one_wave_fitted_to_two_does_not_fit():
    two_waves = pd.Series(np.tile(WEEKLY, 2), 7 * np.arange(1, 45))
    assert said(quietly(two_waves), "The model does not fit")


def test_a_backlog_and_a_weekly_rhythm_are_named():
    random = np.random.RandomState(0)
    backlog = pd.Series(random.poisson(100, 70), range(1, 71))
    backlog[30] = 400
    assert said(arrivals(backlog), "the report for day 30: 400")
    rhythm = pd.Series(random.poisson([120] * 5 + [60] * 2, (5, 7)).ravel(), range(1, 36))
    assert said(arrivals(rhythm), "day of the week")


def test_a_model_without_an_epidemic_is_an_error():
    nobody_ill = epinb.Model(SEIR.flows, SEIR.parameters, {"S": "N"})
    with pytest.raises(epinb.SolverError, match="someone is infectious on day 0"):
        quietly(WEEKLY, model=nobody_ill)


def test_a_formula_that_is_always_negative_is_an_error():
    with pytest.raises(epinb.SolverError, match="observe is negative"):
        quietly(WEEKLY, observe="-rho * new(E -> I)")


def test_a_search_that_is_cut_off_is_not_returned(monkeypatch):
    monkeypatch.setattr(surface, "_MOST_ITERATIONS", 1)
    with pytest.raises(epinb.SolverError, match="did not converge"):
        quietly(WEEKLY, starts=1)


def test_a_long_fit_shows_progress_unless_it_is_quiet(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_SILENT_SECONDS", 0)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    reports = pd.Series([9, 12, 8, 11], range(1, 5))
    arrivals(reports)
    assert "fit_model" not in capsys.readouterr().err
    epinb.fit_model(ARRIVALS, reports, "new(-> A)", RATE)
    assert "fit_model: profile 1 of 2, rate" in capsys.readouterr().err
