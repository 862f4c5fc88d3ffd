"""Adding provinces up to their country, without counting a national row twice."""

import pandas as pd

from epinb.data.findings import day_numbers, several
from epinb.data.headers import is_sum
from epinb.data.names import fold, option, spellings
from epinb.errors import InputError

_CLOSED_AFTER_DAYS = 28


def added_up(
    totals: pd.DataFrame, parts: pd.DataFrame, name: str, national: bool | None, notes: list[str]
) -> pd.Series:
    """The totals of the place `name`. `parts` has a row of labels for each column of `totals`."""
    if len(parts) == 1:
        return totals[parts.index[0]]
    level, finer = parts.columns[0], parts.iloc[:, 1:]
    provinces = pd.DataFrame(
        {
            label: added_up(totals, finer.loc[members], label or name, national, notes)
            for label, members in parts.groupby(level).groups.items()
        }
    )
    if provinces.shape[1] == 1:
        return provinces.iloc[:, 0]
    sums = [label for label in provinces if is_sum(label)]
    unnamed = [label for label in provinces if not label or label in spellings(name)]
    for own in (sums or unnamed)[:1]:
        others = _sum(provinces.drop(columns=sums or own), [])
        if provinces[own].isna().all():
            return others
        whole = bool(sums) or national
        if whole is None:
            whole = _is_whole(provinces[own], others, level, name)
        if whole:
            notes.append("A place's own total is used where it has one, without adding its parts.")
            return provinces[own]
    notes.append(f"The places under {level!r} are added up.")
    return _sum(provinces, notes)


def _is_whole(own: pd.Series, others: pd.Series, level: str, name: str) -> bool:
    """Whether the row without a province is the country's total, and not one more part of it."""
    both = own.notna() & others.notna()
    whole, rest = own[both].sum(), others[both].sum()
    if not rest or whole / 2 <= rest <= 1.1 * whole:
        return True
    # In JHU's files that row is the mainland, and the others are overseas territories.
    if rest > whole or fold(level) == "province state":
        return False
    raise InputError(
        f"The rows of {name!r} that name no part under {level!r} far exceed its parts together. "
        f"Give {option('national', True)} if they are its total, or "
        f"{option('national', False)} if the parts are to be added to them."
    )


def _sum(provinces: pd.DataFrame, notes: list[str]) -> pd.Series:
    """A day that lacks a province is not reported, unless that would lose most of the series."""
    days = pd.Series(day_numbers(provinces.index), provinces.index)
    reported = provinces.notna()
    some = reported.any(axis=1)
    last_days = reported.apply(lambda column: days[column].max())
    closed = (last_days < days[some].max() - _CLOSED_AFTER_DAYS) & ~reported[::-1].cummax()[::-1]
    absent = reported.cummax() & ~reported
    lacking = (absent & ~closed).any(axis=1)
    if lacking[some].mean() > 0.5:
        lacking[:] = False
    if carried := absent[some & ~lacking].any().sum():
        notes.append(
            f"The last total of {several(carried, 'place')} stands in on days without one."
        )
    return provinces.ffill().sum(axis=1).where(some & ~lacking)
