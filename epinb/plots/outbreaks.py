"""Pictures of fitted waves and of forecasts."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import EngFormatter

from epinb.fitting.waves import WaveFit
from epinb.plots.style import COLOURS, GREY


def draw_waves(
    totals: Axes | None, daily: Axes, fit: WaveFit, what: str = "cases", ahead: int = 0
) -> None:
    """Reports and the fit, continued for `ahead` days, with each wave shaded and numbered."""
    reported = fit.observed.dropna().sort_index()
    dated = isinstance(reported.index, pd.DatetimeIndex)
    day: Any = pd.Timedelta(days=1) if dated else 1
    span = round((reported.index[-1] - reported.index[0]) / day)
    days = reported.index[0] + pd.Index(np.arange(span + ahead + 1)) * day
    curve, each = fit.predict(days), fit.components(days).diff()

    rates = reported.diff() / (reported.index.to_series().diff() / day)
    daily.plot(rates, ".", color=GREY, markersize=2.5, label="reported")
    daily.plot(curve.diff(), color=COLOURS[0], label="fitted")
    for number, wave in each.items():
        daily.fill_between(days[1:], wave.iloc[1:], color=COLOURS[4], alpha=0.25, linewidth=0)
        inside = days[0] + (span + ahead) // 40 * day, days[-1] - (span + ahead) // 40 * day
        middle = min(max(wave.idxmax(), inside[0]), inside[1])
        daily.annotate(str(number), (middle, wave.max() / 3), ha="center", fontweight="bold")
    # One backlog should not flatten the whole picture.
    top = 1.15 * max(curve.diff().max(), rates.quantile(0.98))
    daily.set(ylabel=f"New {what} a day", ylim=(-0.02 * top, top))
    if totals is not None:
        totals.plot(reported, color=GREY, linewidth=4, alpha=0.5, label="reported")
        totals.plot(curve, color=COLOURS[0], label="fitted")
        totals.set(ylabel=f"Total {what}")
        totals.legend(loc="upper left")
    for axes in filter(None, (totals, daily)):
        axes.yaxis.set_major_formatter(EngFormatter(sep=""))
        if dated:
            few_dates(axes)
        else:
            axes.set_xlabel("Day")


def few_dates(axes: Axes) -> None:
    """Label the axis with no more dates than half a page has room for."""
    locator = AutoDateLocator(minticks=3, maxticks=6)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))


def draw_forecast(axes: Axes, totals: pd.Series, forecast: pd.DataFrame, past: int = 12) -> None:
    """Weekly totals, and a forecast's median with its 50% and 95% intervals."""
    fan = forecast.pivot(index="target_end_date", columns="quantile", values="value")
    week: Any = pd.Timedelta(days=7) if isinstance(fan.index, pd.DatetimeIndex) else 7
    ends = fan.index[0] + pd.Index(np.arange(-past - 1, len(fan))) * week
    weekly = totals.reindex(ends).diff().dropna()
    axes.plot(weekly, "o-", color=GREY, markersize=4, linewidth=1, label="reported")
    for low, high, label, shade in [(0.025, 0.975, "95%", 0.2), (0.25, 0.75, "50%", 0.5)]:
        axes.vlines(fan.index, fan[low], fan[high], COLOURS[0], lw=9, alpha=shade, label=label)
    axes.plot(fan[0.5], "_", color="black", markersize=11, label="median")
    axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    axes.set_ylim(bottom=0)
