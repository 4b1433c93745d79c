"""The order of the stages: bound → schedule near it → dive → wider cores → proof, until the gap is met."""

import math
import time
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from forebay.arrays import Ints
from forebay.errors import Finding

from ..model.live import LiveLp
from ..solvers import highs
from ..solvers.program import Program, Reduction
from . import machine_code, thresholds
from .core_lp import CoreLp, finish_bound, solved_core
from .decomposition import Decomposition, Relaxation
from .incumbent import Search
from .mip import close_gap, solve_core
from .narrowing import hold_outputs, narrow, open_cells, threshold_for
from .rounding import round_up
from .twins import Twins
from .window_passes import WindowPasses, improving_meanwhile

_NOT_COMPILED = (
    "Solved without the extra stages, which can be many times slower: their code is not compiled yet. "
    "It is being compiled in the background, and later solves will use it."
)


class Stages:
    """Call `bound`, then `close`."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._cells = search.thermal.on.columns.size
        self._is_long = search.thermal.fleet.periods >= thresholds.LONG_HORIZON
        self._decomposition: Decomposition | None = None
        self._relaxation: Relaxation | None = None
        self._core: CoreLp | None = None
        self._finished_by_lp = False
        self._dived: list[Relaxation] = []
        self.warnings: list[Finding] = []

    def bound(self) -> None:
        search = self._search
        if not self._apply():
            return
        with search.clock.timing("bound"):
            seconds = search.seconds_left * thresholds.BOUND_TIME
            give_up = search.seconds_left - seconds
            by_lp = _is_whole(search) and (
                self._is_long or (len(search.tangents) > 0 and self._cells <= thresholds.LARGE)
            )
            self._decomposition = Decomposition(search, is_lean=by_lp)
            if by_lp:
                self._relaxation = self._decomposition.rough_bound(
                    seconds, thresholds.ROUGH_STALL, is_lean=True
                )
                if self._relaxation and not self._decomposition.diverged:
                    self._relaxation, self._core = finish_bound(
                        search, self._relaxation, search.seconds_left - give_up
                    )
            self._finished_by_lp = self._core is not None
            if self._core is None and not (search.done or self._decomposition.diverged):
                settled = self._decomposition.bound(search.seconds_left - give_up)
                self._relaxation = settled or self._relaxation

    @property
    def looks_infeasible(self) -> bool:
        return self._decomposition is not None and self._decomposition.diverged and not self._search.best

    def close(self) -> None:
        search, relaxation, timing = self._search, self._relaxation, self._search.clock.timing
        if self._decomposition is None or relaxation is None:
            with timing("proof"):
                _dispatch_if_linear(search)
                search.tangents.spread(4 if search.gap > thresholds.ERROR_OF_FOUR_TANGENTS else 7)
                _refine_by_lp(search)
                close_gap(search, search.model.program)
            return

        search.tangents.lay_around(
            relaxation.on, relaxation.above_min, search.money(thresholds.TANGENT_ERROR)
        )
        twins = Twins(search.model, search.thermal, search.owners)
        search.twins = twins if twins.classes else None
        may_use_windows = _is_whole(search) or self._cells < thresholds.HUGE
        others_decide = (search.model.program.integer & (search.owners.of_column < 0)).any()
        begins_with_windows = self._is_long or others_decide or search.tuning.force_stages
        with ExitStack() as stack:
            windows = None
            if may_use_windows and begins_with_windows and (core_lp := self._core_lp(relaxation)):
                with timing("search"):
                    stack.enter_context(improving_meanwhile(search, core_lp))
                    windows = WindowPasses(search, relaxation, core_lp)
                    if search.has_spare_core:
                        windows.first_schedule()
            with timing("bound"):
                relaxation = self._settled(self._decomposition, relaxation)
            with timing("search"):
                if windows:
                    windows.improve()
                self._first_core(self._decomposition, relaxation)
                if may_use_windows and not windows and not search.done and search.threads > 1:
                    stack.enter_context(improving_meanwhile(search, self._core_lp(relaxation)))
                self._wider_cores(self._decomposition, relaxation)
            if not search.done:
                with timing("proof"):
                    core = narrow(search, relaxation, _exact_threshold(search, relaxation))
                    close_gap(search, core.program, core.bound_outside)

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

    def _core_lp(self, relaxation: Relaxation) -> CoreLp | None:
        search = self._search
        if self._core is None and not search.done:
            self._core = solved_core(search, relaxation, 1, search.seconds_left * thresholds.CORE_TIME)
        return self._core

    def _settled(self, decomposition: Decomposition, relaxation: Relaxation) -> Relaxation:
        """Where a core's LP has promised more than its duals could prove, the decomposition goes on."""
        search, core = self._search, self._core
        if not (self._finished_by_lp and core) or search.done:
            return relaxation
        if core.solution.objective - relaxation.bound <= search.money(thresholds.CORE_LP_SETTLED):
            return relaxation
        further = decomposition.rough_bound(
            search.seconds_left * thresholds.CORE_TIME, thresholds.LAST_STALL, is_lean=False
        )
        if further is None or further.bound <= relaxation.bound:
            return relaxation
        return replace(further, on=relaxation.on, above_min=relaxation.above_min)

    def _dive(self, decomposition: Decomposition, relaxation: Relaxation) -> list[Relaxation]:
        if not self._dived:
            self._dived = decomposition.dive(relaxation, self._search.seconds_left * thresholds.DIVE_TIME)
        return self._dived

    def _first_core(self, decomposition: Decomposition, relaxation: Relaxation) -> None:
        search = self._search
        swing = thresholds.FIRST_PRICE_SWING if self._is_at_least(thresholds.LARGE) else None
        search.collect()
        if search.done:
            return
        if decomposition.dives_cheaply and not search.best:
            end = self._dive(decomposition, relaxation)[-1]
            round_up(search, end)
            _narrow_and_solve(search, replace(end, regrets=relaxation.regrets), 0, swing, proves=False)
        elif self._is_long and not search.best:
            round_up(search, relaxation)
        _narrow_and_solve(search, relaxation, 0, swing)

    def _is_at_least(self, cells: int) -> bool:
        return self._search.tuning.force_stages or self._cells >= cells

    def _wider_cores(self, decomposition: Decomposition, relaxation: Relaxation) -> None:
        """Solve ever larger cores, while they stay much smaller than the one that the proof needs."""
        search, ratio = self._search, thresholds.PROOF_TO_DIVED_CORE

        def is_worth_solving(cells: int, ratio: float) -> bool:
            return cells * ratio < open_cells(search, relaxation, _exact_threshold(search, relaxation))

        # A dive only adds to the open cells.
        if search.done or not (
            search.tuning.force_stages or is_worth_solving(open_cells(search, relaxation, 0), ratio)
        ):
            return
        # Where an LP finished the bound, the mixture is too rough to dive from.
        steps = [relaxation] if self._finished_by_lp else self._dive(decomposition, relaxation)
        dived = replace(relaxation, on=np.mean([step.on for step in steps], axis=0))
        threshold, cells, price_swing = 0.0, 1, thresholds.DIVED_PRICE_SWING
        while not search.done:
            cells = max(cells, open_cells(search, dived, threshold))
            if not is_worth_solving(cells, ratio):
                return
            _narrow_and_solve(
                search, dived, threshold, price_swing if self._is_at_least(thresholds.HUGE) else None
            )
            cells, price_swing = thresholds.CORE_GROWTH * cells, thresholds.SWING_GROWTH * price_swing
            threshold, ratio = threshold_for(relaxation, cells), thresholds.PROOF_TO_WIDER_CORE


def _is_whole(search: Search) -> bool:
    """Whether the model holds back no row or column."""
    return not (search.model.dormant.any() or any(rule.holds_rows_back for rule in search.model.rules))


def _exact_threshold(search: Search, relaxation: Relaxation) -> float:
    """A schedule with a regret this large cannot beat the incumbent by more than the gap."""
    return search.bound_to_prove(search.cost) - relaxation.bound + search.money(thresholds.REGRET_MARGIN)


def _narrow_and_solve(
    search: Search, relaxation: Relaxation, threshold: float, price_swing: float | None, proves: bool = True
) -> None:
    """With a price swing, the settled units' outputs are held too."""
    if search.done:
        return
    core = narrow(search, relaxation, threshold)
    program, bound_outside = core.program, core.bound_outside if proves else -math.inf
    if price_swing is not None:
        program, bound_outside = hold_outputs(search, relaxation, program, price_swing), -math.inf
    solve_core(search, program, bound_outside)


def _dispatch_if_linear(search: Search) -> None:
    """With nothing to commit and no squares, the dispatch is the whole problem."""
    program = search.model.program
    if program.integer.any() or program.quadratic.any() or search.done or search.solver is not highs:
        return
    candidate = search.offer(np.zeros(program.columns))
    if candidate and not candidate.decided.any():
        search.prove(candidate.cost)


def _refine_by_lp(search: Search) -> None:
    """Tangents and rows where the relaxation lands, so that the MIP seldom has to be solved twice."""
    model, tangents = search.model, search.tangents
    needs_tangents = len(tangents) > 0 and not search.solver.TAKES_QUADRATIC
    if not needs_tangents and not any(rule.holds_rows_back for rule in model.rules):
        return

    def without_squares(program: Program, keep_rows: Ints) -> Reduction | None:
        linearised = tangents.linearised(program, keep_rows)
        return linearised.reduction if linearised else None

    deadline = time.monotonic() + search.seconds_left * thresholds.RELAXATION_TIME
    for _ in range(thresholds.TANGENT_LP_ROUNDS):
        if search.done:
            return
        live = LiveLp(model, model.program, search.threads, lambda: search.interrupted, without_squares)
        while True:
            point = live.reduction and live.solve(deadline)
            if not point:
                return
            search.prove(point.objective)
            x = point.x[: model.program.columns]
            if not model.add_broken_rows(x):
                break
        if not tangents.refine_at(x, search.money(thresholds.ROUGH_TANGENT_ERROR)):
            return
