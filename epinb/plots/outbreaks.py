"""Pictures of fitted waves and of forecasts."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from epinb.fitting.waves import WaveFit
from epinb.plots.colours import BLUE, GREY, MUTED, ORANGE, RED, for_text
from epinb.plots.marks import label_at, mark_off_scale, shade_forecast

_USUAL_SHARE = 0.98
_OUTLIER = 1.6  # times the fitted peak, or the usual reports
_HEADROOM = 1.05
_FOOTROOM = 0.03
_DOT_SIZE = 2.5
_TRIANGLE_ROOM = 5  # points above the panel, for the mark of a report beyond the scale
_LEAST_GAP = 0.06  # between two numbered peaks, as a share of the axis


def draw_waves(
    totals: Axes | None,
    daily: Axes,
    fit: WaveFit,
    what: str = "cases",
    ahead: int = 0,
    *,
    later: pd.Series | None = None,
    labels: bool = True,
) -> None:
    """Draw the reports and the fit, with each wave shaded and numbered.

    Args:
        totals: The panel for the running totals, or None.
        daily: The panel for the new counts a day. Reports beyond its scale are marked.
        fit: From ``epinb.fit_waves``.
        what: The thing counted, for the axes' labels.
        ahead: The days for which the fit is continued, as a shaded forecast.
        later: Running totals that go on beyond the fitted ones, to be drawn over the forecast.
        labels: Whether to name the curves, which is needed once in a figure.

    >>> from epinb import fit_waves
    >>> from epinb.data.example import example_counts
    >>> from epinb.plots import panels
    >>> cases = example_counts()["cases"]
    >>> figure, (totals, daily) = panels(1, 2)
    >>> draw_waves(totals, daily, fit_waves(cases[:90]), ahead=30, later=cases)
    >>> daily.get_ylabel()
    'New cases a day'
    """
    reported = fit.observed.dropna().sort_index()
    last_seen = reported.index[-1]
    day = _one_day(reported.index)
    span = round((last_seen - reported.index[0]) / day)
    days = reported.index[0] + pd.Index(np.arange(span + ahead + 1)) * day
    curve = fit.predict(days)
    unseen = (
        reported[:0] if later is None else later.dropna().sort_index().loc[last_seen : days[-1]]
    )

    _draw_each_wave(daily, fit.components(days).diff().iloc[1:])
    daily.plot(_per_day(reported), ".", color=GREY, markersize=_DOT_SIZE, label="reported")
    if len(unseen) > 1:
        daily.plot(_per_day(unseen), ".", color=RED, markersize=_DOT_SIZE, label="reported later")
    daily.plot(curve.diff(), color=BLUE, linewidth=1.6, label="fitted")
    top = _top_of_scale(pd.concat([_per_day(reported), _per_day(unseen)]), curve.diff().max())
    daily.set(ylabel=f"New {what} a day", ylim=(-_FOOTROOM * top, top))

    if totals is not None:
        totals.plot(reported, color=GREY, linewidth=5, alpha=0.5, label="reported")
        if len(unseen) > 1:
            totals.plot(unseen, color=RED, label="reported later")
        totals.plot(curve, color=BLUE, linewidth=1.6, label="fitted")
        totals.set(ylabel=f"Total {what}")
    if labels:
        draw_key(daily if totals is None else totals)

    for axes in filter(None, (totals, daily)):
        if isinstance(days, pd.DatetimeIndex):
            few_dates(axes)
        else:
            axes.set_xlabel("Day")
        if ahead:
            axes.set_xlim(days[0], days[-1])
            shade_forecast(axes, last_seen, "")
    mark_off_scale(daily, "")
    rates = _per_day(reported)
    if labels and rates.max() > top:
        label_at(daily, rates.idxmax(), top, f"{rates.max():,.0f}", MUTED)


def draw_key(axes: Axes) -> None:
    """Name the curves in a free corner, since a good fit and its reports share one path."""
    lines, names = axes.get_legend_handles_labels()
    key = axes.legend(
        lines,
        [name.removeprefix("reported ") for name in names],
        loc="best",
        borderaxespad=0.5,
        borderpad=0,
        handlelength=1,
        handletextpad=0.5,
        labelspacing=0.2,
        prop={"size": 9.5, "weight": "bold"},
    )
    for text, line in zip(key.get_texts(), key.get_lines(), strict=True):
        text.set_color(for_text(line.get_color()))


def _one_day(index: pd.Index) -> Any:
    return pd.Timedelta(days=1) if isinstance(index, pd.DatetimeIndex) else 1


def _per_day(totals: pd.Series) -> pd.Series:
    """Each report's new counts, shared among the days since the report before."""
    return totals.diff() / (totals.index.to_series().diff() / _one_day(totals.index))


def _top_of_scale(rates: pd.Series, fitted_peak: float) -> float:
    """High enough for every report but the outliers, which would flatten the picture."""
    usual = max(fitted_peak, rates.quantile(_USUAL_SHARE))
    highest = rates[rates <= _OUTLIER * usual].max()
    return float(_HEADROOM * max(usual, highest))


def _draw_each_wave(axes: Axes, waves: pd.DataFrame) -> None:
    """Shade each wave's new counts, and put its number above the panel, at its peak."""
    for _, wave in waves.items():
        axes.fill_between(
            waves.index, wave, facecolor=(ORANGE, 0.22), edgecolor=ORANGE, linewidth=0.5
        )
    peaks = waves.idxmax().sort_values(kind="stable")
    # Numbers that would collide share a tick.
    apart = peaks.diff() > _LEAST_GAP * (waves.index[-1] - waves.index[0])
    groups = [group for _, group in peaks.groupby(apart.cumsum())]
    places = [axes.convert_xunits(group.mean()) for group in groups]
    numbers = axes.secondary_xaxis("top")
    numbers.set_xticks(places, [_numbered(group.index) for group in groups])
    numbers.spines["top"].set_visible(False)
    numbers.spines["top"].set_position(("outward", _TRIANGLE_ROOM))
    numbers.tick_params(color=ORANGE, labelcolor=for_text(ORANGE), labelsize=9, length=3, pad=1)


def _numbered(waves: pd.Index) -> str:
    return str(waves[0]) if len(waves) == 1 else f"{waves.min()}–{waves.max()}"


def few_dates(axes: Axes) -> None:
    """Label the axis with no more dates than half a page has room for."""
    locator = AutoDateLocator(minticks=3, maxticks=6)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))


def draw_forecast(axes: Axes, totals: pd.Series, forecast: pd.DataFrame, past: int = 12) -> None:
    """Draw weekly counts, and a shaded forecast's median with its 50% and 95% intervals.

    Each part has a label, for ``label_curves`` or a legend.

    Args:
        axes: The panel.
        totals: Running totals. Weeks after the forecast's origin are drawn as reported later.
        forecast: From ``epinb.forecast``.
        past: How many weeks before the origin to draw.

    >>> from epinb import forecast
    >>> from epinb.data.example import example_counts
    >>> from epinb.plots import panels
    >>> cases = example_counts()["cases"]
    >>> figure, axes = panels()
    >>> draw_forecast(axes, cases, forecast(cases[:70]))
    >>> axes.get_legend_handles_labels()[1]
    ['reported', '95%', '50%', 'median', 'reported later']
    """
    fan = forecast.pivot(index="target_end_date", columns="quantile", values="value")
    day = _one_day(fan.index)
    ends = fan.index[0] + pd.Index(np.arange(-past - 1, len(fan))) * 7 * day
    weekly = totals.reindex(ends).diff().dropna()
    origin = fan.index[0] - 7 * day
    known = weekly[weekly.index <= origin]
    unseen = weekly[weekly.index > origin]

    axes.plot(known, "o-", color=GREY, markersize=4, linewidth=1.2, label="reported")
    # The fan opens from the last known week, so that one week's forecast has a width too.
    if origin in known.index:
        fan.loc[origin] = known[origin]
        fan = fan.sort_index()
    for low, high, label, opacity in [(0.025, 0.975, "95%", 0.2), (0.25, 0.75, "50%", 0.28)]:
        style: dict[str, Any] = {"color": BLUE, "alpha": opacity, "label": label}
        if len(fan) > 1:
            axes.fill_between(fan.index, fan[low], fan[high], linewidth=0, **style)
        else:
            axes.vlines(fan.index, fan[low], fan[high], linewidth=9, **style)
    axes.plot(fan[0.5], ".-", color=BLUE, label="median")
    if len(unseen):
        axes.plot(unseen, "o", color=RED, markersize=5, label="reported later")
    axes.set_ylim(bottom=0)
    shade_forecast(axes, origin, "")
