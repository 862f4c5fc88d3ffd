"""Showing a figure with its caption, its alt text and the numbers behind it."""

import base64
import io
import os
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from epinb.plots.digests import digest
from epinb.plots.faults import faults
from epinb.plots.forms import narrow_form, slide_form
from epinb.plots.ink import has_map, keeps_colours
from epinb.plots.layout import BookLayout

# Set by a build of the site, which alone needs a figure's other forms and their faults.
FORMS_VARIABLE = "EPINB_FIGURE_FORMS"

_DPI = 192
_SCREEN_DPI = 96
_NEARLY_WHITE = 252
_FORMS = {"narrow": (narrow_form, 200), "slide": (slide_form, 216)}


def png(figure: Figure, dpi: float = _DPI) -> bytes:
    """Render `figure`, unless it has a map, in 256 colours, which keeps stored outputs small."""
    return _render(figure, dpi)[0]


def _render(figure: Figure, dpi: float, check: bool = False) -> tuple[bytes, dict[str, Any]]:
    """The picture, and what a page needs to know of it."""
    own_canvas = figure.canvas
    own_dpi = figure.dpi
    # `savefig` would draw everything twice.
    canvas = FigureCanvasAgg(figure)
    figure.set_dpi(dpi)
    try:
        canvas.draw()
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        facts: dict[str, Any] = {"faults": faults(figure)} if check else {}
        layout = figure.get_layout_engine()
        if isinstance(layout, BookLayout) and layout.title and layout.title.get_text():
            # A slide with no form of its own cuts this share off the top.
            facts["title"] = round(1 - (layout.title.get_window_extent().y0 - 1) / image.height, 3)
    finally:
        figure.set_dpi(own_dpi)
        figure.set_canvas(own_canvas)
    boxes = [axes.get_position() for axes in figure.axes if keeps_colours(axes)]
    if boxes:
        facts["maps"] = np.round([(b.x0, 1 - b.y1, b.x1, 1 - b.y0) for b in boxes], 4).tolist()
    packed = io.BytesIO()
    # In a map the exact colour is the value, and a palette would shift it.
    (image if any(map(has_map, figure.axes)) else _with_palette(image)).save(packed, "png")
    return packed.getvalue(), facts


def _with_palette(image: Image.Image) -> Image.Image:
    indexed = image.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    # The octree averages white with its neighbours, which would show as a slab on the page.
    palette = np.reshape(indexed.getpalette() or [], (-1, 3))
    palette[palette.min(axis=1) >= _NEARLY_WHITE] = 255
    indexed.putpalette(palette.astype(np.uint8).tobytes())
    return indexed


def still(
    figure: Figure, alt: str, digits: int, *, other_forms: bool = True
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The data and metadata of a notebook output that holds `figure`."""
    check = bool(os.environ.get(FORMS_VARIABLE))
    forms = {}
    for name, (redraw, dpi) in _FORMS.items() if check and other_forms else ():
        if form := redraw(figure):
            picture, facts = _render(form, dpi, check)
            forms[name] = {"png": base64.b64encode(picture).decode(), **facts}
    summary = digest(figure, digits)
    picture, facts = _render(figure, _DPI, check)
    if forms:
        facts["forms"] = forms
    data = {"image/png": base64.b64encode(picture).decode(), "text/plain": summary}
    width = round(figure.get_figwidth() * _SCREEN_DPI)
    return data, {"image/png": {"alt": alt, "width": width, **facts}}


def show_caption(caption: str) -> None:
    from IPython.display import display

    display({"text/markdown": caption}, metadata={"epinb": {"caption": True}}, raw=True)


def show(figure: Figure, caption: str, *, alt: str, digits: int = 3) -> None:
    """Display `figure` above its Markdown caption.

    Args:
        figure: Any Matplotlib figure. One from `panels` also gets forms for a phone and a slide
            when the site is built.
        caption: The paper's number for the figure, and the parameters.
        alt: What the picture shows, for a reader who cannot see it.
        digits: How many digits of the plotted values the notebook stores for checking.
    """
    from IPython.display import display

    data, metadata = still(figure, alt, digits)
    display(data, metadata=metadata, raw=True)
    show_caption(caption)
