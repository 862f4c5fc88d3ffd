"""How every benchmark measures time, and picks a tolerance that meets an error."""

from time import perf_counter

import numpy as np


def seconds(run):
    began = perf_counter()
    run()
    return perf_counter() - began


def least_times(runs, rounds=15):
    """The least time of each of `runs`, by name. They take turns, to meet the same noise."""
    for run in runs.values():
        run()
    times = [[seconds(run) for run in runs.values()] for _ in range(rounds)]
    return dict(zip(runs, np.min(times, axis=0).tolist(), strict=True))


def at_equal_error(solvers, error_of, allowed):
    """Time each solver, a function of its tolerance, at the fastest one that is accurate enough.

    Returns the winning runs, timed again side by side, and each solver's work-precision curve.
    """
    curves, chosen = {}, {}
    for name, solve in solvers.items():
        curve = []
        for tolerance in (10.0 ** -np.arange(3, 13.1, 0.25)).tolist():
            error = error_of(solve(tolerance))
            time = min(seconds(lambda: solve(tolerance)) for _ in range(3))  # noqa: B023
            curve.append({"tolerance": tolerance, "error": error, "seconds": time})
            if error < allowed / 100 or time > 0.5:
                break
        accurate = [point for point in curve if point["error"] <= allowed]
        if not accurate:
            raise RuntimeError(f"{name} never reached an error of {allowed:g}: {curve[-1]}")
        chosen[name] = min(accurate, key=lambda point: point["seconds"])
        curves[name] = {key: [point[key] for point in curve] for key in ("error", "seconds")}

    runs = {name: lambda n=name: solvers[n](chosen[n]["tolerance"]) for name in solvers}
    times = least_times(runs)
    return {
        "allowed_error": allowed,
        "runs": {name: chosen[name] | {"seconds": times[name]} for name in solvers},
        "curves": curves,
    }
