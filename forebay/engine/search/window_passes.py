"""Which windows are solved when, and on which thread."""

import itertools
import math
from concurrent.futures import Future
from typing import Self

import numpy as np

from ..threads import in_background
from . import thresholds
from .core_bound import CoreBound
from .core_lp import CoreLp
from .incumbent import Search
from .rounding import do_without_others, round_up, round_up_in_haste
from .windows import Windows


class WindowPasses:
    """A context, which a second thread does not outlive. That thread only reads the search, and hands in."""

    def __init__(self, search: Search, lp: CoreBound) -> None:
        self._search, self._lp, self._periods = search, lp, search.thermal.fleet.periods
        self._thread: Future[None] | None = None
        self._is_over = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self.end()
        if failure is None:
            self._search.collect()

    def end(self) -> None:
        self._is_over = True
        if self._thread:
            self._thread.result()

    def first_schedule(self) -> None:
        """In haste, unless a warm start has given one."""
        search = self._search
        self.go_on_meanwhile()
        if (core := self._lp.solved()) and search.needs_schedule:
            self._build(core, self._first_length(core), None)
        if search.latest is None or search.is_within_gap:
            search.collect()
        if search.latest is None and not search.done:
            round_up_in_haste(search, self._lp.relaxation)
            # In a small fleet one spare unit costs much, and a solver is quick.
            if self._lp.relaxation.on.size < thresholds.WORTH_HOLDING:
                round_up(search, self._lp.relaxation)

    def improve(self) -> None:
        """Pass after pass, in a wider core or with other windows, while they close much of the gap."""
        search, lp, pivots = self._search, self._lp, thresholds.WINDOW_PIVOTS
        if lp.core is None:
            return
        first, lacked, idle = self._first_length(lp.core), math.inf, 0
        length, lengths = first, itertools.cycle(thresholds.LENGTHS)
        # The second thread has the first core in hand.
        if self._thread and not self._widen():
            return
        while not self._should_stop():
            self._build(lp.core, length, pivots).sweep(length, pivots, length // 2)
            if search.needs_schedule:
                search.collect()  # A schedule that breaks a line may only need another dispatch.
            if self._should_stop():
                break
            idle = idle + 1 if self._lacking >= (1 - thresholds.WORTH_MORE_WINDOWS) * lacked else 0
            lacked = self._lacking
            patience = thresholds.IDLE_PASSES_PER_GAP * lacked / search.money(1)
            if lp.width > 1 and idle >= int(min(patience, thresholds.MOST_IDLE_PASSES)):
                break
            if lp.width > 1 and not lp.promises_more and not search.needs_schedule:
                length, pivots = round(first * next(lengths)), pivots + pivots // 4
            elif not self._widen():
                break
        search.collect()

    def improve_once(self) -> None:
        """For a small case, in which the proof soon finds better schedules than more windows would."""
        search, lp, pivots = self._search, self._lp, thresholds.WINDOW_PIVOTS
        if lp.promises_more or search.needs_schedule:
            self._widen()
        # Windows would name identical units, which the proof only counts.
        if lp.core and not self._should_stop() and (search.needs_schedule or not search.twins):
            length = self._first_length(lp.core)
            windows = self._build(lp.core, length, pivots, retries=0)
            if windows.cost == math.inf:
                windows.sweep(length, pivots, length // 2)
        self.end()
        search.collect()

    def _widen(self) -> bool:
        search, lp = self._search, self._lp
        search.collect()  # The next core takes the schedule in.
        factor = thresholds.CORE_GROWTH if lp.width == 1 else thresholds.CORE_LP_GROWTH
        if search.done or not lp.widened(factor):
            return False
        lp.tighten()
        return True

    def go_on_meanwhile(self) -> None:
        search = self._search
        is_wanted = search.threads > 1 and not (self._thread or self._is_over or search.done)
        if is_wanted and (core := self._lp.solved()):
            search.has_spare_core = False
            self._thread = in_background(lambda: self._work(core))

    def _build(
        self,
        core: CoreLp,
        length: int,
        pivots: int | None,
        retries: int = thresholds.RETRIES_FOR_A_BETTER_SCHEDULE,
    ) -> Windows:
        """At a dead end it takes a step back, and goes on in a core that is wider there."""
        search, lp = self._search, self._lp

        def should_stop() -> bool:
            return self._should_stop() or (pivots is None and not search.needs_schedule)

        windows = Windows(search, core, should_stop)
        dead_end, failures, reached = windows.build(length, pivots), 0, -math.inf
        if dead_end and search.latest is None:
            do_without_others(search, lp.relaxation)
        while dead_end:
            failures, reached = failures + 1 if dead_end.end <= reached else 1, max(reached, dead_end.end)
            factor, first = thresholds.CORE_GROWTH**failures, max(dead_end.first - length, 0)
            is_worth_it = search.needs_schedule or failures <= retries
            if not is_worth_it or factor > thresholds.WIDEST_CORE_LP:
                break
            if not (wider := lp.continuing(dead_end.x, first, dead_end.end + length, factor)):
                break
            # Every other time the two are one window, for whole pumps that only earlier turbines can suit.
            reopened = range(first, dead_end.end if failures % 2 == 0 else first)
            dead_end = Windows(search, wider, should_stop).build(length, pivots, reopened)
        return windows

    def _work(self, core: CoreLp) -> None:
        """Passes that differ from the first thread's, each in the latest core."""
        search, first = self._search, self._first_length(core)
        try:
            for turn, share in enumerate(thresholds.LENGTHS_MEANWHILE):
                if self._should_stop():
                    return
                windows = Windows(search, self._lp.core or core, self._should_stop)
                length, pivots = round(first * share), (2 + turn) * thresholds.WINDOW_PIVOTS // 2
                windows.build(length, pivots)
                windows.sweep(length, pivots, length // 2)
        finally:
            search.has_spare_core = True

    def _first_length(self, core: CoreLp) -> int:
        per_period = max(int(core.program.integer.sum()), 1) / self._periods
        return int(np.clip(thresholds.WINDOW_INTEGERS / per_period, *thresholds.FIRST_WINDOW))

    @property
    def _lacking(self) -> float:
        search = self._search
        return search.bound_to_prove(search.latest.cost if search.latest else math.inf) - search.bound

    def _should_stop(self) -> bool:
        return self._is_over or self._search.interrupted or self._search.is_within_gap
