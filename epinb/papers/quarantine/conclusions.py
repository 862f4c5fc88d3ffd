"""What paper 3 concludes. Each function takes the model of Figure 1, or a control in its place."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from epinb.models.quarantine import CENTURY, Quarantine
from epinb.models.quarantine.regimes import Summary
from epinb.papers.judging import (
    AGREES,
    DIFFERS_GREATLY,
    authors,
    conclusion,
    critic,
    factor_between,
    reader,
)
from epinb.papers.ledger import Claim
from epinb.papers.quarantine import FIGURES, UNCHECKED

YEAR = 365
DECADE = 10 * YEAR
LIFETIME_YEARS = 80
STOCHASTIC_RUNS = 40
# "Repeated" waves: the first, and at least two more.
REPEATED = 3
# "Many times fewer" is at least twice, so the lenient bar does not apply.
MANY_TIMES = DIFFERS_GREATLY.strict


def rows() -> Iterator[Claim]:
    for judge in (makes_waves, goes_dormant, ends, spares_people, shortens, fewer_waves, scales):
        yield judge(FIGURES[1])


def makes_waves(model: Quarantine) -> Claim:
    own = _summary(model).waves
    others = [_summary(replace(model, rounding=rule)).waves for rule in ("down", "none")]
    fewest = min(_summary(run, DECADE).waves for run in _stochastic(model))
    return conclusion(
        "Abstract, Figure 1 and section 4",
        "With a quick exit, tightening and relaxing quarantine makes repeated waves",
        "lockdowns make waves",
        [
            authors(
                f"Figure 1 has at least {REPEATED} lockdowns.",
                f"It has {own}.",
                own >= REPEATED,
            ),
            reader(
                "So it has with the fraction dropped, and with no rounding.",
                f"It has {others[0]} and {others[1]}.",
                min(others) >= REPEATED,
            ),
            critic(
                f"So has each of {STOCHASTIC_RUNS} stochastic runs, within ten years.",
                f"The fewest is {fewest}.",
                fewest >= REPEATED,
            ),
        ],
        choices="how expected cases become whole people, and how long to watch",
    )


def goes_dormant(model: Quarantine) -> Claim:
    slower = [_as_in(figure, model) for figure in (2, 3)]
    own = sum(is_steady(run, AGREES.lenient) for run in slower)
    dropped = sum(is_steady(replace(run, rounding="down"), AGREES.strict) for run in slower)
    drawn = [is_steady(run, AGREES.strict) for each in slower for run in _stochastic(each)]
    return conclusion(
        "Figures 2, 3 and section 4",
        "After a slower exit, an epidemic can take a dormant course, steady for a lifetime",
        "an epidemic can lie dormant",
        [
            authors(
                "In Figure 2 or 3, the yearly cases of years 21 to 100 are above zero and within "
                f"a factor of {AGREES.lenient}.",
                f"They are in {own} of 2 runs.",
                own > 0,
            ),
            reader(
                f"They are within {AGREES.strict} with the fraction dropped, the paper's other "
                "rule.",
                f"They are in {dropped} of 2 runs.",
                dropped > 0,
            ),
            critic(
                f"They are within {AGREES.strict} in any run that keeps whole people and days, "
                "but infects each person with the paper's probability (3).",
                f"They are in {sum(drawn)} of {len(drawn)} runs.",
                any(drawn),
            ),
        ],
        choices="how expected cases become whole people, and what counts as steady",
        turns_on="It holds in the paper's model, under either rule of rounding. It fails if "
        "cases are drawn at random and not rounded.",
        note="We read it as said of real epidemics: the paper limits its next conclusion to the "
        "model but not this one, calls the model realistic, and offers it for planning.",
    )


def ends(model: Quarantine) -> Claim:
    own = _summary(_as_in(4, model), DECADE)
    longer = range(int(FIGURES[4].exit_days), YEAR + 1, 3)
    readings = [model, replace(model, rounding="down"), replace(model, extra_first_day=True)]
    late = [_ends_at_once(replace(each, exit_days=days)) for each in readings for days in longer]
    _, in_a_city = borders(_as_in(5, model))
    return conclusion(
        "Figure 4 and section 4",
        "Within the model, a slow enough exit can end the epidemic completely",
        "a slow exit can end it",
        [
            authors(
                "In Figure 4 the epidemic ends after its first wave.",
                f"It is {own.outcome}, and the number of lockdowns is {own.waves}.",
                _ends_at_once(_as_in(4, model)),
            ),
            reader(
                "In the city of Figure 5, so it does for some exit of up to a year.",
                f"The shortest such exit is {in_a_city:g} days.",
                math.isfinite(in_a_city),
            ),
            critic(
                "Figure 4 is no accident: in its country, so it does at every third exit time "
                "from 116 days to a year, also with the fraction dropped, and with (8) as printed.",
                f"It does in {sum(late)} of {len(late)} runs.",
                all(late),
            ),
        ],
        choices="how slow is slow enough, the population, the rounding, and the reading of (8)",
        note="With fractions of a person it never ends, but whole people are part of the model. "
        "After a first run we replaced a stochastic test, which passed but lay outside the model, "
        "and made the critic's stricter.",
    )


def spares_people(model: Quarantine) -> Claim:
    def least_gain(runs: list[Quarantine]) -> float:
        return min(_summary(_unchecked(run)).cases / _summary(run).cases for run in runs)

    figures = [_as_in(figure, model) for figure in FIGURES]
    own = least_gain([_as_in(4, model)])
    unrounded = least_gain([replace(run, rounding="none") for run in figures])
    worst = least_gain(figures)
    return conclusion(
        "Section 4",
        "Effective quarantine cuts the share of people infected many times over",
        "quarantine spares most people",
        [
            authors(
                f"Without quarantine, at least {MANY_TIMES:g} times as many are infected as in "
                "Figure 4.",
                f"The factor is {own:,.0f}.",
                own >= MANY_TIMES,
            ),
            reader(
                "The same holds for all five figures with no rounding, so that none ends early.",
                f"The least factor is {unrounded:.1f}.",
                unrounded >= MANY_TIMES,
            ),
            critic(
                "It holds for all five figures as they stand, counting a century of cases.",
                f"The least factor is {worst:.1f}.",
                worst >= MANY_TIMES,
            ),
        ],
        choices="which runs count as effective, and the rounding",
    )


def shortens(model: Quarantine) -> Claim:
    slowest = _as_in(4, model)
    own = _duration(slowest)
    free = _duration(_unchecked(slowest))
    drawn = [
        _duration(run, DECADE) < _duration(_unchecked(run), DECADE) for run in _stochastic(slowest)
    ]
    figures = [_as_in(figure, model) for figure in FIGURES]
    shorter = [_duration(run) < _duration(_unchecked(run)) for run in figures]
    return conclusion(
        "Section 4",
        "Effective quarantine shortens the epidemic",
        "quarantine shortens it",
        [
            authors(
                "Effective means Figure 4, whose cases stop sooner than without quarantine.",
                f"They last {_in_words(own)}, against {_in_words(free)}.",
                own < free,
            ),
            reader(
                "So they do in most stochastic runs of Figure 4.",
                f"They do in {sum(drawn)} of {len(drawn)}.",
                2 * sum(drawn) > len(drawn),
            ),
            critic(
                "Effective means cutting the cases many times over, so all five figures must "
                "end sooner.",
                f"Of the five, {sum(shorter)} {'does' if sum(shorter) == 1 else 'do'}.",
                all(shorter),
            ),
        ],
        choices="which runs count as effective, and how expected cases become whole people",
        turns_on="It turns on the word effective, which the paper does not define. Quarantine "
        "that ends the epidemic shortens it, and quarantine that only holds it down draws it out.",
    )


def fewer_waves(model: Quarantine) -> Claim:
    city = _as_in(5, model)
    few = _summary(city).waves
    many = _summary(model).waves
    few_peaks = _peaks(city)
    many_peaks = _peaks(model)
    sizes = np.linspace(city.population, model.population, 10).round().astype(int).tolist()
    series = [
        [_summary(replace(_as_in(figure, model), population=size)).waves for size in sizes]
        for figure in (1, 2)
    ]
    reversals = sum(small > large for waves in series for small, large in pairwise(waves))
    return conclusion(
        "Section 3 and Figure 5",
        "With everything else unchanged, a smaller population has fewer waves",
        "fewer people, fewer waves",
        [
            authors(
                "Figure 5 has fewer lockdowns than Figure 1.",
                f"It has {few}, against {many}.",
                few < many,
            ),
            reader(
                "It has fewer peaks, counting those that set off no lockdown.",
                f"It has {few_peaks}, against {many_peaks}.",
                few_peaks < many_peaks,
            ),
            critic(
                "Over ten sizes from 100 million down to 10 million, the lockdowns fall and never "
                "rise, at both exit times that give waves.",
                f"They go from {series[0][-1]} to {series[0][0]} and from {series[1][-1]} to "
                f"{series[1][0]}, with {reversals} rises.",
                reversals == 0 and all(waves[0] < waves[-1] for waves in series),
            ),
        ],
        choices="what counts as a wave, and which sizes and exit times to compare",
    )


def scales(model: Quarantine) -> Claim:
    city = miniature(model)
    unrounded, unrounded_passes = _scaling(replace(model, rounding="none"))
    rounded, rounded_passes = _scaling(model)
    drawn = [
        float(np.median([_summary(run, DECADE).waves for run in _stochastic(each)]))
        for each in (model, city)
    ]
    country_borders = borders(model)
    city_borders = borders(city)
    closest = min(map(factor_between, country_borders, city_borders))
    return conclusion(
        "Sections 3 and 4",
        "With the thresholds scaled too, the results can be applied to other sizes of population",
        "results scale with population",
        [
            authors(
                "Unrounded, as in their argument, Figure 1 scaled to a tenth keeps its lockdowns "
                f"and its share infected, within a factor of {AGREES.lenient}.",
                unrounded,
                unrounded_passes,
            ),
            reader("So it does with the rounding.", rounded, rounded_passes),
            reader(
                "Its median stochastic run keeps its lockdowns in ten years.",
                f"It has {drawn[1]:g} against {drawn[0]:g}.",
                factor_between(*drawn) <= AGREES.lenient,
            ),
            critic(
                "The shortest exit that gives one wave, or the shortest that ends the epidemic, "
                f"stays within a factor of {AGREES.strict}.",
                f"They are {city_borders[0]:g} and {city_borders[1]:g} days, against "
                f"{country_borders[0]:g} and {country_borders[1]:g}.",
                closest <= AGREES.strict,
            ),
        ],
        choices="which results are meant, and whether the first cases are scaled, as we do",
        turns_on="It turns on which results are meant. Large counts scale, but dormancy and "
        "extinction happen at a few people a day, whatever the population.",
        note="We added the unrounded test after the rounded one had failed, since it is the "
        "authors' own argument.",
    )


def _scaling(model: Quarantine) -> tuple[str, bool]:
    """What becomes of a run in miniature, and whether it stays the same."""
    city = miniature(model)
    large = _summary(model)
    small = _summary(city)
    large_share = large.cases / model.population
    small_share = small.cases / city.population
    factor = max(factor_between(large.waves, small.waves), factor_between(large_share, small_share))
    found = f"It has {small.waves} against {large.waves}, and {small_share:.1%} against "
    return f"{found}{large_share:.1%}.", factor <= AGREES.lenient


def miniature(model: Quarantine) -> Quarantine:
    """The same country with a tenth of the people, first cases and thresholds."""
    return replace(
        model,
        population=model.population // 10,
        initial_cases=model.initial_cases // 10,
        lockdown_cases=model.lockdown_cases / 10,
        reopening_cases=model.reopening_cases / 10,
    )


def borders(model: Quarantine) -> tuple[float, float]:
    """The shortest whole exits, up to a year, that give one wave and that end the epidemic."""
    single = math.inf
    for days in range(1, YEAR + 1):
        run = _summary(replace(model, exit_days=days), DECADE)
        if run.waves == 1:
            single = min(single, days)
            if run.outcome == "extinct":
                return single, days
    return single, math.inf


@cache
def _summary(model: Quarantine, days: int = CENTURY) -> Summary:
    return model.summary(days)


def _as_in(figure: int, model: Quarantine) -> Quarantine:
    """`model` with what distinguishes that figure from Figure 1."""
    scenario = FIGURES[figure]
    population = model.population * scenario.population // FIGURES[1].population
    return replace(model, exit_days=scenario.exit_days, population=population)


def _unchecked(model: Quarantine) -> Quarantine:
    return replace(model, lockdown_cases=UNCHECKED.lockdown_cases)


def _stochastic(model: Quarantine) -> list[Quarantine]:
    return [replace(model, rounding="binomial", seed=seed) for seed in range(STOCHASTIC_RUNS)]


def is_steady(model: Quarantine, factor: float) -> bool:
    """Whether the yearly cases of the last 80 years are above zero, and within `factor`."""
    daily = model.simulate(CENTURY)["new_cases"].to_numpy()
    yearly = daily[-LIFETIME_YEARS * YEAR :].reshape(LIFETIME_YEARS, YEAR).sum(axis=1)
    return bool(0 < yearly.max() <= factor * yearly.min())


def _ends_at_once(model: Quarantine) -> bool:
    run = _summary(model, DECADE)
    return run.outcome == "extinct" and run.waves == 1


def _duration(model: Quarantine, days: int = CENTURY) -> float:
    """The first day with no more new cases; infinite if they outlast `days`."""
    day = _summary(model, days).extinction_day
    return math.inf if day is None else day


def _in_words(days: float) -> str:
    return f"{days:,.0f} days" if math.isfinite(days) else "over a century"


def _peaks(model: Quarantine) -> int:
    """The peaks of the daily count that rise by at least the reopening threshold."""
    daily = model.simulate(CENTURY)["new_cases"].to_numpy(dtype=float)
    # Averaging over an infectious period joins a wave's shoulder to its peak.
    smooth = np.convolve(daily, np.full(model.infectious_days, 1 / model.infectious_days))
    return len(find_peaks(smooth, prominence=model.reopening_cases)[0])
