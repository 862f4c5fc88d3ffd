"""The ledger of paper 3."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from epinb.models.quarantine_regimes import highest_level
from epinb.papers.identities import identity, same
from epinb.papers.ledger import Claim, not_checkable, number, statement
from epinb.papers.quarantine import FIGURES, UNCHECKED

_FIRST_CASES = (
    "The first cases recover after τ days like the rest, not a day later as in (8). "
    "The other rows use this reading too."
)


def rows() -> Iterator[Claim]:
    yield from _theory()
    yield from _waves()
    yield from _endings()
    yield from _populations()


def _theory() -> Iterator[Claim]:
    lag = FIGURES[1].infectious_days
    # Ten rates across the printed band of each of the first twenty levels.
    band = [(m, (1 + (k + 0.5) / (10 * m)) / lag) for m in range(1, 21) for k in range(10)]

    def held(rounded: Callable[[float], int]) -> float:
        return float(np.mean([rounded(rate * m * lag) == m for m, rate in band]))

    nearest = held(round)
    yield statement(
        "(11)",
        "Rates that keep m cases a day",
        "1/τ to 1/τ + 1/(τm)",
        f"{nearest:.0%} of the band does, when rounding to nearest",
        nearest == 1,
        corrected=(
            "The band is for dropping the fraction; the figures round to nearest.",
            held(math.floor) == 1,
        ),
    )
    end = FIGURES[3].simulate(1000).iloc[-1]
    yield statement(
        "(12)",
        "Infectious people when dormant",
        "mτ",
        f"{end['infectious']} at m = {end['new_cases']}",
        end["infectious"] == end["new_cases"] * lag,
    )
    yield not_checkable(
        "Section 2", "τ that best fits Germany", "14", "The fit is in another paper, not this one."
    )


def _waves() -> Iterator[Claim]:
    gaps = np.diff(FIGURES[1].summary().lockdown_days)
    yield number(
        "Figure 1",
        "Days between waves",
        "365",
        float(np.median(gaps[: np.searchsorted(gaps.cumsum(), 3650)])),
        about=True,
        note="The paper says about a year. This is the median over the first ten years.",
    )
    yield statement(
        "Figure 1",
        "The gaps",
        "grow gradually",
        f"from {gaps[0]} to {gaps[-1]:,} days",
        bool((np.diff(gaps) > 0).all()),
    )
    second = FIGURES[2].summary()
    yield number("Figure 2", "Waves, in the caption", "7", second.waves)
    repeats = ("The text counts the waves after the first.", second.waves - 1)
    yield number("Figure 2", "Waves, in the text", "6", second.waves, corrected=repeats)
    literal = replace(FIGURES[3], extra_first_day=True).summary().waves - 1
    reading = (_FIRST_CASES, FIGURES[3].summary().waves - 1)
    yield number("Figure 3", "Waves after the first", "0", literal, corrected=reading)


def _endings() -> Iterator[Claim]:
    for figure, printed in {2: "10", 3: "8"}.items():
        model, where = FIGURES[figure], f"Figure {figure}"
        summary = model.summary()
        evidence = f"{summary.outcome} after a century"
        yield statement(where, "Ending", "dormant", evidence, summary.outcome == "dormant")
        ceiling = highest_level(0.08, "down", susceptible=1 - summary.cases / model.population)
        cause = (
            f"Dropping the fraction would allow levels up to {ceiling} here, but that rule does "
            "not give the paper's waves. Both printed levels are twice ours. Cause not settled."
        )
        level = summary.dormant_level
        yield number(where, "Dormant cases a day", printed, level, exact=True, cause=cause)

    fourth = FIGURES[4].summary()
    yield statement("Figure 4", "Ending", "extinct", fourth.outcome, fourth.outcome == "extinct")
    yield number("Figure 4", "First day with no cases", "109", fourth.extinction_day or math.inf)
    counts = FIGURES[4].simulate(200)["new_cases"]
    steps = [level for level, run in groupby(counts) if level and len(list(run)) > 1]
    evidence = f"the count pauses at {len(steps)} levels"
    yield statement("Figure 4", "Last stage", "short steady spells", evidence, len(steps) > 1)


def _populations() -> Iterator[Claim]:
    large = replace(FIGURES[1], rounding="none")
    small = replace(large, population=10**7, initial_cases=3, lockdown_cases=400)
    small = replace(small, reopening_cases=10)
    similar = same(10 * small.simulate()["cases"], large.simulate()["cases"])
    yield replace(
        identity("Section 3", "Scaling with population", "the same shares", similar),
        note="Without rounding, and with the initial cases scaled as well as the thresholds.",
    )
    many, few = (FIGURES[n].summary().waves for n in (1, 5))
    yield statement("Figure 5", "Waves among 10⁷", "fewer", f"{few} against {many}", few < many)

    free, managed = UNCHECKED.summary(), FIGURES[1].summary()
    shares = [run.cases / UNCHECKED.population for run in (managed, free)]
    yield statement(
        "Conclusion",
        "Share infected under quarantine",
        "many times smaller",
        f"{shares[0]:.0%} against {shares[1]:.0%} in Figure 1",
        shares[1] >= 2 * shares[0],
    )
    shortest = FIGURES[4].summary().extinction_day or math.inf
    yield statement(
        "Conclusion",
        "Length under effective quarantine",
        "shorter",
        f"{shortest} days in Figure 4 against {free.extinction_day}",
        shortest < (free.extinction_day or math.inf),
        note="In the other four figures the epidemic lasts far longer than with no quarantine.",
    )
