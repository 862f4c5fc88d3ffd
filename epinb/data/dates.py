"""Dates as people write them, with the order of day and month decided from the whole column."""

import re
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from epinb.data.names import option
from epinb.errors import InputError

ORDERS = ("dmy", "mdy", "ymd")

_MONTHS = (
    "january январь января|february февраль февраля|march март марта|april апрель апреля|"
    "may май мая|june июнь июня|july июль июля|august август августа|"
    "september сентябрь сентября|october октябрь октября|november ноябрь ноября|"
    "december декабрь декабря"
)
_MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS.split("|"), start=1)
    for name in names.split()
    for length in (3, 4, None)
}
_TIME = re.compile(
    r"(?:t|[\s,]+)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:z|utc|gmt|msk)?"
    r"\s*(?:[-+]\d\d(?::?\d\d)?)?$"
)
_DECORATION = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|пн|вт|ср|чт|пт|сб|вс)\b|^[x_](?=\d)|"
    r"(?<=\d)(?:st|nd|rd|th)\b|\bof\b|(?<=\d)\s*(?:года|г)\.?$"
)
_ISO_WEEK = re.compile(r"(\d{4})[-_ ]?w(\d\d?)")
_DAY_NUMBER = re.compile(r"(?:day|d|день|week|неделя)?[ _]?(-?\d{1,13})(?:[.,]0+)?", re.ASCII)
_EXCEL_DAYS = range(20_000, 70_000)  # 1954 to 2091
_LONGEST_DAYS = 100 * 366


def _date(year: str, month: str | int, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        found = date(century + int(year), int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return found if 1500 <= found.year < 2200 else None


def readings(text: str) -> dict[str, date]:
    """The date that `text` means under each order that makes sense of it."""
    text = _DECORATION.sub("", _TIME.sub("", text[:80].strip(" \t'\"=").lower()))
    found: dict[str, date | None] = {}
    if week := _ISO_WEEK.fullmatch(text):
        try:
            return dict.fromkeys(ORDERS, date.fromisocalendar(int(week[1]), int(week[2]), 7))
        except ValueError:
            return {}
    parts = re.findall(r"[0-9]+|[^\W0-9_]+", text)
    if re.fullmatch(r"[0-9]{8}", text):
        parts = [text[:4], text[4:6], text[6:]]
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    months = [_MONTH_NUMBERS[part] for part in parts if part in _MONTH_NUMBERS]
    if len(parts) != 3:
        return {}
    if len(numbers) == 2 and months:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        found = dict.fromkeys(ORDERS, _date(year, months[0], day))
    elif len(numbers) == 3 and len(numbers[0]) == 4:
        found = dict.fromkeys(ORDERS, _date(*numbers))
    elif len(numbers) == 3:
        a, b, c = numbers
        found = {"dmy": _date(c, b, a), "mdy": _date(c, a, b), "ymd": _date(a, b, c)}
    return {order: day for order, day in found.items() if day}


def day_number(text: str) -> int | None:
    match = _DAY_NUMBER.fullmatch(text.strip().lower())
    return int(match[1]) if match else None


def parse_dates(
    texts: Sequence[str],
    unit: str | None,
    order: str | None,
    where: Callable[[str], str],
    notes: list[str],
) -> pd.Index:
    """Dates or day numbers for distinct `texts`. `where(text)` says where one is in the file."""
    if unit == "week":
        texts_read = [re.sub(r"^(\d{4})[-/_]?(\d\d)$", r"\1-W\2", text) for text in texts]
    else:
        texts_read = list(texts)
    options = [readings(text) for text in texts_read]
    numbers = [day_number(text) for text in texts]
    if sum(map(bool, options)) < sum(number is not None for number in numbers) and not any(options):
        if None in numbers:
            text = texts[numbers.index(None)]
            raise InputError(f"{where(text)} has {text[:40]!r}, which is no day number: mend it.")
        return _from_numbers(np.array(numbers), unit, notes)

    for position, text in enumerate(texts):
        if not options[position]:
            if (number := numbers[position]) is None or number not in _EXCEL_DAYS:
                raise InputError(
                    f"{where(text)} has {text[:40]!r}, which is no date. Write it as 2020-03-31, "
                    "with the year, or remove it."
                )
            options[position] = dict.fromkeys(ORDERS, date(1899, 12, 30) + timedelta(number))
    if _ISO_WEEK.fullmatch(texts_read[0].lower()):
        notes.append("Weeks are read as ISO weeks and dated by their Sunday.")
    days = _in_one_order(texts, options, order, where)
    return pd.DatetimeIndex(_unswapped(texts, days, notes), name="date").as_unit("us")


def _in_one_order(
    texts: Sequence[str],
    options: list[dict[str, date]],
    order: str | None,
    where: Callable[[str], str],
) -> list[date]:
    misfits = {
        name: next(
            (text for text, days in zip(texts, options, strict=True) if name not in days), ""
        )
        for name in ([order] if order else ORDERS)
    }
    fitting = {name: [days[name] for days in options] for name in misfits if not misfits[name]}
    if not order and "ymd" in fitting:
        # 13.03.20 could be in 2013, but then the next day's row would be a year later.
        spans = {name: max(days) - min(days) for name, days in fitting.items()}
        yearly = spans["ymd"] > 2 * min(spans.values()) or not spans["ymd"]
        if len(fitting) > 1 and yearly:
            del fitting["ymd"]
        else:
            fitting = {name: fitting[name] for name in fitting if spans[name] <= 2 * spans["ymd"]}
    if not fitting:
        reasons = [
            f"{where(text)} has {text!r}, which is not in the order {name}"
            for name, text in list(misfits.items())[:2]
        ]
        fix = f"Change {option('date_order')}" if order else "Write all dates in one order"
        raise InputError(f"{'. '.join(reasons)}. {fix}.")
    first, *others = fitting.values()
    for position, text in enumerate(texts):
        if any(other[position] != first[position] for other in others):
            choices = [
                f"{option('date_order', name)} for {days[position].day} {days[position]:%B %Y}"
                for name, days in fitting.items()
            ]
            raise InputError(
                f"The order of day and month is ambiguous in every date, such as {text!r}. "
                f"Give {' or '.join(choices)}."
            )
    return first


def _unswapped(texts: Sequence[str], days: list[date], notes: list[str]) -> list[date]:
    """Undo a spreadsheet's habit of swapping day and month where it can, and respelling those."""
    shapes = [re.sub(r"\d\d?", "0", text) for text in texts]
    untouched = {shape for shape, day in zip(shapes, days, strict=True) if day.day > 12}
    swapped = [
        day if shape in untouched else date(day.year, day.day, day.month)
        for shape, day in zip(shapes, days, strict=True)
    ]

    def breaks(dates: list[date]) -> int:
        steps = [later - earlier for earlier, later in pairwise(sorted(dates))]
        return len(steps) - steps.count(timedelta(1)) - steps.count(timedelta(7))

    if not untouched or 2 * breaks(swapped) >= breaks(days):
        return days
    text, day = next((t, s) for t, d, s in zip(texts, days, swapped, strict=True) if d != s)
    notes.append(f"Some dates have day and month swapped: {text!r} is read as {day}.")
    return swapped


def _from_numbers(numbers: np.ndarray, unit: str | None, notes: list[str]) -> pd.Index:
    low, high = int(numbers.min()), int(numbers.max())
    if low in _EXCEL_DAYS and high in _EXCEL_DAYS:
        notes.append("The dates are read as a spreadsheet's serial numbers.")
        return pd.to_datetime(numbers, unit="D", origin="1899-12-30").as_unit("us").rename("date")
    for per_second in (1, 1000):
        if 10**8 < low / per_second <= high / per_second < 4 * 10**9:
            notes.append("The dates are read as Unix time, in UTC.")
            moments = pd.to_datetime(numbers // per_second, unit="s")
            return moments.normalize().as_unit("us").rename("date")
    if max(high, -low) > _LONGEST_DAYS:
        raise InputError(
            f"Its dates are numbers up to {high}, too large for day numbers. Write them as "
            f"2020-03-31, or name another column with {option('date_column')}."
        )
    if unit == "week":
        notes.append("Week numbers are read as day numbers: week 1 ends on day 7.")
    return pd.Index(numbers * (7 if unit == "week" else 1), name="day")
