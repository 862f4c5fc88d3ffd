"""Flow diagrams: compartments as boxes, flows as labelled arrows."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from epinb.errors import InputError
from epinb.plots.colours import INK, MUTED, colour_of, tint
from epinb.plots.forms import NARROW_INCHES
from epinb.plots.ink import Ink
from epinb.plots.layout import BookLayout
from epinb.plots.placing import Label
from epinb.plots.style import WIDTH_INCHES, panels
from epinb.plots.wrapping import wrapped

Flow = tuple[str, str, str] | tuple[str, str, str, float]
_End = str | tuple[str, str]
Signal = tuple[str, _End, str] | tuple[str, _End, str, float]
Point = tuple[float, float]

_BOX = np.array([1.15, 0.6])
_BARE_MARGIN = 0.08
_UPRIGHT_GAP = 0.65
_ARROW_LABEL = "arrow label"
_FLOW: dict[str, Any] = {"arrowstyle": "-|>", "color": INK, "linewidth": 1.3}
_SIGNAL: dict[str, Any] = {"arrowstyle": "->", "color": MUTED, "linestyle": (0, (3, 2))}
LONGEST_LABEL = 18


def flow_diagram(
    boxes: Mapping[str, Point],
    flows: Sequence[Flow],
    information: Sequence[Signal] = (),
    colours: Mapping[str, str] | None = None,
) -> Figure:
    """Draw compartments joined by flows. On a phone the diagram runs downwards.

    Args:
        boxes: The text of each box, and its centre in inches, with x from 0.7 to 6.8. A box whose
            text starts with "_" has no frame: use it for a source.
        flows: Each is (from, to, label) or (from, to, label, bend). A positive bend bows to the
            right of the direction of travel.
        information: Dashed arrows, along which nobody moves, written like flows. One may end on a
            flow, given as its (from, to).
        colours: The colours of any boxes that `colour_of` does not know by their text.

    >>> figure = flow_diagram(
    ...     {"S": (2, 0), "I": (5, 0)},
    ...     [("S", "I", "infection")],
    ...     information=[("I", ("S", "I"), "contacts", -0.9)],
    ... )
    """
    figure = draw_diagram(boxes, flows, information, colours or {}, _BOX, WIDTH_INCHES)
    drawn = len(figure.axes[0].get_children())

    def upright() -> Figure | None:
        if len(figure.axes[0].get_children()) != drawn:
            return None  # What the author added would be lost.
        turned = turned_upright(boxes, _BOX)
        return draw_diagram(
            turned, flows, information, colours or {}, _BOX, NARROW_INCHES, wrap=True
        )

    figure.upright = upright  # type: ignore[attr-defined]
    return figure


def turned_upright(boxes: Mapping[str, Point], size: np.ndarray) -> dict[str, Point]:
    """The boxes after a quarter turn clockwise, spaced for their shape."""
    centres = np.array(list(boxes.values()), dtype=float)
    down, across = centres.T
    # Boxes that stood one above another now stand side by side, and the reverse.
    gaps = [(abs(a[0] - b[0]), abs(a[1] - b[1])) for a, b in combinations(centres, 2)]
    in_rows = [along for along, up in gaps if up < size[1]]
    shrink = min(1, (size[1] + _UPRIGHT_GAP) / min(in_rows, default=1))
    in_columns = [up for along, up in gaps if along * shrink < size[1] + 0.2]
    stretch = (size[0] + _UPRIGHT_GAP) / min(in_columns, default=size[0] + _UPRIGHT_GAP)
    return dict(zip(boxes, zip(across * stretch, -down * shrink, strict=True), strict=True))


def draw_diagram(
    boxes: Mapping[str, Point],
    flows: Sequence[Flow],
    information: Sequence[Signal],
    colours: Mapping[str, str],
    size: np.ndarray,
    width: float,
    notes: Sequence[str] = (),
    wrap: bool = False,
) -> Figure:
    """Draw boxes of `size` inches on a figure at least `width` wide, with `notes` underneath."""
    figure, axes = panels()
    axes.axis("off")
    frames = {
        text: _box(axes, text, centre, size, colours.get(text) or colour_of(text))
        for text, centre in boxes.items()
    }
    middles: dict[tuple, np.ndarray] = {}
    for number, (source, target, label, *bends) in enumerate([*flows, *information]):
        known = [*boxes, *middles]
        if unknown := [end for end in (source, target) if end not in known]:
            raise InputError(f"An arrow names {unknown[0]!r}, which is none of {known}.")
        start = np.array(boxes[source])
        end = np.array(middles[target] if isinstance(target, tuple) else boxes[target])
        bend = bends[0] if bends else 0.0
        is_flow = number < len(flows)
        arrow = FancyArrowPatch(
            tuple(start),
            tuple(end),
            patchA=frames[source],
            patchB=None if isinstance(target, tuple) else frames[target],
            connectionstyle=f"arc3,rad={bend}",
            mutation_scale=14,
            **(_FLOW if is_flow else _SIGNAL),
        )
        axes.add_patch(arrow)
        right = np.array([end[1] - start[1], start[0] - end[0]])
        middle = (start + end) / 2 + bend / 2 * right
        middles.setdefault((source, target), middle)
        side = right / np.linalg.norm(right) * (1 if bend > 0 else -1)
        text = wrapped(label, LONGEST_LABEL) if wrap else label
        _write_beside(axes, middle, side, text, INK if is_flow else MUTED)
    _fit(figure, axes, np.array(list(boxes.values())), size, notes, width)
    return figure


def _box(axes: Axes, text: str, centre: Point, size: np.ndarray, colour: str) -> FancyBboxPatch:
    bare = text.startswith("_")
    words = axes.text(*centre, text.removeprefix("_"), ha="center", va="center")
    if bare:  # Arrows reach the words, since there is no frame to reach.
        size = np.divide(words.get_window_extent().size, axes.figure.dpi) + _BARE_MARGIN
    frame = FancyBboxPatch(
        tuple(centre - size / 2),
        size[0],
        size[1],
        boxstyle="round,pad=0.03,rounding_size=0.08",
        facecolor="none" if bare else tint(colour, 0.14),
        edgecolor="none" if bare else colour,
        linewidth=1.4,
    )
    axes.add_patch(frame)
    return frame


def _write_beside(axes: Axes, point: np.ndarray, side: np.ndarray, text: str, colour: str) -> None:
    x, y = point + 0.07 * side
    across = "center" if abs(side[0]) < 0.3 else "left" if side[0] > 0 else "right"
    along = "center" if abs(side[1]) < 0.3 else "bottom" if side[1] > 0 else "top"
    axes.text(x, y, text, ha=across, va=along, fontsize=9.5, color=colour, gid=_ARROW_LABEL)


def _fit(
    figure: Figure,
    axes: Axes,
    centres: np.ndarray,
    size: np.ndarray,
    notes: Sequence[str],
    width: float,
) -> None:
    """Size the figure to what is drawn, at one unit to the inch, and at least `width` wide."""
    figure.set_layout_engine(BookLayout(to_scale=True))
    axes.set_position((0, 0, 1, 1))

    def frame(low: np.ndarray, high: np.ndarray) -> None:
        spare = max(width - (high - low)[0], 0) / 2
        axes.set(xlim=(low[0] - spare, high[0] + spare), ylim=(low[1], high[1]))
        figure.set_size_inches(*(high - low + (2 * spare, 0)))

    def extent() -> np.ndarray:
        parts = [*axes.texts, *(patch for patch in axes.patches if patch.get_edgecolor()[-1])]
        drawn = [part.get_window_extent() for part in parts]
        corners = axes.transData.inverted().transform(np.vstack([b.get_points() for b in drawn]))
        return np.array([corners.min(axis=0) - 0.1, corners.max(axis=0) + 0.1])

    frame(centres.min(axis=0) - size, centres.max(axis=0) + size)
    if notes:
        left, bottom = extent()[0]
        axes.text(left, bottom, "\n".join(notes), va="top", fontsize=9, linespacing=1.5)
    frame(*extent())
    _free_labels(figure, axes)


def _free_labels(figure: Figure, axes: Axes) -> None:
    """Hand any arrow's label that touches something to the layout, which finds it a free place."""
    ink = Ink(figure)
    labels = [text for text in axes.texts if text.get_gid() == _ARROW_LABEL and text.get_text()]
    for text in labels:
        box = text.get_window_extent()
        others = [other.get_window_extent() for other in axes.texts if other is not text]
        if ink.within(np.array(box.extents)) or box.count_overlaps(others):
            text.remove()
            Label(axes, text.get_text(), text.get_color(), point=text.get_position())
