"""How a notebook reports values to the sweep that runs it."""

import datetime
import json
import math
import os
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from epinb.errors import InputError

# A sweep names a file in this variable. A file, unlike an output, survives a lost kernel.
RECORD_VARIABLE = "EPINB_RECORD"


def record(**values: object) -> None:
    """Report values for the results table of ``epinb sweep``, each in a column of its name.

    It shows nothing, and outside a sweep it only checks the values. A name that is recorded twice
    keeps its last value.

    Parameters
    ----------
    values
        Given as keywords: numbers, booleans, text, dates, None, or lists and arrays of these.
        NumPy and pandas scalars will do. NaN and NaT count as None, which leaves an empty cell.

    Examples
    --------
    >>> record(waves=7, level=5)
    """
    plain = {name: _plain(name, value) for name, value in values.items()}
    if path := os.environ.get(RECORD_VARIABLE):
        with Path(path).open("a", encoding="utf-8") as file:
            file.write(json.dumps(plain) + "\n")


def read_records(path: Path) -> dict[str, Any]:
    """Everything that a run recorded in `path`, except a last line that was cut short."""
    values: dict[str, Any] = {}
    if path.exists():
        for line in path.read_text("utf-8").split("\n")[:-1]:
            values.update(json.loads(line))
    return values


def _plain(name: str, value: Any) -> Any:
    """Turn `value` into what JSON can hold."""
    kind = type(value).__name__
    if value is None or kind in ("NAType", "NaTType"):
        return None
    if isinstance(value, bool | str):
        return value
    if kind == "datetime64":  # In nanoseconds it would come out as an integer.
        return _plain(name, value.astype("datetime64[us]").item())
    if kind == "timedelta64" or isinstance(value, datetime.timedelta):
        raise InputError(f"record cannot store the duration {name}: give it as a number of days.")
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return None if math.isnan(value) else float(value)
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if getattr(value, "ndim", None) == 0 and hasattr(value, "item"):
        return _plain(name, value[()] if kind == "ndarray" else value.item())
    if isinstance(value, list | tuple | range) or kind == "ndarray" or hasattr(value, "tolist"):
        return [_plain(name, item) for item in value]
    raise InputError(
        f"record cannot store {name}, which is a {kind}: give a number, a boolean, text, a date, "
        "None, or a list of these."
    )
