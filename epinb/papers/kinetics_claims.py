"""The ledger of paper 2."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.signal import find_peaks

from epinb.papers.identities import identity, same
from epinb.papers.kinetics import FIGURES, SECOND_WAVES, STEP, SURGES, peak
from epinb.papers.ledger import ABOUT, Claim, not_checkable, number, statement

_READ_OFF = "The paper describes its plot in round numbers; Euler's scheme gives day {:.1f}."


def rows() -> Iterator[Claim]:
    yield from _first_wave()
    yield from _plateau()
    yield from _second_waves()
    yield from _conclusions()


def _coarse(figure: int, scale: float = 1) -> str:
    return (
        f"Euler steps of {STEP} day give {scale * peak(FIGURES[figure], STEP)[1]:,.0f}. A coarse "
        "scheme errs in the printed direction, but the paper does not name its scheme."
    )


def _first_wave() -> Iterator[Claim]:
    model = FIGURES[5]
    total = model.simulate().sum(axis=1)
    yield identity("(3)", "The four groups", "add up to N₀", same(total, model.population))

    early = replace(model, population=1e15).simulate(7)["infected"]
    growth = model.contacts[0] * model.probability[0] - 1 / model.recovery_days
    rise = np.exp(growth * early.index.to_numpy())
    formula = rise + 10 / growth * (rise - 1)
    yield identity("(6)", "Early growth", "solves (2) until τ", same(formula, early))

    day, _ = peak(FIGURES[1])
    yield statement(
        "Figure 1",
        "What ends the outbreak",
        "the delayed terms alone",
        f"peak on day {day}, before the measures",
        day < FIGURES[1].measures[0],
    )
    infected = FIGURES[1].simulate(100, rows_per_day=10)["infected"].loc[day:]
    # A smooth decline is steepest once. A wavy one speeds up and slows down repeatedly.
    decline = -np.diff(infected.to_numpy())
    spurts = len(find_peaks(decline, prominence=0.01 * decline.max())[0])
    evidence = f"the decline speeds up {spurts} times"
    yield statement("Figure 1", "After the peak", "wavy", evidence, spurts > 1)

    for figure in (2, 3):
        model = FIGURES[figure]
        height = peak(model)[1]
        unchecked = peak(replace(model, measures=(1000, 1000)))[1]
        yield statement(
            f"Figure {figure}",
            "What ends the outbreak",
            "the measures",
            f"without them the peak is {unchecked / height:.1f} times as high",
            unchecked > (1 + ABOUT) * height,
        )
        for label, printed in {
            2: [("Peak", "1,400"), ("Peak, as quoted later", "1,500")],
            3: [("Peak", "25,000")],
        }[figure]:
            yield number(f"Figure {figure}", label, printed, height, cause=_coarse(figure))
    yield number("Figure 4", "Peak", "5,400", peak(FIGURES[4])[1], cause=_coarse(4))
    day, height = peak(FIGURES[5])
    yield number("Figure 5", "Peak", "3,500", height, cause=_coarse(5))
    read_off = _READ_OFF.format(peak(FIGURES[5], STEP)[0])
    yield number("Figure 5", "Day of the peak", "30", day, exact=True, cause=read_off)
    yield number("Figure 5", "In hospital, a fifth", "700", height / 5, cause=_coarse(5, 1 / 5))

    waits = [peak(FIGURES[n])[0] - FIGURES[n].measures[0] for n in (2, 3, 4, 5)]
    yield statement(
        "Abstract",
        "From measures to decline",
        "within two to three weeks",
        f"{min(waits):.1f} to {max(waits):.1f} days in Figures 2 to 5",
        max(waits) <= 21,
    )


def _plateau() -> Iterator[Claim]:
    model = FIGURES[5]
    run = model.simulate(400)
    end, daily = run.iloc[-1], run.diff().iloc[-1]
    formula = 10 / model.removal_rate
    yield number("(8)", "Plateau at A = 10", "115", end["infected"])
    digits = int(-np.log10(abs(end["infected"] / formula - 1)))
    evidence = f"{digits} digits on day 400"
    yield statement("(8)", "Run and formula agree", "to five digits", evidence, digits >= 5)
    other = replace(model, population=2e6, contacts=(30, 10)).simulate(400)["infected"].iloc[-1]
    yield identity("(8)", "Plateau", "independent of N₀ and k⁻", same(other, end["infected"]))
    slopes = [-10, 0, formula / model.recovery_days, formula * model.death_rate]
    yield identity("(8)", "N₁, N₃ and N₄", "change at the stated rates", same(daily, slopes))
    yield number("(9)", "Aτ⁺", "150", 10 * model.recovery_days)
    excess = 10 * model.recovery_days / end["infected"] - 1
    yield statement(
        "(9)",
        "Aτ⁺ as the plateau",
        "holds, as kᶜ is small",
        f"{excess:.0%} too high",
        abs(excess) <= ABOUT,
        cause="kᶜ is three tenths of k⁺, which is too much to neglect.",
    )

    infected = run["infected"]
    settled = infected.index[(infected / formula - 1).abs() > ABOUT].max() + 1
    slow = "We count from when N₂ stays within 10% of (8); the paper gives no criterion."
    since = settled - model.measures[0]
    yield number("Conclusion", "Days from measures to plateau", "80", since, about=True, cause=slow)
    yield number("Conclusion", "Days before the plateau", "100", settled, about=True, cause=slow)


def _second_waves() -> Iterator[Claim]:
    for variant, model in SECOND_WAVES.items():
        where, surge = f"Figure 6, variant {variant}", SURGES[variant]
        day, height = peak(model, days=400, after=150)
        gap = height * model.removal_rate / surge(surge.day) - 1
        shift = day - surge.day
        yield statement(
            where,
            "N₂ follows (11)",
            "with a small shift",
            f"peak {gap:.1%} higher, {shift:.1f} days later",
            abs(gap) <= ABOUT and abs(shift) <= model.incubation_days,
            note="We take small to mean within 10% and within τ.",
        )
        late = model.simulate(900)["infected"].iloc[-1]
        holds = same(late, surge.base / model.removal_rate)
        yield identity(where, "Long-run level", "that of the constant source", holds)


def _conclusions() -> Iterator[Claim]:
    plain, hidden = (FIGURES[n].simulate(100)["recovered"].iloc[-1] for n in (5, 7))
    yield statement(
        "Figure 7",
        "Spread without symptoms",
        "matters in the first 100 days",
        f"{hidden / plain:.1f} times as many recover",
        abs(hidden / plain - 1) > ABOUT,
        note="We read N₂(τ + τ⁺) in (12) as N₂(t − τ − τ⁺).",
    )
    late = FIGURES[7].simulate(1000)["infected"].iloc[-1]
    repaired = replace(FIGURES[7], recovery="plain").simulate(1000)["infected"].iloc[-1]
    plateau = 10 / FIGURES[7].removal_rate
    yield statement(
        "Figure 7",
        "Long-run level",
        "tends to (8)",
        f"{late:.0f} under (12); {repaired:.0f} with recoveries k⁺N₂",
        same(late, plateau),
        corrected=(
            "Recoveries are k⁺N₂, as in (2): those of (12) stop when N₂ is steady.",
            same(repaired, plateau),
        ),
    )
    yield number("Irkutsk", "38,000 of 650,000, %", "6", 100 * 38_000 / 650_000)
    yield number("Irkutsk", "Immune without a record, %", "35", 45 - 6 - 4, about=True)
    yield not_checkable(
        "Irkutsk",
        "Recovered, immune and vaccinated",
        "38,000; 45%; 4%",
        "The paper gives no source for these figures of March 2021.",
    )
