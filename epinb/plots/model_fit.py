"""The picture of a model fitted by `fit_model`."""

import math
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epinb.fitting.likelihood import ModelFit
from epinb.fitting.likelihood.profiles import NORMAL_QUANTILE, THRESHOLD
from epinb.fitting.likelihood.result import three_digits
from epinb.plots.colours import BLUE, GREY, INK
from epinb.plots.figures import png
from epinb.plots.layout import headline
from epinb.plots.marks import label_curves, mark_threshold, shade_forecast
from epinb.plots.outbreaks import few_dates
from epinb.plots.style import panels

_PROFILES_PER_ROW = 3
# In inches: the fit, the residuals, and a row of profiles.
_CURVE_HEIGHT = 2.8
_RESIDUAL_HEIGHT = 1.2
_PROFILE_HEIGHT = 1.3
_LABEL_HEIGHT = 0.6
_LEAST_DEVIANCE_SHOWN = 6
_MARGIN_FOR_LABELS = 0.08
_SCREEN_DPI = 96
# A profile that spans this factor is drawn on a logarithmic scale.
_WIDE_RATIO = 30


def draw_model_fit(fit: ModelFit, days: float | None = None) -> Figure:
    """The reports and the fit, the residuals beneath them, and then the profiles."""
    names = list(fit.estimates.index)
    profile_rows = math.ceil(len(names) / _PROFILES_PER_ROW)
    columns = math.ceil(len(names) / profile_rows)
    heights = [_CURVE_HEIGHT, _RESIDUAL_HEIGHT] + [_PROFILE_HEIGHT] * profile_rows
    figure, placeholder = panels(height=sum(heights) + _LABEL_HEIGHT * len(heights))
    placeholder.remove()
    grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)

    curve = figure.add_subplot(grid[0, :])
    draw_fitted_curve(curve, fit, days)
    _draw_residuals(figure.add_subplot(grid[1, :], sharex=curve), fit)
    first_profile = None
    for number, name in enumerate(names):
        row, column = divmod(number, columns)
        axes = figure.add_subplot(grid[2 + row, column], sharey=first_profile)
        first_profile = first_profile or axes
        _draw_profile(axes, fit, name)
        axes.tick_params(labelleft=column == 0)
        if column == 0:
            axes.set_ylabel("Profile deviance")
    figure.align_ylabels()
    headline(figure, *_verdict(fit))
    # A notebook that has not used pyplot would show a figure as a line of text.
    figure._repr_png_ = partial(_for_notebook, figure)  # type: ignore[attr-defined]
    return figure


def draw_fitted_curve(axes: Axes, fit: ModelFit, days: float | None = None) -> None:
    """The reports, what the fit expects of them, and the band that should hold 95% of them."""
    band = fit.predict(days)
    reported = fit.reports["reported"]
    label = "fitted, with\n95% band"
    limits = (band["lower"], band["upper"])
    axes.fill_between(band.index, *limits, color=BLUE, alpha=0.18, linewidth=0, label=label)
    axes.plot(band["expected"], color=BLUE)
    axes.plot(reported, "o", color=INK, markersize=_dot_size(fit), label="reported")
    axes.set(ylabel="Count in each report")
    axes.set_ymargin(_MARGIN_FOR_LABELS)
    if band.index[-1] > reported.index[-1]:
        shade_forecast(axes, reported.index[-1], "forecast period")
    if fit.start is not None:
        few_dates(axes)
    label_curves(axes, at={"reported": reported.idxmax()})


def _draw_residuals(axes: Axes, fit: ModelFit) -> None:
    axes.axhspan(-NORMAL_QUANTILE, NORMAL_QUANTILE, color=BLUE, alpha=0.18, linewidth=0)
    axes.axhline(0, color=BLUE, linewidth=1)
    residuals = fit.reports["residual"]
    axes.plot(residuals, "o-", color=INK, markersize=_dot_size(fit), linewidth=0.5)
    reach = max(3.0, 1.15 * residuals.abs().max())
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, symmetric=True))
    axes.set(ylabel="Residual", xlabel="Day" if fit.start is None else "Date", ylim=(-reach, reach))


def _draw_profile(axes: Axes, fit: ModelFit, name: str) -> None:
    profile = fit.profile(name)
    profile = profile[np.isfinite(profile.index) & np.isfinite(profile)]
    estimate, lower, upper = map(three_digits, fit.estimates.loc[name])
    axes.plot(profile, color=BLUE)
    mark_threshold(axes, THRESHOLD, colour=GREY)
    axes.set_xlabel(f"{name} = {estimate}\n95%: {lower} to {upper}")
    axes.set_yticks([0, THRESHOLD], ["0", f"{THRESHOLD:.2f}"])
    axes.set_ylim(0, max(_LEAST_DEVIANCE_SHOWN, 1.05 * profile.max(), axes.get_ylim()[1]))
    axes.grid(False)
    if 0 < _WIDE_RATIO * profile.index[0] < profile.index[-1]:
        axes.set_xscale("log")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(3))


def _verdict(fit: ModelFit) -> tuple[str, str]:
    """A title and a subtitle."""
    scores = f"Log-likelihood −{-fit.log_likelihood:,.1f}, AIC {fit.aic:,.1f}"
    if not fit.warnings:
        return f"The model fitted to {len(fit.reports):,} reports", scores
    finding = fit.warnings[0].partition(":")[0].partition(". ")[0]
    return finding, f"{scores}. Print the fit to read its warnings."


def _dot_size(fit: ModelFit) -> float:
    return 4 if len(fit.reports) <= 60 else 2.5


def _for_notebook(figure: Figure) -> tuple[bytes, dict[str, int]]:
    return png(figure), {"width": round(figure.get_figwidth() * _SCREEN_DPI)}
