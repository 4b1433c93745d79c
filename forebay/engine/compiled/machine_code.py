"""Compiling the unit program and the simplex method, and deciding whether a solve can wait for that."""

import sys
import threading
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from . import compile_process
from .code_cache import CodeCache, FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

_SECONDS_TO_AFFORD_COMPILING = 120
# The other process may be starved or stopped, so after this long a solve compiles for itself.
_LONGEST_WAIT_S = 45
_POLL_S = 0.05

_cache = CodeCache(Path(sys.modules[__name__.partition(".")[0]].__path__[0]))
_loaded = threading.Event()


class _Stopped(BaseException):
    """Not an Exception, which numba would take for a fault in the code that it is compiling."""


class _Caller(threading.local):
    should_stop: Callable[[], bool] | None = None

    def leave_if_stopped(self) -> None:
        if self.should_stop and self.should_stop():
            raise _Stopped


_caller = _Caller()


def compiled(function: Function, *, is_inner: bool = False) -> Function:
    # Reference counts cost more than many an inner function's work, and none of those allocates.
    options: Any = {"no_cfunc_wrapper": True} | (
        {"no_cpython_wrapper": True, "_nrt": False} if is_inner else {}
    )
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    # Numba's own cache misses a change in a callee's file, and fails on a damaged file.
    dispatcher._cache = FunctionCache(function, _cache, around_compiling=_caller.leave_if_stopped)
    return cast(Function, dispatcher)


def compiled_inner(function: Function) -> Function:
    """Only for compiled code to call. It compiles sooner, as it has no way in from Python."""
    return compiled(function, is_inner=True)


def obtain(seconds_left: float, should_stop: Callable[[], bool]) -> bool:
    """Whether this solve may use the compiled code. If not, it is being compiled for the next."""
    if not (_loaded.is_set() or _cache.read()):
        can_wait = seconds_left > _SECONDS_TO_AFFORD_COMPILING
        lock = _cache.lock_path()
        if lock:
            compile_process.start(_compile_and_keep, lock, low_priority=not can_wait)
        if not can_wait:
            return False
        give_up_at = time.monotonic() + _LONGEST_WAIT_S
        while lock and compile_process.is_running(lock) and time.monotonic() < give_up_at:
            if should_stop():
                return False
            time.sleep(_POLL_S)
    _caller.should_stop = should_stop
    try:
        load_or_compile()
    except _Stopped:
        return False
    finally:
        _caller.should_stop = None
    return True


def load_or_compile() -> None:
    """In this process, however long it takes. It leaves no thread or lock, so a fork may follow."""
    if not _loaded.is_set():
        _cache.read()
        # By name, or all that it imports would count as a source of the machine code.
        import_module(".exercises", __package__).exercise()
        _cache.mark_complete()
        _loaded.set()


def _compile_and_keep() -> None:
    load_or_compile()
    if not _cache.is_on_disk():
        sys.exit("the compiled code could not be written")
