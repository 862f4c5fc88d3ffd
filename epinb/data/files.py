"""From a file's bytes to rows of text: size, encoding, separators and workbooks."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

from epinb.data.names import fold, listed, option
from epinb.errors import InputError

SIZE_LIMIT_BYTES = 500 * 10**6
SEPARATORS = (",", ";", "\t", "|", " ")

Row = tuple[int, list[str]]  # the line's number and its cells

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file: save it as xlsx or CSV",
    b"\x1f\x8b": "compressed: unpack it first",
    b"%PDF": "a PDF: copy its table into a CSV or xlsx file",
    b"PAR1": "a Parquet file: save it as CSV",
    b"<!doctype html": "a web page: download the raw CSV file instead",
    b"<html": "a web page: download the raw CSV file instead",
    b"{": "JSON: save it as CSV",
    b"[{": "JSON: save it as CSV",
}


@dataclass(frozen=True)
class Grid:
    """One way to see a file as rows: a sheet, or the text split at one separator."""

    rows: Callable[[], Iterator[Row]]
    separator: str | None = None
    sheet: str | None = None


def grids(path: Path, encoding: str | None, sheet: str | None, notes: list[str]) -> list[Grid]:
    data = _bytes_of(path)
    if data.startswith(b"PK\x03\x04"):
        return _sheets(data, sheet)
    if sheet is not None:
        raise InputError(f"It is text and has no sheets: leave out {option('sheet')}.")
    for start, kind in _OTHER_FORMATS.items():
        if data[:200].lstrip().lower().startswith(start.lower()):
            raise InputError(f"It is {kind}.")
    encoding = encoding or _encoding_of(data, notes)
    _require_text(data, encoding)
    return [Grid(partial(_text_rows, data, encoding, mark), mark) for mark in SEPARATORS]


def _bytes_of(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError("It is a folder: name a CSV, TSV or xlsx file.")
        _require_small(path.stat().st_size)
        data = bytearray()
        with path.open("rb") as file:
            while piece := file.read(2**20):  # A pipe has no size to ask for.
                data += piece
                _require_small(len(data))
    except FileNotFoundError:
        raise InputError("There is no such file: check its name and folder.") from None
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}.") from error
    if not data or data.isspace():
        raise InputError("It is empty: it needs a header, dates and counts.")
    return bytes(data)


def _require_small(size: int, state: str = "") -> None:
    if size > SIZE_LIMIT_BYTES:
        raise InputError(
            f"It is too large: {size / 1e6:,.0f} MB{state}, and the limit is "
            f"{SIZE_LIMIT_BYTES / 1e6:,.0f} MB. Keep only the regions and columns that you need."
        )


def _encoding_of(data: bytes, notes: list[str]) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > len(data[:4000]) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        sample = data[max(error.start - 1, 0) :][:1_000_000]
        if re.search(rb"(?:[\xd0\xd1][\x80-\xbf]){4}", data[: error.start + 1000]):
            return "utf-8"  # Damaged, which is reported with its line.
    else:
        return "utf-8"
    # Cyrillic letters come in whole words, and accented letters beside plain ones.
    words = len(re.findall(rb"[\xc0-\xff]{3,}|\xe3\.", sample))
    accents = len(re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", sample))
    encoding = "cp1251" if words > accents else "cp1252"
    notes.append(f"The text is not UTF-8 and is read as {encoding}.")
    return encoding


def _require_text(data: bytes, encoding: str) -> None:
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}: try utf-8 or cp1251.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line} is not {encoding} text. If this is a table of counts, save it as UTF-8 "
            f"or give {option('encoding')}."
        ) from None
    if "\0" in text.rstrip("\0"):
        raise InputError(f"It is not text: give a CSV, TSV or xlsx file, or {option('encoding')}.")


def _text_rows(data: bytes, encoding: str, separator: str) -> Iterator[Row]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(_holds_rows(cell, separator) for cell in cells):
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Line {line} has a quotation mark that is not closed, or an enormous cell: mend it."
        ) from None


def _holds_rows(cell: str, separator: str) -> bool:
    """Whether a stray quotation mark has swallowed the lines after it."""
    return bool(re.search(rf"[\r\n].*\d[-./]\d.*{re.escape(separator)}\d", cell))


def _sheets(data: bytes, wanted: str | None) -> list[Grid]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _require_small(sum(part.file_size for part in archive.infolist()), " unpacked")
        with warnings.catch_warnings(action="ignore"):  # About styles, which we do not use.
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [s for s in book.worksheets if wanted is None or fold(s.title) == fold(wanted)]
            if not sheets:
                raise InputError(f"It has no sheet {wanted!r}. It has {listed(book.sheetnames)}.")
            found = []
            for sheet in sheets:
                if wanted is None and sheet.sheet_state != "visible":
                    continue
                sheet.reset_dimensions()  # Some programs state a wrong size.
                rows = [
                    (line, _trimmed([_as_text(value) for value in values]))
                    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1)
                ]
                found.append(Grid(rows.__iter__, sheet=sheet.title))
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its zip and XML parsers do.
        raise InputError(
            "It is a damaged workbook or another kind of archive: unpack it, or save it again as "
            "xlsx or CSV."
        ) from error
    return found


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _as_text(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, float):
        # The extra zero keeps 1.234 from looking like a thousands separator.
        return (
            str(int(value)) if value.is_integer() else re.sub(r"(\.\d{3})$", r"\g<1>0", str(value))
        )
    return "" if value is None else str(value)
