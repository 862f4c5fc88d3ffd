"""Refusing a misspelled parameter with the valid names."""

import dataclasses
from difflib import get_close_matches
from functools import wraps
from typing import Any, TypeVar

from epinb.errors import InputError

Model = TypeVar("Model", bound=type)


class UnknownParameterError(InputError, TypeError):
    """Also a TypeError, which is what Python raises for an unknown keyword."""


def worded(model: Model) -> Model:
    """Make a dataclass list its parameters when it is given one that it does not have."""
    valid = [field.name for field in dataclasses.fields(model) if field.init]
    initialise = model.__init__  # type: ignore[misc]

    @wraps(initialise)
    def checked(self: Any, *args: Any, **kwargs: Any) -> None:
        for name in kwargs:
            if name not in valid:
                guess = "".join(
                    f" Did you mean {near}?" for near in get_close_matches(name, valid, 1)
                )
                raise UnknownParameterError(
                    f"{model.__name__} has no parameter {name!r}.{guess} "
                    f"Its parameters are: {', '.join(valid)}."
                )
        initialise(self, *args, **kwargs)

    model.__init__ = checked  # type: ignore[misc]
    return model
