"""Handing the model, or a narrowed copy of it, to the MIP solver."""

import math
from dataclasses import dataclass

import numpy as np

from forebay.arrays import Floats

from ..solvers.interface import Request
from ..solvers.program import Program, reduce
from .capacity_rows import with_capacity_rows
from .incumbent import Search


@dataclass(frozen=True)
class Attempt:
    finished: bool
    """The solver ended by itself, not at a limit."""
    new_tangents: int = 0


def attempt(
    search: Search,
    program: Program,
    *,
    gap: float,
    bound_outside: float = -math.inf,
    max_nodes: int | None = None,
    seconds: float = math.inf,
    careful: bool = False,
) -> Attempt:
    """Solve a narrowed program, and stop as soon as the whole problem's gap is met.

    `bound_outside` is a proven bound on every schedule that the narrowing leaves out: infinite if
    it leaves out none, and minus infinity if nothing is known, so that only a schedule can come of it.
    """
    true_columns = program.columns
    program = with_capacity_rows(search.model, program)
    linearised = not search.solver.TAKES_QUADRATIC
    reduction = reduce(search.tangents.linearise(program) if linearised else program)
    if reduction is None:
        search.prove(bound_outside)
        return Attempt(finished=True)

    start = None
    best = search.best
    if best and (best.x >= program.lower - 1e-9).all() and (best.x <= program.upper + 1e-9).all():
        start = (search.tangents.extend(best.x) if linearised else best.x)[reduction.columns]
    cheapest: list[Floats] = []
    least_cost = search.cost
    enough = search.bound_to_prove(least_cost)

    def on_solution(reduced_x: Floats) -> None:
        nonlocal least_cost, enough
        x = reduction.expand(reduced_x)[:true_columns]
        cost = search.glimpse(x)
        if cost < least_cost:
            cheapest[:], least_cost, enough = [x], cost, search.bound_to_prove(cost)

    def should_stop(bound: float) -> bool:
        search.prove(min(bound, bound_outside))
        return search.interrupted or max(search.bound, bound) >= enough

    outcome = search.solver.solve_mip(
        reduction.program,
        Request(
            gap=gap,
            seconds=min(seconds, search.seconds_left),
            threads=search.threads,
            start=start,
            max_nodes=max_nodes,
            for_schedule_only=bound_outside < search.bound_to_prove(search.cost),
            careful=careful,
            detect_symmetry=search.tuning.detect_symmetry,
            on_solution=on_solution,
            should_stop=should_stop,
        ),
    )
    search.nodes += outcome.nodes
    search.prove(min(outcome.bound, bound_outside))

    if outcome.x is not None:
        last = reduction.expand(outcome.x)[:true_columns]
        search.glimpse(last)
        if not any(np.allclose(last, x) for x in cheapest):
            cheapest.append(last)
    new_tangents = 0
    for x in cheapest:
        known = best is not None and np.allclose(x[program.integer], best.x[program.integer], atol=1e-3)
        candidate = best if known else search.offer(x)
        if linearised:
            for point in (x, *([candidate.x] if candidate else [])):
                new_tangents += search.tangents.refine_at(point, search.money(0.02))
    return Attempt(outcome.finished or outcome.bound >= enough, new_tangents)


def close_gap(
    search: Search, program: Program, bound_outside: float = math.inf, careful: bool = False
) -> None:
    """Solve, and refine the tangents, until the true gap is met, time is up or nothing more helps."""
    approximate = len(search.tangents) > 0 and not search.solver.TAKES_QUADRATIC
    # Most of the gap is left for the tangents' error: if that does not fit, the proof starts again.
    gap = search.gap * (0.2 if approximate else 0.99)
    while not search.done:
        outcome = attempt(search, program, gap=gap, bound_outside=bound_outside, careful=careful)
        if not outcome.new_tangents:
            # The solver is content but the true gap is open: its tolerances are to blame.
            if careful:
                return
            gap, careful = gap / 10, True
