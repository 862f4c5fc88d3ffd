"""Numba compilation, cached on disk wherever there is a place to write."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function, **options: Any) -> Function:
    """Compile `function` on first use. Division by zero gives inf or NaN, as in NumPy."""
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy", **options)(function))
    except RuntimeError:  # Neither the package's folder nor the user's cache is writable.
        return cast(Function, numba.njit(error_model="numpy", **options)(function))


def in_place(function: Function) -> Function:
    """Like `compiled`, for a function that makes no arrays, and so need not count references."""
    return compiled(function, _nrt=False, forceinline=True)
