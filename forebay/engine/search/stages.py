"""The order of the stages: bound → windows → cores → proof, until the gap is met."""

import math
from dataclasses import replace

from forebay.errors import Finding

from ..compiled import machine_code
from . import thresholds
from .core_bound import CoreBound
from .cores import Cores
from .decomposition import Decomposition, Relaxation
from .incumbent import Search
from .plain import solve_plainly
from .rounding import do_without_others
from .twins import Twins
from .window_passes import WindowPasses

_NOT_COMPILED = (
    "Solved without the extra stages, which can be many times slower: their code is not compiled yet. "
    "It is being compiled in the background, and later solves will use it."
)


class Stages:
    """Call `bound`, then `close`."""

    def __init__(self, search: Search) -> None:
        self._search, model = search, search.model
        self._cells, is_forced = search.thermal.on.columns.size, search.tuning.force_stages
        is_long = model.case.periods >= thresholds.LONG_HORIZON
        is_small_and_curved = len(search.tangents) > 0 and self._cells <= thresholds.LARGE
        self._has_plants = search.other_integers.sum() >= thresholds.FEWEST_INTEGERS_FOR_WINDOWS
        self._lp_finishes_bound = model.is_complete and (is_long or is_small_and_curved or self._has_plants)
        self._may_use_windows = model.is_complete or self._cells < thresholds.HUGE
        self._begins_with_windows = self._lp_finishes_bound or (
            self._may_use_windows and (is_long or is_forced)
        )
        self._decomposition: Decomposition | None = None
        self._relaxation: Relaxation | None = None
        self.warnings: list[Finding] = []

    def bound(self) -> None:
        search = self._search
        if not self._apply():
            return
        with search.clock.timing("bound"):
            seconds = search.seconds_left * thresholds.BOUND_TIME
            self._decomposition = Decomposition(search, is_lean=self._lp_finishes_bound)
            if self._lp_finishes_bound:
                self._relaxation = self._decomposition.rough_bound(
                    seconds, thresholds.ROUGH_STALL, is_lean=True
                )
            else:
                self._relaxation = self._decomposition.bound(seconds)

    @property
    def looks_infeasible(self) -> bool:
        return self._decomposition is not None and self._decomposition.diverged and not self._search.best

    def close(self) -> None:
        search, timing = self._search, self._search.clock.timing
        if self._decomposition is None or self._relaxation is None:
            with timing("proof"):
                solve_plainly(search)
            return
        twins = Twins(search.model, search.thermal, search.owners)
        search.twins = twins if twins.classes else None
        lp = CoreBound(search, self._relaxation)
        with WindowPasses(search, lp) as windows:
            if self._begins_with_windows:
                self._search_windows(lp, windows)
            if search.done:
                return
            with timing("bound"):
                cores = self._finish_bound(self._decomposition, lp)
            if not (self._begins_with_windows and search.guide) or search.tuning.force_stages:
                with timing("search"):
                    self._search_cores(cores, windows)
            if not search.done:
                with timing("proof"):
                    cores.prove()

    def _search_windows(self, lp: CoreBound, windows: WindowPasses) -> None:
        search, timing = self._search, self._search.clock.timing
        with timing("search"):
            if (
                search.clock.time_limit_s < thresholds.seconds_for_windows(*search.thermal.on.shape)
                and not search.best
            ):
                do_without_others(search, lp.relaxation)
            windows.first_schedule()
        if self._lp_finishes_bound:
            with timing("bound"):
                lp.tighten()
        with timing("search"):
            if self._cells < thresholds.SMALL:
                windows.improve_once()
            else:
                windows.improve()

    def _search_cores(self, cores: Cores, windows: WindowPasses) -> None:
        if self._may_use_windows and self._has_plants:
            windows.go_on_meanwhile()
        cores.first()
        if self._may_use_windows:
            windows.go_on_meanwhile()
        cores.wider()
        self._search.collect()

    def _finish_bound(self, decomposition: Decomposition, lp: CoreBound) -> Cores:
        search, relaxation = self._search, lp.relaxation
        if not self._lp_finishes_bound:
            return Cores(search, relaxation, decomposition)
        seconds = search.seconds_left * thresholds.CORE_TIME
        if lp.core is None:
            return Cores(search, decomposition.bound(seconds) or relaxation, decomposition)
        if lp.promises_more and self._cells >= thresholds.SMALL:
            further = decomposition.rough_bound(seconds, thresholds.LAST_STALL, is_lean=False)
            if further and further.bound > relaxation.bound:
                relaxation = replace(further, on=relaxation.on, above_min=relaxation.above_min)
        return Cores(search, relaxation, None)

    def _apply(self) -> bool:
        search, options = self._search, self._search.model.case.options
        if search.done or not options.extra_stages or not self._cells:
            return False
        if self._cells < thresholds.TINY and not search.tuning.force_stages:
            return False
        seconds = math.inf if search.tuning.force_stages else search.seconds_left
        if machine_code.obtain(seconds, lambda: search.interrupted):
            return True
        self.warnings.append(Finding(pointer="/options/extra_stages", message=_NOT_COMPILED))
        return False
