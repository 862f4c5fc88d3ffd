"""Placing labels beside what they name, clear of the ink and of one another.

This is greedy point-feature label placement: each label in turn takes the cheapest of some
thousands of candidate boxes. It runs at every draw, so each form of a figure gets its own places.
The libraries for this either write on top of the curve or see only the lines that they are given.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.typing import ColorType
from numpy.typing import NDArray

from epinb.plots.colours import for_text
from epinb.plots.ink import Ink, has_map
from epinb.plots.wrapping import longest_line, wrapped

# The id of upright lines and shaded spans.
UPRIGHT = "epinb-upright"

# Lengths are in points. A label beyond `_NEAR` is joined to its subject by a leader line.
_GAPS = np.array([4, 7, 11, 20, 32, 48, 70, 100, 140])
_NEAR = 12
_CLEARANCE = 2
_AXIS_CLEARANCE = 3
_MARGIN_SLACK = 5
_AMBIGUOUS_WITHIN = 9
_DIRECTIONS = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (1, -1), (0, -1), (-1, -1)])
_MOST_ANCHORS = 48
_FINALISTS = 300
_WRAPPINGS = (40, 24, 15, 8)
_MARGIN_SHARE = 0.3

# Costs, in points of distance from the subject.
_COST_OF_OVERLAP = 1000
_COST_OF_LEADER = 14
_COST_OF_CROSSING = 14
_COST_OF_AMBIGUITY = 30
_COST_OF_LINE_BREAK = 14
_COST_OF_LAST_CHOICE = 14
_COST_OF_STRADDLING = 16
_COST_OF_NEXT_DIRECTION = 0.3
_COST_OF_COVERED_CELL = 3


class Label(Annotation):
    """Text that the layout puts beside its subject.

    Args:
        axes: The panel.
        text: What to write.
        colour: The subject's colour.
        subjects: The artists that it names; or else `point`, in data coordinates.
        prefer: Where it should stand: "top", "right", "inside", "margin", or near an x.
    """

    def __init__(
        self,
        axes: Axes,
        text: str,
        colour: ColorType,
        *,
        subjects: Sequence[Artist] = (),
        point: tuple[float, float] | None = None,
        prefer: str | float = "right",
        **style: Any,
    ) -> None:
        leader = {"arrowstyle": "-", "color": colour, "linewidth": 0.7, "shrinkA": 0, "shrinkB": 3}
        super().__init__(
            text,
            (0.5, 0.5),
            (0.5, 0.5),
            xycoords="axes fraction",
            arrowprops=leader,
            annotation_clip=False,
            color=for_text(colour),
            verticalalignment="bottom",
            zorder=10,
            **{"fontsize": 9.5, **style},
        )
        self.wording = text
        self.subjects = list(subjects)
        self.point = point
        self.prefer = prefer
        self.panel = axes
        self.has_subject_in_view = True
        axes.add_artist(self)
        self.set_clip_on(False)
        self.set_in_layout(prefer == "margin")

    def box(self) -> NDArray:
        """The text's own box, without the leader line."""
        self.update_positions(self.panel.figure._get_renderer())  # type: ignore[union-attr]
        return np.array(super(Annotation, self).get_window_extent().extents)

    def size(self, text: str) -> NDArray:
        self.set_text(text)
        box = self.box()
        return box[2:] - box[:2]

    def anchors(self) -> NDArray:
        """The points of the subject that are in view, in pixels."""
        if self.point is not None:
            points = self.panel.transData.transform([self.point])
        else:
            points = np.vstack([_outline(subject) for subject in self.subjects])
        return _in_view(points, self.panel)

    def move(self, corner: NDArray, anchor: NDArray, leader: bool) -> None:
        to_fraction = self.panel.transAxes.inverted().transform
        self.xyann = tuple(to_fraction(corner))
        self.xy = tuple(to_fraction(anchor))
        assert self.arrow_patch is not None and self.arrowprops is not None
        self.arrow_patch.set_visible(leader)
        nearest = ((anchor - corner) / self.size(self.get_text())).clip(0, 1)
        self.arrowprops["relpos"] = tuple(nearest)
        self.set_multialignment("right" if nearest[0] == 1 else "left")


def labels_of(figure: Figure) -> list[Label]:
    return [text for axes in figure.axes for text in axes.texts if isinstance(text, Label)]


def _in_view(points: NDArray, axes: Axes) -> NDArray:
    view = axes.bbox.padded(1)
    return points[((points >= view.min) & (points <= view.max)).all(axis=1)]


def _outline(artist: Any) -> NDArray:
    """Points along `artist`, in pixels."""
    if isinstance(artist, PathCollection):
        return np.asarray(artist.get_offset_transform().transform(artist.get_offsets()))
    if isinstance(artist, Rectangle) and artist.get_gid() != UPRIGHT:  # A bar is named at its end.
        upright = bool(artist.sticky_edges.y)
        end = [(0, 1), (0.5, 1), (1, 1)] if upright else [(1, 0), (1, 0.5), (1, 1)]
        return artist.get_transform().transform(end)
    paths = artist.get_paths() if hasattr(artist, "get_paths") else [artist.get_path()]
    pieces = [artist.get_transform().transform(path.vertices) for path in paths]
    if not (isinstance(artist, Line2D) and artist.get_linestyle() == "None"):
        pieces = [_resampled(piece, artist.axes) for piece in pieces]
    return np.vstack([np.empty((0, 2)), *pieces])


def _resampled(points: NDArray, axes: Axes, count: int = 400) -> NDArray:
    """Points evenly spaced along a line. A gap in the line stays a gap."""
    if len(points) < 2:
        return points
    view = axes.bbox.expanded(3, 3)
    points = points.clip(view.min, view.max)
    steps = np.nan_to_num(np.hypot(*np.diff(points, axis=0).T))
    distance = np.concatenate([[0], steps.cumsum()])
    even = np.linspace(0, distance[-1], count)
    return np.column_stack([np.interp(even, distance, values) for values in points.T])


def reserve_margins(figure: Figure) -> None:
    """Put the labels for the curves' ends in the margin, so that the layout leaves them room."""
    for label in labels_of(figure):
        if label.prefer == "margin":
            room = _MARGIN_SHARE * figure.bbox.width * label.panel.get_position().width
            characters = longest_line(label.wording) * room / label.size(label.wording)[0]
            label.set_text(wrapped(label.wording, int(characters)))
            edge = label.panel.transAxes.transform((1, 0.5))
            label.move(edge + np.array([_NEAR * figure.dpi / 72, 0]), edge, leader=False)


def place_labels(figure: Figure) -> list[Axes]:
    """Place every label, and return the panels in which one found no free place."""
    labels = labels_of(figure)
    if not labels:
        return []
    ink = Ink(figure)
    for axes in figure.axes:
        fixed = [text for text in axes.texts if not isinstance(text, Label)]
        for artist in filter(None, [*fixed, axes.get_legend()]):
            ink.add_box(artist.get_window_extent().extents)
        _spread_in_margin([a for a in labels if a.panel is axes and a.prefer == "margin"])
    for label in labels:
        for band in label.subjects:
            if isinstance(band, PolyCollection):  # However pale, its edge must stay clear.
                ink.add_points(_in_view(_outline(band), label.panel))
    placed: list[NDArray] = []
    crowded = []
    # The labels with the fewest places to go choose first.
    for label in sorted(labels, key=lambda label: (label.point is None, label.prefer != "inside")):
        if label.prefer != "margin" and not _place(label, ink, placed):
            crowded.append(label.panel)
    return crowded


def _anchors_in_view(label: Label) -> NDArray:
    anchors = label.anchors()
    label.has_subject_in_view = bool(len(anchors))
    label.set_visible(label.has_subject_in_view)
    return anchors


def _spread_in_margin(labels: list[Label]) -> None:
    """Stand labels level with the ends of their curves, pushed apart where they would touch."""
    ends = {a: p[p[:, 0].argmax()] for a in labels if len(p := _anchors_in_view(a))}
    if not ends:
        return
    from scipy.optimize import isotonic_regression

    labels = sorted(ends, key=lambda label: ends[label][1])
    view = labels[0].panel.bbox
    point = labels[0].panel.figure.dpi / 72
    heights = np.array([label.size(label.get_text())[1] + _CLEARANCE * point for label in labels])
    wanted = np.array([ends[label][1] for label in labels]) - heights / 2
    stacked = heights.cumsum() - heights
    # The least total squared shift that keeps their order is an isotonic regression.
    base = isotonic_regression(wanted - stacked).x
    base = base.clip(view.y0 - _MARGIN_SLACK * point, view.y1 + _CLEARANCE * point - heights.sum())
    # If one label needs a leader line, all have one, so that they stay in a column.
    spread = bool((abs(base + stacked - wanted) > _MARGIN_SLACK * point).any())
    for label, bottom in zip(labels, base + stacked, strict=True):
        left = min(ends[label][0] + _NEAR * point, view.x1 + _NEAR * point)
        moved = spread
        if ends[label][0] < view.x1 - 0.1 * view.width:
            left = view.x1
            moved = True
        label.move(np.array([left if moved else left - 7 * point, bottom]), ends[label], moved)


def _place(label: Label, ink: Ink, placed: list[NDArray]) -> bool:
    anchors = _anchors_in_view(label)
    if not len(anchors):
        return True
    if label.prefer == "inside":
        anchors = _across_the_top(anchors)
    chosen = np.unique(np.linspace(0, len(anchors) - 1, _MOST_ANCHORS).astype(int))
    anchors = anchors[chosen]
    rivals = _rivals(label)

    best: tuple = (np.inf,)
    for text in dict.fromkeys(wrapped(label.wording, width) for width in _WRAPPINGS):
        breaks = text.count("\n") - label.wording.count("\n")
        extra = _COST_OF_LINE_BREAK * breaks**2  # A column of single words is a last resort.
        if extra < best[0]:
            cost, *choice = _cheapest(label, label.size(text), anchors, ink, rivals, placed)
            if cost + extra < best[0]:
                best = (cost + extra, text, *choice)
    cost, text, box, anchor, leader = best
    label.set_text(text)
    label.move(box[:2], anchor, leader)
    if has_map(label.panel):
        label.set_path_effects([withStroke(linewidth=3, foreground="white")])
    ink.add_box(box)
    placed.append(box)
    if leader:
        ink.add_points(np.linspace(anchor, anchor.clip(box[:2], box[2:]), 200))
    return bool(cost < _COST_OF_OVERLAP)


def _across_the_top(outline: NDArray) -> NDArray:
    """Anchors inside a shaded span, down its middle and its sides."""
    left, bottom = outline.min(axis=0)
    right, top = outline.max(axis=0)
    columns = [(left + right) / 2, left, right]
    return np.array([(x, y) for x in columns for y in np.linspace(top, bottom, 16)])


def _rivals(label: Label) -> NDArray:
    """Points on the other curves, to which the label might seem to belong."""
    if label.point is not None or label.prefer == "inside":
        return np.empty((0, 2))
    others = [
        subject
        for other in label.panel.texts
        if isinstance(other, Label) and other is not label and other.prefer != "inside"
        for subject in other.subjects
    ]
    return _in_view(np.vstack([np.empty((0, 2)), *map(_outline, others)]), label.panel)


def _cheapest(
    label: Label, size: NDArray, anchors: NDArray, ink: Ink, rivals: NDArray, placed: list[NDArray]
) -> tuple[float, NDArray, NDArray, bool]:
    """The cost, box and anchor of the best candidate, and whether it needs a leader line."""
    point = label.panel.figure.dpi / 72
    view = label.panel.bbox
    which, gap, way = (
        grid.ravel() for grid in np.indices((len(anchors), len(_GAPS), len(_DIRECTIONS)))
    )
    anchor = anchors[which]
    direction = _DIRECTIONS[way]
    unit = direction / np.hypot(*direction.T)[:, None]
    corner = anchor + unit * _GAPS[gap, None] * point + (direction - 1) / 2 * size
    # A box that would leave the panel slides back in.
    # A shaded span shows the panel's upper edges too.
    upper_gap = _AXIS_CLEARANCE if label.prefer == "inside" else 1
    highest = view.max - size - upper_gap * point
    corner = corner.clip(np.add(view.min, _AXIS_CLEARANCE * point), highest)
    boxes = np.hstack([corner, corner + size])
    nearest = anchor.clip(boxes[:, :2], boxes[:, 2:])
    distance = np.hypot(*(nearest - anchor).T) / point
    leader = distance > _NEAR

    outwards = np.array([-1, -1, 1, 1]) * point
    covered = ink.within(boxes + _CLEARANCE * outwards)
    cost = distance + _COST_OF_NEXT_DIRECTION * way + _COST_OF_LEADER * leader
    cost += (covered > 0) * _COST_OF_OVERLAP + _COST_OF_COVERED_CELL * covered
    cost += _COST_OF_OVERLAP * (size[0] > view.width - _AXIS_CLEARANCE * point)
    cost += _reluctance(label, anchors)[which]
    for span in label.panel.patches:
        if span.get_gid() == UPRIGHT:
            edges = span.get_window_extent().intervalx
            cut = (boxes[:, :1] < edges) & (boxes[:, 2:3] > edges)
            cost += _COST_OF_STRADDLING * cut.any(axis=1)
    along = np.linspace(anchor, nearest, 16)[1:-1]
    around = np.concatenate([along, along], axis=-1) + 1.5 * outwards
    cost += _COST_OF_CROSSING * leader * (ink.within(around[1:]) > 0).sum(axis=0)
    for other in placed:
        through = _inside(along, other).any(axis=0)
        cost += _COST_OF_OVERLAP / 2 * (through & leader)
    if len(rivals):
        from scipy.spatial import KDTree

        tree = KDTree(rivals)
        shared = tree.query(anchors)[0] < _AMBIGUOUS_WITHIN * point / 2
        cost += 2 * _COST_OF_AMBIGUITY * shared[which]
        finalists = np.argsort(cost, kind="stable")[:_FINALISTS]
        wide = boxes[finalists, None] + (distance[finalists, None, None] + 4) * outwards
        near = _inside(rivals[::2], wide).any(axis=1)
        cost += _COST_OF_AMBIGUITY * ~leader
        cost[finalists] -= _COST_OF_AMBIGUITY * (~near & ~leader[finalists])
    best = cost.argmin()
    # A label that is not hard by its point could be taken for a curve's.
    apart = label.point is not None and distance[best] > _NEAR - 3
    return float(cost[best]), boxes[best], anchor[best], bool(leader[best] or apart)


def _inside(points: NDArray, boxes: NDArray) -> NDArray:
    x = points[..., 0]
    y = points[..., 1]
    return (x >= boxes[..., 0]) & (y >= boxes[..., 1]) & (x <= boxes[..., 2]) & (y <= boxes[..., 3])


def _reluctance(label: Label, anchors: NDArray) -> NDArray:
    """The cost of each anchor, by how far it is from the place that the label prefers."""
    across, up = label.panel.transAxes.inverted().transform(anchors).T
    if label.prefer == "inside":
        return 4 * _COST_OF_LAST_CHOICE * (1 - up + abs(across - across[0]))
    if label.prefer == "top":
        return 2 * _COST_OF_LAST_CHOICE * (1 - up)
    if label.prefer == "right":
        return _COST_OF_LAST_CHOICE * (1 - up + 0.3 * (1 - across))
    wanted = label.panel.transData.transform((label.prefer, label.panel.get_ylim()[1]))[0]
    return 40 * _COST_OF_LAST_CHOICE * abs(anchors[:, 0] - wanted) / label.panel.bbox.width
