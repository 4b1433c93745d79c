"""Compiling the unit program and the simplex method, and deciding whether a solve can wait for that."""

import functools
import logging
import sys
import threading
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from . import compile_process, numba_internals
from .code_cache import CodeCache

log = logging.getLogger(__name__)

Function = TypeVar("Function", bound=Callable[..., Any])

_SECONDS_TO_AFFORD_COMPILING = 120
# The other process may be starved or stopped, so after this long a solve compiles for itself.
_LONGEST_WAIT_S = 90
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


def compiled(function: Function, *, is_inner: bool = False, is_rough: bool = False) -> Function:
    options: Any = numba_internals.lean_options(is_inner)
    dispatcher = numba.njit(nogil=True, error_model="numpy", fastmath=is_rough, **options)(function)
    numba_internals.attach_cache(dispatcher, _cache, around_compiling=_caller.leave_if_stopped)
    return cast(Function, dispatcher)


def compiled_inner(function: Function) -> Function:
    """Only for compiled code to call. It compiles sooner, as it has no way in from Python."""
    return compiled(function, is_inner=True)


def compiled_roughly(function: Function) -> Function:
    """Likewise, for what proves nothing: its sums may be reordered, and it must never meet an infinity."""
    return compiled(function, is_inner=True, is_rough=True)


def obtain(seconds_left: float, should_stop: Callable[[], bool]) -> bool:
    """Whether this solve may use the compiled code. If not, it is being compiled for the next."""
    if not (_loaded.is_set() or (_can_keep_code() and _cache.read())):
        can_wait = seconds_left > _SECONDS_TO_AFFORD_COMPILING
        lock = _cache.lock_path() if _can_keep_code() else None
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
        # By name, or all that it imports would count as a source of the machine code.
        import_module(".exercises", __package__).exercise()
        if _can_keep_code():
            _cache.mark_complete()
        _loaded.set()


@functools.cache
def _can_keep_code() -> bool:
    if numba_internals.MISSING:
        log.warning(
            "Compiled code cannot be kept with numba %s (%s), so solves are slower: install a version that "
            "Forebay's requirements allow.",
            numba.__version__,
            numba_internals.MISSING,
        )
    return not numba_internals.MISSING


def _compile_and_keep() -> None:
    load_or_compile()
    if not _cache.is_on_disk():
        sys.exit("the compiled code could not be written")
