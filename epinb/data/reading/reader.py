"""`read_counts`, and the steps from a file to its counts.

1. `files`, `archives` and `header_rows` find the table.
2. `roles` gives each column a role, and `layouts` chooses the rows and explains their labels.
3. `measures` chooses the series, and `totals` adds each up and checks it.
4. `receipts` makes sure that every row is accounted for, and says what was done.

A step that cannot decide raises an error that names the option which would.
"""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from epinb.data.findings import reviewed
from epinb.data.names import listed, option
from epinb.data.reading.account import Account, Doubt
from epinb.data.reading.archives import unpacked
from epinb.data.reading.files import bytes_of, grid_of_frame, grids_in
from epinb.data.reading.header_rows import find_table
from epinb.data.reading.headers import MEASURES
from epinb.data.reading.layouts import lay_out
from epinb.data.reading.measures import candidates
from epinb.data.reading.options import SEPARATORS, Options
from epinb.data.reading.receipts import receipt_of
from epinb.data.reading.tables import Table
from epinb.data.reading.totals import Total, Totals
from epinb.errors import InputError

_FRAME = "the DataFrame"


def read_counts(
    path: str | os.PathLike[str] | pd.DataFrame | pd.Series,
    region: str | None = None,
    *,
    column: str | Sequence[str] | None = None,
    region_column: str | None = None,
    date_column: str | Sequence[str] | None = None,
    date_order: str | None = None,
    cumulative: bool | None = None,
    national: bool | None = None,
    duplicates: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    where: Mapping[str, str | Sequence[str]] | None = None,
    count_rows: bool | None = None,
    missing: str | Sequence[str] | None = None,
    exclude: Mapping[str, str | Sequence[str]] | None = None,
    sum_over: str | Sequence[str] | None = None,
    rename: Mapping[str, str] | None = None,
    skip_lines: int | Sequence[int] | None = None,
    restarts: bool | None = None,
    week_numbering: str | None = None,
    dated_by: str | None = None,
    date_unit: str | None = None,
    measure: str | None = None,
    wide: bool | None = None,
    header_line: int | None = None,
    separator: str | None = None,
    member: str | None = None,
    accept: str | Sequence[str] | None = None,
    explicit: bool = False,
) -> pd.DataFrame:
    """Read one region's counts from a table, check them, and give a receipt.

    The table may be long or wide, with cumulative or new counts, or a row for each patient. Most
    need only ``region``. Where one is ambiguous, the error names the option that settles it.

    Parameters
    ----------
    path
        A CSV, TSV or xlsx file of up to 500 MB, which may be packed as .gz or .zip; or a
        DataFrame or Series, whose first row is line 2.
    region
        A name or code in any letter case, ``"Country/Province"`` or ``"all"``. Parts are added up.
    column
        The header of the counts that you need, or several to add up. It fills ``cases``,
        ``deaths`` or ``recovered``, as its name suggests; beside a column of cases, any other
        keeps its own name.
    region_column
        The header of the places.
    date_column
        The header of the dates or day numbers; or those of the year and the week, the year and
        the month, or the year, month and day.
    date_order
        ``"dmy"``, ``"mdy"`` or ``"ymd"``.
    cumulative
        True for running totals, False for new counts.
    national
        Whether the rows in doubt, such as those without a province, are the total and not a part.
    duplicates
        For different rows of one day: ``"last"`` keeps the later row and ``"sum"`` adds them.
    decimal
        The decimal mark, ``"."`` or ``","``.
    encoding
        The encoding of a text file.
    sheet
        The sheet of a workbook.
    where
        The rows to keep, as in ``{"sex": "F", "age": ["60-79", "80+"]}``.
    count_rows
        Whether each row is one patient.
    missing
        The texts that mean not reported, such as ``"-1"``. With ``""``, -999 is a number too.
    exclude
        The rows to leave out, in the form of ``where``.
    sum_over
        The headers of labels whose rows are to be added up.
    rename
        New names for labels, as in ``{"Hubei Province": "Hubei"}``.
    skip_lines
        The lines to leave out, counted from 1.
    restarts
        Whether the running totals start again, each year or season.
    week_numbering
        ``"iso"`` for weeks that end on Sunday, or ``"cdc"`` for MMWR weeks, which end on Saturday.
    dated_by
        Whether the file's dates are the ``"first"`` or the ``"last"`` day of each week or month.
        The result always has the last.
    date_unit
        Whether a number under ``date_column`` is a ``"day"``, ``"week"``, ``"month"`` or
        ``"year"``.
    measure
        The column of the result to fill: ``"cases"``, ``"deaths"`` or ``"recovered"``.
    wide
        Whether the headers are the dates.
    header_line
        The line of the header, counted from 1.
    separator
        ``"comma"``, ``"semicolon"``, ``"tab"``, ``"bar"`` or ``"space"``.
    member
        The file to take from a zip archive.
    accept
        The checks whose failure is only a note: ``"fractions"``, ``"falls"``, ``"gaps"``,
        ``"overlap"``, ``"renamed"`` or ``"undated"``.
    explicit
        Guess nothing: only the columns and rows that you name are used. The checks still run.

    Returns
    -------
    DataFrame
        Indexed by date or day number, with cumulative ``cases``, ``deaths`` and ``recovered``; NaN
        means not reported. ``attrs["notes"]`` lists what was assumed and what was found.
        ``attrs["receipt"]`` has what was taken: ``"text"`` in a few lines, and ``"arguments"``
        for the explicit call that gives the same.

    Raises
    ------
    InputError
        If the table is damaged or ambiguous, or its numbers fail a check.

    Examples
    --------
    >>> table = pd.DataFrame({"date": ["2020-03-14", "2020-03-15"], "new cases": [3, 5]})
    >>> counts = read_counts(table)
    >>> counts["cases"].tolist()
    [3.0, 8.0]
    >>> counts.attrs["receipt"]["sense"]
    'new counts'
    """
    options = Options.checked({name: value for name, value in locals().items() if name != "path"})
    if isinstance(path, pd.Series):
        path = path.to_frame("counts" if path.name is None else path.name)
    if not isinstance(path, str | os.PathLike | pd.DataFrame):
        kind = type(path).__name__
        raise InputError(f"path must be the name of a file or a DataFrame, not a {kind}.")
    try:
        return _read(path, Account(options))
    except InputError as error:
        source = _FRAME if isinstance(path, pd.DataFrame) else path
        raise InputError(f"Cannot read {source}. {error}") from error.__cause__


def _read(path: str | os.PathLike[str] | pd.DataFrame, account: Account) -> pd.DataFrame:
    table, source = _table_of(path, account)
    file_name = "" if isinstance(path, pd.DataFrame) else Path(source).stem
    layout = lay_out(table, account)
    totals = Totals(layout, file_name, table.grid.separator, account)
    chosen = candidates(layout, file_name, totals.values, account)
    found: dict[str, Total] = {}
    notes = account.notes
    for measure in chosen.names:
        try:
            found[measure] = totals.of(measure, chosen)
        except InputError as error:
            if measure == chosen.needed or not (account.options.column or isinstance(error, Doubt)):
                raise
            notes.append(f"{measure}: left out. {error}")
        else:
            notes += found[measure].account.notes

    counts = pd.DataFrame({measure: total.totals for measure, total in found.items()})
    counts = counts.reindex(columns=list(dict.fromkeys([*MEASURES, *found]))).sort_index()
    if isinstance(counts.index, pd.DatetimeIndex):
        counts.index = counts.index.as_unit("us").rename("date")
    else:
        counts.index = counts.index.rename("day")
    counts = reviewed(counts, notes)
    place = layout.region.name or source
    headers = {measure: total.name for measure, total in found.items()}
    if counts.isna().all(axis=None):
        raise InputError(f"Nothing is reported for {place!r} under {listed(headers.values())}.")
    receipt = receipt_of(source, table, layout, found, chosen, counts)
    counts.attrs |= {"region": place, "headers": headers, "receipt": receipt}
    return counts


def _table_of(path: str | os.PathLike[str] | pd.DataFrame, account: Account) -> tuple[Table, str]:
    """The table, and the name of the file that holds it."""
    options = account.options
    header_line = options.header_line or (1 if options.explicit else None)
    if isinstance(path, pd.DataFrame):
        for name in ("encoding", "sheet", "separator", "member"):
            if getattr(options, name) is not None:
                raise InputError(f"It is no file: leave out {option(name)}.")
        grids = [grid_of_frame(path)]
        header_line = header_line or 1
        source = _FRAME
    else:
        file = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's can raise)
        data, source = unpacked(bytes_of(file), file.name, account)
        encoding = options.encoding or ("utf-8-sig" if options.explicit else None)
        grids = grids_in(data, encoding, options.sheet, account.notes)
        if separator := options.separator or ("comma" if options.explicit else None):
            grids = [grid for grid in grids if grid.separator in (SEPARATORS[separator], None)]
    table = find_table(grids, header_line)
    return table._replace(skipped=frozenset(options.skip_lines)), source
