"""From reported values to running totals: repeated days, and cumulative or new counts."""

import numpy as np
import pandas as pd

from epinb.data.findings import several, when
from epinb.data.names import option
from epinb.errors import InputError

# New counts, too, can rise a few times in a row.
_FEWEST_RISES = 6


def by_day(
    cells: pd.DataFrame, name: str, duplicates: str | None, notes: list[str]
) -> pd.DataFrame:
    """Days by parts of the region, from "when", "part" and "value" indexed by line."""
    keys = ["when", "part"]
    reported = cells.dropna(subset="value")
    if duplicates == "sum":
        reported = reported.groupby(keys, as_index=False)["value"].sum()
    elif (repeated := reported.duplicated([*keys, "value"])).any():
        notes.append(
            f"Counted {several(repeated.sum(), 'repeated row')} once, first on "
            f"{when(reported['when'][repeated].min())}."
        )
    last = reported.drop_duplicates(keys, keep="last")
    table = last.pivot(index="when", columns="part", values="value")
    distinct = reported.drop_duplicates([*keys, "value"])
    if len(clashes := distinct[distinct.duplicated(keys, keep=False)]):
        first = clashes[(clashes[keys] == clashes[keys].iloc[0]).all(axis=1)]
        clash = (
            f"Lines {first.index[0]} and {first.index[1]} give different values of {name!r} for "
            f"{when(first['when'].iloc[0])}"
        )
        days = len(clashes.drop_duplicates(keys))
        if duplicates is None:
            raise InputError(
                f"{clash} (duplicated days: {days:,}). Give {option('duplicates', 'last')} to "
                f"keep the lower row, {option('duplicates', 'sum')} to add them, or "
                f"{option('region_column')} if they are different places."
            )
        notes.append(f"{clash}; the lower row is kept on {several(days, 'such day')}.")
    return table.reindex(index=np.unique(cells["when"]), columns=np.unique(cells["part"]))


def looks_cumulative(values: pd.DataFrame) -> bool | None:
    """Whether the values behave as running totals, as new counts, or (None) as either."""
    # Zeros at the end may mean that reporting stopped.
    values = values.where(
        values.ne(0).where(values.notna()).iloc[::-1].cummax().iloc[::-1].eq(True)
    )
    changes, nonzero = _changes(values), _changes(values.where(values != 0))
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    steady = (nonzero < 0).sum() <= (nonzero > 0).sum() / 20 >= _FEWEST_RISES / 10
    if steady and falls <= rises / 3:  # Zeros in between stand for days without a report.
        return None if _ends_falling(values) else True
    if falls >= max(2, rises / 3) and -changes[changes < 0].sum() >= changes[changes > 0].sum() / 5:
        return False
    if rises >= _FEWEST_RISES and falls <= rises / 8 and not _ends_falling(values):
        return True
    return None


def _changes(values: pd.DataFrame) -> np.ndarray:
    return values.ffill().diff().to_numpy().ravel()


def _ends_falling(values: pd.DataFrame) -> bool:
    """As smooth new counts do just past their peak."""
    totals = values.dropna(how="all").sum(axis=1)
    return len(totals) > 2 and bool((totals.diff().iloc[-2:] < 0).all())


def running_totals(new: pd.DataFrame) -> pd.DataFrame:
    """Add up new counts. An empty cell is not reported; a part without a row adds nothing."""
    return new.fillna(0).cumsum().where(new.notna().any(axis=1), axis=0)
