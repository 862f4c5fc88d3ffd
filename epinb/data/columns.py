"""Choosing the series that holds each measure."""

from collections.abc import Callable, Collection

import numpy as np
import pandas as pd

from epinb.data.headers import MEASURES, Meaning, meaning
from epinb.data.names import fold, listed, near, option
from epinb.data.tables import named
from epinb.errors import InputError

_UNKNOWN = Meaning(None, None, False)


def candidates(
    names: Collection[str], wanted: str | None, file_measure: str | None, notes: list[str]
) -> tuple[dict[str, list[str]], str | None]:
    """The series that may fill each column of the result, and the column that was asked for."""
    meanings = {name: meaning(name) or _UNKNOWN for name in names}
    found: dict[str, list[str]] = {}
    for measure in MEASURES:
        matching = [name for name in names if meanings[name].measure == measure]
        if matching:
            found[measure] = [name for name in matching if meanings[name].plain] or matching

    header = named(wanted, names) if wanted else None
    asked = fold(wanted) if wanted and fold(wanted) in MEASURES else None
    if header:
        asked = meanings[header].measure or (
            header if "cases" in found else file_measure or "cases"
        )
        found[asked] = [header]
    elif wanted and not (asked in found or (asked and not found)):
        raise InputError(
            f"It has no column of counts named {wanted!r}. Give {option('column')} one of "
            f"{listed(near(wanted, names) or names)}."
        )
    elif not found:
        generic = [name for name in names if meaning(name)]
        if not names:
            raise InputError(
                "It has no column of counts. If each row is one patient, count the rows of each "
                "day first."
            )
        if len(names) > 1 and not (
            generic and all(meanings[n].plain for n in generic) and len(names) - len(generic) < 3
        ):
            raise InputError(
                f"It is not clear which column holds the counts: {listed(names)}. Choose one "
                f"with {option('column')}, or with {option('region')} if they are places."
            )
        found[asked or file_measure or "cases"] = generic or list(names)
    for column, (name, *_) in found.items():
        if name not in (column, "counts") and not (meanings[name].measure and meanings[name].plain):
            notes.append(f"{column}: taken from {name!r}.")
    return found, asked


def best_of(
    measure: str, names: list[str], read: Callable[[str], pd.DataFrame]
) -> tuple[str, bool | None]:
    """The series to use, and whether its name or its neighbour shows it to be cumulative."""
    kinds: dict[bool | None, list[str]] = {True: [], None: [], False: []}
    for name in [name for name in names if read(name).notna().any(axis=None)] or names[:1]:
        rivals = kinds[(meaning(name) or _UNKNOWN).cumulative]
        if not any(read(name).equals(read(rival)) for rival in rivals):
            rivals.append(name)
    if not kinds[True]:
        # Beside its own daily changes, a column with a bare name is their running total.
        for name in kinds[None]:
            if any(_adds_up(read(other), read(name)) for other in kinds[None] + kinds[False]):
                return name, True
    kind = next(kind for kind in (True, False, None) if kinds[kind])
    if len(kinds[kind]) > 1:
        raise InputError(
            f"The {measure} could be {listed(kinds[kind])}: choose one with {option('column')}."
        )
    return kinds[kind][0], kind


def _adds_up(new: pd.DataFrame, totals: pd.DataFrame) -> bool:
    changes, new = totals.diff().align(new)
    moved = (changes.notna() & new.notna() & (changes != 0)).to_numpy()
    return bool(moved.any() and np.isclose(changes, new)[moved].mean() >= 0.8)
