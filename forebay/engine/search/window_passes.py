"""Which windows are solved when, and on which thread."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..threads import in_background
from . import thresholds
from .core_lp import CoreLp, solved_core
from .decomposition import Relaxation
from .incumbent import Search
from .windows import Windows


def _first_length(search: Search, core: CoreLp) -> int:
    per_period = max(int(core.program.integer.sum()), 1) / search.thermal.fleet.periods
    return int(np.clip(thresholds.WINDOW_INTEGERS / per_period, *thresholds.FIRST_WINDOW))


class WindowPasses:
    """On the search's own thread, which has other stages to get to."""

    def __init__(self, search: Search, relaxation: Relaxation, core: CoreLp) -> None:
        self._search, self._relaxation, self._core = search, relaxation, core
        self._windows: Windows | None = None
        self._length = 0
        self._give_up = search.seconds_left * (1 - thresholds.WINDOWS_TIME)

    def _should_stop(self) -> bool:
        search = self._search
        is_late = search.latest is not None and search.seconds_left < self._give_up
        return search.interrupted or search.is_within_gap or is_late

    def first_schedule(self, stretch: float = 1) -> None:
        """In ever wider cores, until there is one."""
        search = self._search
        self._length = length = round(stretch * _first_length(search, self._core))
        for width in thresholds.WINDOW_CORE_WIDTHS:
            if self._should_stop():
                break
            if (
                core := self._core
                if width == 1
                else solved_core(search, self._relaxation, width, search.seconds_left)
            ):
                self._windows = Windows(search, core, search.threads, self._should_stop, search.hand_in)
                self._windows.build(length)
            if search.latest:
                break
        self._collect_if_done()

    def improve(self) -> None:
        """For as long as a pass gains a good part of what the gap still lacks."""
        search = self._search
        if not self._length:
            self.first_schedule(stretch=4 / 3)
        while (
            self._windows
            and search.latest
            and not self._should_stop()
            and self._length <= min(thresholds.LONGEST_OWN_WINDOW, search.thermal.fleet.periods / 3)
        ):
            before = search.latest.cost
            self._windows.sweep(self._length, self._length // 2)
            self._length += self._length // 2
            self._windows.build(self._length)
            if before - search.latest.cost < thresholds.WORTH_MORE_WINDOWS * (
                search.bound_to_prove(before) - search.bound
            ):
                break
        search.collect()

    def _collect_if_done(self) -> None:
        if self._search.is_within_gap:
            self._search.collect()


@contextmanager
def improving_meanwhile(search: Search, core: CoreLp | None) -> Iterator[None]:
    """On a second thread, which only reads the search and leaves its schedules with `Search.hand_in`."""
    is_over = False

    def should_stop() -> bool:
        return is_over or search.is_within_gap or search.interrupted

    def work(core: CoreLp) -> None:
        try:
            windows, length = (
                Windows(search, core, 1, should_stop, search.hand_in),
                _first_length(search, core),
            )
            while not should_stop() and length <= max(
                search.thermal.fleet.periods * thresholds.LONGEST_WINDOW, thresholds.FIRST_WINDOW[1]
            ):
                windows.build(length)
                for offset in (length // 2, 0):
                    windows.sweep(length, offset)
                length += length // 2
        finally:
            search.has_spare_core = True

    thread = None
    if core and search.threads > 1 and not search.done:
        search.has_spare_core, _ = False, core.basis
        thread = in_background(lambda: work(core))
    try:
        yield
    finally:
        is_over = True
        if thread:
            thread.result()
    search.collect()
