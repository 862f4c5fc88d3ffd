"""For each self-check, plausible wrong answers and a phrase of the hint that each should get."""

import numpy as np

from epinb import LagModel


def _euler(steps):
    y = [1.0] * (steps + 1)
    for _ in range(10 * steps):
        y.append(y[-1] - y[-1 - steps] / steps)
    return y[-1]


def _unrepaired(t, y, lagged):
    entering = 0.8 / 7 * y.prod()
    return [-entering, entering - 0.8 / 7 * lagged.prod()]


def _divided_by_the_later_total(totals):
    slope, height = np.polyfit(totals[:-1], np.diff(totals) / totals[1:], 1)
    return -height / slope


WRONG = {
    "A.2": [(lambda r0: 1 / r0, "may stay"), (lambda r0: 1 - 1 / r0, "R₀ = 0.5")],
    "A.4": [(lambda r0, stay: 0.0, "bracket"), (lambda r0, stay: (r0 - 1) / stay, "exponential")],
    "A.5": [(_unrepaired, "never recover")],
    "B.1": [([2, 3, 4, 6], "the other too")],
    "B.3": [(lambda a, b, c: (a - b) / (b - c), "power of 2")],
    "B.4": [(_euler, "order 2")],
    "1.2": [(lambda share, rate: share * rate, "all who leave")],
    "1.3": [(lambda k, lag: LagModel(incubation_days=lag).reduced(k).root.real, "oscillator")],
    "1.5": [(1 / 0.32, "Taylor border"), (7, "not zero")],
    "2.2": [(lambda infected: infected / 15, "shortcut")],
    "2.4": [(20, "overflows"), (2, "so is the next")],
    "2.5": [(lambda coarse, fine: (coarse + fine) / 2, "not between")],
    "3.2": [(lambda m, rate: int(rate * m * 14) == m, "dropping")],
    "3.4": [(61, "reopened_rate"), (116, "shorter exit")],
    "3.5": [(lambda r, n: 1.0, "other root"), (lambda r, n: r**-n, "should solve")],
    "4.2": [(len, "Unequal"), (lambda shares: sum(a * a for a in shares), "count as four")],
    "4.4": [(0.815e-6 / 1.0463, "proportional")],
    "4.5": [
        (lambda x, y, k, h: (x - h * k * x, y + h * k * x), "positive"),
        (lambda x, y, k, h: (x / (1 + h * k), y + h * k * x), "total changes"),
    ],
    "5.2": [(lambda days: 2 ** (1 / days), "How long is a step")],
    "5.3": [(lambda size, capacity: 1 + size / capacity, "appears twice")],
    "5.5": [(_divided_by_the_later_total, "before it")],
    "6.2": [(lambda p, q, y: max((1 - p) * (y - q), p * (q - y)), "swapped")],
    "6.4": [(lambda w, d: w[-1] * (1 + d * (w[-1] / w[-2] - 1)), "with a power")],
    "6.5": [(lambda daily: daily.rolling(7, center=True).mean(), "later days")],
}
