"""The order of the stages: bound → schedule near it → dive → wider cores → proof, until the gap is met."""

import math
import time
from dataclasses import replace

import numpy as np

from forebay.errors import Finding

from ..model.live import LiveLp
from ..solvers import highs
from . import machine_code, thresholds
from .decomposition import Decomposition, Relaxation
from .incumbent import Search
from .mip import close_gap, solve_core
from .narrowing import hold_outputs, narrow, open_cells, threshold_for
from .rounding import round_up

_NOT_COMPILED = (
    "Solved without the extra stages, which can be many times slower: their code is not compiled yet. "
    "It is being compiled in the background, and later solves will use it."
)


class Stages:
    """Call `bound`, then `close`."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._cells = search.thermal.on.columns.size
        self._decomposition: Decomposition | None = None
        self._relaxation: Relaxation | None = None
        self.warnings: list[Finding] = []

    def bound(self) -> None:
        search = self._search
        if self._apply():
            with search.clock.timing("bound"):
                self._decomposition = Decomposition(search)
                self._relaxation = self._decomposition.bound(search.seconds_left * thresholds.BOUND_TIME)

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

        on, allowed_error = relaxation.on, search.money(thresholds.TANGENT_ERROR)
        search.tangents.spread(4)
        search.tangents.refine_towards(relaxation.above_min / np.maximum(on, 1e-6), on, allowed_error)
        with timing("search"):
            self._search_cores(self._decomposition, relaxation)
        if not search.done:
            with timing("proof"):
                core = narrow(search, relaxation, _exact_threshold(search, relaxation))
                close_gap(search, core.program, core.bound_outside)

    def _apply(self) -> bool:
        search, options = self._search, self._search.model.case.options
        if search.done or not options.extra_stages or options.solver != "highs" or not self._cells:
            return False
        if self._cells < thresholds.TINY and not search.tuning.force_stages:
            return False
        seconds = math.inf if search.tuning.force_stages else search.seconds_left
        if machine_code.obtain(seconds, lambda: search.interrupted):
            return True
        self.warnings.append(Finding(pointer="/options/extra_stages", message=_NOT_COMPILED))
        return False

    def _search_cores(self, decomposition: Decomposition, relaxation: Relaxation) -> None:
        """Solve ever larger cores, while they stay much smaller than the one that the proof needs."""
        search = self._search
        size = math.inf if search.tuning.force_stages else self._cells

        def is_worth_solving(cells: int, ratio: float) -> bool:
            return cells * ratio < open_cells(search, relaxation, _exact_threshold(search, relaxation))

        def dive() -> list[Relaxation]:
            return decomposition.dive(relaxation, search.seconds_left * thresholds.DIVE_TIME)

        ratio, steps = thresholds.PROOF_TO_DIVED_CORE, []
        first_swing = thresholds.FIRST_PRICE_SWING if size >= thresholds.LARGE else None
        if decomposition.dives_cheaply:
            steps = dive()
            round_up(search, steps[-1])
            _narrow_and_solve(
                search, replace(steps[-1], regrets=relaxation.regrets), 0, first_swing, proves=False
            )
        elif search.thermal.fleet.periods >= thresholds.LONG_HORIZON:
            round_up(search, relaxation)
        _narrow_and_solve(search, relaxation, 0, first_swing)
        # A dive only adds to the open cells.
        if search.done or not (
            search.tuning.force_stages or is_worth_solving(open_cells(search, relaxation, 0), ratio)
        ):
            return
        dived = replace(relaxation, on=np.mean([step.on for step in steps or dive()], axis=0))
        threshold, cells, price_swing = 0.0, 1, thresholds.DIVED_PRICE_SWING
        while not search.done:
            cells = max(cells, open_cells(search, dived, threshold))
            if not is_worth_solving(cells, ratio):
                return
            _narrow_and_solve(search, dived, threshold, price_swing if size >= thresholds.HUGE else None)
            cells, price_swing = thresholds.CORE_GROWTH * cells, thresholds.SWING_GROWTH * price_swing
            threshold, ratio = threshold_for(relaxation, cells), thresholds.PROOF_TO_WIDER_CORE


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
    deadline = time.monotonic() + search.seconds_left * thresholds.RELAXATION_TIME
    for _ in range(thresholds.TANGENT_LP_ROUNDS):
        if search.done:
            return
        live = LiveLp(model, tangents.linearise(model.program), search.threads, lambda: search.interrupted)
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
