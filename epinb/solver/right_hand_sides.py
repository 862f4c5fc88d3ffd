"""Fitting a right-hand side, plain or compiled, to the one stepping loop."""

import inspect
from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import is_jitted

from epinb.errors import InputError
from epinb.solver.arguments import numbers
from epinb.solver.stepping import Array, advance

_NUMBER, _VECTOR, _MATRIX = types.float64, types.float64[::1], types.float64[:, ::1]
_RHS = _VECTOR(_NUMBER, _VECTOR, _MATRIX, _VECTOR)
_SMALL_SYSTEM = 100


def bind(
    rhs: Any, parameters: Any, t: float, y: Array, lagged: Array
) -> tuple[Callable[..., int], Array]:
    """Try `rhs` once. Return `advance` with its first two arguments filled in, and the slope."""
    extra: Any = () if parameters is None else (parameters,)
    _check_arguments(rhs, extra)
    if is_jitted(rhs):
        extra = tuple(numbers("parameters of a compiled rhs", values) for values in extra)
        if len(y) <= _SMALL_SYSTEM:
            _check_indices(rhs, t, y, lagged, extra)
    slope = _call(rhs, t, y, lagged, extra)
    _check_finite(slope, t)

    if not is_jitted(rhs):
        return partial(getattr(advance, "py_func", advance), partial(_call, rhs), extra), slope
    if _RHS not in rhs.nopython_signatures or not extra:
        rhs = _adapted(rhs, bool(extra))
    return partial(_compiled_advance(), rhs, extra[0] if extra else np.empty(0)), slope


@cache
def _compiled_advance() -> Callable[..., int]:
    """Compile the loop for a pointer to any right-hand side.

    Left to itself, Numba would compile it again for each function in each process.
    """
    loop: Any = advance
    problem = (types.FunctionType(_RHS), _VECTOR, _VECTOR, _VECTOR, _NUMBER)
    accuracy = (_NUMBER, _NUMBER, _VECTOR)
    state = (_VECTOR, types.float64[:, :, ::1], _VECTOR, _MATRIX, _VECTOR)
    loop.compile((*problem, *accuracy, *state, types.int64))
    loop.disable_compile()
    return loop


@lru_cache(maxsize=64)
def _adapted(rhs: Any, takes_parameters: bool) -> Any:
    """Wrap a compiled function that lacks `parameters`, or returns a tuple, list or number."""

    def with_parameters(t: float, y: Array, lagged: Array, parameters: Array) -> Array:
        return np.asarray(rhs(t, y, lagged, parameters), dtype=np.float64).ravel()

    def without_parameters(t: float, y: Array, lagged: Array, parameters: Array) -> Array:
        return np.asarray(rhs(t, y, lagged), dtype=np.float64).ravel()

    return numba.njit(_RHS)(with_parameters if takes_parameters else without_parameters)


def _call(rhs: Any, t: float, y: Array, lagged: Array, extra: tuple[Any, ...]) -> Array:
    try:
        result = rhs(t, y.copy(), lagged.copy(), *extra)
    except Exception as error:
        error.add_note(f"Raised by rhs at t = {t:g}; {_shapes(y, lagged)}.")
        raise
    try:
        slope = np.array(result)
    except ValueError:
        slope = np.empty(0)
    if slope.size != len(y) or slope.dtype.kind not in "iuf" or len(y) not in (1, *slope.shape):
        raise InputError(
            f"rhs must return {len(y)} real number(s), one for each value of the state, but at "
            f"t = {t:g} it returned {result!r:.80}. Here {_shapes(y, lagged)}."
        )
    return slope.astype(float, copy=False).ravel()


def _shapes(y: Array, lagged: Array) -> str:
    return f"y has shape {y.shape} and lagged has shape {lagged.shape}, a row for each lag"


def _check_arguments(rhs: Any, extra: tuple[Any, ...]) -> None:
    if not callable(rhs):
        raise InputError(f"rhs must be a function rhs(t, y, lagged), not {rhs!r:.80}.")
    try:
        inspect.signature(getattr(rhs, "py_func", rhs)).bind("t", "y", "lagged", *extra)
    except ValueError:  # Functions written in C may have no signature to check.
        pass
    except TypeError as error:
        raise InputError(
            f"rhs has the wrong arguments ({error}). It is called as rhs(t, y, lagged), or as "
            "rhs(t, y, lagged, parameters) if you pass parameters=."
        ) from None


def _check_indices(rhs: Any, t: float, y: Array, lagged: Array, extra: tuple[Any, ...]) -> None:
    """Run the function once as Python: compiled code reads past an array's end in silence."""
    try:
        rhs.py_func(t, y.copy(), lagged.copy(), *extra)
    except IndexError as error:
        raise InputError(
            f"rhs reads outside an array ({error}). Here {_shapes(y, lagged)}: check its "
            "indices against history, lags and parameters."
        ) from error
    except Exception:  # Any other fault is for the compiled function to report.
        pass


def _check_finite(slope: Array, t: float) -> None:
    if not np.isfinite(slope).all():
        index = np.isfinite(slope).argmin()
        raise InputError(
            f"rhs gives {slope[index]} for equation {index} at the start, t = {t:g}. Look for a "
            "NaN parameter, a division by zero, or a root or logarithm of a negative number."
        )
