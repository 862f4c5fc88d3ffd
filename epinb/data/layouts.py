"""Bringing long and wide tables to one form: for each series, a list of dated cells."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from epinb.data import headers
from epinb.data.dates import day_number, parse_dates, readings
from epinb.data.findings import several
from epinb.data.names import fold, listed, option, spellings
from epinb.data.numbers import is_missing, is_number
from epinb.data.options import Options
from epinb.data.regions import Region, choose_region
from epinb.data.tables import Table, named, time_headers
from epinb.errors import InputError

_CALENDAR = (("year", "год"), ("month", "месяц"), ("day", "день", "число"))
_WIDE = "counts"  # the name of a wide table's one series


@dataclass(frozen=True)
class Layout:
    region: Region
    # By name, a function that gives the series' cells: "when" and "text", indexed by line.
    series: dict[str, Callable[[], pd.DataFrame]]


def lay_out(table: Table, options: Options, notes: list[str]) -> Layout:
    times = [] if options.date_column else time_headers(table.names)
    in_header = set(times)
    sample = table.sample([name for name in table.names if name not in in_header])
    clock = [] if times else _date_columns(table, sample, options.date_column)
    forced = options.region_column and table.column(options.region_column, "region_column")
    places, words, numbers = _kinds_of_column(sample, clock, forced)

    labels = table.read([*clock, *places, *words])
    if clock:
        moments = _moments(labels[clock], table, numbers, options.date_order, notes)
        labels = labels.loc[moments.index].drop(columns=clock)
    indicator = next((name for name in words if _names_measures(labels[name])), None)
    if not places:
        keys = pd.DataFrame(index=labels.index) if times else moments.to_frame("when")
        places = _unnamed_places(labels, keys, indicator, options)
    if times and places:  # Footnotes stand in the column of places, but have no counts.
        labels = labels.loc[[n for n, row in table.rows() if any(map(is_number, row[::-1]))]]

    wanted = options.region
    by_column = next((n for n in numbers if wanted and fold(n) in spellings(wanted)), None)
    if by_column and not places:
        region, numbers = Region(by_column, labels[[]]), [by_column]
    else:
        region = choose_region(labels, places, wanted, forced or None)
    cells = table.read(times or _worth_reading(numbers, options), set(region.parts.index))

    if times:
        where = f"Line {table.header_line}"
        unit = "week" if headers.is_weekly(times[0]) else None
        days = parse_dates(times, unit, options.date_order, lambda _: where, notes)
        series = {_WIDE: partial(_wide_cells, cells, days)}
    else:
        series = {name: partial(_long_cells, cells[name], moments) for name in cells}
    if indicator is None:
        return Layout(region, {name: partial(get, cells.index) for name, get in series.items()})
    counted = [name for name in series if headers.meaning(name)] or list(series)
    kinds = labels.loc[cells.index].groupby(indicator, sort=False).groups
    return Layout(
        region,
        {
            f"{kind} {name}" if len(counted) > 1 or _says_kind(name) else kind: partial(
                series[name], lines
            )
            for kind, lines in kinds.items()
            for name in counted
        },
    )


def _says_kind(name: str) -> bool:
    meaning = headers.meaning(name)
    return meaning is not None and meaning.cumulative is not None


def _long_cells(column: pd.Series, moments: pd.Series, lines: pd.Index) -> pd.DataFrame:
    return pd.DataFrame({"when": moments[lines], "text": column[lines]})


def _wide_cells(cells: pd.DataFrame, days: pd.Index, lines: pd.Index) -> pd.DataFrame:
    index = lines.repeat(len(days))
    texts = pd.Series(cells.loc[lines].to_numpy().ravel(), index, dtype=object)
    return pd.DataFrame({"when": np.tile(days, len(lines)), "text": texts}, index)


def _mostly(test: Callable[[str], object], values: list[str]) -> bool:
    distinct = set(values)
    return 2 * sum(bool(test(value)) for value in distinct) >= max(len(distinct), 1)


def _date_columns(table: Table, sample: dict[str, list[str]], wanted: str | None) -> list[str]:
    """One column, or those of year, month and day, or of year and week."""
    if wanted:
        return [table.column(wanted, "date_column")]
    units = {name: unit for name in sample if (unit := headers.time_unit(name))}
    dated = [
        name
        for name, values in sample.items()
        if not headers.meaning(name)
        and _mostly(readings, values)
        and (name in units or not _mostly(is_number, values) or all(map(readings, values)))
    ]
    if not dated:
        calendar = [next((n for n in sample if fold(n) in known), "") for known in _CALENDAR]
        weeks = [name for name in units if units[name] == "week"]
        if all(calendar):
            return calendar
        if calendar[0] and weeks and all(len(value) <= 2 for value in sample[weeks[0]]):
            return [calendar[0], weeks[0]]
        numbered = [n for n in units if _mostly(lambda v: day_number(v) is not None, sample[n])]
        dated = [n for n in numbered if units[n] != "week"] or numbered or list(units)
    if len(dated) > 1:
        varying = [name for name in dated if len(set(sample[name])) > 1] or dated
        exact = [name for name in varying if fold(name) in ("date", "дата")]
        daily = [name for name in varying if units.get(name) != "week"]
        dated = exact or daily or varying
    if not dated:
        raise InputError(
            f"None of its columns ({listed(table.names)}) holds dates or day numbers. Name one "
            f"with {option('date_column')}, or if the names look garbled give {option('encoding')}."
        )
    if any(sample[name] != sample[dated[0]] for name in dated):
        raise InputError(
            f"It has dates under {listed(dated)}: choose one with {option('date_column')}."
        )
    return dated[:1]


def _kinds_of_column(
    sample: dict[str, list[str]], clock: list[str], forced: str | None
) -> tuple[list[str], list[str], list[str]]:
    """The columns of places (coarsest first), of other words, and of numbers."""
    levels: dict[str, float] = {}
    words, numbers = [], []
    for name, values in sample.items():
        if name in clock:
            continue
        level = headers.place_level(name)
        numeric = not values or _mostly(is_number, values)
        if name == forced or (level is not None and not (values and numeric and " " in fold(name))):
            levels[name] = headers.COUNTRY if level is None else level
        elif (meaning := headers.meaning(name)) and (numeric or meaning.plain):
            numbers.append(name)
        elif not numeric or headers.is_code(name):
            words.append(name)
        elif not headers.time_unit(name):
            numbers.append(name)
    return sorted(levels, key=levels.__getitem__), words, numbers


def _worth_reading(numbers: list[str], options: Options) -> list[str]:
    known = [name for name in numbers if headers.meaning(name)]
    unknown_wanted = options.column and not named(options.column, known)
    has_measure = any((m := headers.meaning(name)) and m.measure for name in known)
    return known if has_measure and not unknown_wanted else numbers


def _moments(
    clock: pd.DataFrame, table: Table, numbers: list[str], order: str | None, notes: list[str]
) -> pd.Series:
    """The date or day number of each line, without total rows, footnotes and repeated headers."""
    first, *rest = (clock[name] for name in clock)
    texts = first
    for part in rest:
        texts = texts + ("-" if len(rest) == 2 else "-W") + part
    undated = [
        text
        for text in first.unique()
        if not readings(text) and day_number(text) is None and not text[:4].isdigit()
    ]
    if len(odd := first[first.isin(undated)]):
        skipped = _not_data(odd, table, numbers)
        texts = texts.drop(skipped)
        if skipped:
            notes.append(
                f"Left out {several(len(skipped), 'row')} of totals or text, first on line "
                f"{skipped[0]}."
            )
    if texts.empty:
        raise InputError(f"It has no dates under {first.name!r}: give {option('date_column')}.")
    codes, distinct = pd.factorize(texts)
    days = parse_dates(
        list(distinct),
        headers.time_unit(str(first.name)),
        order,
        lambda text: f"Line {texts.index[(texts == text).argmax()]}",
        notes,
    )
    return pd.Series(days[codes], texts.index)


def _not_data(undated: pd.Series, table: Table, numbers: list[str]) -> list[int]:
    """Of the lines without a date, those that lose no count if they are left out."""
    rows = table.read(table.names, set(undated.index))
    counted = [name for name in numbers if headers.meaning(name)] or numbers
    has_count = rows[counted].map(is_number).any(axis=1)
    is_total = rows.map(headers.is_sum).any(axis=1)
    blank = undated.map(is_missing)
    last_line = max(line for line, _ in table.rows())
    unlabelled_total = blank & (rows.index == last_line)
    return list(rows.index[~has_count | is_total | unlabelled_total])


def _names_measures(column: pd.Series) -> bool:
    """Whether a column says what each row counts, as in date,indicator,value."""
    kinds = column.unique()
    found = [m for kind in kinds[:50] if (m := headers.meaning(kind)) and m.measure and m.plain]
    return len(kinds) <= 50 and "" not in kinds and bool(found)


def _unnamed_places(
    labels: pd.DataFrame, keys: pd.DataFrame, indicator: str | None, options: Options
) -> list[str]:
    """A column under an unknown name that tells the rows of one day apart."""
    if options.duplicates:
        return []
    keys = keys.assign(kind=labels[indicator] if indicator else "")
    repeats = keys.duplicated().sum()
    for name in labels:
        if name != indicator and keys.assign(place=labels[name]).duplicated().sum() < repeats / 2:
            return [name] if repeats > len(keys) / 4 else []
    return []
