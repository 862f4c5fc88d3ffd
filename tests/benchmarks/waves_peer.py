"""Five waves for Japan: `fit_waves` beside SciPy's `least_squares`.

The peer differences its Jacobian and adds waves one by one, from 12 starts each. It gets a
compiled map, as we do, so that the comparison is not one of Python with machine code.
"""

from itertools import product

import numba
import numpy as np
from scipy.optimize import least_squares
from timing import least_times

import epinb
from epinb.papers.waves import STUDIES, window

WAVES = STUDIES["Japan"].waves
# A wave is (log of its final size in units of the last count, α, day on which it is 1 person).
LOWER, UPPER = np.array([-12.0, 1.001, -400.0]), np.array([3.0, 1.5, 400.0])


@numba.njit
def summed_waves(numbers, days, scale):
    totals = np.zeros(days)
    for log_size, growth, first_day in numbers.reshape(-1, 3):
        size = scale * np.exp(log_size)
        step = int(np.ceil(2 * first_day))
        count = growth ** (step - 2 * first_day)
        while step <= 2 * (days - 1):
            if step >= 0 and step % 2 == 0:
                totals[step // 2] += count
            count += (growth - 1) * count * (1 - count / size)
            step += 1
    return totals


def peer_rmse(counts):
    days, scale = len(counts), counts[-1]

    def residuals(numbers):
        return (summed_waves(numbers, days, scale) - counts) / scale

    best = np.empty(0)
    for waves in range(1, WAVES + 1):
        bounds = np.tile(LOWER, waves), np.tile(UPPER, waves)
        fits = []
        for peak, growth in product(np.linspace(0.15, 0.95, 6) * days, (1.03, 1.06)):
            first_day = peak - np.log(0.1 * scale) / (2 * np.log(growth))
            start = [*best, np.log(0.1), growth, first_day]
            fits.append(least_squares(residuals, start, bounds=bounds, x_scale="jac"))
        best = min(fits, key=lambda fit: fit.cost).x
    return float(scale * np.sqrt(np.mean(residuals(best) ** 2)))


def japan():
    """The error is the RMSE, in people."""
    cases = window("Japan")["cases"]
    runs = {
        "epinb": lambda: epinb.fit_waves(cases, WAVES).rmse,
        "SciPy": lambda: peer_rmse(cases.to_numpy()),
    }
    times = least_times(runs, rounds=4)
    return {"runs": {name: {"seconds": times[name], "error": run()} for name, run in runs.items()}}
