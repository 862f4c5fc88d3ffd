"""Each paper's scenarios, and the ledger of what it prints."""

from importlib import import_module

import pandas as pd

from epinb.errors import InputError
from epinb.papers.ledger import Claim

# Each of these modules has a function `rows()` that recomputes its paper's claims.
_LEDGERS = {
    1: "lag_claims",
    2: "kinetics_claims",
    3: "quarantine_claims",
    4: "places_claims",
    5: "waves_claims",
}
_COLUMNS = ["where", "quantity", "printed", "computed", "verdict", "note"]


def rows(paper: int) -> list[Claim]:
    """The ledger of one paper, always computed at the paper's own parameters."""
    if paper not in _LEDGERS:
        raise InputError(f"There is no paper {paper!r}: choose a number from 1 to 5.")
    return list(import_module(f"epinb.papers.{_LEDGERS[paper]}").rows())


def claims(paper: int | None = None) -> pd.DataFrame:
    """Recompute every number and checkable statement that the papers print.

    Parameters
    ----------
    paper
        A paper's number, 1 to 5. By default, all five.

    Returns
    -------
    DataFrame
        Columns ``paper``, ``where``, ``quantity``, ``printed`` (text, with the paper's digits),
        ``computed`` (a float, or text for a date or a statement), ``verdict`` and ``note``.
        Without the JHU counts, the rows of paper 5 that need them are "not checkable".
    """
    table = [
        (number, row.where, row.quantity, row.printed, row.computed, row.verdict.value, row.note)
        for number in (_LEDGERS if paper is None else [paper])
        for row in rows(number)
    ]
    return pd.DataFrame(table, columns=["paper", *_COLUMNS])
