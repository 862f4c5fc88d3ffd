"""Rows for formulas, which are compared with a numerical solution found by another route."""

import numpy as np

from epinb.papers.ledger import Claim, statement

# The two sides of an identity agree to this share of their size.
IDENTITY = 1e-6


def identity(where: str, quantity: str, printed: str, holds: bool) -> Claim:
    """A formula, beside an independent numerical solution."""
    evidence = f"{'agrees with' if holds else 'differs from'} a numerical solution"
    return statement(where, quantity, printed, evidence, holds)


def same(first: object, second: object) -> bool:
    left, right = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    return bool(np.abs(left - right).max() <= IDENTITY * np.abs(right).max())
