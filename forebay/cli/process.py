"""Sharing a process with a solver written in C++: its output, its signals and its exit."""

import gc
import io
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from types import FrameType

_STDOUT, _STDERR = 1, 2
# A launcher that passes signals on makes one Ctrl-C arrive twice within this time.
_ECHO_S = 0.5
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def tolerate_any_text() -> None:
    """An id that the terminal's encoding lacks must not cost the user the answer."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


@contextmanager
def little_garbage_collection() -> Iterator[None]:
    """Imports make many objects and no garbage, and Python's shutdown would search them all again."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.freeze()


@contextmanager
def library_output_to_stderr() -> Iterator[None]:
    """Keep standard output for what the command prints after this block."""
    if sys.stdout is sys.__stdout__ and sys.stdout is not None:
        # C buffers its output until the process exits, so the descriptor is never given back.
        sys.stdout.flush()
        encoding, errors = sys.stdout.encoding, sys.stdout.errors
        sys.stdout = os.fdopen(os.dup(_STDOUT), "w", encoding=encoding, errors=errors)
        os.dup2(_STDERR, _STDOUT)
    with redirect_stdout(sys.stderr):
        yield


@contextmanager
def stop_requests() -> Iterator[Callable[[], bool]]:
    """Yield a test of whether Ctrl-C or SIGTERM has asked for a stop. A second Ctrl-C interrupts."""
    received_at: list[float] = []

    def note(number: int, _frame: FrameType | None) -> None:
        received_at.append(time.monotonic())
        if number == signal.SIGINT and received_at[-1] - received_at[0] > _ECHO_S:
            raise KeyboardInterrupt

    may_handle = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if may_handle else ()
    before = {number: signal.signal(number, note) for number in numbers}
    try:
        yield lambda: bool(received_at)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def exit_past_running_solver() -> Iterator[None]:
    """Python's shutdown can abort under an abandoned solver thread, which would spoil the exit code."""
    try:
        yield
    except SystemExit as ending:
        if any(thread.name == "forebay-solve" for thread in threading.enumerate()):
            for stream in (sys.stdout, sys.stderr):
                with suppress(OSError):
                    stream.flush()
            os._exit(ending.code if isinstance(ending.code, int) else int(ending.code is not None))
        raise
