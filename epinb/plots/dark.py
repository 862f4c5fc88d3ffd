"""The dark form of a figure, made from its pixels, so that it needs no second drawing."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.colors import to_rgb
from numpy.typing import NDArray
from PIL import Image

from epinb.plots.colours import PURPLE, SKY, for_text

# The site's dark page and its text.
PAPER = np.array([0x15, 0x18, 0x1E])
_INK = np.array([0xF0, 0xF2, 0xF5])
# These have white in them, and keep this share of it, or they would become dim.
_PASTELS = (SKY, PURPLE, for_text(PURPLE))
_KEEP_WHITE = 0.75
# Degrees between two inks, up to which they are the same and from which they differ.
_SAME_INK = (3.5, 6.5)
# Dark colours, such as blue, would otherwise become pale ones.
_KEEP_STRONG = 0.5
# Grey text needs more contrast on a dark page.
_LIFT_GREYS = 0.8


def darken(png: bytes, maps: Sequence[Sequence[float]] = ()) -> bytes:
    """Exchange white and black in a picture, and keep every hue.

    A colour is a mix of white, black and a pure hue, as in the HWB model. Its white becomes the
    dark page and its black the page's text, so pale bands stay faint and curves stay strong.

    Args:
        png: The picture on white.
        maps: Boxes (left, top, right, bottom, as shares of the picture) to leave as they are,
            because their scale of colours would lose its order.
    """
    original = Image.open(io.BytesIO(png))
    if original.mode == "P":
        image = original.copy()
        image.putpalette(_exchanged(np.reshape(image.getpalette() or [], (-1, 3))).tobytes())
    else:
        pixels = np.asarray(_on_white(original))
        codes = pixels.reshape(-1, 3) @ np.array([256**2, 256, 1])
        _, first, which = np.unique(codes, return_index=True, return_inverse=True)
        palette = _exchanged(pixels.reshape(-1, 3)[first])
        image = Image.fromarray(palette[which].reshape(pixels.shape))
    if maps:
        image = image.convert("RGB")
        for shares in maps:
            left, top, right, bottom = (np.multiply(shares, image.size * 2)).round().astype(int)
            box = (left + 1, top + 1, right - 1, bottom - 1)
            image.paste(original.crop(box).convert("RGB"), box)
    packed = io.BytesIO()
    image.save(packed, "png")
    return packed.getvalue()


def _exchanged(palette: NDArray) -> NDArray:
    """The dark form of each row of red, green and blue, from 0 to 255."""
    colours = palette / 255
    white = colours.min(axis=1, keepdims=True)
    black = 1 - colours.max(axis=1, keepdims=True)
    hue = colours - white
    # Thinning a colour with white leaves this as it is, so a curve's soft edge matches the curve.
    purity = hue.max(axis=1, keepdims=True) / (1 - white).clip(1 / 255)
    black *= 1 - _KEEP_STRONG * purity
    black += _LIFT_GREYS * white * black**2
    dark = white * PAPER + black * _INK + 255 * (hue + _KEEP_WHITE * _pastel_white(colours))
    return dark.round().clip(0, 255).astype(np.uint8)


def _pastel_white(colours: NDArray) -> NDArray:
    """How much of each colour's white is a pastel's own, and not the page showing through."""
    inks = 1 - colours
    amounts = np.linalg.norm(inks, axis=1, keepdims=True).clip(1 / 255)
    own = np.zeros_like(amounts)
    for pastel in map(to_rgb, _PASTELS):
        ink = 1 - np.array(pastel)
        full = np.linalg.norm(ink)
        cosine = (inks @ ink)[:, None] / (amounts * full)
        likeness = np.interp(np.degrees(np.arccos(cosine.clip(0, 1))), _SAME_INK, (1, 0))
        own = np.maximum(own, likeness * (amounts / full).clip(0, 1) * min(pastel))
    return own


def _on_white(image: Image.Image) -> Image.Image:
    page = Image.new("RGBA", image.size, "white")
    return Image.alpha_composite(page, image.convert("RGBA")).convert("RGB")
