"""The ledger of paper 4's experiments. Values of J come from the paper's scheme and step."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from epinb.models import places_theory as theory
from epinb.models.places import PlacesSEIRS
from epinb.models.places_rates import rates_of
from epinb.papers import places_theory_claims
from epinb.papers.identities import same
from epinb.papers.ledger import Claim, number, statement
from epinb.papers.places import (
    ARRIVALS,
    EXPERIMENT_1,
    EXPERIMENT_2,
    EXPERIMENT_3,
    EXPERIMENT_4,
    ONE_PLACE_TRIALS,
    STEP,
    TABLE_4_DAYS,
)

_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈"
_ROUNDED_PARTS = "The total is the sum of the rounded terms."
_LAST_TWO = "γ₇ = γ₈ = 2.5 × 2.65e-6, not 2.5e-6."
_EXPERIMENT_4_AS_PRINTED = replace(
    EXPERIMENT_4, contact_rate=[*[2.65e-6] * 5, 1.5 * 2.65e-6, 2.5e-6, 2.5e-6]
)


def rows() -> Iterator[Claim]:
    yield from places_theory_claims.rows()
    yield from _experiment_1()
    yield from _experiment_2()
    yield from _tables_1_to_3()
    yield from _experiment_3()
    yield from _experiment_4()
    yield from _table_4()


@cache
def _j(model: PlacesSEIRS, days: int, step: float | None = STEP) -> pd.Series:
    return model.simulate(days, step)["log_infected"]


def _with_any_shares(shares: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
    """(4.3) and (6.3) for shares that need not sum to 1, which the model itself refuses."""
    rates = rates_of({**vars(EXPERIMENT_1), "shares": shares})
    return theory.equilibrium(rates), theory.local_spread(rates)


def _experiment_1() -> Iterator[Claim]:
    where = "Experiment 1"
    given = (0.15, 0.25, 0.35, 0.15, 0.05, 0.05, 0.025, 0.025)
    yield statement(
        where,
        "The shares",
        "sum to 1, by postulate H2",
        f"the printed ones sum to {sum(given):.2f}",
        same(sum(given), 1),
        corrected=("α₄ = 0.1, not 0.15; we simulate this.", same(sum(EXPERIMENT_1.shares), 1)),
    )

    people, spread = _with_any_shares(given)
    read_people, read_spread = _with_any_shares((*given[:3], 0.1, *given[4:7], 0.003125))
    shares = "The authors computed with α₄ = 0.1 and α₈ = 0.003125"
    printed = "227,876 245,662 409,437 573,213 163,775 81,887 81,887 40,943 5,117"
    for k, text in enumerate(printed.split()):
        reading = (f"{shares}, and dropped the fraction of S*.", np.floor(read_people[k]))
        yield number(where, f"S*{_SUBSCRIPTS[k]}", text, people[k], exact=True, corrected=reading)
    # The paper gives four decimals throughout, and omits a trailing zero.
    printed = "0.1451 0.2420 0.3390 0.0967 0.0483 0.0483 0.0242 0.0030"
    for k, text in enumerate(printed.split()):
        reading = (f"{shares}.", read_spread[k])
        yield number(where, f"R̂₀,{_SUBSCRIPTS[k + 1]}", text, spread[k], corrected=reading)
    yield number(where, "R̂₀", "0.9466", spread.sum(), corrected=(f"{shares}.", read_spread.sum()))

    runs = [_j(replace(EXPERIMENT_1, initial_infectious=n), 150) for n in ARRIVALS]
    yield statement(
        "Figure 1",
        "J from each start",
        "decreases",
        "J(150) = " + ", ".join(f"{run.iloc[-1]:.2f}" for run in runs),
        all((run.diff().iloc[10:] < 0).all() and run.iloc[-1] < run.iloc[0] for run in runs),
        note="With α₄ = 0.1.",
    )


def _experiment_2() -> Iterator[Claim]:
    where, people, spread = "Experiment 2", EXPERIMENT_2.equilibrium(), EXPERIMENT_2.local_spread()
    yield number(where, "S*₀", "175,897", people[0], exact=True)
    yield number(where, "S*₁ to S*₈", "206,115", people[1], exact=True)
    yield number(where, "R̂₀,₁ to R̂₀,₈", "0.1421", spread[0])
    parts = (_ROUNDED_PARTS, spread.round(4).sum())
    yield number(where, "R̂₀", "1.1368", spread.sum(), corrected=parts)

    models = [replace(EXPERIMENT_2, initial_infectious=n) for n in ARRIVALS]
    for n, (model, text) in enumerate(zip(models, ["5.8802", "5.8832", "5.8853"], strict=True), 1):
        yield _last_j(where, n, text, model)
    coarse, converged = (np.ptp([_j(m, 400, h).iloc[-1] for m in models]) for h in (STEP, None))
    yield statement(
        where,
        "Differences in J(400)",
        "are numerical error",
        f"{coarse:.4f} with the scheme, {converged:.4f} converged",
        converged < coarse / 2,
        cause="They remain in the converged solution: the three runs have not yet settled.",
    )


def _last_j(where: str, curve: int, printed: str, model: PlacesSEIRS) -> Claim:
    value = _j(model, 400).iloc[-1]
    return number(where, f"J{_SUBSCRIPTS[curve]}(400)", printed, value, corrected=_cut(value))


def _cut(value: float) -> tuple[str, float]:
    return "The fifth decimal was dropped, not rounded.", np.floor(value * 1e4) / 1e4


def _tables_1_to_3() -> Iterator[Claim]:
    for n, model in EXPERIMENT_3.items():
        note = "The cells of Table 1 are inputs, so only their sum can be checked."
        yield number("Table 1", f"Variant {n}, sum of α", "1.000", sum(model.shares), note=note)
    table_2 = {
        1: ["1,622,057", *["0"] * 7],
        2: [*["648,823"] * 2, *["81,103"] * 2, *["40,551"] * 4],
        3: [*["324,411"] * 4, *["81,103"] * 4],
        4: ["202,757"] * 8,
    }
    for n, cells in table_2.items():
        people = EXPERIMENT_3[n].equilibrium()
        for k, text in enumerate(["202,761", *cells]):
            yield number("Table 2", f"Variant {n}, S*{_SUBSCRIPTS[k]}", text, people[k], exact=True)

    table_3 = {
        1: ["1.4286", *["0.0000"] * 7, "1.4286"],
        2: [*["0.4666"] * 2, *["0.0507"] * 2, *["0.0251"] * 4, "1.1350"],
        3: [*["0.2158"] * 5, *["0.0507"] * 3, "1.0660"],
        4: [*["0.1308"] * 8, "1.0464"],
    }
    repeated = "The cell repeats its left neighbour. The printed total needs 0.0507 here."
    for n, (*cells, total) in table_3.items():
        spread = EXPERIMENT_3[n].local_spread()
        for k, text in enumerate(cells):
            label, cause = f"Variant {n}, R̂₀,{_SUBSCRIPTS[k + 1]}", repeated * ((n, k) == (3, 4))
            yield number("Table 3", label, text, spread[k], cause=cause)
        parts = (_ROUNDED_PARTS, spread.round(4).sum())
        yield number("Table 3", f"Variant {n}, R̂₀", total, spread.sum(), corrected=parts)


def _experiment_3() -> Iterator[Claim]:
    where = "Experiment 3"
    for n, text in {1: "5.9129", 2: "5.8942", 3: "5.8639", 4: "5.8547"}.items():
        yield _last_j(where, n, text, EXPERIMENT_3[n])
    runs = {n: _j(model, 400) for n, model in EXPERIMENT_3.items()}
    gap = runs[3].idxmax() - runs[1].idxmax()
    cause = f"They peak on days {runs[1].idxmax()} and {runs[3].idxmax()}. Cause not found."
    yield number(where, "Days between the peaks of J₁ and J₃", "100", gap, about=True, cause=cause)
    slowest = min(runs, key=lambda n: runs[n][30])
    yield statement(where, "Slowest growth", "J₄", f"J{_SUBSCRIPTS[slowest]}", slowest == 4)
    shift = max(abs(_j(EXPERIMENT_3[n], 400, None)[400] - runs[n][400]) for n in runs)
    converged = [_j(model, 400, None)[400] for model in EXPERIMENT_3.values()]
    yield statement(
        where,
        "With shorter steps, the four J(400)",
        "still differ in two decimals",
        f"{', '.join(f'{value:.3f}' for value in converged)}; each moves by at most {shift:.3f}",
        len(set(np.round(converged, 2))) == len(converged),
    )


def _experiment_4() -> Iterator[Claim]:
    where, spread = "Experiment 4", EXPERIMENT_4.spread_coefficient()
    literal = _EXPERIMENT_4_AS_PRINTED.spread_coefficient()
    yield number(where, "R̂₀", "1.2455", literal, corrected=(_LAST_TWO, spread))
    for n, text in {1: "1.9834", 2: "1.6082", 3: "1.1257", 4: "1.2455"}.items():
        trial, label = ONE_PLACE_TRIALS[n], f"R̂₀ of trial {n}"
        if n == 3:
            literal = replace(trial, contact_rate=0.15e-6).spread_coefficient()
            reading = ("γ⁽³⁾ = 0.25e-6, not 0.15e-6.", trial.spread_coefficient())
            yield number(where, label, text, literal, corrected=reading)
        else:
            yield number(where, label, text, trial.spread_coefficient())
    yield number(
        where,
        "γ found by trial, as Σαβγ",
        "0.4735e-6",
        _EXPERIMENT_4_AS_PRINTED.equivalent_contact_rate(),
        corrected=(_LAST_TWO, EXPERIMENT_4.equivalent_contact_rate()),
    )
    for label, step in {"with the scheme": STEP, "converged": None}.items():
        gaps = _j(EXPERIMENT_4, 150, step) - _j(ONE_PLACE_TRIALS[4], 150, step)
        gap = gaps[list(TABLE_4_DAYS)].abs().max()
        evidence = f"they differ by at most {gap:.4f}"
        yield statement(
            where, f"J₀ and J₄, {label}", "agree to two decimals", evidence, gap < 0.005
        )


def _table_4() -> Iterator[Claim]:
    printed = {
        0: "2.4799 4.3019 5.9482 6.1900 6.0159 5.9208 5.7878 5.6362 5.4474 5.3534",
        4: "2.4799 4.3020 5.9492 6.1905 6.0157 5.9206 5.7876 5.6360 5.4471 5.3531",
    }
    one_place = _j(ONE_PLACE_TRIALS[4], 150)
    literal = {0: _j(_EXPERIMENT_4_AS_PRINTED, 150), 4: one_place}
    intended = {0: _j(EXPERIMENT_4, 150), 4: one_place}
    for n, texts in printed.items():
        for day, text in zip(TABLE_4_DAYS, texts.split(), strict=True):
            reading = (_LAST_TWO, intended[n][day]) if n == 0 else None
            if (n, day) == (4, 10):
                reading = _cut(one_place[day])
            if day == 100:
                reading = ("The row for day 100 holds the values of day 104.", intended[n][104])
            label, note = f"J{_SUBSCRIPTS[n]}({day})", _LAST_TWO * ((n, day) == (0, 100))
            yield number("Table 4", label, text, literal[n][day], corrected=reading, note=note)
