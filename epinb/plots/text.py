"""Computed sentences and tables, as Markdown that reads well in a notebook, the site and print."""

import re
from collections.abc import Mapping
from inspect import cleandoc
from numbers import Integral, Real

import pandas as pd

# A number that was written out already, perhaps in bold or with a second in brackets.
_WRITTEN_NUMBER = re.compile(r"[*\[\]\s\d,.%+−–-]+")


def say(markdown: str) -> None:
    """Display a paragraph. Write it as an f-string, so that its numbers follow the parameters."""
    from IPython.display import display

    display({"text/markdown": cleandoc(markdown)}, raw=True)


def table(
    frame: pd.DataFrame, formats: str | Mapping[str, str] = ",.4g", caption: str = ""
) -> None:
    """Display `frame`, with its index if the index has a name.

    `formats` is one format specification for all floats, or one for each named column.
    """
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index()
    columns: list[list[str]] = []
    for name, values in frame.items():
        spec = formats if isinstance(formats, str) else formats.get(str(name), ",.4g")
        cells = [_cell(value, spec) for value in values]
        # The first column names the rows, even if its names are numbers.
        written = bool(columns) and all(map(_WRITTEN_NUMBER.fullmatch, cells))
        rule = "--:" if written or pd.api.types.is_numeric_dtype(values) else ":--"
        columns.append([_cell(name, "g"), rule, *cells])
    lines = ["| " + " | ".join(row) + " |" for row in zip(*columns, strict=True)]
    say("\n".join([caption, "", *lines]))


def _cell(value: object, spec: str) -> str:
    if value is None or value is pd.NaT or value is pd.NA or value != value:
        return "–"
    if isinstance(value, pd.Timestamp):
        return f"{value.day} {value:%b %Y}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if isinstance(value, Real):
        text = format(float(value), spec)
        # Whole thousands read better than 1.234e+04.
        if "e+0" in text and spec.endswith("g"):
            text = f"{float(text.replace(',', '')):,.0f}"
        return text.replace("-", "−")
    return str(value).replace("|", r"\|")
