"""The threads that run solvers, and getting Python to exit cleanly while one is left."""

import atexit
import ctypes
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import TypeVar

# How long a solver may overrun a stop or the time limit before it is left behind.
GRACE_S = 2.0

Value = TypeVar("Value")


class _SolverThread(threading.Thread):
    def __init__(self, work: Callable[[], None], abandon: Callable[[], None]) -> None:
        super().__init__(target=work, name="forebay-solve", daemon=True)
        self.abandon = abandon


def in_background(work: Callable[[], Value], abandon: Callable[[], None] = lambda: None) -> Future[Value]:
    """On a new thread, because HiGHS fixes its thread count for the life of the thread that calls it.

    `abandon` is called if Python exits first, and should make the work end soon.
    """
    future: Future[Value] = Future()

    def report() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    _SolverThread(report, abandon).start()
    return future


@atexit.register
def _end_before_python_does() -> None:
    threads = [thread for thread in threading.enumerate() if isinstance(thread, _SolverThread)]
    if not threads:
        return
    _sleep_instead_of_aborting()
    for thread in threads:
        thread.abandon()
    give_up_at = time.monotonic() + GRACE_S
    for thread in filter(threading.Thread.is_alive, threads):
        thread.join(max(give_up_at - time.monotonic(), 0))


def _sleep_instead_of_aborting() -> None:
    """For a solver that outlasts the wait, and comes back while Python is shutting down.

    Python ends such a thread with pthread_exit, which glibc turns into std::terminate under C++ frames.
    With `pause` as that handler the thread sleeps, as it does by itself from Python 3.14. Leaving by
    os._exit would lose the program's exit code and its unflushed files.
    """
    with suppress(OSError, AttributeError):  # Other C libraries do not unwind the thread.
        set_terminate = ctypes.CDLL("libstdc++.so.6")["_ZSt13set_terminatePFvvE"]
        set_terminate(ctypes.CDLL(None).pause)
