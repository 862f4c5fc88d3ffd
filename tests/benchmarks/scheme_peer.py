"""The scheme of paper 4 beside a plain Numba loop, and the model's cost as places are added."""

import tracemalloc
from dataclasses import replace
from functools import partial

import numba
import numpy as np
from timing import least_times

from epinb.papers.places import EXPERIMENT_3, STEP

MODEL, DAYS = EXPERIMENT_3[2], 400


@numba.njit
def _plain_loop(people, shares, numbers, days, h):
    """Section 5 as the paper writes it, with every step of the two delayed terms kept."""
    contact, visit, leave, isolation, death, inflow, latent_days, immune_days = numbers[:8]
    i_home, arrival_days = numbers[8:]
    daily, latent, immune = round(1 / h), round(latent_days / h), round(immune_days / h)
    infections, at_home = np.zeros(latent + days * daily), np.zeros(immune + days * daily)
    for j in range(immune):
        at_home[j] = max(0.0, i_home * (1 + (j - immune) * h / arrival_days))
    s_home, s, i, exposed, recovered = people[0], people[1:].copy(), np.zeros(len(shares)), 0.0, 0.0
    survive_latency, survive_immunity = np.exp(-death * latent_days), np.exp(-death * immune_days)
    result = np.zeros((days + 1, 2))
    result[0, 0] = i_home
    for j in range(days * daily):
        caught = s_back = i_back = 0.0
        for k in range(len(shares)):
            caught += contact * s[k] * i[k]
            s_back += leave * s[k]
            i_back += leave * i[k]
            going = h * shares[k] * visit
            s[k] = (s[k] + going * s_home) / (1 + h * (death + leave + contact * i[k]))
            i[k] = (i[k] + going * i_home) / (1 + h * (death + leave))
        infections[latent + j], at_home[immune + j] = caught, i_home
        onset, waning = survive_latency * infections[j], survive_immunity * isolation * at_home[j]
        recovered = (recovered + h * (isolation * i_home - waning)) / (1 + h * death)
        exposed = (exposed + h * (caught - onset)) / (1 + h * death)
        s_home = (s_home + h * (inflow + s_back + waning)) / (1 + h * (death + visit))
        i_home = (i_home + h * (i_back + onset)) / (1 + h * (death + visit + isolation))
        if (j + 1) % daily == 0:
            result[(j + 1) // daily] = i_home + i.sum() + exposed, recovered
    return np.log10(result[:, 0] + 1)


def _peak_bytes(run):
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scheme():
    """400,000 steps with eight places, and the memory that ten times as many take."""
    names = "contact_rate visit_rate leave_rate isolation_rate death_rate inflow latent_days"
    names += " immune_days initial_infectious arrival_days"
    numbers = np.array([getattr(MODEL, name) for name in names.split()])
    people, shares = MODEL.equilibrium(), np.array(MODEL.shares)
    runs = {
        "epinb": lambda days=DAYS: MODEL.simulate(days, STEP)["log_infected"].to_numpy(),
        "plain loop": lambda days=DAYS: _plain_loop(people, shares, numbers, days, STEP),
    }
    times = least_times(runs)
    return {
        "steps": [round(days / STEP) for days in (DAYS, 10 * DAYS)],
        "difference": np.abs(runs["epinb"]() - runs["plain loop"]()).max(),
        "runs": {
            name: {
                "seconds": times[name],
                "bytes": [_peak_bytes(partial(run, days)) for days in (DAYS, 10 * DAYS)],
            }
            for name, run in runs.items()
        },
    }


def places():
    """The same epidemic for 150 days in 8 to 10,000 places, of unequal popularity."""
    counts, curves = [8, 30, 100, 300, 1000, 3000, 10_000], {"scheme": [], "converged": []}
    for count in counts:
        shares = np.linspace(1, 2, count) / (1.5 * count)
        model = replace(MODEL, shares=shares, contact_rate=0.4735e-6 / (shares**2).sum())
        runs = {
            "scheme": partial(model.simulate, 150, STEP),
            "converged": partial(model.simulate, 150),
        }
        for name, time in least_times(runs, rounds=3).items():
            curves[name].append(time)
    return {"places": counts, "seconds": curves}
