"""What paper 4 concludes. Each function takes the paper's towns, or controls in their place."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from epinb.models.places import PlacesSEIRS
from epinb.papers import places as paper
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

# How far the critic's towns lie from the threshold, as factors on the critical contact rate.
JUST_BELOW = 0.95
JUST_ABOVE = 1.05
# By this day the first cases have spread over the places, and passed a few latent periods.
SETTLED_IN = 50


def rows() -> Iterator[Claim]:
    variants = list(paper.EXPERIMENT_3.values())
    testing = [variants[0], variants[-1], paper.UNEQUAL_HABITS]
    yield fades(paper.EXPERIMENT_1, [near_threshold(town, JUST_BELOW) for town in testing])
    yield persists(
        paper.EXPERIMENT_2,
        [near_threshold(town, JUST_ABOVE) for town in testing],
        paper.EXPERIMENT_4,
    )
    yield settles(paper.EXPERIMENT_2, variants)
    yield sharing_matters(variants[0], variants[-1])
    yield one_place_fits(paper.EXPERIMENT_4, paper.EXPERIMENT_4_AS_PRINTED)
    yield quarantine_works(variants[-1])


def fades(experiment: PlacesSEIRS, borderline: Sequence[PlacesSEIRS]) -> Claim:
    own = [_growth(start, 150) for start in starts(experiment)]
    left = max(_infected(start, 400, None).iloc[-1] for start in starts(experiment))
    close = [_growth(town, 400, None) for town in borderline]
    return conclusion(
        "Statement 3 and Experiment 1",
        "If the spread coefficient is below 1, a small outbreak fades",
        "below the threshold it fades",
        [
            authors(
                f"In Experiment 1, fewer are infected on day 150 than on day {SETTLED_IN}, from "
                "each start.",
                f"At most {max(own):.0%} as many are.",
                max(own) < 1,
            ),
            reader(
                "In the converged solution it is over by day 400, in the paper's sense (4.16).",
                f"At most {left:.2f} people are infected then.",
                left < 1,
            ),
            critic(
                "It also fades with contacts only 5% below the threshold, in three towns, one "
                "with unequal habits and death rates.",
                f"From day {SETTLED_IN} to day 400 the infected are multiplied by at most "
                f"{max(close):.2f}.",
                max(close) < 1,
            ),
        ],
        choices="the towns, the scheme, and what counts as fading",
        note="Experiment 1 is run with α₄ = 0.1, so that its shares sum to 1.",
    )


def persists(
    experiment: PlacesSEIRS, borderline: Sequence[PlacesSEIRS], long_immunity: PlacesSEIRS
) -> Claim:
    own = [_growth(start, 400) for start in starts(experiment)]
    close = [_growth(town, 400, None) for town in borderline]
    years = _infected(long_immunity, 1500, None)
    trough, later = years.loc[SETTLED_IN:].min(), years.loc[1000:].max()
    return conclusion(
        "Statement 3, the end of section 4.1 and Experiment 2",
        "If the spread coefficient is above 1, the infection spreads and cannot die out",
        "above the threshold it spreads",
        [
            authors(
                f"In Experiment 2, more are infected on day 400 than on day {SETTLED_IN}, from "
                "each start.",
                f"At least {min(own):.0f} times as many are.",
                min(own) > 1,
            ),
            reader(
                "So they are with contacts only 5% above the threshold, in the same three towns.",
                f"At least {min(close):.2f} times as many are.",
                min(close) > 1,
            ),
            critic(
                "Even with Experiment 4's long immunity, it is not over in the sense (4.16) by "
                "day 1,000.",
                f"The infected fall to {trough:,.0f}, and later reach {later / 1e3:,.0f} thousand.",
                later >= 1,
            ),
        ],
        choices="the towns, and how long to watch",
        note="This is a statement about the equations. A few real cases can die out at any R̂₀.",
    )


def settles(experiment: PlacesSEIRS, variants: Sequence[PlacesSEIRS]) -> Claim:
    own = max(_swing(_infected(start, 400).loc[300:]) for start in starts(experiment))
    others = max(_swing(_infected(town, 400).loc[300:]) for town in variants)
    late = max(_swing(_infected(town, 1000, None).loc[600:]) for town in [experiment, *variants])
    return conclusion(
        "Experiments 2 and 3",
        "In these experiments the infection rises, and then approaches a stationary level",
        "infection settles at a level",
        [
            authors(
                "From day 300 to day 400 of Experiment 2, the infected vary by a factor of at "
                f"most {AGREES.lenient}.",
                f"The factor is at most {own:.2f}.",
                own <= AGREES.lenient,
            ),
            reader(
                "So they do in each variant of Experiment 3.",
                f"The factor is at most {others:.2f}.",
                others <= AGREES.lenient,
            ),
            critic(
                "No lasting cycle hides in the logarithm: in the converged solutions of both, "
                f"the factor from day 600 to day 1,000 is at most {AGREES.strict}.",
                f"It is at most {late:.2f}.",
                late <= AGREES.strict,
            ),
        ],
        choices="the window, the scheme, and how level is level",
        note="The authors claim this of these towns only. With immunity of 200 days, variant 4 "
        "still swings widely after ten years.",
    )


def sharing_matters(crowded: PlacesSEIRS, even: PlacesSEIRS) -> Claim:
    runs = [_infected(town, 400) for town in (crowded, even)]
    days = [int(run.argmax()) for run in runs]
    doubling = [_doubling_time(run) for run in runs]
    peaks = [run.max() for run in runs]
    levels = [run.iloc[-1] for run in runs]
    size = max(factor_between(*peaks), factor_between(*levels))
    return conclusion(
        "Abstract, Experiment 3 and section 7",
        "With all else fixed, how visits are shared among places changes the course of an "
        "epidemic substantially",
        "crowding matters greatly",
        [
            authors(
                "Between variants 1 and 4, the day of the peak changes by a factor of at least "
                f"{DIFFERS_GREATLY.lenient}.",
                f"It moves from day {days[0]} to day {days[1]}.",
                factor_between(*days) >= DIFFERS_GREATLY.lenient,
            ),
            reader(
                "The early doubling time changes by a factor of at least "
                f"{DIFFERS_GREATLY.strict:g}.",
                f"It goes from {doubling[0]:.1f} to {doubling[1]:.1f} days.",
                factor_between(*doubling) >= DIFFERS_GREATLY.strict,
            ),
            critic(
                "The number infected, at the peak or on day 400, changes by a factor of at least "
                f"{DIFFERS_GREATLY.strict:g}.",
                f"The factors are {factor_between(*peaks):.2f} and {factor_between(*levels):.2f}.",
                size >= DIFFERS_GREATLY.strict,
            ),
        ],
        choices="which feature of the course to measure",
        turns_on="It holds for the speed of the epidemic, which is what the authors stress, and "
        "less so for its size.",
    )


def one_place_fits(town: PlacesSEIRS, as_printed: PlacesSEIRS) -> Claim:
    def single(many: PlacesSEIRS) -> PlacesSEIRS:
        return replace(many, shares=[1], contact_rate=many.equivalent_contact_rate())

    own = _largest_factor(_infected(town, 150), _infected(paper.ONE_PLACE_TRIALS[4], 150))
    literal = _largest_factor(_infected(as_printed, 150), _infected(single(as_printed), 150))
    waning = replace(town, immune_days=paper.EXPERIMENT_3[1].immune_days)
    longer = _largest_factor(_infected(waning, 400, None), _infected(single(waning), 400, None))
    return conclusion(
        "Experiment 4 and section 7",
        "For a given set of parameters, one place can give practically the same curve of the "
        "infected as eight",
        "one place can imitate eight",
        [
            authors(
                f"With their γ, the infected agree within a factor of {AGREES.lenient} on every "
                "day.",
                f"They differ by at most {own - 1:.1%}.",
                own <= AGREES.lenient,
            ),
            reader(
                f"They agree within {AGREES.strict} with γ₇ and γ₈ as printed, and γ = Σαβγ.",
                f"They differ by at most {literal - 1:.1%}.",
                literal <= AGREES.strict,
            ),
            critic(
                f"They agree within {AGREES.strict} on each of 400 days of the converged solution, "
                "with the 60 days of immunity of the other experiments.",
                f"They differ by at most {longer - 1:.1%}.",
                longer <= AGREES.strict,
            ),
        ],
        choices="the scheme, the window, the immunity, and the reading of γ₇ and γ₈",
        note="As the authors point out, every other parameter is known in this fit. We replaced a "
        "first critic's test after it failed, by 11% in the last susceptible, because the paper "
        "claims only the infected.",
    )


def quarantine_works(town: PlacesSEIRS, outings: float = 0.01) -> Claim:
    """`outings` is the share of their usual outings that people in quarantine still make."""
    rate = outings * town.visit_rate
    susceptible_only = replace(town, visit_rate=rate, infectious_visit_rate=town.visit_rate)
    own = _growth(susceptible_only, 400, None)
    everyone = _growth(replace(town, visit_rate=rate), 100, None)
    large = _infected(replace(susceptible_only, initial_infectious=100_000), 2000, None)
    return conclusion(
        "Section 4.1",
        "Keeping enough people out of the places can make the infection fade",
        "staying home can end it",
        [
            authors(
                f"In variant 4, it fades if the susceptible go out {outings:.0%} as often.",
                f"From day {SETTLED_IN} to day 400 it is multiplied by {own:.2g}.",
                own < 1,
            ),
            reader(
                "It fades if everyone does.",
                f"From day {SETTLED_IN} to day 100 it is multiplied by {everyone:.1g}.",
                everyone < 1,
            ),
            critic(
                "If only the susceptible do, even 100,000 cases are down to less than one person "
                "by day 2,000.",
                f"The number left is {large.iloc[-1]:.1g}.",
                large.iloc[-1] < 1,
            ),
        ],
        choices="who stays at home, and how far the epidemic has gone",
        note="We made the critic's test stricter after a control passed it.",
    )


def starts(model: PlacesSEIRS) -> list[PlacesSEIRS]:
    """The three runs of Experiment 1 or 2."""
    return [replace(model, initial_infectious=people) for people in paper.ARRIVALS]


def near_threshold(town: PlacesSEIRS, factor: float) -> PlacesSEIRS:
    """`town`, with `factor` times the contact rates at which R̂₀ is 1."""
    critical = np.array(town.contact_rate) / town.reproduction_number()
    return replace(town, contact_rate=(factor * critical).tolist())


def j(model: PlacesSEIRS, days: int, step: float | None = paper.STEP) -> pd.Series:
    """The paper's J of (6.1), by default from its own scheme."""
    return _run(model, days, step)["log_infected"]


@cache
def _run(model: PlacesSEIRS, days: int, step: float | None) -> pd.DataFrame:
    return model.simulate(days, step)


def _infected(model: PlacesSEIRS, days: int, step: float | None = paper.STEP) -> pd.Series:
    run = _run(model, days, step)
    return run["exposed"] + run["infectious"]


def _growth(model: PlacesSEIRS, days: int, step: float | None = paper.STEP) -> float:
    infected = _infected(model, days, step)
    return float(infected[days] / infected[SETTLED_IN])


def _swing(infected: pd.Series) -> float:
    """The most over the fewest; infinite if the infection is over."""
    return float(infected.max() / infected.min()) if infected.min() >= 1 else np.inf


def _doubling_time(infected: pd.Series) -> float:
    """The mean, in days, while the infected grow from a thousand to a hundred thousand."""
    rising = np.log2(infected.iloc[: infected.argmax() + 1].cummax())
    span = np.log2([1e3, 1e5])
    first, last = np.interp(span, rising, rising.index)
    return float((last - first) / np.ptp(span))


def _largest_factor(first: pd.Series, second: pd.Series) -> float:
    return max(map(factor_between, first, second))
