"""An explorer's starting curves as a picture, for the PDF and for a notebook with no kernel."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from epinb.errors import EpinbError
from epinb.plots.colours import COLOURS, INK
from epinb.plots.explorers import outputs
from epinb.plots.explorers.readouts import Readouts
from epinb.plots.figures import still
from epinb.plots.marks import label_curves


def still_of(spec: dict[str, Any], readouts: Readouts) -> tuple[dict[str, Any], dict[str, Any]]:
    times = np.arange(spec["days"] * spec["rows_per_day"] + 1) / spec["rows_per_day"]
    try:
        curves = pd.DataFrame(
            readouts.table(times)[:, : len(spec["curves"])], times, spec["curves"]
        )
    except EpinbError as error:
        # The reader can still slide to a setting that works.
        curves = pd.DataFrame(np.nan, times, spec["curves"])
        curves.attrs["title"] = f"The model refuses this setting. {error}"
    figure = outputs.draw(curves, spec["xlabel"], spec["ylabel"], spec["log"])
    (axes,) = figure.axes
    if not spec["log"]:  # Like the live plot's, the axis reaches zero.
        axes.update_datalim([(0, 0)])
        axes.autoscale()
    colours = [COLOURS[place] for place in spec["colours"]]
    for line, colour in zip(axes.lines, colours, strict=True):
        line.set_color(colour)
    for band in spec.get("bands", []):
        lower, upper = axes.lines[band["lower"] : band["lower"] + 2]
        for edge in (lower, upper):
            edge.set(linewidth=0.6, label="_edge", zorder=1.5)
        style: dict[str, Any] = {"color": lower.get_color(), "alpha": 0.16, "linewidth": 0}
        axes.fill_between(times, lower.get_ydata(), upper.get_ydata(), label=band["label"], **style)
    point_colours = cycle(colours if len(spec["points"]) > 1 else [INK])
    for each, colour in zip(spec["points"], point_colours, strict=False):
        axes.plot(each["x"], each["y"], ".", color=colour, label=each["label"])
    for line in axes.lines[: len(colours)] if spec.get("fade") else []:
        if (negative := np.flatnonzero(np.asarray(line.get_ydata()) < 0)).size:
            line.set_alpha(0.35)
            axes.plot(*np.asarray(line.get_xydata())[: negative[0] + 1].T, color=line.get_color())
    if "bands" in spec:
        label_curves(axes, ends=True)
    elif _nested(curves):
        for text in axes.legend().get_texts():
            text.set_parse_math(False)
    elif not _named_by_its_axis(spec):
        label_curves(axes)
    for text in [*axes.texts, axes.xaxis.label, axes.yaxis.label]:
        text.set_parse_math(False)
    # Phones and slides get the live model.
    return still(figure, spec["alt"], 3, other_forms=False)


def _nested(curves: pd.DataFrame) -> bool:
    """Whether several curves are humps under another, which leaves their names no room."""
    highest = curves.max(axis=1)
    high_enough = highest > 0.1 * highest.max()
    on_top = curves[high_enough].eq(highest[high_enough], axis=0).any()
    return bool((~on_top).sum() > 1)


def _named_by_its_axis(spec: dict[str, Any]) -> bool:
    """A lone curve needs no name if the axis already has its words."""
    name, axis = (
        f" {text} ".lower().replace(",", "") for text in (spec["curves"][0], spec["ylabel"])
    )
    return len(spec["curves"]) + len(spec["points"]) == 1 and name in axis
