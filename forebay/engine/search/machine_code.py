"""Compiling the unit program, and keeping the result."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # Nowhere to write the cache.
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))


# The first solve after installing compiles the unit program, which a short time limit cannot afford.
_SECONDS_TO_AFFORD_COMPILING = 120


def obtain(seconds_left: float, should_stop: Callable[[], bool]) -> bool:
    """Whether this solve may use the unit program."""
    from .unit_program import _best_schedule

    dispatcher: Any = _best_schedule
    cache = Path(dispatcher.stats.cache_path or "")
    pattern = "unit_program._best_schedule-*.py{}{}.nbi".format(*sys.version_info)
    is_compiled = bool(dispatcher.signatures) or any(cache.glob(pattern))
    return is_compiled or seconds_left > _SECONDS_TO_AFFORD_COMPILING
