"""The look of the book's figures."""

from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from epinb.plots.colours import COLOURS, GREY, INK, MUTED
from epinb.plots.layout import BookLayout

__all__ = ["COLOURS", "GREY", "WIDTH_INCHES", "panels"]

WIDTH_INCHES = 7.5
_ONE_ROW_INCHES = 3.5
_ROW_INCHES = 2.7

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": MUTED,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.titlepad": 8,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.formatter.use_mathtext": True,
    "date.converter": "concise",
    "font.size": 10,
    "grid.color": "#E6E8EB",
    "image.cmap": "viridis",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 2.0,
    "text.color": INK,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "ytick.major.size": 0,
    "ytick.minor.size": 0,
}


def panels(
    rows: int = 1, columns: int = 1, height: float | None = None, **options: Any
) -> tuple[Figure, Any]:
    """Like `plt.subplots`, in the book's style and at the page's width.

    Args:
        rows: The number of rows of panels.
        columns: The number of columns. On a phone they are stacked.
        height: In inches, without the headline.
        options: Those of `Figure.subplots`, such as `sharey=True`.

    Returns:
        The figure, and its axes or array of axes.

    >>> figure, (left, right) = panels(1, 2, sharey=True)
    >>> len(figure.axes)
    2
    """
    mpl.rcParams.update(_STYLE)
    height = height or (_ONE_ROW_INCHES if rows == 1 else _ROW_INCHES * rows)
    figure = Figure(figsize=(WIDTH_INCHES, height), layout=BookLayout(), facecolor="white")
    FigureCanvasAgg(figure)
    return figure, figure.subplots(rows, columns, **options)
