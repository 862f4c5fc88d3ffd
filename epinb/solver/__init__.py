"""Delay differential equations with constant lags. Nothing here knows about epidemics."""

from epinb.solver.solution import Solution
from epinb.solver.solve import solve_dde

__all__ = ["Solution", "solve_dde"]
