"""Handing the model, or a narrowed copy of it, to the MIP solver."""

import math

import numpy as np

from forebay.arrays import Floats

from ..solvers.interface import Request
from ..solvers.program import Program, reduce
from . import thresholds
from .incumbent import Search


def attempt(
    search: Search,
    program: Program,
    *,
    gap: float,
    bound_outside: float = -math.inf,
    max_nodes: int | None = None,
    seconds: float = math.inf,
    careful: bool = False,
) -> bool:
    """Solve a narrowed program, and stop as soon as the whole problem's gap is met.

    `bound_outside` is a proven bound on every schedule that the narrowing leaves out: infinite if
    it leaves out none, and minus infinity if nothing is known, so that only a schedule can come of it.
    With `max_nodes` it is no proof, and leaves dormant columns out.
    Returns whether the model or its tangents were refined, so that another attempt could do better.
    """
    model, true_columns = search.model, program.columns
    program = model.within(program)
    known_rows = program.rows
    if model.dormant.any():
        has_entries = np.bincount(program.matrix.indices, minlength=true_columns) > 0
        if max_nodes is not None and (model.dormant & has_entries).any():
            program, bound_outside = program.fixed(model.dormant, 0.0), -math.inf
        program = program.fixed(model.dormant & ~has_entries, 0.0)
    program = program.with_rows(model.capacity_rows)
    linearised = not search.solver.TAKES_QUADRATIC
    reduction = reduce(search.tangents.linearise(program) if linearised else program)
    if reduction is None:
        search.prove(bound_outside)
        return False

    start = None
    best = search.best
    if best and (best.x >= program.lower - 1e-9).all() and (best.x <= program.upper + 1e-9).all():
        start = model.decided(best.x)
        start = (search.tangents.extend(start) if linearised else start)[reduction.columns]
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

    if max_nodes is not None:
        seconds = min(seconds, thresholds.mip_seconds(reduction.program))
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
    refined = False
    for x in cheapest:
        model.dormant[x > 0] = False
        model.add_broken_rows(x)
        known = best is not None and np.allclose(x[program.integer], best.x[program.integer], atol=1e-3)
        # The same integers can be cheaper where a column that may become one has turned.
        known = known and model.program.objective(x) >= search.cost - search.money(thresholds.DISPATCH_ERROR)
        candidate = best if known else search.offer(x)
        refined |= not search.done and model.add_integers(x)
        if linearised:
            for point in (x, *([candidate.x] if candidate else [])):
                refined |= search.tangents.refine_at(point, search.money(thresholds.TANGENT_ERROR)) > 0
    return refined or model.program.rows > known_rows


def solve_core(search: Search, program: Program, bound_outside: float) -> None:
    """Briefly, and again whenever the model has had to take on rows or integers."""
    give_up = search.seconds_left * (1 - thresholds.CORE_TIME)
    while not search.done and search.seconds_left > give_up:
        known = search.model.program
        attempt(
            search,
            program,
            gap=max(search.gap * thresholds.CORE_GAP, thresholds.LEAST_CORE_GAP),
            bound_outside=bound_outside,
            max_nodes=thresholds.CORE_NODES,
            seconds=search.seconds_left - give_up,
        )
        if search.model.program is known:
            return


def close_gap(
    search: Search, program: Program, bound_outside: float = math.inf, careful: bool = False
) -> None:
    """Solve and refine until the true gap is met, time is up or nothing more helps."""
    approximate = len(search.tangents) > 0 and not search.solver.TAKES_QUADRATIC
    gap = search.gap * (thresholds.PROOF_GAP_WITH_TANGENTS if approximate else 0.99)
    while not search.done:
        if not attempt(search, program, gap=gap, bound_outside=bound_outside, careful=careful):
            # The solver is content but the true gap is open: its tolerances are to blame.
            if careful:
                return
            gap, careful = gap / 10, True
