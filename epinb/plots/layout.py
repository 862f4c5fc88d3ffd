"""The layout engine behind `panels`: headline, wrapped titles, readable ticks, placed labels."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import BboxBase
from numpy.typing import NDArray

from epinb.plots import ticks
from epinb.plots.colours import INK, MUTED
from epinb.plots.ink import has_map
from epinb.plots.placing import place_labels, reserve_margins
from epinb.plots.wrapping import wrap_to

_PAD_INCHES = 0.06
_COLUMN_GAP_INCHES = 0.26
_ROW_GAP_INCHES = 0.17
_GRID_GAP_POINTS = 2
_HEADROOM_STEPS = 3
_HEADROOM_SHARE = 0.16


class BookLayout(ConstrainedLayoutEngine):
    """Constrained layout below a headline, followed by the placing of labels.

    With `to_scale`, the one panel fills the figure below the headline, as a diagram needs.
    """

    def __init__(self, to_scale: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self.to_scale = to_scale
        self.title: Text | None = None
        self.subtitle: Text | None = None
        self.wording = ("", "")
        self.headline_inches = 0.0

    def fit_headline(self, figure: Figure) -> None:
        """Wrap the headline to the figure's width, and make the figure taller by its height."""
        lines = []
        for text, words in zip((self.title, self.subtitle), self.wording, strict=True):
            if text:
                text.set_text(words)
                lines += [text] if words else []
        depths = []
        depth = _PAD_INCHES if lines else 0.0
        for text in lines:
            wrap_to(text, figure.bbox.width - 2 * _PAD_INCHES * figure.dpi)
            depths.append(depth)
            depth += text.get_window_extent().height / figure.dpi + _PAD_INCHES
        depth += _PAD_INCHES if lines else 0.0
        height = figure.get_figheight() - self.headline_inches + depth
        figure.set_size_inches(figure.get_figwidth(), height, forward=False)
        self.headline_inches = depth
        for text, top in zip(lines, depths, strict=True):
            text.set_position((_PAD_INCHES / figure.get_figwidth(), 1 - top / height))

    def execute(self, fig: Figure) -> Any:
        body = (0, 0, 1, 1 - self.headline_inches / fig.get_figheight())
        if self.to_scale:
            fig.axes[0].set_position(body)
            place_labels(fig)
            return
        rows, columns = _shape(fig)
        self.set(
            rect=body,
            wspace=columns * _COLUMN_GAP_INCHES / fig.get_figwidth(),
            hspace=rows * _ROW_GAP_INCHES / fig.get_figheight(),
        )
        for axes in fig.axes:
            ticks.use_plain_numbers(axes.xaxis)
            ticks.use_plain_numbers(axes.yaxis)
        reserve_margins(fig)
        super().execute(fig)
        changes = [_fit_text(axes) for axes in fig.axes]
        if any(changes):
            super().execute(fig)
        for _ in range(_HEADROOM_STEPS):
            raised = [_add_headroom(axes) for axes in dict.fromkeys(place_labels(fig))]
            if not any(raised):
                break
            reserve_margins(fig)
            super().execute(fig)
        else:
            place_labels(fig)
        for axes in fig.axes:
            _break_grid_behind_text(axes, fig)


def layout_of(figure: Any) -> BookLayout:
    """The figure's `BookLayout`. A figure that was not made by `panels` is given one."""
    if not isinstance(figure.get_layout_engine(), BookLayout):
        figure.set_layout_engine(BookLayout())
    return figure.get_layout_engine()


def headline(figure: Figure, title: str, subtitle: str = "") -> None:
    """State a figure's finding above it. The figure grows by the height of the text.

    Args:
        figure: A figure from `panels` or `flow_diagram`.
        title: The finding, as a sentence without a full stop. It is wrapped to fit.
        subtitle: What is drawn, with its unit. It can stand in for the vertical axis's label.

    >>> from epinb.plots import panels
    >>> figure, axes = panels(height=3)
    >>> headline(figure, "Waiting makes the peak higher", "People infected")
    >>> bool(figure.get_figheight() > 3)
    True
    """
    layout = layout_of(figure)
    for old in filter(None, (layout.title, layout.subtitle)):
        old.remove()
    shared: dict[str, Any] = {"verticalalignment": "top", "in_layout": False}
    layout.title = figure.text(0, 1, title, size=12.5, weight="bold", c=INK, **shared)
    layout.subtitle = figure.text(0, 1, subtitle, size=10, c=MUTED, **shared)
    layout.wording = (title, subtitle)
    layout.fit_headline(figure)


def titles_of(axes: Axes) -> list[Text]:
    return [axes._left_title, axes.title, axes._right_title]  # type: ignore[attr-defined]


def _shape(figure: Figure) -> tuple[int, int]:
    places = filter(None, (axes.get_subplotspec() for axes in figure.axes))
    return max((place.get_gridspec().get_geometry() for place in places), default=(1, 1))


def _break_grid_behind_text(axes: Axes, figure: Figure) -> None:
    """Clip the grid lines, so that none strikes a label through."""
    gap = _GRID_GAP_POINTS * figure.dpi / 72
    texts = [text for each in figure.axes for text in each.texts]
    boxes = [Text.get_window_extent(text).padded(gap) for text in texts if text.get_visible()]
    if legend := axes.get_legend():
        boxes.append(legend.get_window_extent())
    boxes = [box for box in boxes if box.overlaps(axes.bbox)]
    if not boxes:
        return
    # An outline that runs against the outer one is a hole in it.
    rings = [_outline(figure.bbox), *(_outline(box)[::-1] for box in boxes)]
    around = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
    around = around.transformed(axes.transAxes.inverted())
    for tick in (*axes.xaxis.majorTicks, *axes.yaxis.majorTicks):
        tick.gridline.set_clip_path(around, axes.transAxes)


def _outline(box: BboxBase) -> NDArray:
    return box.corners()[[0, 2, 3, 1, 0]]


def _fit_text(axes: Axes) -> bool:
    """Wrap a panel's title and axis labels to its size, and say whether anything changed."""
    if not axes.axison:
        return False
    slack = 0.1 * axes.figure.dpi
    changes = []
    if axes.get_label() != "<colorbar>":
        place = axes.get_subplotspec()
        alone = place is not None and place.get_gridspec().ncols == 1
        room = axes.figure.bbox.x1 - axes.bbox.x0 - slack if alone else axes.bbox.width
        changes += [wrap_to(title, room) for title in titles_of(axes)]
        changes.append(wrap_to(axes.xaxis.label, axes.bbox.width + slack))
    changes.append(wrap_to(axes.yaxis.label, axes.bbox.height + slack))
    changes.append(ticks.make_room(axes))
    return any(changes)


def _add_headroom(axes: Axes) -> bool:
    """Extend the vertical axis to make room for labels, unless it was set to cut something off."""
    bottom, top = axes.get_ylim()
    if has_map(axes) or not axes.axison or bottom > top or axes.dataLim.y1 > top:
        return False
    scale = axes.yaxis.get_transform()
    lower, upper = scale.transform(np.array([bottom, top]))
    raised = scale.inverted().transform(np.array([upper + _HEADROOM_SHARE * (upper - lower)]))
    axes.set_ylim(bottom, raised[0])
    return True
