"""The ledger of paper 1."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.integrate import solve_ivp

from epinb.models.lag_reduction import Oscillator
from epinb.papers.identities import IDENTITY, identity, same
from epinb.papers.lag import MODEL, PRINTED, SOURCE
from epinb.papers.ledger import Claim, not_checkable, number, statement
from epinb.solver import solve_dde

_SLIP = "κ⁻τ = 2.1 put in place of κ⁻ = 0.3 in (16)."
_TENFOLD = "The decimal point moved: the printed value is ten times that of (16)."


def rows() -> Iterator[Claim]:
    yield from _system()
    yield from _closed_forms()
    yield from _first_stage()
    yield from _second_stage()


def _system() -> Iterator[Claim]:
    run = MODEL.simulate(60)
    total = run[["infected", "recovered", "dead"]].sum(axis=1)
    yield identity("(1), (9)", "The four groups", "add up to N₀", same(total, run["cases"]))

    early = replace(MODEL, incubation_days=100).simulate(20)["infected"]
    sir = np.exp((MODEL.infection_rate[0] - MODEL.recovery_rate) * early.index)
    yield identity("(1), (9)", "Without the delayed terms", "early SIR growth", same(early, sir))

    rate, lag = MODEL.infection_rate[0], MODEL.incubation_days
    z = MODEL.reduced(rate).root
    taylor = 1 - z * lag + (z * lag) ** 2 / 2
    left_over = z - (rate - MODEL.recovery_rate) + (rate + MODEL.death_rate) * taylor
    solved = abs(left_over) <= IDENTITY * abs(z)
    evidence = f"their root {'solves' if solved else 'does not solve'} (9) under (14)"
    yield statement("(14)–(16)", "Coefficients a and b", "follow from (9)", evidence, solved)


def _integrated(oscillator: Oscillator, value: float, slope: float, source: float = 0) -> object:
    def rhs(_t: float, y: np.ndarray) -> list[float]:
        return [y[1], source - 2 * oscillator.a * y[1] - oscillator.b * y[0]]

    days = np.arange(31)
    return solve_ivp(rhs, (0, 30), [value, slope], t_eval=days, rtol=1e-10, atol=1e-12).y[0]


def _closed_forms() -> Iterator[Claim]:
    t = np.arange(31)

    def printed(case: Oscillator, value: float, odd: Callable, even: Callable) -> np.ndarray:
        """(22) and (23) with a slope of 1; (21) is (23) from a value of 0."""
        a, omega = case.a, math.sqrt(abs(case.a**2 - case.b))
        swing = a / omega * odd(omega * t) + even(omega * t)
        return np.exp(-a * t) * (odd(omega * t) / omega + value * swing)

    ringing = MODEL.reduced(MODEL.infection_rate[1])
    for where, regime, case, value, functions in [
        ("(21)", "a < −√b", Oscillator(-0.2, 0.01), 0, (np.sinh, np.cosh)),
        ("(22)", "a² < b", ringing, 5, (np.sin, np.cos)),
        ("(23)", "a > √b", Oscillator(0.2, 0.01), 5, (np.sinh, np.cosh)),
    ]:
        holds = same(printed(case, value, *functions), _integrated(case, value, 1))
        yield identity(where, f"Closed form for {regime}", "solves (17)", holds)

    source = 3.0
    plateau = source / ringing.b
    forced = plateau + printed(ringing, 5 - plateau, np.sin, np.cos)
    first_order = solve_dde(
        lambda _t, y, _lagged: (source - ringing.b * y) / (1 + 2 * ringing.a), (0, 30), 5.0
    )
    yield statement(
        "(25), (26)",
        "Closed form with a source",
        "solves (25)",
        "compared with numerical solutions",
        same(forced, first_order(t)[:, 0]),
        corrected=(
            "The first term of (25), a first derivative in our copy, is a second derivative.",
            same(forced, _integrated(ringing, 5, 1, source)),
        ),
    )
    settled = replace(MODEL, source=SOURCE).simulate(600)["infected"].iloc[-1]
    scale = 2 / ((MODEL.infection_rate[1] + MODEL.death_rate) * MODEL.incubation_days**2)
    holds = same(settled, scale * SOURCE / ringing.b)
    yield identity("(27)", "Long-run level with a source", "A/b", holds)


def _first_stage() -> Iterator[Claim]:
    where, rate = "Before the measures", 30 * 0.01
    yield number(where, "κ⁻ = pΔn", "0.3", rate)
    yield number(where, "κ⁻τ", "2", rate * MODEL.incubation_days, about=True)
    end = MODEL.simulate(600).iloc[-1]
    yield number(
        where,
        "Deaths, % of cases",
        "2",
        100 * end["dead"] / end["cases"],
        cause="κᶜ = 1/50 is a rate per day, so the share who die is κᶜ/(κ⁺ + κᶜ).",
    )

    literal, slipped = MODEL.reduced(rate), MODEL.reduced(rate * MODEL.incubation_days)
    yield number(where, "a", "−0.133", literal.a, corrected=(_SLIP, slipped.a))
    yield number(where, "b", "0.00167", literal.b, corrected=(_SLIP, slipped.b))
    shown_a = PRINTED[0].a
    yield number(
        where,
        "a²",
        "0.0176",
        literal.a**2,
        cause=f"It carries over the slip in a: the printed a, squared, is {shown_a**2:.5f}.",
    )
    yield statement(
        where,
        "Regime",
        "a² > b, so (21) applies",
        f"a² = {literal.a**2:.4f}, b = {literal.b:.4f}",
        literal.a**2 > literal.b,
        cause="Only the printed a and b give this. With (16) the growth oscillates, as in (22).",
    )

    omega = math.sqrt(0.0176 - PRINTED[0].b)
    given = "From the paper's own a² and b."
    yield number("(24)", "ω", "0.126", omega, note=given)
    yield number("(24)", "Prefactor 1/ω", "7.92", 1 / omega, note=given)

    def formula(t: float) -> float:
        return 7.92 * math.exp(0.133 * t) * math.sinh(0.126 * t)

    yield number("(24)", "N₂(30) from (24)", "9,374", formula(30))
    cause = "Formula (24) passes 45,000 just after day 36. Cause not found."
    yield number("(24)", "N₂(60) from (24)", "45,000", formula(60), cause=cause)


def _second_stage() -> Iterator[Claim]:
    where, rate = "After the measures", 20 * 0.005
    yield number(where, "κ⁻ = pΔn", "0.1", rate)
    yield number(where, "κ⁻τ", "0.7", rate * MODEL.incubation_days)
    literal = MODEL.reduced(rate)
    yield number(where, "a", "0.272", literal.a, about=True, corrected=(_TENFOLD, 10 * literal.a))
    yield number(where, "b", "0.295", literal.b, corrected=(_TENFOLD, 10 * literal.b))
    yield not_checkable(
        "Figures 1, 2",
        "The curves",
        "plotted",
        "Our copy has no images, the text quotes no value from them, and Figure 2 states no A.",
    )
