"""Primer B."""

from typing import Any

import numpy as np

from epinb.course.self_checks import Mistake, agrees
from epinb.solver import solve_dde


def _echoes(answer: Any) -> None:
    sums = sorted({2 * i + 3 * j for i in range(4) for j in range(3)} & set(range(1, 8)))
    times = [time for time in answer if time != 0]
    if not agrees(times, sums):
        raise Mistake("List each time once. An echo through one lag echoes through the other too.")


def _observed_order(answer: Any) -> None:
    for order in (1, 3):
        found = answer(*(5 + 0.3 * step**order for step in (1, 0.5, 0.25)))
        if agrees(found, 2**order):
            raise Mistake("That is the factor by which the error shrinks. Which power of 2 is it?")
        if not agrees(found, order):
            raise Mistake("Write each value as exact + C hᵖ. What cancels the exact answer?")


def _trapezoid(answer: Any) -> None:
    exact = solve_dde(lambda t, y, lagged: -lagged[0], (0, 10), 1, [1], rtol=1e-10)(10)[0]
    values = [answer(steps) for steps in (100, 200)]
    if not agrees(values, [exact, exact], atol=0.01):
        raise Mistake("Return one number, y(10). Check the sign, the step and the history.")
    if not agrees(np.divide(*(np.array(values) - exact)), 4, rtol=0.1):
        raise Mistake(
            "It converges, but not with order 2. Are your two slopes a lag before each end?"
        )


CHECKS = {"B.1": _echoes, "B.3": _observed_order, "B.4": _trapezoid}
