"""Improving the schedule on a second thread, while the first solves cores and the proof."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..threads import in_background
from . import thresholds
from .core_lp import CoreLp
from .incumbent import Search
from .windows import Windows


def improve_by_windows(
    search: Search, windows: Windows, length: int, should_stop: Callable[[], bool]
) -> None:
    """Ever longer windows, until they are too long to be quick."""
    periods = search.thermal.fleet.periods
    while not should_stop() and length <= periods * thresholds.LONGEST_WINDOW:
        for offset in (length // 2, 0):
            windows.sweep(length, offset)
        length += length // 3
        windows.build(length)


@contextmanager
def improving_meanwhile(search: Search, core: CoreLp | None) -> Iterator[None]:
    """The thread only reads the search, and leaves its schedules with `Search.hand_in`."""
    if core is None or search.threads < 2 or search.done:
        yield
        return
    is_over = False

    def should_stop() -> bool:
        return is_over or search.is_within_gap or search.interrupted

    def work() -> None:
        try:
            windows = Windows(search, core, 1, should_stop, search.hand_in)
            windows.build(thresholds.SECOND_WINDOW)
            improve_by_windows(search, windows, thresholds.WINDOW, should_stop)
        finally:
            search.has_spare_core = True

    search.has_spare_core, _ = False, core.basis
    thread = in_background(work)
    try:
        yield
    finally:
        is_over = True
        thread.result()
    search.collect()
