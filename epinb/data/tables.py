"""Finding the table in a file: its separator or sheet, its header and its rows."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

import pandas as pd

from epinb.data import headers
from epinb.data.dates import day_number, readings
from epinb.data.files import Grid, Row
from epinb.data.names import fold, listed, near, option
from epinb.data.numbers import is_missing, is_number
from epinb.errors import InputError

_HEADER_WITHIN = 60
_SAMPLE_ROWS = 300
_INVISIBLE = " \t\r\n\xa0\ufeff\u200b\x1a\0"


@dataclass(frozen=True)
class Table:
    grid: Grid
    header_line: int
    names: list[str]

    def rows(self) -> Iterator[Row]:
        """The rows under the header, all of its width, without empty ones and comments."""
        width = len(self.names)
        for line, cells in self.grid.rows():
            if line <= self.header_line or not any(cells) or _is_comment(cells):
                continue
            if len(cells) > width and any(cell.strip() for cell in cells[width:]):
                if self.grid.separator and any(map(_is_value, cells)):
                    raise InputError(
                        f"Line {line} has {len(cells)} cells but the header has {width}. Put "
                        f"quotation marks around any value that contains {self.grid.separator!r}."
                    )
            elif len(cells) < width:
                cells = cells + [""] * (width - len(cells))
            yield line, cells

    def read(self, names: Sequence[str], lines: Collection[int] | None = None) -> pd.DataFrame:
        """Some columns as text, indexed by line. Only these are ever held in memory."""
        position_of = {name: position for position, name in enumerate(self.names)}
        positions = [position_of[name] for name in names]
        shared: dict[str, str] = {}
        index, texts = [], []
        for line, cells in self.rows():
            if lines is None or line in lines:
                index.append(line)
                texts += [shared.setdefault(c := cells[p].strip(_INVISIBLE), c) for p in positions]
        values = pd.Series(texts, dtype=object).to_numpy().reshape(len(index), len(names))
        return pd.DataFrame(values, pd.Index(index, dtype=int), list(names), dtype=object)

    def sample(self, names: Sequence[str]) -> dict[str, list[str]]:
        """The reported values in the first rows of some columns."""
        rows, wanted = [cells for _, cells in islice(self.rows(), _SAMPLE_ROWS)], set(names)
        return {
            name: [cells[position].strip() for cells in rows if not is_missing(cells[position])]
            for position, name in enumerate(self.names)
            if name in wanted
        }

    def column(self, wanted: str, keyword: str) -> str:
        """The header that the option `keyword` names, in any letter case."""
        if found := named(wanted, self.names):
            return found
        raise InputError(
            f"It has no column {wanted!r}. Give {option(keyword)} one of "
            f"{listed(near(wanted, self.names) or self.names)}."
        )


def named(wanted: str, names: Collection[str]) -> str | None:
    return wanted if wanted in names else next((n for n in names if fold(n) == fold(wanted)), None)


def time_headers(names: Sequence[str]) -> list[str]:
    """The headers that are themselves dates or day numbers, as in a wide table."""
    if len(dated := [name for name in names if readings(name)]) >= 2:
        # A mistyped date must be refused, not passed over.
        first, last = names.index(dated[0]), names.index(dated[-1])
        return [
            name for name in names[first : last + 1] if name[:1] != "(" and not headers.is_sum(name)
        ]
    numbered = {name: day for name in names if (day := day_number(name)) is not None}
    steps = {later - earlier for earlier, later in pairwise(numbered.values())}
    return list(numbered) if len(numbered) >= 4 and steps in ({1}, {7}, {-1}) else []


def find_table(grids: list[Grid]) -> Table:
    """The grid, and the row in it, that look most like a header with data under it."""
    found, failures = [], []
    for grid in grids:
        try:
            if best := _best_header(grid):
                found.append(best)
        except InputError as error:
            failures.append(error)
    if not found:
        raise (
            failures[0]
            if failures
            else InputError(
                "It has no table: it needs a row of column names, such as date,cases, and under it "
                "rows of dates and counts, separated by commas, semicolons or tabs."
            )
        )
    rank, table = max(found, key=lambda pair: pair[0])
    if failures and table.grid.separator == " ":
        raise failures[0]
    sheets = [other.grid.sheet for score, other in found if min(score[1], 2) >= min(rank[1], 2)]
    if table.grid.sheet is not None and len(sheets) > 1:
        raise InputError(
            f"It has tables on the sheets {listed(sheets)}: choose one with {option('sheet')}."
        )
    return table


def _best_header(grid: Grid) -> tuple[tuple[int, ...], Table] | None:
    filled = (row for row in grid.rows() if any(cell.strip() for cell in row[1]))
    rows = list(islice(filled, _HEADER_WITHIN + 5))
    best: tuple[tuple[int, ...], Table] | None = None
    for position, (line, cells) in enumerate(rows[:_HEADER_WITHIN]):
        names = [" ".join(cell.strip(_INVISIBLE).split()) for cell in cells]
        below = [row for _, row in rows[position + 1 :][:5] if not _is_comment(row)]
        data = [row for row in below if sum(map(_is_value, row[:50])) and len(row) > 1]
        if len(names) < 2 or not data:
            continue
        wide = time_headers(names)
        values = [name for name in names[:50] if _is_value(name) and name not in wide]
        if values and (not wide or len(values) > len(wide)):
            if best and best[0][0] and best[0][1] >= 2 and position > 10:
                break
            continue
        known = [headers.time_unit, headers.meaning, lambda n: headers.place_level(n) is not None]
        roles = sum(any(map(role, names[:100])) for role in known) + 2 * bool(wide)
        aligned = grid.separator is None or any(len(row) == len(names) for row in data)
        spans = 2 * sum(map(bool, names)) >= max(sum(map(bool, row)) for row in data)
        if grid.separator == " " and (not aligned or any(set(n) & set(",;\t|") for n in names)):
            continue
        rank = (aligned and spans, roles, data[0] is below[0], sum(map(bool, names)))
        if best is None or rank > best[0]:
            width = len(names) if grid.separator else max(len(names), *map(len, data))
            best = rank, Table(grid, line, _distinct(names + [""] * (width - len(names))))
    return best


def _distinct(names: list[str]) -> list[str]:
    """Name empty headers by their position, and pad repeated ones, which still fold alike."""
    seen: dict[str, int] = {}
    distinct = []
    for position, name in enumerate(names, start=1):
        seen[name] = seen.get(name, -1) + 1
        distinct.append(name + "'" * seen[name] if name else f"(column {position})")
    return distinct


def _is_value(cell: str) -> bool:
    return is_number(cell) or bool(readings(cell))


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not is_missing(cells[0])
