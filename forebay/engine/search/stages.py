"""The order of the stages: bound → schedule near it → dive → wider cores → proof, until the gap is met."""

import math
from dataclasses import replace

import numpy as np

from ..solvers.highs import Lp
from ..solvers.program import reduce
from . import machine_code
from .decomposition import Decomposition, Relaxation
from .incumbent import Search
from .mip import attempt, close_gap
from .narrowing import Core, hold_outputs, narrow, threshold_for

# Sizes in unit-periods. Below the first the solver alone is quicker. From the second, LPs are slow
# enough to hold outputs in the first core, and from the third in every core.
_TINY = 100
_LARGE = 1000
_HUGE = 10_000
_TANGENT_LP_ROUNDS = 4
# A typical share of the cost. With no schedule to place tangents by, a tighter gap needs more of them.
_ERROR_OF_FOUR_TANGENTS = 3e-4
# A core is worth solving only if the proof has this many times its open cells.
_PROOF_TO_DIVED_CORE = 2.5
_PROOF_TO_WIDER_CORE = 6


def run_stages(search: Search) -> None:
    timing = search.clock.timing
    relaxation = None
    if _stages_apply(search):
        with timing("bound"):
            decomposition = Decomposition(search)
            relaxation = decomposition.bound(search.seconds_left / 2)
    if relaxation is None:
        with timing("proof"):
            search.tangents.spread(4 if search.gap > _ERROR_OF_FOUR_TANGENTS else 7)
            _place_tangents_by_lp(search)
            close_gap(search, search.model.program)
        return

    on = relaxation.on
    search.tangents.spread(4)
    search.tangents.refine_towards(relaxation.above_min / np.maximum(on, 1e-6), on, search.money(0.02))
    with timing("search"):
        _search_cores(search, decomposition, relaxation)
    if not search.done:
        with timing("proof"):
            core = narrow(search, relaxation, _exact_threshold(search, relaxation))
            close_gap(search, core.program, core.bound_outside)


def _cells(search: Search) -> int:
    return search.model.thermal.on.columns.size


def _stages_apply(search: Search) -> bool:
    options = search.model.case.options
    if search.done or not options.extra_stages or options.solver != "highs" or not _cells(search):
        return False
    affordable = machine_code.obtain(search.seconds_left, lambda: search.interrupted)
    return search.tuning.force_stages or (_cells(search) >= _TINY and affordable)


def _exact_threshold(search: Search, relaxation: Relaxation) -> float:
    """A schedule with a regret this large cannot beat the incumbent by more than the gap."""
    return search.bound_to_prove(search.cost) - relaxation.bound + search.money(0.001)


def _search_cores(search: Search, decomposition: Decomposition, relaxation: Relaxation) -> None:
    """Solve ever larger cores, while they stay much smaller than the one that the proof needs."""
    size = math.inf if search.tuning.force_stages else _cells(search)
    first = narrow(search, relaxation, 0)
    _solve_core(search, relaxation, first, 0.02 if size >= _LARGE else None)
    if search.done:
        return
    dived = replace(relaxation, on=decomposition.dive(relaxation.on, search.seconds_left / 5))
    core, cells, price_swing, ratio = narrow(search, dived, 0), 0, 0.05, _PROOF_TO_DIVED_CORE
    while not search.done:
        cells = max(cells, core.open_cells, 1)
        if cells * ratio >= narrow(search, relaxation, _exact_threshold(search, relaxation)).open_cells:
            return
        _solve_core(search, relaxation, core, price_swing if size >= _HUGE else None)
        cells, price_swing, ratio = 3 * cells, 2.5 * price_swing, _PROOF_TO_WIDER_CORE
        core = narrow(search, dived, threshold_for(relaxation, cells))


def _solve_core(search: Search, relaxation: Relaxation, core: Core, price_swing: float | None) -> None:
    """With a price swing, the settled units' outputs are held too."""
    program, bound_outside = core.program, core.bound_outside
    if price_swing is not None:
        program, bound_outside = hold_outputs(search, relaxation, program, price_swing), -math.inf
    attempt(
        search,
        program,
        gap=max(search.gap * 0.3, 1e-4),
        bound_outside=bound_outside,
        max_nodes=50,
        seconds=search.seconds_left / 3,
    )


def _place_tangents_by_lp(search: Search) -> None:
    """Tangents where the relaxation lands, so that the MIP seldom has to be solved twice."""
    program = search.model.program
    if search.solver.TAKES_QUADRATIC or not len(search.tangents):
        return
    give_up = search.seconds_left * 0.8
    for _ in range(_TANGENT_LP_ROUNDS):
        reduction = None if search.done else reduce(search.tangents.linearise(program))
        if reduction is None:
            return
        lp = Lp(reduction.program, search.threads, lambda: search.interrupted)
        solution = lp.solve(search.seconds_left - give_up)
        if solution is None:
            return
        search.prove(solution.objective)
        if not search.tangents.refine_at(reduction.expand(solution.x), search.money(0.05)):
            return
