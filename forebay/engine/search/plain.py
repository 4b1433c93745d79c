"""Solving without the stages: the solver gets the whole model."""

import time

import numpy as np

from forebay.arrays import Ints

from ..model.live import LiveLp
from ..solvers import highs
from ..solvers.program import Program, Reduction
from . import thresholds
from .incumbent import Search
from .mip import close_gap


def solve_plainly(search: Search) -> None:
    _dispatch_if_linear(search)
    search.tangents.spread(4 if search.gap > thresholds.ERROR_OF_FOUR_TANGENTS else 7)
    _refine_by_lp(search)
    close_gap(search, search.model.program)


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
