"""Which windows are solved when, and on which thread."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from typing import Self

import numpy as np

from ..threads import in_background
from . import thresholds
from .core_lp import CoreBound, CoreLp
from .incumbent import Search
from .rounding import round_up, round_up_in_haste
from .windows import Windows


class WindowPasses:
    """A context, which a second thread does not outlive. That thread only reads the search, and hands in."""

    def __init__(self, search: Search, lp: CoreBound) -> None:
        self._search, self._lp = search, lp
        self._has_own_start = search.latest is not None
        """From a warm start, which haste would not beat."""
        self._thread: Future[None] | None = None
        self._is_over = self._is_stuck = self._has_rescued = self._has_rounded_up = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self._is_over = True
        if self._thread:
            self._thread.result()
        if failure is None:
            self._search.collect()

    def first_schedule(self) -> None:
        """In haste. With a second thread, this one goes on without waiting for it."""
        if not self.go_on_meanwhile() and (core := self._lp.solved()):
            self._hasten(core, self._search.threads, before_solver=self.rescue)
            self.rescue()
            self._round_up_if_stuck()
            self._collect_if_enough()

    def plant_by_plant(self) -> None:
        """For a short horizon with many plants, which a solver takes long to round all at once."""
        search, periods = self._search, self._search.thermal.fleet.periods
        if search.done or not (core := self._lp.solved()):
            return
        windows = Windows(search, core, search.threads, self._should_stop)
        for in_haste in (True, False) if windows.decide_plants() else (True,):
            if not self._should_stop():
                windows.build(periods, in_haste=in_haste)
        search.collect()

    def rescue(self) -> None:
        """Any schedule will do, if there is none yet."""
        search = self._search
        if search.latest is None:
            search.collect()
        if search.latest is None and not self._has_rescued and not search.done:
            self._has_rescued = True
            round_up_in_haste(search, self._lp.relaxation)
            # In a small fleet one spare unit costs much, and a solver is quick.
            if self._lp.relaxation.on.size < thresholds.WORTH_HOLDING:
                round_up(search, self._lp.relaxation)

    def _round_up_if_stuck(self) -> None:
        """After a dead end, which windows would meet again. The core takes that schedule in."""
        search = self._search
        if self._is_stuck and not self._has_rounded_up and not search.done:
            self._has_rounded_up = True
            round_up(search, self._lp.relaxation)
            if search.guide:
                self._lp.widened(1)

    def improve(self) -> None:
        """In ever wider cores until there is a schedule, and then for as long as a pass gains a good deal."""
        self._round_up_if_stuck()
        search, core = self._search, self._lp.core
        give_up = search.seconds_left * (1 - thresholds.WINDOWS_TIME)
        longest = min(thresholds.LONGEST_OWN_WINDOW, search.thermal.fleet.periods / 3)

        def should_stop() -> bool:
            return self._should_stop() or (search.latest is not None and search.seconds_left < give_up)

        self._collect_if_enough()
        length = self._first_length(core) if core else 0
        while core and not should_stop():
            windows, before = Windows(search, core, search.threads, should_stop), search.latest
            if search.needs_schedule or not self._has_rounded_up:
                windows.build(length)
            if search.needs_schedule:
                search.collect()  # A schedule that breaks a line may only need another dispatch.
            if search.latest is None or search.needs_schedule:
                core = self._lp.widened(thresholds.CORE_GROWTH)
                continue
            windows.sweep(length, length // 2)
            length, cost = length + length // 2, search.latest.cost
            gained, lacking = (
                before.cost - cost if before else math.inf,
                search.bound_to_prove(cost) - search.bound,
            )
            if length > longest or gained < thresholds.WORTH_MORE_WINDOWS * lacking:
                break
        search.collect()

    def go_on_meanwhile(self) -> bool:
        """Returns whether a second thread is at work."""
        search = self._search
        if not self._thread and search.threads > 1 and not search.done and (core := self._lp.solved()):
            search.has_spare_core = False
            self._thread = in_background(lambda: self._work(core))
        return self._thread is not None

    def _work(self, core: CoreLp) -> None:
        """Ever longer windows, each time in the latest core."""
        search = self._search
        try:
            self._hasten(core, 1)
            length = self._first_length(core) * 4 // 3
            longest = max(search.thermal.fleet.periods * thresholds.LONGEST_WINDOW, length)
            while not self._should_stop() and length <= longest:
                windows = Windows(search, self._lp.core or core, 1, self._should_stop)
                windows.build(length)
                for offset in (length // 2, 0):
                    windows.sweep(length, offset)
                length += length // 2
        finally:
            search.has_spare_core = True

    def _hasten(self, core: CoreLp, threads: int, before_solver: Callable[[], None] = lambda: None) -> None:
        if not self._has_own_start:
            windows = Windows(self._search, core, threads, self._should_stop, before_solver)
            windows.build(thresholds.FIRST_WINDOW[1], in_haste=True)
            self._is_stuck = windows.cost == math.inf

    def _first_length(self, core: CoreLp) -> int:
        per_period = max(int(core.program.integer.sum()), 1) / self._search.thermal.fleet.periods
        return int(np.clip(thresholds.WINDOW_INTEGERS / per_period, *thresholds.FIRST_WINDOW))

    def _should_stop(self) -> bool:
        return self._is_over or self._search.interrupted or self._search.is_within_gap

    def _collect_if_enough(self) -> None:
        if self._search.is_within_gap:
            self._search.collect()
