"""The ledger of paper 4's theory, sections 2 to 5, tried on models with unequal rates."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epinb.models.places import PlacesSEIRS
from epinb.papers.identities import identity, same
from epinb.papers.ledger import Claim, statement
from epinb.papers.places import EXPERIMENT_3, EXPERIMENT_4, STEP
from epinb.solver import solve_dde

_UNEQUAL = PlacesSEIRS(
    shares=(0.5, 0.3, 0.2),
    infectious_shares=(0.2, 0.3, 0.5),
    contact_rate=(1e-6, 2e-6, 0.5e-6),
    leave_rate=(3, 2, 4),
    infectious_death_rate=0.01,
    exposed_death_rate=0.002,
)


def rows() -> Iterator[Claim]:
    yield from _bounds()
    yield from _threshold()
    yield from _special_cases()


def _bounds() -> Iterator[Claim]:
    run, bounds = _UNEQUAL.simulate(200, by_place=True, rtol=1e-9), _UNEQUAL.bounds(200)
    least = run.iloc[1:].min(axis=None)
    holds = bool(least >= 0)
    evidence = f"{'no' if holds else 'a'} negative count in 200 days"
    yield statement("Statement 1", "The cohorts", "stay non-negative", evidence, holds)
    inside = bool(run["total"].between(bounds["lower"], bounds["upper"]).iloc[1:].all())
    yield identity("(3.11)", "The total", "stays within the bounds", inside)
    total, exact = EXPERIMENT_4.simulate(150)["total"], EXPERIMENT_4.bounds(150)["upper"]
    drift = EXPERIMENT_4.simulate(150, STEP)["total"][150] / exact[150] - 1
    row = identity("(3.12)", "The total at equal death rates", "is exact", same(total, exact))
    yield replace(row, note=f"The paper's scheme exceeds it by {drift:.2%} in Experiment 4.")


def _threshold() -> Iterator[Claim]:
    empty = replace(_UNEQUAL, history=([0, 0, 0, 0], [0, 0, 0, 0]), death_rate=0.1)
    settled = empty.simulate(250, by_place=True, rtol=1e-9).filter(like="susceptible_").iloc[-1]
    holds = same(settled, empty.equilibrium())
    yield identity("(4.3), (4.4)", "Without infection, S", "tends to S*", holds)

    rates = np.array(_UNEQUAL.contact_rate) / _UNEQUAL.reproduction_number()
    sides = [replace(_UNEQUAL, contact_rate=(rates * scale).tolist()) for scale in (0.95, 1.05)]
    spread = [model.spread_coefficient() for model in sides]
    growth = [model.simulate(200)["log_infected"].diff().iloc[-1] for model in sides]
    trends = ["grows" if change > 0 else "fades" for change in growth]
    yield statement(
        "Statement 3",
        "Infection spreads",
        "if and only if R̂₀ > 1",
        f"it {trends[0]} at {spread[0]:.4f} and {trends[1]} at {spread[1]:.4f}",
        spread[0] < 1 < spread[1] and growth[0] < 0 < growth[1],
    )

    model = EXPERIMENT_3[1]
    returns = replace(model, contact_rate=0).spread_coefficient()
    yield statement(
        "(4.14)",
        "What R̂₀ counts",
        "people infected by one case",
        f"{returns:.2f} even when nobody can be infected",
        returns == 0,
        cause="It also counts the case's own return from a visit. It is a valid threshold.",
    )
    leaving_home = model.death_rate + model.visit_rate + model.isolation_rate
    formula = model.visit_rate / leaving_home * 3 / (model.death_rate + 3)
    survival = np.exp(-model.death_rate * model.latent_days)
    yield statement(
        "(4.18)",
        "R̂₀ with empty places",
        "follows from (4.14)",
        f"{survival * formula:.5f} as printed, {returns:.5f} from (4.14)",
        same(survival * formula, returns),
        corrected=("(4.18) has a stray exponential factor.", same(formula, returns)),
    )


def _special_cases() -> Iterator[Claim]:
    one, *many = (model.spread_coefficient() for model in EXPERIMENT_3.values())
    evidence = f"{one:.4f} against at most {max(many):.4f}"
    yield statement("(4.23)", "One place", "has the largest R̂₀", evidence, one > max(many))
    eightfold = replace(EXPERIMENT_3[4], contact_rate=8 * 0.815e-6).spread_coefficient()
    evidence = f"{eightfold:.4f} and {one:.4f}"
    holds = same(eightfold, one)
    yield statement("Section 4.2", "m equal places at mγ", "have R̂₀ of one", evidence, holds)

    full = PlacesSEIRS((0.5, 0.3, 0.2), contact_rate=[4e-7 / share for share in (0.5, 0.3, 0.2)])
    truth = full.simulate(50, rtol=1e-10)["infectious"]
    repaired = full.reduced().simulate(50, rtol=1e-10)["infectious"]
    yield statement(
        "(4.29)–(4.37)",
        "The reduced model",
        "equals the full one",
        "compared with numerical solutions",
        same(_reduced_as_printed(full, 4e-7, 50), truth),
        corrected=(
            "(4.30) lacks a factor I, and the delayed terms of (4.31) and (4.32) a factor S.",
            same(repaired, truth),
        ),
    )


def _reduced_as_printed(model: PlacesSEIRS, sigma: float, days: int) -> np.ndarray:
    """I₀ + I from (4.32) and (4.33), which as printed involve no other cohort."""
    visit, leave, death = model.visit_rate, 3, model.death_rate

    def slopes(_t: float, y: np.ndarray, lagged: np.ndarray) -> list[float]:
        onset = np.exp(-death * model.latent_days) * sigma * lagged[0, 1]
        leaving = (death + visit + model.isolation_rate) * y[0]
        return [leave * y[1] + onset - leaving, visit * y[0] - (death + leave) * y[1]]

    start = [model.initial_infectious, 0]
    solution = solve_dde(slopes, (0, days), [0, 0], [model.latent_days], y0=start)
    return solution(np.arange(days + 1)).sum(axis=1)
