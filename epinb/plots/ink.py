"""Where a figure has ink, found by drawing it: this works for any kind of artist."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import QuadMesh
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

# Out of 255. A pale band may lie under a label, but even a faint line or bar may not.
_DARKEST_BACKDROP = 95
_FAINTEST_LINE = 25
# The weakest channel of a pale tint, out of 1.
_NEARLY_WHITE = 0.7


def is_map(artist: Artist) -> bool:
    """Whether `artist` colours a whole panel by value."""
    return isinstance(artist, QuadMesh) or bool(getattr(artist, "filled", False))


def has_map(axes: Axes) -> bool:
    return bool(axes.images) or any(map(is_map, axes.collections))


def keeps_colours(axes: Axes) -> bool:
    """Whether a map must stay as it is on a dark page.

    A scale that starts from white, or passes through it, can start from the dark page instead.
    One such as viridis, which runs from dark to bright, would lose its order.
    """
    for layer in (*axes.images, *filter(is_map, axes.collections)):
        if np.asarray(layer.get_array()).ndim > 2:
            return True  # A photograph.
        scale = layer.get_cmap()(np.linspace(0, 1, 33), alpha=layer.get_alpha())
        on_white = 1 - scale[:, 3:] * (1 - scale[:, :3])
        if on_white.min(axis=1).max() < _NEARLY_WHITE:
            return True
    return False


class Ink:
    """A grid over the figure that is true wherever curves, points or bars are drawn.

    Boxes are rows of (left, bottom, right, top), in the figure's pixels.
    """

    def __init__(self, figure: Figure) -> None:
        self._cell = max(1, round(figure.dpi / 72))
        self._shape = (
            int(figure.bbox.height // self._cell) + 1,
            int(figure.bbox.width // self._cell) + 1,
        )
        self._dpi = figure.dpi
        lines = [line for axes in figure.axes for line in axes.lines]
        bars = [
            bar
            for axes in figure.axes
            for container in axes.containers
            if isinstance(container, BarContainer)
            for bar in container
        ]
        drawn = set(bars)
        fills = [
            artist
            for axes in figure.axes
            for artist in (*axes.collections, *axes.patches)
            if not is_map(artist) and artist not in drawn
        ]
        self.grid = self._coarse(self._draw([*lines, *bars])[..., 3] > _FAINTEST_LINE)
        if fills:
            pixels = self._draw(fills)
            lightest = np.minimum(np.minimum(pixels[..., 0], pixels[..., 1]), pixels[..., 2])
            darkness = (255 - lightest).astype(np.uint16) * pixels[..., 3]
            self.grid |= self._coarse(darkness > 255 * _DARKEST_BACKDROP)
        self._sums: NDArray | None = None

    def _draw(self, artists: list) -> NDArray:
        rows, columns = self._shape
        renderer = RendererAgg(columns * self._cell, rows * self._cell, self._dpi)
        for artist in artists:
            artist.draw(renderer)
        return np.asarray(renderer.buffer_rgba())[::-1]

    def _coarse(self, fine: NDArray) -> NDArray:
        grid = np.zeros(self._shape, bool)
        for row, column in np.ndindex(self._cell, self._cell):
            grid |= fine[row :: self._cell, column :: self._cell]
        return grid

    def _cells(self, points: NDArray) -> tuple[NDArray, NDArray]:
        cells = (points // self._cell).astype(int)
        rows = cells[..., 1].clip(0, self._shape[0] - 1)
        columns = cells[..., 0].clip(0, self._shape[1] - 1)
        return rows, columns

    def within(self, boxes: NDArray) -> NDArray:
        """The number of inked cells in each box, from a summed-area table."""
        if self._sums is None:
            self._sums = np.pad(self.grid.cumsum(0, np.int32).cumsum(1, np.int32), (1, 0))
        bottom, left = self._cells(boxes[..., :2])
        top, right = self._cells(boxes[..., 2:])
        sums = self._sums
        below = sums[bottom, right + 1] - sums[bottom, left]
        return sums[top + 1, right + 1] - sums[top + 1, left] - below

    def add_box(self, box: ArrayLike) -> None:
        (bottom, top), (left, right) = self._cells(np.reshape(box, (2, 2)))
        self.grid[bottom : top + 1, left : right + 1] = True
        self._sums = None

    def add_points(self, points: NDArray) -> None:
        self.grid[self._cells(points)] = True
        self._sums = None
