"""The one routine that hands the model, or a restriction of it, to a MIP solver."""

import math
from dataclasses import dataclass

import numpy as np

from forebay.arrays import Floats

from ..clock import Budget
from ..resources.thermal.tangents import Linearised
from ..solvers.interface import Request, Solver
from ..solvers.program import Program, reduce
from .restriction import Restriction
from .state import DISPATCH_ERROR, TANGENT_ERROR, Search

NAMING_ERROR = 0.05
"""Of the gap: identical units are no longer counted once naming them has cost this much."""
# A neighbourhood is solved to this share of the gap, which leaves room for what the bound lacks.
_BRIEF_GAP = 0.3
LEAST_BRIEF_GAP = 1e-4
"""What proves nothing is not worth solving more finely than this."""
# A neighbourhood's schedule comes from the root or soon after.
_BRIEF_NODES = 50


@dataclass(frozen=True)
class Attempt:
    is_finished: bool
    """The solver has met its gap, or found that there is no solution."""
    is_refined: bool = False
    """The model has gained rows, integers or tangents, so another attempt could do better."""


def solve_briefly(search: Search, restriction: Restriction, budget: Budget) -> bool:
    """Look for a schedule, and again if the model gains rows or integers. Returns whether it finished."""
    gap = max(search.gap * _BRIEF_GAP, LEAST_BRIEF_GAP)
    while True:
        known = search.model.program
        outcome = attempt(search, restriction, budget, gap=gap, max_nodes=_BRIEF_NODES)
        if search.model.program is known or budget.is_over():
            return outcome.is_finished


def attempt(
    search: Search,
    restriction: Restriction,
    budget: Budget,
    *,
    gap: float,
    max_nodes: int | None = None,
    careful: bool = False,
    solver: Solver | None = None,
) -> Attempt:
    """Solve a restriction and dispatch what comes of it. Stop as soon as the whole problem's gap is met."""
    model, bound_outside = search.model, restriction.bound_outside
    program = model.within(restriction.program)
    known_rows = program.rows
    if model.dormant.any():
        has_entries = np.bincount(program.matrix.indices, minlength=program.columns) > 0
        if max_nodes is not None and not restriction.wakes_dormant and (model.dormant & has_entries).any():
            program, bound_outside = program.fixed(model.dormant, 0.0), -math.inf
        program = program.fixed(model.dormant & ~has_entries, 0.0)
    counted, whole = search.identical_units, program.with_rows(model.capacity_rows)
    program = counted.merged(whole) if counted else whole
    linearised = _for_solver(search, program)
    if linearised is None:
        search.prove(bound_outside)
        return Attempt(is_finished=True)
    reduction, passed_on = linearised.reduction, search.latest
    cheapest: list[tuple[Floats, float]] = []

    def as_start(x: Floats) -> Floats | None:
        x = counted.summed(model.decided(x)) if counted else model.decided(x)
        fits = (x >= program.lower - 1e-9).all() and (x <= program.upper + 1e-9).all()
        return linearised.restrict(x) if fits else None

    def on_solution(reduced_x: Floats) -> tuple[Floats, float]:
        x = reduction.expand(reduced_x)[: whole.columns]
        x, cost = (counted.separated(x), counted.cost(whole, x)) if counted else (x, whole.objective(x))
        search.note(x, cost)
        if cost < (cheapest[0][1] if cheapest else search.cost):
            cheapest[:] = [(x, cost)]
        return x, cost

    def better_start() -> Floats | None:
        nonlocal passed_on
        known, passed_on = passed_on, search.latest
        is_own = passed_on is known or any(passed_on and passed_on.x is x for x, _ in cheapest)
        return None if is_own or passed_on is None else as_start(passed_on.x)

    def enough() -> float:
        naming = search.money(NAMING_ERROR) if counted else 0
        return search.bound_to_prove(min([search.cost, *(cost + naming for _, cost in cheapest)]))

    def should_stop(bound: float) -> bool:
        search.prove(min(bound, bound_outside))
        return budget.should_stop() or max(search.bound, bound) >= enough()

    # A node limit does not limit the root, so a brief solve also has many times the seconds it should need.
    most_seconds = math.inf if max_nodes is None else 10 + 5e-4 * int(reduction.program.matrix.nnz)
    request = Request(
        gap=gap,
        seconds=min(budget.seconds, most_seconds),
        threads=search.threads,
        parallel=budget.has_all_cores,
        start=as_start(search.guide.x) if search.guide else None,
        max_nodes=max_nodes,
        for_schedule_only=bound_outside < search.bound_to_prove(search.cost),
        careful=careful,
        detect_symmetry=search.tuning.detect_symmetry,
        on_solution=on_solution,
        better_start=None if budget.has_all_cores else better_start,
        enough=enough,
        should_stop=should_stop,
    )
    outcome = search.solve_mip(reduction.program, request, solver)
    search.nodes += outcome.nodes
    search.prove(min(outcome.bound, bound_outside))
    is_finished = outcome.finished or outcome.bound >= enough()
    if outcome.x is not None:
        last = on_solution(outcome.x)
        if not any(np.allclose(last[0], x) for x, _ in cheapest):
            cheapest.append(last)
    refined = [_take(search, x, cost) for x, cost in cheapest]
    return Attempt(is_finished, any(refined) or model.program.rows > known_rows)


def needs_tangents(search: Search) -> bool:
    # Counted units share their output, which a plain square does not know.
    return not search.solver.TAKES_QUADRATIC or search.identical_units is not None


def _for_solver(search: Search, program: Program) -> Linearised | None:
    if needs_tangents(search):
        return search.tangents.linearised(program)
    reduction = reduce(program)
    if reduction is None:
        return None
    return Linearised(reduction, lambda x: x[reduction.columns], reduction.columns, program.columns)


def _take(search: Search, x: Floats, cost: float) -> bool:
    """Dispatch a solver's solution. Returns whether it has refined the model or its tangents."""
    model, best, had_tangents = search.model, search.best, needs_tangents(search)
    model.dormant[x > 0] = False
    is_admitted = not model.add_broken_rows(x) and not len(model.undecided(x))
    if search.done and cost >= search.cost:
        return False
    integer = model.program.integer
    is_known = best is not None and np.allclose(x[integer], best.x[integer], atol=1e-3)
    # The same integers can be cheaper where a column that may become one has turned.
    schedule = best if is_known and cost >= search.cost - search.money(DISPATCH_ERROR) else search.dispatch(x)
    is_refined = not search.done and model.add_integers(x)
    is_miscounted = schedule is None or schedule.cost > cost + search.money(NAMING_ERROR)
    if search.identical_units and is_admitted and is_miscounted:
        search.identical_units, is_refined = None, True
    for point in (x, *([schedule.x] if schedule else [])) if had_tangents else ():
        point = search.identical_units.summed(point) if search.identical_units else point
        is_refined |= search.tangents.refine_at(point, search.money(TANGENT_ERROR)) > 0
    return is_refined
