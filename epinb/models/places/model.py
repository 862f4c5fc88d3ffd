"""SEIRS with places: its parameters, its runs, its thresholds and its reduction."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epinb.errors import InputError
from epinb.models.parameters import checks_names, with_changes
from epinb.models.places.checks import checked_parameters
from epinb.models.places.equations import converged
from epinb.models.places.history import Arrivals, Cohorts, GivenHistory, History, merged
from epinb.models.places.rates import Array, Rates, inflow_on, rates_of
from epinb.models.places.scheme import semi_implicit
from epinb.models.timeline import longest_step
from epinb.solver import solve_dde
from epinb.solver.refreshing import refreshed
from epinb.validation import fits_in_memory, positive, whole

_COLUMNS = pd.Index(["susceptible", "exposed", "infectious", "recovered", "total", "log_infected"])
_COHORTS = 4  # S, I, E and R
_BOUNDS_TOLERANCE = 1e-11
# Rates that differ by less than this share are equal but for rounding error.
_EQUAL = 1e-9


@checks_names
@dataclass(frozen=True)
class PlacesSEIRS:
    """SEIRS with places, equations (2.3)-(2.12) of Pertsev and Loginov (2024).

    People are at home, where nobody is infected, or in one of m places. Rates are per day. The
    defaults are Experiment 3 with eight equally popular places.

    Parameters
    ----------
    shares : sequence of float
        α, the share of visits that goes to each place. They sum to 1.
    contact_rate : float or sequence of float
        γ, infections a day for each susceptible-infectious pair in a place; one, or one a place.
    visit_rate : float
        ρ, the rate at which a person at home sets out on a visit.
    leave_rate : float or sequence of float
        μ, the rate at which a visitor goes home; one, or one a place.
    latent_days : float
        ω_E, the days from infection to becoming infectious.
    immune_days : float
        ω_R, the days from isolation to becoming susceptible again.
    initial_infectious : float
        I₀⁽⁰⁾ in (5.4), the infectious people at home on day 0.
    arrival_days : float
        τ_R in (5.4), the days over which their number rose to that from zero.
    isolation_rate : float
        η, the rate at which an infectious person at home is isolated or recovers.
    inflow : float or callable
        f, new susceptible people a day: a number, or a function of the day. The equilibrium, and
        all that rests on it, takes its value on day 0.
    death_rate : float
        λ_S, the rate of dying or moving away.
    infectious_shares : sequence of float, optional
        β, if the infectious do not choose places as the susceptible do.
    infectious_visit_rate : float, optional
        ρ for the infectious, if it differs from `visit_rate`.
    infectious_leave_rate : float or sequence of float, optional
        ν, if it differs from `leave_rate`.
    exposed_death_rate : float, optional
        λ for the exposed, if it differs from `death_rate`.
    infectious_death_rate : float, optional
        λ for the infectious, if it differs from `death_rate`.
    recovered_death_rate : float, optional
        λ for the recovered, if it differs from `death_rate`.
    history : pair of sequences, or callable, optional
        (2.9) and (2.10), in place of the equilibrium and the arrivals (5.1)-(5.4). It is
        ``(susceptible, infectious)``, each m + 1 numbers with home first, or a function of
        ``t <= 0`` that returns them. The exposed and recovered follow from (2.11) and (2.12).
    breaks : sequence of float
        Days on which `inflow` or `history` has a jump or a kink.

    Raises
    ------
    InputError
        If a name or a value cannot be used, or the shares do not sum to 1.

    Examples
    --------
    >>> model = PlacesSEIRS(shares=[1])
    >>> round(model.spread_coefficient(), 4), round(model.reproduction_number(), 1)
    (1.4286, 52.7)
    """

    shares: Sequence[float] = (0.125,) * 8
    _: KW_ONLY
    contact_rate: float | Sequence[float] = 0.815e-6
    visit_rate: float = 24.0
    leave_rate: float | Sequence[float] = 3.0
    latent_days: float = 5.0
    immune_days: float = 60.0
    initial_infectious: float = 25.0
    arrival_days: float = 2.0
    isolation_rate: float = 0.2
    inflow: float | Callable[[float], float] = 100.0
    death_rate: float = 5.48e-5
    infectious_shares: Sequence[float] | None = None
    infectious_visit_rate: float | None = None
    infectious_leave_rate: float | Sequence[float] | None = None
    exposed_death_rate: float | None = None
    infectious_death_rate: float | None = None
    recovered_death_rate: float | None = None
    history: Cohorts | Callable[[float], Cohorts] | None = None
    breaks: Sequence[float] = ()

    def __post_init__(self) -> None:
        for name, value in checked_parameters(vars(self)).items():
            object.__setattr__(self, name, value)
        if self.isolation_rate + self._rates.infectious_death_rate == 0:
            raise InputError("Nobody would ever stop being infectious: give isolation_rate > 0.")

    def simulate(
        self,
        /,
        days: int = 400,
        step: float | None = None,
        *,
        by_place: bool = False,
        rtol: float = 1e-6,
        **changes: Any,
    ) -> pd.DataFrame:
        """Run the model from day 0 to `days`.

        Parameters
        ----------
        days
            The last day.
        step
            Run the paper's semi-implicit scheme with this step (it uses 0.001 day), which must
            divide a day and both delays. By default the solution is converged.
        by_place
            Add ``susceptible_0``, ``infectious_0`` (at home), ``susceptible_1`` and so on.
        rtol
            The relative tolerance of a converged run.
        **changes
            New values for any of the model's parameters, for this run only.

        Returns
        -------
        DataFrame
            A row for each whole ``day``. ``susceptible``, ``exposed``, ``infectious``,
            ``recovered`` and ``total`` count people; ``log_infected`` is J of (6.1),
            log₁₀(exposed + infectious + 1).

        Raises
        ------
        InputError
            If a name or a value cannot be used.
        SolverError
            If `step` is so long that the scheme blows up.

        Examples
        --------
        >>> run = PlacesSEIRS().simulate(100, shares=[1])
        >>> int(run["log_infected"].idxmax())
        45
        """
        if changes:
            return with_changes(self, changes).simulate(days, step, by_place=by_place, rtol=rtol)
        days = whole("days", days, least=1)
        locations = len(self.shares) + 1  # home, and each place
        # A fixed-step run can add up the places as it goes, which saves memory.
        width = 2 * locations + 2 if by_place or step is None else _COHORTS
        fits_in_memory(2.0 * days * (width + len(_COLUMNS)), "Simulate fewer days or places.")
        cohort_starts = np.array([0, locations, 2 * locations, 2 * locations + 1])
        inflow = refreshed(self.inflow)
        history = self._history()
        if step is None:
            states = converged(self._rates, inflow, history, days, self.breaks, rtol)
        else:
            step = positive("step", step)
            groups = np.arange(width) if by_place else cohort_starts
            states = semi_implicit(self._rates, inflow, history, days, step, groups)

        totals = states if width == _COHORTS else np.add.reduceat(states, cohort_starts, axis=1)
        s, i, e, r = totals.T
        log_infected = np.log10(np.maximum(e + i, 0) + 1)
        values = np.column_stack([s, e, i, r, s + e + i + r, log_infected])
        columns = _COLUMNS.copy()
        if by_place:
            cohorts = ("susceptible", "infectious")
            names = [f"{cohort}_{k}" for cohort in cohorts for k in range(locations)]
            values = np.hstack([values, states[:, :-2]])
            columns = columns.append(pd.Index(names))
        return pd.DataFrame(values, pd.RangeIndex(days + 1, name="day"), columns, copy=False)

    def equilibrium(self) -> Array:
        """S* of (4.3): the people at home, then in each place, when nobody is infected.

        Raises `InputError` if `death_rate` is 0, since any population is then an equilibrium.

        >>> PlacesSEIRS(shares=[1]).equilibrium().round().tolist()
        [202761.0, 1622057.0]
        """
        return self._rates.equilibrium()

    def local_spread(self) -> Array:
        """Each place's term of the spread coefficient, (6.3).

        >>> PlacesSEIRS(shares=[0.5, 0.5]).local_spread().round(3).tolist()
        [0.605, 0.605]
        """
        return self._rates.local_spread()

    def spread_coefficient(self) -> float:
        """The paper's R̂₀, (4.14). Infection spreads if it exceeds 1, but it counts no cases.

        >>> round(PlacesSEIRS().spread_coefficient(), 4)
        1.0463
        """
        return float(self.local_spread().sum())

    def reproduction_number(self) -> float:
        """The next-generation number: cases that one case causes. It is 1 where R̂₀ is 1.

        >>> round(PlacesSEIRS().reproduction_number(), 1)
        6.6
        """
        stay, infections = self._rates.stay_and_infections()
        removal = self.isolation_rate + self._rates.infectious_death_rate * (1 + stay.sum())
        return float((stay * infections).sum() / removal)

    def bounds(self, days: int = 400) -> pd.DataFrame:
        """The bounds (3.11) on the total, in people. They meet if all death rates agree.

        Returns columns ``lower`` and ``upper``, with a row for each whole ``day`` up to `days`.

        >>> round(PlacesSEIRS().bounds(100).loc[100, "upper"])
        1824847
        """
        days = whole("days", days, least=1)
        population = self._history().start.sum()
        fits_in_memory(8.0 * days, "Ask for fewer days.")
        inflow = refreshed(self.inflow)
        deaths = self._rates.death_rates
        extremes = np.array([max(deaths), min(deaths)])
        sides = solve_dde(  # (3.10)
            lambda t, total, _: inflow_on(inflow, t) - extremes * total,
            (0, days),
            [population, population],
            breaks=self.breaks,
            rtol=_BOUNDS_TOLERANCE,
            times=np.arange(days + 1),
            max_step=longest_step(days) if callable(inflow) else None,
        ).y
        return pd.DataFrame(sides, pd.RangeIndex(days + 1, name="day"), ["lower", "upper"])

    def equivalent_contact_rate(self) -> float:
        """Σ αβγ, per day: the contact rate at which one place has this R̂₀ and early growth.

        Raises `InputError` unless visits last equally long in all places.

        >>> PlacesSEIRS(shares=[0.5, 0.5], contact_rate=1e-6).equivalent_contact_rate()
        5e-07
        """
        rates = self._rates
        for name in ("leave_rate", "infectious_leave_rate"):
            if not _all_equal(getattr(rates, name)):
                raise InputError(
                    "One place can stand for many only if visits last equally long in all of them, "
                    f"(4.19). Give one {name} for all places, or simulate the full model."
                )
        return float((rates.shares * rates.infectious_shares * rates.contact_rate).sum())

    def reduced(self) -> "PlacesSEIRS":
        """The model (4.29)-(4.37), which has one place and the same totals.

        Raises `InputError` unless the places are balanced, as in (4.24) and (4.26).

        >>> PlacesSEIRS(shares=[0.5, 0.5]).reduced().shares
        (1.0,)
        """
        rates = self._rates
        contact_rate = self.equivalent_contact_rate()
        # γβ need only be the same wherever the susceptible go.
        if not _all_equal((rates.contact_rate * rates.infectious_shares)[rates.shares > 0]):
            raise InputError(
                "The model reduces exactly only if contact_rate times the share of the infectious "
                "is the same in every place, (4.24). For an approximation, use shares=[1] and "
                f"contact_rate={contact_rate:.6g}, the equivalent_contact_rate()."
            )
        past: Any = self.history

        def merged_past(t: float) -> Cohorts:
            return merged(past(t) if callable(past) else past, rates.infectious_shares)

        return replace(
            self,
            shares=[1],
            infectious_shares=None,
            contact_rate=contact_rate,
            leave_rate=rates.leave_rate[0],
            infectious_leave_rate=rates.infectious_leave_rate[0],
            history=None if past is None else merged_past,
        )

    @cached_property
    def _rates(self) -> Rates:
        return rates_of(vars(self))

    def _history(self) -> History:
        past: Any = refreshed(self.history)
        if past is None:
            return Arrivals(self._rates, self.initial_infectious, self.arrival_days)
        return GivenHistory(self._rates, past if callable(past) else lambda _: past, self.breaks)


def _all_equal(values: Array) -> bool:
    return bool(np.ptp(values) <= _EQUAL * values.max())
