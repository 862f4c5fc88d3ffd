"""Counts as people write them: 1,234 or 1.234 or 1 234,0."""

import re

import numpy as np
import pandas as pd

from epinb.data.names import option
from epinb.errors import InputError

_NOT_REPORTED = re.compile(
    r"|[-–—.?…*:]+|#?n/?a|n\.a\.?|nan|null|none|nr|nd|missing|unknown|not reported|no data|"
    r"н/?д|н\.д\.?|#н/д|нет данных",
    re.IGNORECASE,
)
_SPACED = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_LARGEST = 1e15


def _written_with(decimal: str) -> re.Pattern[str]:
    point, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_STYLES = {decimal: _written_with(decimal) for decimal in ".,"}


def _bare(text: str) -> str:
    text = text.strip().removeprefix("=").strip("\"'")  # as spreadsheets protect a cell
    return _SPACED.sub("", text.replace("−", "-"))


def is_missing(text: str) -> bool:
    return bool(_NOT_REPORTED.fullmatch(text.strip()))


def is_number(text: str) -> bool:
    bare = _bare(text)
    return any(style.fullmatch(bare) for style in _STYLES.values())


def parse_numbers(
    cells: pd.Series, header: str, decimal: str | None, separator: str | None, notes: list[str]
) -> np.ndarray:
    """Read a column, indexed by line, in one style. NaN means not reported."""
    codes, texts = pd.factorize(cells)
    bare = {text: _bare(text) for text in texts if not is_missing(text)}

    def place(text: str) -> str:
        return f"Line {cells.index[(cells == text).argmax()]} has {text[:40]!r} under {header!r}"

    misfits = {
        mark: next((text for text in bare if not _STYLES[mark].fullmatch(bare[text])), None)
        for mark in decimal or ".,"
    }
    marks = [mark for mark, misfit in misfits.items() if misfit is None]
    if not marks:
        if word := next((text for text in bare if not is_number(text)), None):
            raise InputError(f"{place(word)}, which is no number: correct it or leave it empty.")
        reasons = [
            f"{place(str(text))}, where {m!r} cannot be the decimal mark"
            for m, text in misfits.items()
        ]
        raise InputError(f"{'. '.join(reasons)}. Write the column's numbers in one way.")
    if len(marks) == 2 and (grouped := next((t for t in bare if re.search("[.,]", bare[t])), None)):
        group = "," if "," in grouped else "."
        if not _groups_thousands(group, list(bare.values()), separator):
            raise InputError(
                f"{place(grouped)}, where {group!r} may separate thousands or decimals. Name the "
                f"decimal mark: {option('decimal', '.')} or {option('decimal', ',')}."
            )
        marks.remove(group)
        notes.append(f"In numbers such as {grouped!r}, {group!r} is read as separating thousands.")

    plain = str.maketrans({".": None, ",": None} | {marks[0]: "."})
    values = np.array([float(bare[t].translate(plain)) if t in bare else np.nan for t in texts])
    if (huge := np.abs(values) > _LARGEST).any():
        raise InputError(f"{place(texts[huge.argmax()])}, too large for a count: correct it.")
    return values[codes]


def _groups_thousands(mark: str, numbers: list[str], separator: str | None) -> bool:
    """For a column in which `mark` is always followed by three digits."""
    unmarked = [abs(float(number)) for number in numbers if not re.search("[.,]", number)]
    if any(unmarked):  # Counts are whole, so 987 is followed by 1.234 only as a thousand.
        return max(unmarked) < 10_000 and (max(unmarked) < 1000 or mark == ",")
    # Files with semicolons come from places that write a decimal comma.
    return mark == ("." if separator == ";" else ",")
