"""Sliders over a model: live in JupyterLab, precomputed on the site, a still figure in print."""

import io
import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from epinb.errors import EpinbError, InputError
from epinb.plots.figures import show_caption, still
from epinb.plots.style import COLOURS, panels

# Set while notebooks run for publication, where no kernel will answer the sliders.
STATIC_VARIABLE = "EPINB_STATIC"

_STORED_POINTS = 200


@dataclass(frozen=True)
class Slider:
    """A plain-text label, the values to offer, and the one to start from."""

    label: str
    values: Sequence[float]
    start: float

    @property
    def stops(self) -> list[float]:
        return sorted({float(f"{value:.12g}") for value in [*self.values, self.start]})

    @property
    def position(self) -> int:
        return self.stops.index(float(f"{self.start:.12g}"))


@dataclass(frozen=True)
class _Explorer:
    curves: Callable[..., pd.DataFrame]
    sliders: Mapping[str, Slider]
    xlabel: str
    ylabel: str
    log: bool

    def run(self, values: Sequence[float]) -> pd.DataFrame:
        numbers = [int(value) if float(value).is_integer() else value for value in values]
        return self.curves(**dict(zip(self.sliders, numbers, strict=True)))

    def draw(self, values: Sequence[float]) -> Figure:
        frame = self.run(values)
        figure, axes = panels()
        for name, curve in frame.items():
            axes.plot(curve.where(curve > 0) if self.log else curve, label=name)
        axes.set(xlabel=self.xlabel, ylabel=self.ylabel, title=frame.attrs.get("title", ""))
        axes.set_yscale("log" if self.log else "linear")
        axes.legend()
        return figure

    def precomputed(self) -> dict[str, Any]:
        """Every combination of the sliders, the last slider varying fastest."""
        grid = product(*(slider.stops for slider in self.sliders.values()))
        frames = [self.run(values) for values in grid]
        index = frames[0].index
        if not all(frame.index.equals(index) for frame in frames):
            raise InputError("An explorer's runs must share one index: use the same days for all.")
        keep = slice(None, None, max(1, round(len(index) / _STORED_POINTS)))
        dates = isinstance(index, pd.DatetimeIndex)
        return {
            "version": 1,
            "sliders": [
                {"label": slider.label, "values": slider.stops, "start": slider.position}
                for slider in self.sliders.values()
            ],
            "x": " ".join(index[keep].strftime("%Y-%m-%d")) if dates else _packed(index[keep], 6),
            "dates": dates,
            "runs": [
                {
                    "title": frame.attrs.get("title", ""),
                    "curves": [
                        [name, _packed(curve.iloc[keep], 3)] for name, curve in frame.items()
                    ],
                }
                for frame in frames
            ],
            "xlabel": self.xlabel,
            "ylabel": self.ylabel,
            "log": self.log,
            "colours": COLOURS,
        }

    def live(self) -> Any:
        import ipywidgets

        controls = [
            ipywidgets.SelectionSlider(
                options=[(f"{stop:g}", stop) for stop in slider.stops],
                index=slider.position,
                description=slider.label,
                continuous_update=False,
                style={"description_width": "18em"},
                layout={"width": "95%", "max_width": "45em"},
            )
            for slider in self.sliders.values()
        ]
        picture = ipywidgets.Image(format="png", layout={"max_width": "45em"})
        problem = ipywidgets.Label()

        def redraw(_change: object = None) -> None:
            image = io.BytesIO()
            try:
                self.draw([control.value for control in controls]).savefig(image, dpi=110)
            except EpinbError as error:
                problem.value = str(error)
            else:
                picture.value, problem.value = image.getvalue(), ""

        for control in controls:
            control.observe(redraw, names="value")
        redraw()
        return ipywidgets.VBox([*controls, picture, problem])


def _packed(values: Any, digits: int) -> str:
    """One string, because a notebook file gives each item of a list a line of its own."""
    rounded = (float(f"{value:.{digits}g}") for value in np.asarray(values, dtype=float))
    return " ".join(f"{value:g}" for value in rounded)


def explorer(
    curves: Callable[..., pd.DataFrame],
    sliders: Mapping[str, Slider],
    *,
    xlabel: str,
    ylabel: str,
    caption: str,
    alt: str,
    log: bool = False,
) -> None:
    """Display sliders over `curves`, which takes one keyword argument for each slider.

    It returns a DataFrame with a column for each curve and the same index on every call; a
    sentence in `frame.attrs["title"]` is shown above the curves. Labels are plain text.
    """
    from IPython.display import display

    model = _Explorer(curves, sliders, xlabel, ylabel, log)
    data, metadata = still(model.draw([slider.start for slider in sliders.values()]), alt, 3)
    if os.environ.get(STATIC_VARIABLE):
        metadata["epinb"] = {"explorer": json.dumps(model.precomputed(), separators=(",", ":"))}
    else:
        view = "application/vnd.jupyter.widget-view+json"
        data[view] = model.live()._repr_mimebundle_()[view]
    display(data, metadata=metadata, raw=True)
    show_caption(caption)
