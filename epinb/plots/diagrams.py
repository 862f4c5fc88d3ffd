"""Flow diagrams: compartments as boxes, flows as labelled arrows."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from epinb.plots.style import COLOURS, WIDTH_INCHES, panels

Flow = tuple[str, str, str] | tuple[str, str, str, float]

_BOX = np.array([1.15, 0.6])


def flow_diagram(boxes: Mapping[str, tuple[float, float]], flows: Sequence[Flow]) -> Figure:
    """Draw `boxes` (text: centre in inches, x from 0.7 to 6.8) joined by `flows`.

    A flow is (from, to, label), or (from, to, label, bend); a positive bend bows to the right of
    the direction of travel. A box whose text starts with "_" has no frame: use it for a source.
    """
    heights = [y for _, y in boxes.values()]
    margin = 0.45 + 1.2 * max((abs(flow[3]) for flow in flows if len(flow) == 4), default=0)
    bottom, top = min(heights) - margin, max(heights) + margin
    figure, axes = panels(height=top - bottom)
    axes.set(xlim=(0, WIDTH_INCHES), ylim=(bottom, top), aspect="equal")
    axes.axis("off")

    frames = {}
    for text, centre in boxes.items():
        bare = text.startswith("_")
        frames[text] = FancyBboxPatch(
            tuple(centre - _BOX / 2),
            _BOX[0],
            _BOX[1],
            boxstyle="round,pad=0.03",
            facecolor="none" if bare else "#E3F0F8",
            edgecolor="none" if bare else COLOURS[0],
        )
        axes.add_patch(frames[text])
        axes.text(*centre, text.removeprefix("_"), ha="center", va="center")

    for flow in flows:
        source, target, label = flow[:3]
        bend = flow[3] if len(flow) == 4 else 0.0
        arrow = FancyArrowPatch(
            boxes[source],
            boxes[target],
            patchA=frames[source],
            patchB=frames[target],
            connectionstyle=f"arc3,rad={bend}",
            arrowstyle="-|>",
            mutation_scale=14,
            color="#333333",
        )
        axes.add_patch(arrow)
        start, end = np.array(boxes[source]), np.array(boxes[target])
        right = np.array([end[1] - start[1], start[0] - end[0]])
        side = right / np.linalg.norm(right) * (1 if bend > 0 else -1)
        x, y = (start + end) / 2 + bend / 2 * right + 0.07 * side
        across = "center" if abs(side[0]) < 0.3 else "left" if side[0] > 0 else "right"
        along = "center" if abs(side[1]) < 0.3 else "bottom" if side[1] > 0 else "top"
        axes.text(x, y, label, ha=across, va=along, fontsize=9)
    return figure
