"""The solver's one entry point."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epinb.errors import InputError
from epinb.solver.arguments import checked_lags, checked_span, checked_tolerances, numbers
from epinb.solver.breaks import propagate
from epinb.solver.history import History
from epinb.solver.right_hand_sides import bind
from epinb.solver.run import run
from epinb.solver.solution import Solution
from epinb.solver.stepping import COEFFICIENTS, resolution
from epinb.validation import fits_in_memory, positive, whole


def solve_dde(
    rhs: Callable[..., Any],
    span: ArrayLike,
    history: ArrayLike | Callable[[float], Any],
    lags: ArrayLike = (),
    y0: ArrayLike | None = None,
    breaks: ArrayLike = (),
    rtol: float = 1e-8,
    atol: ArrayLike = 1e-10,
    parameters: Any = None,
    *,
    max_step: float | None = None,
    step_limit: int = 1_000_000,
) -> Solution:
    """Solve delay differential equations with constant lags, by an adaptive fifth-order method.

    Parameters
    ----------
    rhs : callable
        ``rhs(t, y, lagged)`` returns the derivative of the state ``y``, where ``lagged[i]`` is
        the state at ``t - lags[i]``. If it is compiled with ``numba.njit``, so is the whole run.
    span : pair of float
        The start and the end.
    history : float, sequence of float, or callable
        The state before the start: a constant, or a function of ``t``.
    lags : sequence of float
        The delays, all positive, in any order.
    y0 : sequence of float, optional
        The state at the start, if it jumps there from the history.
    breaks : sequence of float
        Times at which ``rhs`` or, before the start, the history has a jump or a kink. The solver
        works out their echoes through the lags.
    rtol : float
        Relative tolerance. Each step keeps its estimated error in every component below
        ``atol + rtol * abs(y)``.
    atol : float or sequence of float
        Absolute tolerance, for all components or for each.
    parameters : optional
        Passed on as ``rhs(t, y, lagged, parameters)``. A compiled ``rhs`` gets a flat array of
        floats, and so serves for any values without being compiled again.
    max_step : float, optional
        The longest step, by default a tenth of the span. No step exceeds the shortest lag.
    step_limit : int
        How many steps to try before giving up.

    Returns
    -------
    Solution
        Call it with a time, or an array of times, for the state.

    Raises
    ------
    epinb.InputError
        If an argument cannot be used.
    epinb.errors.SolverError
        If the solution blows up, or needs too many steps or too much memory.

    Examples
    --------
    >>> solution = solve_dde(lambda t, y, lagged: -lagged[0], (0, 10), 1.0, lags=[1])
    >>> solution(2).round(6)
    array([-0.5])
    """
    start, end = checked_span(span)
    lags, declared = checked_lags(lags), numbers("breaks", breaks)
    declared = declared[(start - lags.max(initial=0) <= declared) & (declared < end)]
    past = History(history, start, y0)
    rtol, atol = checked_tolerances(rtol, atol, len(past.y0))
    step_limit = whole("step_limit", step_limit, least=1)
    cap = math.inf if max_step in (None, math.inf) else positive("max_step", max_step)
    longest = min((end - start) / 10 if max_step is None else cap, lags.min(initial=end - start))
    _refuse_too_long(end - start, longest, len(past.y0), step_limit)

    # The size of the numbers from which times are reckoned, and so of their round-off.
    origin = max(abs(start), -declared.min(initial=0), 1e-6 * longest)
    if longest < 1000 * resolution(start, origin):
        raise InputError(
            f"Steps of {longest:g} are lost in the round-off of times as large as {origin:g}. "
            "Count time from somewhere near the start."
        )
    stops = propagate(start, end, declared, lags, origin)
    # A trial step may overflow. It is then rejected, and a lasting fault raises an error.
    with np.errstate(all="ignore"):
        mesh, pieces = past.quartics((start, end), lags, declared, origin, cap, rtol, atol)
        first = start + resolution(start, origin)
        advance, slope = bind(rhs, parameters, first, past.y0, past(start - lags).copy())
        pace = np.abs(slope).max() / (np.abs(past.y0) + atol / rtol).max()
        first_step = min(longest * rtol**0.2, 0.01 / pace)
        advance = partial(advance, lags, stops, origin, longest, rtol, atol)
        mesh, pieces = run(advance, mesh, pieces, past.y0, end, first_step, step_limit)
    return Solution(mesh, pieces, stops[1:-1], past, lags.max(initial=0))


def _refuse_too_long(duration: float, longest_step: float, size: int, step_limit: int) -> None:
    steps = duration / longest_step
    cause = (
        f"No step may exceed {longest_step:g} (the shortest lag, or max_step), so a span of "
        f"{duration:g} takes at least {steps:.3g} steps."
    )
    fits_in_memory(
        steps * (COEFFICIENTS * size + 1),
        f"{cause} Shorten the span, or treat a very short lag as none.",
    )
    if steps > step_limit:
        raise InputError(
            f"Too many steps. {cause} Shorten the span, treat a very short lag as none, or raise "
            f"step_limit from {step_limit:,}."
        )
