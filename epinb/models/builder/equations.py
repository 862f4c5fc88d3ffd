"""A model's equations, written for a reader."""

from collections.abc import Iterable

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from epinb.models.builder.functions import count, in_sympy_terms, interpolate, t, varies
from epinb.models.builder.structure import Structure
from epinb.models.builder.system import inflow, net


class Equations(list):
    """A list of SymPy equations that a notebook typesets, one to a line."""

    def _repr_latex_(self) -> str:
        typeset = _Printer({"mul_symbol": r"\,"}).doprint
        lines = (f"{typeset(each.lhs)} &= {typeset(each.rhs)}" for each in self)
        return "$$\\begin{aligned}\n" + " \\\\[0.6em]\n".join(lines) + "\n\\end{aligned}$$"


class _Printer(LatexPrinter):
    def _print_Piecewise(self, expr: Expr) -> str:
        """At full size, since a case may hold a fraction with an integral in it."""
        cases = super()._print_Piecewise(expr).replace(r"\\", r"\\[1ex] \displaystyle ")
        return cases.replace(r"\begin{cases}", r"\begin{cases} \displaystyle")

    def _as_ordered_terms(self, expr: Expr, order: str | None = None) -> Iterable[Expr]:
        """Gains before losses, and so t - tau rather than -tau + t."""
        return sorted(expr.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())


def equations(structure: Structure) -> Equations:
    rates = {flow: flow.rate for flow in structure.flows}
    rates |= {stay.exit: count(f"out_{name}") for name, stay in structure.stays.items()}
    sides = [(count(name).diff(t), net(name, rates)) for name in structure.compartments]
    s = sympy.Dummy("s")
    for name, stay in structure.stays.items():
        days = stay.days
        hazard = stay.hazard
        first_hazard = structure.on_day_zero(hazard)
        # The cumulative hazard over a stay that began before day 0, and over a later one.
        early_risk = hazard * days
        late_risk = early_risk
        if varies(hazard):
            then = hazard.xreplace({t: s})
            early_risk = first_hazard * (days - t) + sympy.Integral(then, (s, 0, t))
            late_risk = sympy.Integral(then, (s, t - days, t))
        late = inflow(name, rates).xreplace({t: t - days}) * sympy.exp(-late_risk)
        mean_days = sympy.Integral(sympy.exp(-first_hazard * s), (s, 0, days))
        early = structure.initial[name] * sympy.exp(-early_risk)
        early /= mean_days if first_hazard != 0 else days
        cases = sympy.Piecewise((early, t < days), (late, True), evaluate=False)
        sides.append((rates[stay.exit], late if days.is_zero else cases))

    # Without assumptions, so that a reader's own Symbol("beta") and Function("S") match.
    found = sympy.Tuple(*(sympy.Eq(*pair, evaluate=False) for pair in sides))
    found = found.replace(interpolate, lambda table, time: sympy.Function(table.name)(time))
    found = found.xreplace({symbol: sympy.Symbol(symbol.name) for symbol in found.free_symbols})
    found = found.replace(
        lambda part: isinstance(part, AppliedUndef),
        lambda term: sympy.Function(term.name)(*term.args),
    )
    return Equations(in_sympy_terms(found))
