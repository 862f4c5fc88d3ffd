"""Showing a figure with its caption, its alt text and the numbers behind it."""

import base64
import io
import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

_DPI = 144
_SCREEN_DPI = 96


def png(figure: Figure) -> bytes:
    """Render `figure` with a palette of 256 colours, which keeps stored outputs small."""
    raw, packed = io.BytesIO(), io.BytesIO()
    figure.savefig(raw, format="png", dpi=_DPI, pil_kwargs={"compress_level": 0})
    image = Image.open(raw).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(packed, "png")
    return packed.getvalue()


def digest(figure: Figure, digits: int = 3) -> str:
    """Summarise every curve, band, map and set of bars in `figure`.

    nbval ignores images. It does compare this text, so a changed curve fails the check.
    """
    lines = []
    for number, axes in enumerate(figure.axes, start=1):
        summaries = [_summary(values, digits) for values in _plotted(axes)]
        if any(summaries):
            lines.append(f"panel {number}: " + "; ".join(filter(None, summaries)))
    return "\n".join(lines) or "diagram"


def _plotted(axes: Axes) -> list[Any]:
    if axes.get_label() == "<colorbar>" or not axes.axison:
        return []
    series: list[Any] = [line.get_ydata(orig=False) for line in axes.lines]
    series += [image.get_array() for image in axes.images]
    series += [getattr(bars, "datavalues", []) for bars in axes.containers]
    for collection in axes.collections:
        offsets = np.asarray(collection.get_offsets())
        if collection.get_array() is not None:
            series.append(collection.get_array())
        elif offsets.any():
            series.append(offsets[:, 1])
        else:
            paths = collection.get_paths()
            series.append([y for path in paths for y in np.asarray(path.vertices)[:, 1]])
    return series


def _summary(plotted: Any, digits: int) -> str:
    values: np.ndarray = np.ma.compressed(np.ma.masked_invalid(np.ma.asarray(plotted, dtype=float)))
    if not values.any():
        return ""
    # Digits count from the largest value, so that round-off near zero never shows. Ten digits
    # come first, so that a value such as 0.125 cannot fall on either side of a tie.
    largest = float(f"{np.abs(values).max():.10g}")
    decimals = digits - 1 - math.floor(math.log10(largest))
    low, mean, high = (
        round(float(f"{value:.10g}"), decimals) + 0.0
        for value in (values.min(), values.mean(), values.max())
    )
    return f"{low:g} to {high:g}, mean {mean:g}"


def still(figure: Figure, alt: str, digits: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """The data and metadata of a notebook output that holds `figure`."""
    data = {
        "image/png": base64.b64encode(png(figure)).decode(),
        "text/plain": digest(figure, digits),
    }
    width = round(figure.get_figwidth() * _SCREEN_DPI)
    return data, {"image/png": {"alt": alt, "width": width}}


def show_caption(caption: str) -> None:
    from IPython.display import display

    display({"text/markdown": caption}, metadata={"epinb": {"caption": True}}, raw=True)


def show(figure: Figure, caption: str, *, alt: str, digits: int = 3) -> None:
    """Display `figure` above its Markdown caption.

    `alt` describes the picture to a reader who cannot see it. `digits` is how many digits of the
    plotted values the notebook stores for checking.
    """
    from IPython.display import display

    data, metadata = still(figure, alt, digits)
    display(data, metadata=metadata, raw=True)
    show_caption(caption)
