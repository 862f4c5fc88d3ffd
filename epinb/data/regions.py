"""Choosing the rows of one place."""

from dataclasses import dataclass

import pandas as pd

from epinb.data import headers
from epinb.data.names import fold, listed, near, option, spellings
from epinb.errors import InputError


@dataclass(frozen=True)
class Region:
    name: str | None
    # Its lines, with the columns that divide it further, coarsest first.
    parts: pd.DataFrame


def choose_region(
    labels: pd.DataFrame, places: list[str], wanted: str | None, only_column: str | None
) -> Region:
    """Select `wanted` from text columns. `places` are those that name places, coarsest first."""
    if wanted is None:
        return _only_region(labels, places, only_column)
    searched = [only_column] if only_column else places
    others = [] if only_column else [name for name in labels if name not in places]
    matches = _matches(labels, searched, wanted) or _matches(labels, others, wanted)
    if not matches and "/" in wanted:
        outer, inner = wanted.split("/", 1)
        if found := _matches(labels, places, outer):
            column, rows = next(iter(found.items()))
            finer = places[places.index(column) + 1 :]
            return choose_region(labels[rows], finer, inner, None)
    if not matches:
        raise InputError(_not_found(labels, searched, wanted))

    column, rows = next(iter(matches.items()))
    if any((other & ~rows).any() for other in matches.values()):
        raise InputError(
            f"{wanted!r} names different places in the columns {listed(matches)}: choose one "
            f"with {option('region_column')}."
        )
    chosen = labels[rows]
    name = chosen[column].iloc[0]
    if column not in places:  # A code or a continent: divided by whatever varies inside it.
        varying = [place for place in places if len(_names(chosen[place])) > 1]
        constant = [place for place in places if place not in varying and chosen[place].iloc[0]]
        return Region(chosen[constant[-1]].iloc[0] if constant else name, chosen[varying])
    level = places.index(column)
    for outer in places[:level]:
        if len(parents := [parent for parent in _names(chosen[outer]) if parent]) > 1:
            raise InputError(
                f"There is a {name!r} in each of {listed(parents)}: choose one, as in "
                f"{option('region', f'{parents[0]}/{name}')}."
            )
    return Region(name, chosen[places[level + 1 :]])


def _only_region(labels: pd.DataFrame, places: list[str], only_column: str | None) -> Region:
    if not places:
        return Region(None, labels[[]])
    column = only_column or next((name for name in places if labels[name].any()), places[0])
    names = [name for name in _names(labels[column]) if name]
    proper = [name for name in names if not headers.is_sum(name)] or names
    if len(proper) > 1:
        raise InputError(
            f"It has {len(proper):,} regions under {column!r}: {listed(sorted(names))}. Choose "
            f"one, as in {option('region', min(proper))}."
        )
    if len(names) > 1:
        return choose_region(labels, places, proper[0], column)
    return Region(proper[0] if proper else None, labels[places[places.index(column) + 1 :]])


def _names(column: pd.Series) -> list[str]:
    """The distinct names, in one spelling each."""
    return list({fold(name): name for name in column.unique()[::-1]}.values())[::-1]


def _matches(labels: pd.DataFrame, columns: list[str], wanted: str) -> dict[str, pd.Series]:
    forms = spellings(wanted) - {""}
    found = {
        column: [name for name in labels[column].unique() if fold(name) in forms]
        for column in columns
    }
    return {column: labels[column].isin(names) for column, names in found.items() if names}


def _not_found(labels: pd.DataFrame, places: list[str], wanted: str) -> str:
    names = sorted({name for column in places for name in labels[column].unique() if name})
    if not names:
        return (
            f"It has no column of places in which to find {wanted!r}. Leave out "
            f"{option('region')}, or name the column with {option('region_column')}."
        )
    similar = near(wanted, names)
    hint = f"Did you mean {listed(similar)}?" if similar else f"It has {listed(names)}."
    return f"It has no region {wanted!r}. {hint} Give one to {option('region')}."
