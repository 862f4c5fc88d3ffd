from dataclasses import fields

import pytest

from epinb import InputError, Kinetics, LagModel, PlacesSEIRS, Quarantine
from epinb.errors import SolverError
from epinb.models.logistic import LogisticWave

MODELS = [LagModel, Kinetics, Quarantine, PlacesSEIRS, LogisticWave]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("value", [float("nan"), float("inf"), "7", -1])
def test_every_parameter_refuses_nonsense_by_name(model, value):
    for name in (field.name for field in fields(model)):
        if (name, value) != ("breaks", -1):
            with pytest.raises(InputError, match=name):
                model(**{name: value})


@pytest.mark.parametrize("model", MODELS)
def test_a_run_too_large_for_memory_is_refused(model):
    with pytest.raises(InputError, match=r"too large.*fewer"):
        model().simulate(10**12)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: PlacesSEIRS([0.5, 0.55]), "sum to 1.05"),
        (lambda: PlacesSEIRS([0.5, 0.5], contact_rate=[1e-6]), "one for each place"),
        (lambda: PlacesSEIRS().simulate(10, step=0.3), "latent_days .* not a multiple"),
        (lambda: PlacesSEIRS().simulate(400, step=1e-9), "longer step"),
        (lambda: Kinetics().simulate(10, step=0.3), "incubation_days .* not a multiple"),
        (lambda: Kinetics(measures=(50, 20)), "swap"),
        (lambda: Kinetics(contact=(30, 20)), "contacts"),
        (lambda: Quarantine().simulate(10, step=0.5), "whole days"),
    ],
)
def test_the_error_names_the_cause(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_a_scheme_that_blows_up_says_so():
    with pytest.raises(SolverError, match=r"blew up.*shorter step"):
        PlacesSEIRS(contact_rate=1e-3).simulate(2000, step=1)
