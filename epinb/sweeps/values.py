"""From the text of an option or a YAML entry to a parameter's values."""

import json
import math
from decimal import Decimal, InvalidOperation
from typing import Any

from epinb.errors import InputError

MOST_RUNS = 10_000


def require_small(runs: float) -> None:
    if runs > MOST_RUNS:
        raise InputError(
            f"The grid has {runs:,.0f} runs and the limit is {MOST_RUNS:,}. Use fewer values, or "
            "loop over one parameter inside the notebook."
        )


def values_of(name: str, given: Any, default: Any) -> list[Any]:
    if isinstance(given, str):
        if given.count(":") == 2 and "," not in given and not isinstance(default, str):
            return _range(name, given)
        given = _split(given)
    if not isinstance(given, list) or not given or "" in given:
        raise InputError(f"{name} has an empty value: give a list such as 1,2,3, or 1:9:2.")
    values = [_value(name, item, default) for item in given]
    return list({json.dumps(value): value for value in values}.values())


def _split(text: str) -> list[str]:
    """Split at commas outside brackets and double quotes."""
    items, depth, quoted = [""], 0, False
    for letter in text:
        quoted ^= letter == '"'
        depth += 0 if quoted else (letter == "[") - (letter == "]")
        if letter == "," and not quoted and depth <= 0:
            items.append("")
        else:
            items[-1] += letter
    items = [item.strip() for item in items]
    return [item[1:-1] if len(item) > 1 and item[0] == item[-1] == '"' else item for item in items]


def _value(name: str, item: Any, default: Any) -> Any:
    """Read `item` as the kind of value that the notebook's own is."""
    wants_list = isinstance(default, list | tuple)
    if isinstance(item, str) and not isinstance(default, str) and item[:1] + item[-1:] == "[]":
        item = _split(item[1:-1]) if item[1:-1].strip() else []
    if isinstance(item, list) and (wants_list or default is None):
        return [_value(name, part, default[0] if default else None) for part in item]
    if isinstance(item, str) and not wants_list:
        value = item if isinstance(default, str) else _scalar(item)
        kinds = {bool: (bool,), int: (int, float), float: (int, float)}.get(type(default))
        if kinds is None or type(value) in kinds:
            return value
    raise InputError(f"{name} cannot be {item!r:.60}: give values like its default, {default!r}.")


def _scalar(text: str) -> Any:
    words = {"true": True, "false": False, "none": None, "null": None}
    if text.lower() in words:
        return words[text.lower()]
    for kind in (int, float):
        try:
            if math.isfinite(number := kind(text)):
                return number
        except (ValueError, OverflowError):
            continue
    return text


def _range(name: str, text: str) -> list[Any]:
    """`start:stop:step`, with `stop` if a step lands on it. Decimals keep 0.1 + 0.2 exact."""
    try:
        start, stop, step = numbers = [Decimal(part) for part in text.split(":")]
        count = (stop - start) / step
        if not all(math.isfinite(number) for number in numbers) or count < 0:
            raise InvalidOperation
    except (ArithmeticError, ValueError):
        raise InputError(
            f"{name}={text} is no range: give start:stop:step, with a step that leads to stop."
        ) from None
    require_small(float(count) // 1 + 1)
    kind = int if all(isinstance(_scalar(part), int) for part in text.split(":")) else float
    return [kind(start + k * step) for k in range(int(count) + 1)]
