"""What `fit_model` returns."""

import math
import textwrap
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from epinb.errors import InputError, SolverError
from epinb.fitting.likelihood import noise
from epinb.fitting.likelihood.observation import Observation
from epinb.fitting.likelihood.profiles import Profile
from epinb.fitting.likelihood.reports import Reports
from epinb.fitting.likelihood.surface import Point, Surface
from epinb.fitting.likelihood.uncertainty import parameter_draws
from epinb.models.builder.model import Model
from epinb.solver.stepping import Array
from epinb.validation import fits_in_memory, one_of, positive

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BAND = (0.025, 0.975)
_REPLICATES_PER_DRAW = 10
_PROFILE_POINTS_PER_SIDE = 10
# A profile is traced this much further from the estimate than its interval reaches.
_PROFILE_REACH = 1.4


class ModelFit:
    """A model fitted by `fit_model`. Print it for a summary.

    Attributes
    ----------
    estimates : DataFrame
        A row for each free parameter, and for the ``dispersion`` of negative binomial noise:
        the ``estimate``, and the ``lower`` and ``upper`` ends of its 95% profile-likelihood
        interval. An interval that the reports leave open ends at the bound, with a warning.
    log_likelihood : float
        At the estimates, with its constants.
    aic : float
        Akaike's information criterion. Among fits to the same reports, lower is better.
    model : Model
        The model at the estimates.
    reports : DataFrame
        For each report, the count that was ``reported``, what the fit ``expected``, and the
        quantile ``residual``, which is roughly standard normal if the model is right.
    start : Timestamp or None
        The date of the model's day 0, if the reports have dates.
    warnings : list of str
        Why the estimates should not be taken at face value. Empty if no check failed.
    notes : list of str
        What was assumed about the reports.
    """

    def __init__(
        self,
        model: Model,
        observation: Observation,
        reports: Reports,
        surface: Surface,
        best: Point,
        profiles: list[Profile],
        warnings: list[str],
    ) -> None:
        self._observation = observation
        self._reports = reports
        self._surface = surface
        self._best = best
        self._profiles = {profile.name: profile for profile in profiles}
        self.model = model
        self.start = reports.start
        self.warnings = warnings
        self.notes = list(reports.notes)
        self.log_likelihood = best.log_likelihood
        self.aic = 2 * len(profiles) - 2 * best.log_likelihood
        rows = [
            [
                each.value(place)
                for place in (each.centre, each.lower.coordinate, each.upper.coordinate)
            ]
            for each in profiles
        ]
        names = pd.Index(list(self._profiles), name="parameter")
        self.estimates = pd.DataFrame(rows, names, ["estimate", "lower", "upper"])

    @cached_property
    def reports(self) -> pd.DataFrame:
        counts = self._surface.counts
        means = self._best.means
        residuals = noise.quantile_residuals(counts, means, self._best.dispersion)
        index = self._reports.index(self._reports.days[self._reports.made])
        return pd.DataFrame({"reported": counts, "expected": means, "residual": residuals}, index)

    def profile(self, name: str) -> pd.Series:
        """The profile deviance of one parameter, indexed by its value.

        That is twice the log-likelihood lost by holding it there and refitting the others. It is
        below 3.84 within the 95% interval.

        Raises
        ------
        InputError
            If `name` is not a row of `estimates`.
        """
        profile = self._profiles[one_of("name", name, list(self._profiles))]
        deviances = {}
        for end in (profile.lower, profile.upper):
            furthest = profile.centre + _PROFILE_REACH * (end.coordinate - profile.centre)
            path = np.linspace(
                profile.centre, np.clip(furthest, 0, 1), _PROFILE_POINTS_PER_SIDE + 1
            )
            for coordinate in path.tolist():
                deviances[profile.value(coordinate)] = max(profile.deviance(coordinate), 0.0)
        return pd.Series(deviances, name="deviance").sort_index().rename_axis(name)

    def predict(self, days: float | None = None) -> pd.DataFrame:
        """The reports that the fit expects, with 95% bands.

        The same fit always gives the same bands. They assume that the model is right, and that
        nothing changes that it does not know of.

        Parameters
        ----------
        days
            The last day, counted from the model's day 0. By default, that of the last report.

        Returns
        -------
        DataFrame
            A row for each report, continued at their usual spacing, by day or by date.
            ``expected`` is the mean at the estimates. ``lower`` and ``upper`` bound a report,
            given the noise and the uncertainty in the parameters. ``expected_lower`` and
            ``expected_upper`` bound the mean alone.

        Raises
        ------
        InputError
            If `days` comes before the first report.
        SolverError
            If the model cannot be run that far.

        Examples
        --------
        >>> import epinb
        >>> arrivals = epinb.Model({" -> A": "rate"}, {"rate": 1})
        >>> weekly = pd.Series([22, 17, 25, 16], index=[7, 14, 21, 28])
        >>> fit = epinb.fit_model(arrivals, weekly, "new(-> A)", {"rate": (0.1, 100)}, "poisson")
        >>> fit.predict(days=35)["expected"].round().to_dict()
        {7: 20.0, 14: 20.0, 21: 20.0, 28: 20.0, 35: 20.0}
        """
        edges = self._edges_until(days)
        expectation = self._observation.expectation(edges)
        values = self._surface.ranges.values
        expected = expectation(values(self._best.position))
        means = np.array([expectation(values(point.position)) for point in self._draws])
        if not (means.min() >= 0 and means.max() < 1e15):
            raise SolverError(
                f"By day {edges[-1]:g}, observe is negative, enormous or has no value for some "
                "parameters that fit the reports. Predict fewer days."
            )
        dispersions = np.array([[point.dispersion] for point in self._draws])
        replicates = noise.draw(
            np.repeat(means, _REPLICATES_PER_DRAW, axis=0),
            np.repeat(dispersions, _REPLICATES_PER_DRAW, axis=0),
            np.random.RandomState(0),
        )
        lower, upper = np.quantile(replicates, _BAND, axis=0, method="inverted_cdf")
        expected_lower, expected_upper = np.quantile(means, _BAND, axis=0)
        columns = {
            "expected": expected,
            "lower": lower,
            "upper": upper,
            "expected_lower": expected_lower,
            "expected_upper": expected_upper,
        }
        return pd.DataFrame(columns, self._reports.index(edges[1:]))

    def plot(self, days: float | None = None) -> "Figure":
        """Draw the reports with the fit and its band, the residuals, and each profile.

        `days` continues the fit, as in `predict`. The result is a Matplotlib figure, which a
        notebook displays and whose ``savefig`` writes a file.
        """
        from epinb.plots.model_fit import draw_model_fit

        return draw_model_fit(self, days)

    def __repr__(self) -> str:
        kind = "negative binomial" if self._surface.dispersion is None else "Poisson"
        remarks = [f"Warning: {warning}" for warning in self.warnings]
        remarks += [f"Note: {note}" for note in self.notes]
        return "\n".join(
            [
                f"Fit to {len(self._surface.counts)} reports with {kind} noise, and 95% intervals:",
                self.estimates.rename_axis(None).to_string(float_format=three_digits),
                f"Log-likelihood {self.log_likelihood:.1f}, AIC {self.aic:.1f}",
                *(textwrap.fill(remark, 88, break_on_hyphens=False) for remark in remarks),
            ]
        )

    @cached_property
    def _draws(self) -> list[Point]:
        return parameter_draws(self._surface, self._best, list(self._profiles.values()))

    def _edges_until(self, days: float | None) -> Array:
        edges = self._reports.edges
        if days is None:
            return edges
        if positive("days", days) < edges[1]:
            raise InputError(
                f"days={days:g} is before the first report: give {edges[1]:g} or more."
            )
        step = self._reports.step
        more = max(math.floor((days - edges[-1]) / step), 0)
        rows = (len(edges) + more) * len(self._draws) * _REPLICATES_PER_DRAW
        fits_in_memory(4.0 * rows, "Predict fewer days.")
        return np.append(edges[edges <= days], edges[-1] + step * np.arange(1, more + 1))


def three_digits(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:#.3g}".rstrip(".")
