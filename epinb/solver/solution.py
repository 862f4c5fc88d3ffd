"""The result of `solve_dde`: one function over the history and the solution."""

from typing import Any

import numpy as np

from epinb.errors import InputError
from epinb.solver.history import History
from epinb.solver.stepping import EPSILON, Array


class Solution:
    """The state at any time, from the longest lag before the start to the end.

    ``solution(t)`` has shape ``(n,)`` for one time and ``(len(t), n)`` for several. At the start
    it gives ``y0``, and before it the history.

    Attributes
    ----------
    t : numpy.ndarray
        The times between which the solver stepped, from the start to the end.
    breaks : numpy.ndarray
        Those of them that it landed on because the solution may have a kink there.
    """

    def __init__(
        self, mesh: Array, pieces: Array, breaks: Array, history: History, longest_lag: float
    ) -> None:
        self.t = mesh.copy()
        self.breaks = breaks
        self._mesh, self._pieces = mesh, pieces
        self._history, self._earliest = history, mesh[0] - longest_lag

    @property
    def y(self) -> Array:
        """The states at the times ``t``, a row for each."""
        return self(self._mesh)

    def __call__(self, t: Any) -> Array:
        given = self._checked(t)
        times, mesh = given.ravel(), self._mesh
        piece = np.searchsorted(mesh[1:-1], times, side="right")
        fraction = ((times - mesh[piece]) / (mesh[piece + 1] - mesh[piece])).clip(0, 1)[:, None]
        states = self._pieces[piece, -1]
        for power in reversed(range(self._pieces.shape[1] - 1)):
            states *= fraction
            states += self._pieces[piece, power]
        early = times < mesh[0]
        states[early] = self._history(times[early])
        return states.reshape(*given.shape, states.shape[1])

    def _checked(self, t: Any) -> Array:
        try:
            times = np.asarray(t)
        except ValueError:
            times = np.asarray(None)
        if times.dtype.kind not in "iuf":
            raise InputError(f"Call the solution with a time or an array of times, not {t!r:.80}.")
        first, last = self._earliest, self._mesh[-1]
        # Let in the last of np.arange(0, 10.05, 0.1), say, whichever way it was rounded.
        slack = 64 * EPSILON * max(abs(first), abs(last))
        outside = ~((first - slack <= times) & (times <= last + slack))
        if outside.any():
            raise InputError(
                f"t = {times[outside].flat[0]:.15g} is outside the solution, which runs from "
                f"{first:.15g} (the start less the longest lag) to {last:.15g}. "
                "Ask for a time in that range, or solve over a longer span."
            )
        return times.astype(float).clip(first, last)

    def __repr__(self) -> str:
        return (
            f"<Solution of {self._pieces.shape[2]} equation(s) from t = {self._mesh[0]:g} "
            f"to {self._mesh[-1]:g} in {len(self._pieces):,} steps>"
        )
