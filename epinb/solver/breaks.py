"""Where the solution may be rough: the start, the declared breaks, and their echoes."""

import numpy as np

from epinb.solver.stepping import EPSILON, Array

# Each echo is one derivative smoother than its source. After five, a jump in the state is a jump
# in the fifth derivative, which a fifth-order method can step across.
_ECHOES = 5
# Many unrelated lags give too many late echoes to visit. Error control deals with those.
_MOST_LATE_ECHOES = 5000


def propagate(start: float, end: float, declared: Array, lags: Array, origin: float) -> Array:
    """The times that steps must land on, in order, from `start` to `end` inclusive."""
    echoes = np.append(declared, start)
    found = [echoes]
    for generation in range(_ECHOES):
        if generation > 0 and len(echoes) * len(lags) > 100 * _MOST_LATE_ECHOES:
            break
        echoes = _distinct(np.add.outer(echoes, lags).ravel(), start, end, origin)
        if generation > 0 and len(echoes) > _MOST_LATE_ECHOES:
            break
        found.append(echoes)
    return np.concatenate([[start], _distinct(np.concatenate(found), start, end, origin), [end]])


def _distinct(times: Array, start: float, end: float, origin: float) -> Array:
    """The times strictly inside the span, with those that differ by round-off counted once."""
    times = np.sort(times[times > start])
    blur = 8 * EPSILON * (np.abs(times) + origin)
    before = np.concatenate([[start], times])[:-1]
    return times[(times - before > blur) & (end - times > blur)]
