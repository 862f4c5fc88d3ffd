"""Reading a user's file of counts."""

import os
from functools import cache
from pathlib import Path

import pandas as pd

from epinb.data.columns import best_of, candidates
from epinb.data.files import grids
from epinb.data.findings import placeholder_zeros, reviewed, usual_step
from epinb.data.headers import MEASURES, is_weekly, measure_in
from epinb.data.layouts import lay_out
from epinb.data.names import fold, listed, option
from epinb.data.numbers import parse_numbers
from epinb.data.options import Options
from epinb.data.provinces import added_up
from epinb.data.tables import find_table
from epinb.data.totals import by_day, looks_cumulative, running_totals
from epinb.errors import InputError


def read_counts(
    path: str | os.PathLike[str],
    region: str | None = None,
    *,
    column: str | None = None,
    region_column: str | None = None,
    date_column: str | None = None,
    date_order: str | None = None,
    cumulative: bool | None = None,
    national: bool | None = None,
    duplicates: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read one region's counts from a CSV, TSV or xlsx file of up to 500 MB.

    The table may be long or wide, daily or weekly, with cumulative or new counts. Most files need
    no option but ``region``. Where a file is ambiguous, the error names the option that settles it.

    Parameters
    ----------
    path
        The file.
    region
        A name or code in any letter case, or ``"Country/Province"``. Provinces are added up.
    column
        The header of the counts that you need. It fills ``cases``, ``deaths`` or ``recovered``,
        as its name suggests; beside a column of cases, any other keeps its own name.
    region_column, date_column
        The headers of the places and of the dates or day numbers.
    date_order
        ``"dmy"``, ``"mdy"`` or ``"ymd"``.
    cumulative
        True for running totals, False for new counts.
    national
        Whether rows that name no province are the country's total, and not one more part of it.
    duplicates
        For different rows of one day: ``"last"`` keeps the lower one and ``"sum"`` adds them.
    decimal
        The decimal mark, ``"."`` or ``","``. The other one separates thousands.
    encoding, sheet
        The encoding of a text file; the sheet of a workbook.

    Returns
    -------
    DataFrame
        Indexed by date or day number, with cumulative ``cases``, ``deaths`` and ``recovered``; NaN
        means not reported. ``attrs["notes"]`` lists what was assumed and what was found.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not a {type(path).__name__}.")
    options = Options(
        region=region,
        column=column,
        region_column=region_column,
        date_column=date_column,
        date_order=date_order,
        cumulative=cumulative,
        national=national,
        duplicates=duplicates,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    try:
        return _read(Path(os.path.expanduser(path)), options)  # noqa: PTH111 (Path's can raise)
    except InputError as error:
        raise InputError(f"Cannot read {path}. {error}") from error.__cause__


def _read(path: Path, options: Options) -> pd.DataFrame:
    notes: list[str] = []
    table = find_table(grids(path, options.encoding, options.sheet, notes))
    layout = lay_out(table, options, notes)
    part_of_line, parts = _numbered(layout.region.parts)
    notes_on: dict[str, list[str]] = {name: [] for name in layout.series}

    @cache
    def values(name: str) -> pd.DataFrame:
        cells, found = layout.series[name](), notes_on[name]
        numbers = parse_numbers(cells["text"], name, options.decimal, table.grid.separator, found)
        cells = cells.assign(value=numbers, part=part_of_line[cells.index].to_numpy())
        return by_day(cells, name, options.duplicates, found).reindex(columns=parts.index)

    series, asked = candidates(layout.series, options.column, measure_in(path.stem), notes)
    needed = asked or next(iter(series))
    place = layout.region.name or path.name
    totals, headers = {}, {}
    # Cases come first, and settle the kind of a column with too few events to show it.
    kind_of_bare_names = None
    for measure, names in series.items():
        try:
            name, named_kind = best_of(measure, names, values)
            cumulative = _is_cumulative(name, values(name), named_kind, kind_of_bare_names, options)
            running = values(name) if cumulative else running_totals(values(name))
            if measure == "recovered" and len(parts) > 1:
                running = running.mask(placeholder_zeros(running, measure))
            totals[measure] = added_up(running, parts, place, options.national, notes)
        except InputError as error:
            if measure == needed or not asked:
                raise
            notes.append(f"{measure}: left out. {error}")
            continue
        headers[measure] = name
        notes += notes_on[name]
        if named_kind is None:
            kind_of_bare_names = cumulative if values(name).any(axis=None) else kind_of_bare_names
            notes.append(f"{measure}: read as {'running totals' if cumulative else 'new counts'}.")
        if not cumulative and totals[measure].loc[totals[measure].first_valid_index() :].hasnans:
            notes.append(f"{measure}: new counts that were never reported are not in the totals.")

    counts = pd.DataFrame(totals).reindex(columns=list(dict.fromkeys([*MEASURES, *totals])))
    counts.index.name = "date" if isinstance(counts.index, pd.DatetimeIndex) else "day"
    counts = reviewed(counts.sort_index(), notes)
    if counts.isna().all(axis=None):
        raise InputError(f"Nothing is reported for {place!r} under {listed(headers.values())}.")
    counts.attrs |= {"region": place, "headers": headers}
    return counts


def _numbered(labels: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """The number of each line's province or district, and the labels of each number."""
    if labels.columns.empty:
        return pd.Series(0, labels.index), pd.DataFrame(index=[0])
    folded = labels.map(cache(fold))
    numbers = folded.groupby(list(folded.columns)).ngroup()
    return numbers, folded.set_axis(numbers)[~numbers.duplicated().to_numpy()]


def _is_cumulative(
    name: str, values: pd.DataFrame, named: bool | None, neighbour: bool | None, options: Options
) -> bool:
    if options.cumulative is not None:
        return options.cumulative
    choice = (
        f"Give {option('cumulative', True)} for running totals or "
        f"{option('cumulative', False)} for new counts."
    )
    seen = looks_cumulative(values)
    if named and seen is False:
        raise InputError(f"{name!r} is named like a running total but often falls. {choice}")
    if named is False and is_weekly(name) and len(values) > 1 and usual_step(values.index) == 1:
        raise InputError(
            f"{name!r} is weekly but the rows are daily, so its sums may overlap. Choose another "
            f"{option('column')}, or give {option('cumulative', False)} to add it up anyway."
        )
    for kind in (named, seen, neighbour):
        if kind is not None:
            return kind
    if not values.any(axis=None):
        return True
    raise InputError(f"{name!r} could be cumulative or new counts: its values fit both. {choice}")
