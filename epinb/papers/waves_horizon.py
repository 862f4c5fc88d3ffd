"""For how long do paper 5's forecasts hold? The paper gives no criterion, so this is ours.

Every Saturday from the 60th day of a window, we fit waves to the cases so far. The forecast holds
while its new cases since that day miss the reported ones by at most 20%, which is the paper's
lowest estimate of the error in the statistics. Until the reported ones exceed the cases of the
week before the forecast, the 20% is of those, so that one odd day cannot end it.
"""

from functools import cache

import numpy as np
import pandas as pd

from epinb.data.jhu import load_jhu
from epinb.fitting.waves import fit_waves
from epinb.papers.waves import STUDIES

ALLOWED_MISS = 0.2
FOLLOWED_DAYS = 28
_FIRST_DAY = 60


def days_held(misses: np.ndarray, allowed: np.ndarray) -> int:
    """The days before the first miss that is larger than allowed."""
    return int(np.cumprod(np.abs(misses) <= allowed).sum())


@cache
def horizons() -> pd.DataFrame:
    """Days held, up to 28, by country and origin.

    ``waves`` and ``flat`` (last week's daily mean, continued) are judged as above. ``totals``
    judges the waves as an eye on a cumulative plot would: the total stays within 5%.
    """
    held = {}
    for country, study in STUDIES.items():
        cases = load_jhu(country)["cases"].loc[study.first_date :]
        for origin in pd.date_range(cases.index[_FIRST_DAY], study.last_date, freq="W-SAT"):
            past, future = cases.loc[:origin], cases.loc[origin:].iloc[: FOLLOWED_DAYS + 1]
            curve, totals = fit_waves(past).predict(future.index).to_numpy(), future.to_numpy()
            rise, last_week = totals[1:] - totals[0], past.iloc[-1] - past.iloc[-8]
            allowed = ALLOWED_MISS * np.maximum(rise, last_week)
            held[country, origin] = (
                days_held(curve[1:] - curve[0] - rise, allowed),
                days_held(last_week / 7 * np.arange(1, FOLLOWED_DAYS + 1) - rise, allowed),
                days_held((curve - totals)[1:], 0.05 * totals[1:]),
            )
    index = pd.MultiIndex.from_tuples(held, names=["country", "origin"])
    return pd.DataFrame(held.values(), index, ["waves", "flat", "totals"])
