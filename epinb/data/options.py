"""The options that settle what a file leaves open. `read_counts` describes them."""

from dataclasses import dataclass, fields

from epinb.data.dates import ORDERS
from epinb.errors import InputError
from epinb.validation import one_of

_CHOICES = {"date_order": ORDERS, "duplicates": ("last", "sum"), "decimal": (".", ",")}
_SWITCHES = ("cumulative", "national")


@dataclass(frozen=True, kw_only=True)
class Options:
    region: str | None
    column: str | None
    region_column: str | None
    date_column: str | None
    date_order: str | None
    cumulative: bool | None
    national: bool | None
    duplicates: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | None

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if value is None:
                continue
            if name in _CHOICES:
                one_of(name, value, _CHOICES[name])
            elif not isinstance(value, bool if name in _SWITCHES else str):
                kind = "True or False" if name in _SWITCHES else "text"
                raise InputError(f"{name} must be {kind}, not {value!r}.")
