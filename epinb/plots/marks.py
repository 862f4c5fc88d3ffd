"""Labelling curves, and marking what the text points to.

Every label is placed when the figure is drawn, so none needs a position. An `x` may be a date.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.container import BarContainer, Container
from matplotlib.lines import Line2D
from matplotlib.typing import ColorType

from epinb.errors import InputError
from epinb.plots.colours import GREY, INK, MUTED
from epinb.plots.layout import layout_of
from epinb.plots.placing import UPRIGHT, Label

# The id by which the check for clipping knows that it was marked.
OFF_SCALE = "epinb-off-scale"

_FADED = 0.4
_MOST_TRIANGLES = 12


def _label(axes: Axes, text: str, colour: ColorType, **options: Any) -> None:
    layout_of(axes.figure)
    if text:
        Label(axes, text, colour, **options)


def _number(axis: Any, value: Any) -> float:
    """A date or a category as the number at which it is drawn."""
    return float(np.asarray(axis.convert_units(value)).item())


def label_curves(axes: Axes, at: Mapping[str, Any] | None = None, *, ends: bool = False) -> None:
    """In place of a legend, write each `label=` beside its curve, points, band or bars.

    Args:
        axes: The panel, with everything drawn.
        at: For any of the labels, the x near which it should stand.
        ends: Put the labels in the right margin, level with the ends of their curves. This suits
            many curves that fan out.

    Raises:
        InputError: If `at` names no curve.

    >>> from epinb.plots import panels
    >>> figure, axes = panels()
    >>> _ = axes.plot([0, 1, 4], label="Infected")
    >>> label_curves(axes)
    >>> axes.texts[0].get_text()
    'Infected'
    """
    handles, names = axes.get_legend_handles_labels()
    at = at or {}
    if unknown := [name for name in at if name not in names]:
        raise InputError(f"No curve is labelled {unknown[0]!r}. The labels are {names}.")
    for handle, name in zip(handles, names, strict=True):
        subjects: list[Any] = [handle]
        if isinstance(handle, Container):
            subjects = list(handle) if isinstance(handle, BarContainer) else [handle[0]]
        prefer = _number(axes.xaxis, at[name]) if name in at else "margin" if ends else "right"
        _label(axes, name, _colour(subjects[0]), subjects=subjects, prefer=prefer, weight="bold")


def _colour(artist: Any) -> Any:
    if isinstance(artist, Line2D):
        return artist.get_color()
    for colours in (artist.get_facecolor(), artist.get_edgecolor()):
        for *rgb, alpha in np.reshape(colours, (-1, 4)):
            if alpha and min(rgb) < 1:
                return tuple(rgb)
    return INK


def label_at(axes: Axes, x: Any, y: Any, text: str, colour: ColorType = INK) -> None:
    """Write `text` in the nearest free place to (`x`, `y`), with no dot."""
    _label(axes, text, colour, point=(_number(axes.xaxis, x), _number(axes.yaxis, y)))


def mark_point(axes: Axes, x: Any, y: Any, text: str = "", colour: ColorType = INK) -> None:
    """Put a dot at (`x`, `y`), such as a peak, with `text` beside it."""
    axes.plot([x], [y], "o", color=colour, markersize=7, mec="white", mew=0.8, zorder=5)
    label_at(axes, x, y, text, colour)


def mark_printed(axes: Axes, x: Any, y: Any, text: str | None = None) -> None:
    """Put a hollow diamond, the book's sign for a value that a paper prints, at (`x`, `y`).

    `x` and `y` may be sequences, for a table's values: the first is then labelled.
    `text` is by default "the paper prints" and the value; "" gives no label.
    """
    several = np.ndim(y) > 0
    xs, ys = (list(x), list(y)) if several else ([x], [y])
    axes.plot(xs, ys, "D", color=INK, markerfacecolor="white", markersize=6, zorder=6)
    if text is None:
        text = "the paper's values" if several else f"the paper prints {y:,.10g}"
    label_at(axes, xs[0], ys[0], text)


def mark_day(axes: Axes, x: Any, text: str = "", colour: ColorType = MUTED) -> None:
    """Draw an upright dotted line at `x`, such as the day of the measures."""
    line = axes.axvline(x, color=colour, linewidth=1, linestyle=":", zorder=1.5, gid=UPRIGHT)
    _label(axes, text, colour, subjects=[line], prefer="top")


def mark_threshold(axes: Axes, y: float, text: str = "", colour: ColorType = MUTED) -> None:
    """Draw a level dashed line at `y`, such as R = 1 or the number of beds."""
    line = axes.axhline(y, color=colour, linewidth=1, linestyle=(0, (5, 3)), zorder=1.5)
    _label(axes, text, colour, subjects=[line])


def mark_span(axes: Axes, start: Any, end: Any, text: str = "", colour: ColorType = GREY) -> None:
    """Shade the days from `start` to `end`, such as a lockdown."""
    span = axes.axvspan(start, end, color=colour, alpha=0.12, linewidth=0, zorder=0, gid=UPRIGHT)
    _label(axes, text, colour, subjects=[span], prefer="inside")


def shade_forecast(axes: Axes, start: Any, text: str = "forecast") -> None:
    """Shade everything after `start`, the last day that the model saw. Call it after plotting."""
    limits = axes.get_xlim()
    mark_span(axes, _number(axes.xaxis, start), limits[1], text)
    axes.set_xlim(limits)


def fade_after_negative(axes: Axes, day: Any = None, text: str = "goes negative") -> None:
    """Fade each curve from where it first falls below zero, since the rest means nothing.

    Args:
        axes: The panel, with its curves drawn.
        day: Fade every curve from this day instead, as when another compartment went negative.
        text: The label for the first such place; "" gives none.
    """
    for line in _curves(axes):
        x, y = np.asarray(line.get_xydata()).T
        void = y < 0 if day is None else x >= _number(axes.xaxis, day)
        if not void.any():
            continue
        first = int(void.argmax())
        faded = Line2D(x[first:], y[first:])
        faded.update_from(line)
        faded.set(alpha=_FADED, label="_faded")
        axes.add_line(faded)
        line.set_data(x[: first + 1], y[: first + 1])
        label_at(axes, x[first], y[first], text, MUTED)
        text = ""


def _curves(axes: Axes) -> list[Line2D]:
    return [line for line in axes.lines if line.get_transform() is axes.transData]


def beyond_limits(axes: Axes) -> list[tuple[np.ndarray, Any]]:
    """For each curve, set of points or bar, its points above or below the panel, and its colour."""
    series: list[tuple[np.ndarray, Any]] = [
        (np.asarray(line.get_xydata()), line) for line in _curves(axes)
    ]
    scatters = [points for points in axes.collections if isinstance(points, PathCollection)]
    series += [(np.asarray(points.get_offsets()), points) for points in scatters]
    for bars in axes.containers:
        if isinstance(bars, BarContainer) and len(bars) and bars.orientation == "vertical":
            tops = [(bar.get_center()[0], bar.get_y() + bar.get_height()) for bar in bars]
            series.append((np.array(tops), bars[0]))
    left, right = sorted(axes.get_xlim())
    bottom, top = sorted(axes.get_ylim())
    slack = 0 if axes.get_yscale() == "log" else 0.005 * (top - bottom)
    found = []
    for points, artist in series:
        x, y = points.T
        outside = (x >= left) & (x <= right) & ((y > top + slack) | (y < bottom - slack))
        if outside.any():
            found.append((points[outside], _colour(artist)))
    return found


def mark_off_scale(axes: Axes, text: str | None = None) -> None:
    """Put a triangle on the edge for what lies above or below the panel. Set the limits first.

    The farthest value on each side is labelled with `text`, or by default with its size.
    """
    bottom, top = sorted(axes.get_ylim())
    axes.set_ylim(axes.get_ylim())
    series = beyond_limits(axes)
    for edge, sign, marker, word in ((top, 1, "^", "up"), (bottom, -1, "v", "down")):
        farthest = []
        for points, colour in series:
            points = points[sign * (points[:, 1] - edge) > 0]
            if not len(points):
                continue
            extreme = points[(sign * points[:, 1]).argmax()]
            farthest.append(extreme)
            xs = points[:, 0] if len(points) <= _MOST_TRIANGLES else extreme[:1]
            style = {"color": colour, "markersize": 6, "clip_on": False, "in_layout": False}
            axes.plot(xs, np.full(len(xs), edge), marker, gid=OFF_SCALE, scalex=False, **style)
        if farthest:
            x, y = max(farthest, key=lambda point: sign * point[1])
            size = (f"{y:,.0f}" if abs(y) >= 100 else f"{y:.2g}").replace("-", "−")
            label_at(
                axes, x, edge, f"off the scale, {word} to {size}" if text is None else text, MUTED
            )
