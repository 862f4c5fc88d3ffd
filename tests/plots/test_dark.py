import io

import numpy as np
import pytest
from matplotlib.colors import ListedColormap, to_rgb
from PIL import Image

from epinb.plots import COLOURS, GREY, panels
from epinb.plots.colours import INK, MUTED, for_text, tint
from epinb.plots.dark import PAPER, darken
from epinb.plots.ink import keeps_colours


def dark_luminances(colours):
    pixels = np.round(255 * np.array([[to_rgb(colour) for colour in colours]]))
    packed = io.BytesIO()
    Image.fromarray(pixels.astype(np.uint8)).save(packed, "png")
    dark = Image.open(io.BytesIO(darken(packed.getvalue()))).convert("RGB")
    return luminance(np.asarray(dark)[0])


def luminance(rgb):
    return ((rgb / 255 + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722]


@pytest.mark.parametrize("colour", [*COLOURS, GREY, INK, MUTED])
def test_text_in_every_colour_keeps_wcags_contrast(colour):
    (text,) = dark_luminances([for_text(colour)])
    assert (text + 0.05) / (luminance(PAPER) + 0.05) >= 4.5


@pytest.mark.parametrize("colour", [*COLOURS, *map(for_text, COLOURS)])
def test_a_curves_soft_edge_is_never_brighter_than_the_curve(colour):
    edge_to_middle = dark_luminances([tint(colour, share) for share in np.linspace(0, 1, 11)])
    assert (np.diff(edge_to_middle) > 0).all()


@pytest.mark.parametrize(
    ("scale", "kept"),
    [
        ("viridis", True),
        ("Blues", False),
        ("RdBu_r", False),
        (ListedColormap([(colour, 0.3) for colour in COLOURS]), False),
    ],
)
def test_only_a_map_with_no_white_in_its_scale_stays_as_it_is(scale, kept):
    _, axes = panels()
    axes.pcolormesh([[0, 1]], cmap=scale)
    assert keeps_colours(axes) is kept
