"""The default forecast: a damped trend, trusted as far as the series is smooth.

Arrays of weeks are as `recent_weeks` makes them, and may have further leading axes.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from epinb.fitting.recent_counts import WEEKS, Array


class Tuning(NamedTuple):
    """The rule's constants. tests/benchmarks/forecast_tuning.py finds them."""

    trend: float  # the weight of last week's growth
    turn: float  # the weight of its change during the last days
    damping: float  # each further week grows by this share of the week before's growth
    steepest: float  # growth levels off at this log ratio a week
    rough: float  # the roughness at which the trend is half trusted
    memory: float  # each older week counts this much less in a rough series' level
    response: float  # deaths change as this power of the cases
    recent_share: float  # the weight of cases one week before a death; the rest is two and three
    case_memory: float  # like `memory`, for the cases behind the recent deaths
    pull: float  # the most that a high level lowers the growth
    spread: float  # the least width, as a share of the median
    spread_rough: float
    spread_growth: float
    spread_chance: float
    widening: float  # the width grows as this power of the horizon
    power: float  # errors are symmetric in this power of the counts


CASES = Tuning(
    trend=1.01,
    turn=1.4,
    damping=0.44,
    steepest=0.73,
    rough=0.35,
    memory=0.67,
    response=0,
    recent_share=0,
    case_memory=0,
    pull=0.11,
    spread=0.1,
    spread_rough=1.31,
    spread_growth=0.35,
    spread_chance=2.19,
    widening=1.44,
    power=0.2,
)
DEATHS = Tuning(
    trend=0.16,
    turn=0.21,
    damping=0.8,
    steepest=0.49,
    rough=0.25,
    memory=0.44,
    response=0.45,
    recent_share=0.38,
    case_memory=0.56,
    pull=0.07,
    spread=0.04,
    spread_rough=0.78,
    spread_growth=0.28,
    spread_chance=1.25,
    widening=1.23,
    power=0.47,
)

_OFFSET = 1.0  # keeps the logarithm of a week without cases finite
_FRESHNESS = 0.6 ** np.arange(6.0, -1, -1)
_AGE_WEIGHTS = 0.8 ** np.arange(WEEKS)
_ROUGHNESS_WEIGHTS = _AGE_WEIGHTS[:-2]
_PRIOR_ROUGHNESS, _PRIOR_WEIGHT = 0.15, 0.3
_DEGREES_OF_FREEDOM = 4


def trend_quantiles(
    weeks: Array, levels: Array, horizons: int, tuning: Tuning, cases: Array | None = None
) -> Array:
    """An array [horizon, level]. `cases` are the weeks of cases that lead a forecast of deaths."""
    centre, roughness = _own_course(weeks, horizons, tuning), _roughness(weeks)
    if cases is not None:
        response = tuning.response * np.sqrt(_trust(cases, CASES))
        centre += response * _case_signal(cases, horizons, tuning)

    median, horizon = np.exp(centre), np.arange(1, horizons + 1)
    growth = (centre - np.log(_level(weeks, tuning))) / horizon
    drift = (tuning.spread**2 + (tuning.spread_growth * growth) ** 2) * horizon ** (
        2 * tuning.widening
    )
    noise = (tuning.spread_rough * roughness) ** 2 * horizon**tuning.widening
    width = np.sqrt(drift + noise + tuning.spread_chance**2 / median)
    errors = np.tanh(width)[..., None] * stdtrit(_DEGREES_OF_FREEDOM, levels)
    ratios = (1 + tuning.power * errors).clip(0) ** (1 / tuning.power)
    # A series that often has weeks without a report may well have another.
    empty = (weeks.sum(axis=-1) == 0) @ _AGE_WEIGHTS / _AGE_WEIGHTS.sum()
    ratios *= levels > empty[..., None, None]
    return (median[..., None] * ratios - _OFFSET).clip(0)


def _totals(weeks: Array) -> Array:
    """Weekly totals, with the earliest standing in for weeks before the data."""
    totals = weeks.sum(axis=-1) + _OFFSET
    earliest = np.isfinite(totals).sum(axis=-1, keepdims=True) - 1
    return np.where(np.isnan(totals), np.take_along_axis(totals, earliest, -1), totals)


def _roughness(weeks: Array) -> Array:
    """How far, in logarithms, a week's total tends to lie from the mean of its neighbours."""
    kinks = np.abs(np.diff(np.log(weeks.sum(axis=-1) + _OFFSET), 2)).clip(max=3) / 2
    total = np.nan_to_num(kinks) @ _ROUGHNESS_WEIGHTS + _PRIOR_WEIGHT * _PRIOR_ROUGHNESS
    return (total / (np.isfinite(kinks) @ _ROUGHNESS_WEIGHTS + _PRIOR_WEIGHT))[..., None]


def _trust(weeks: Array, tuning: Tuning) -> Array:
    return 1 / (1 + (_roughness(weeks) / tuning.rough) ** 2)


def _level(weeks: Array, tuning: Tuning) -> Array:
    """A mean of the last four totals, which reaches back further if they are rough."""
    weights = (tuning.memory * (1 - _trust(weeks, tuning))) ** np.arange(4)
    return np.average(_totals(weeks)[..., :4], -1, weights, keepdims=True)


def _own_course(weeks: Array, horizons: int, tuning: Tuning) -> Array:
    """The logarithm of each coming total, from the series' own growth."""
    totals = _totals(weeks)
    growth = np.log(totals[..., :1] / totals[..., 1:2])
    # The last days against the same weekdays a week earlier show a turn sooner than totals do.
    fresh = weeks[..., :2, :] @ _FRESHNESS + _FRESHNESS.mean() * (_OFFSET + totals[..., :2] / 4)
    turn = np.log(fresh[..., :1] / fresh[..., 1:]) - growth
    trust = _trust(weeks, tuning)
    rate = trust * (tuning.trend * growth + trust * tuning.turn * turn.clip(-0.25, 0.25))
    rate = tuning.steepest * np.tanh(rate / tuning.steepest)
    steps = np.cumsum(tuning.damping ** np.arange(horizons))
    level = _level(weeks, tuning)
    # What has risen far above its recent low tends to come down.
    height = np.tanh(np.log(level / totals.min(axis=-1, keepdims=True)))
    return np.log(level) + (rate - tuning.pull * height) * steps


def _case_signal(cases: Array, horizons: int, tuning: Tuning) -> Array:
    """The log ratio of the cases behind each coming week's deaths to those behind recent ones."""
    coming = np.exp(_own_course(cases, horizons, CASES))
    totals = np.concatenate([coming[..., ::-1], _totals(cases)], axis=-1)
    older = (2 * totals[..., 2:-1] + totals[..., 3:]) / 3
    behind = tuning.recent_share * totals[..., 1:-2] + (1 - tuning.recent_share) * older
    weights = tuning.case_memory ** np.arange(6)
    recent = np.average(behind[..., horizons : horizons + 6], -1, weights, keepdims=True)
    return np.log(behind[..., :horizons][..., ::-1] / recent).clip(-2, 2)
