"""The solver's one entry point."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epinb.errors import InputError
from epinb.solver.arguments import (
    checked_lags,
    checked_span,
    checked_times,
    checked_tolerances,
    numbers,
)
from epinb.solver.breaks import propagate
from epinb.solver.history import History
from epinb.solver.past import Past, RecentPast
from epinb.solver.right_hand_sides import bind
from epinb.solver.run import run
from epinb.solver.solution import SampledSolution, Solution
from epinb.solver.stepping import CLEAR_OF_ROUND_OFF, COEFFICIENTS, FEWEST_STEPS, Array, resolution
from epinb.validation import fits_in_memory, positive, whole

# The first step aims to change the state by at most this share.
_FIRST_CHANGE = 0.01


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
    times: ArrayLike | None = None,
    max_step: float | None = None,
    step_limit: int = 1_000_000,
) -> Solution:
    """Solve delay differential equations with constant lags, by an adaptive fifth-order method.

    Parameters
    ----------
    rhs : callable
        ``rhs(t, y, lagged)`` returns the derivative of the state ``y``, where ``lagged[i]`` is
        the state at ``t - lags[i]``. If it is compiled with ``numba.njit``, so is the whole run;
        it then has its indices checked, and is compiled again if a global that it reads changes.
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
        propagates these discontinuities through the lags.
    rtol : float
        Relative tolerance. Each step keeps its estimated error in every component below
        ``atol + rtol * abs(y)``.
    atol : float or sequence of float
        Absolute tolerance, for all components or for each.
    parameters : optional
        Passed on as ``rhs(t, y, lagged, parameters)``. A compiled ``rhs`` gets one float or a
        flat array of floats, and so serves for any values without being compiled again.
    times : sequence of float, optional
        Keep the states at these increasing times only. Steps that no lag can reach any more are
        forgotten, which lets a large system run for longer.
    max_step : float, optional
        The longest step. A change in ``rhs`` or the history is noticed if it lasts more than half
        of this. With the default, that means lasting 1/400 of the span. No step exceeds the
        shortest lag.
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
        If the solution blows up, or needs too many steps or too much memory. Its ``time`` is
        how far the run got.

    Examples
    --------
    >>> solution = solve_dde(lambda t, y, lagged: -lagged[0], (0, 10), 1.0, lags=[1])
    >>> solution(2).round(6)
    array([-0.5])
    """
    start, end = checked_span(span)
    lags = checked_lags(lags)
    declared = numbers("breaks", breaks)
    declared = declared[(start - lags.max(initial=0) <= declared) & (declared < end)]
    before = History(history, start, y0)
    y0 = before.y0
    size = len(y0)
    rtol, atol = checked_tolerances(rtol, atol, size)
    wanted = None if times is None else checked_times(times, start, end, size)
    step_limit = whole("step_limit", step_limit, least=1)
    if max_step is None:
        cap = (end - start) / FEWEST_STEPS
        free_steps = FEWEST_STEPS
    else:
        cap = math.inf if max_step == math.inf else positive("max_step", max_step)
        free_steps = 0
    longest = min(cap, lags.min(initial=end - start))
    # How far back the steps must be kept. A lag longer than the span reads the history alone.
    reach = end - start if wanted is None else lags[lags < end - start].max(initial=0)
    origin = time_scale(start, declared, longest)
    _refuse_short_steps(longest, end - start, reach * size, origin, step_limit, free_steps)

    # A trial step may overflow. It is then rejected, and a lasting fault raises an error.
    with np.errstate(all="ignore"):
        mesh, pieces, jumps = before.quartics((start, end), lags, declared, origin, cap, rtol, atol)
        past = Past(mesh, pieces) if wanted is None else RecentPast(mesh, pieces, wanted, reach)
        origin = max(origin, -min(jumps, default=0))
        stops = propagate(start, end, np.append(declared, jumps), lags, origin)
        just_after = start + resolution(start, origin)
        lagged = before(start - lags).copy()
        advance, slope, seconds = bind(rhs, parameters, just_after, y0, lagged)
        advance = partial(advance, lags, stops, origin, longest, rtol, atol)
        relative_rate = np.abs(slope).max() / (np.abs(y0) + atol / rtol).max()
        first_step = min(longest * rtol ** (1 / 5), _FIRST_CHANGE / relative_rate)
        run(advance, past, y0, end, first_step, step_limit, free_steps, seconds, len(lags))
    kind = Solution if wanted is None else SampledSolution
    return kind(*past.result(), stops, before, lags)


def time_scale(start: float, breaks: Array, longest_step: float) -> float:
    """The size of the numbers from which times are reckoned, and so of their round-off."""
    return max(abs(start), -breaks.min(initial=0), 1e-6 * longest_step)


def _refuse_short_steps(
    longest: float, duration: float, load: float, origin: float, step_limit: int, free_steps: int
) -> None:
    """`load` is the number of equations times the stretch of time held in memory."""
    cause = (
        f"No step may exceed {longest:g} (the shortest lag, or max_step), so a span of "
        f"{duration:g} takes at least {duration / longest:.3g} steps."
    )
    if duration / longest > step_limit + free_steps:
        raise InputError(
            f"Too many steps. {cause} Shorten the span, treat a very short lag as none, or raise "
            f"step_limit from {step_limit:,}."
        )
    fits_in_memory(
        COEFFICIENTS * load / longest,
        f"{cause} Shorten the span, use fewer equations, raise max_step, or pass times=.",
    )
    if longest < CLEAR_OF_ROUND_OFF * resolution(0.0, origin):
        raise InputError(
            f"Steps of {longest:g} are lost in the round-off of times as large as {origin:g}. "
            "Count time from somewhere near the start."
        )
