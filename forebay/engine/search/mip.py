"""Handing the model, or a narrowed copy of it, to the MIP solver."""

import math

import numpy as np

from forebay.arrays import Floats

from ..resources.thermal.tangents import Linearised
from ..solvers import highs
from ..solvers.interface import Request
from ..solvers.program import Program, reduce
from . import proof_tree, thresholds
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
    with_tree: bool = False,
) -> bool:
    """Solve a narrowed program, and stop as soon as the whole problem's gap is met.

    `bound_outside` is a proven bound on every schedule that the narrowing leaves out: infinite if
    it leaves out none, and minus infinity if nothing is known, so that only a schedule can come of it.
    With `max_nodes` it is no proof, and leaves dormant columns out.
    Returns whether another attempt could do better: after a refinement, or if the other thread cut it short.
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
    twins, whole = search.twins, program
    program = twins.merged(program) if twins else program
    linearised = _for_solver(search, program)
    if linearised is None:
        search.prove(bound_outside)
        return False
    reduction = linearised.reduction

    def as_start(x: Floats | None) -> Floats | None:
        if x is None:
            return None
        x = twins.summed(model.decided(x)) if twins else model.decided(x)
        fits = (x >= program.lower - 1e-9).all() and (x <= program.upper + 1e-9).all()
        return linearised.restrict(x) if fits else None

    best, passed_on, is_overtaken = search.guide, None, False
    cheapest: list[tuple[Floats, float]] = []

    def on_solution(reduced_x: Floats) -> tuple[Floats, float]:
        x = reduction.expand(reduced_x)[:true_columns]
        x, cost = (twins.separated(x), twins.cost(whole, x)) if twins else (x, whole.objective(x))
        search.glimpse(x, cost)
        if cost < (cheapest[0][1] if cheapest else search.cost):
            cheapest[:] = [(x, cost)]
        return x, cost

    def better_start() -> Floats | None:
        nonlocal passed_on
        known, passed_on = passed_on, search.handed_in
        return None if passed_on is known else as_start(passed_on)

    def enough() -> float:
        naming = search.money(thresholds.TWINS_ERROR) if twins else 0
        return search.bound_to_prove(min([search.cost, *(cost + naming for _, cost in cheapest)]))

    def should_stop(bound: float) -> bool:
        nonlocal is_overtaken
        search.prove(min(bound, bound_outside))
        is_overtaken |= search.handed_in is not None and search.is_within_gap
        return search.interrupted or is_overtaken or max(search.bound, bound) >= enough()

    if max_nodes is not None:
        seconds = min(seconds, thresholds.mip_seconds(reduction.program))
    solver = proof_tree if with_tree and not careful and search.solver is highs else search.solver
    outcome = solver.solve_mip(
        reduction.program,
        Request(
            gap=gap,
            seconds=min(seconds, search.seconds_left),
            threads=search.threads,
            parallel=search.has_spare_core,
            start=as_start(best.x if best else None),
            max_nodes=max_nodes,
            for_schedule_only=bound_outside < search.bound_to_prove(search.cost),
            careful=careful,
            detect_symmetry=search.tuning.detect_symmetry,
            on_solution=on_solution,
            better_start=None if search.has_spare_core else better_start,
            enough=enough,
            should_stop=should_stop,
        ),
    )
    search.nodes += outcome.nodes
    search.prove(min(outcome.bound, bound_outside))
    search.collect()

    if outcome.x is not None:
        last = on_solution(outcome.x)
        if not any(np.allclose(last[0], x) for x, _ in cheapest):
            cheapest.append(last)
    refined = [_take(search, x, cost) for x, cost in cheapest]
    return any(refined) or model.program.rows > known_rows or is_overtaken


def _for_solver(search: Search, program: Program) -> Linearised | None:
    # Counted units share their output, which a plain square does not know.
    if not search.solver.TAKES_QUADRATIC or search.twins:
        return search.tangents.linearised(program)
    reduction = reduce(program)
    if reduction is None:
        return None
    return Linearised(reduction, lambda x: x[reduction.columns], reduction.columns, program.columns)


def _take(search: Search, x: Floats, cost: float) -> bool:
    """Dispatch a solver's solution. Returns whether it has refined the model or its tangents."""
    model, best, twins, error = (
        search.model,
        search.best,
        search.twins,
        search.money(thresholds.DISPATCH_ERROR),
    )
    model.dormant[x > 0] = False
    is_admitted = not model.add_broken_rows(x) and not len(model.undecided(x))
    if search.done and cost >= search.cost:
        return False
    integer = model.program.integer
    known = best is not None and np.allclose(x[integer], best.x[integer], atol=1e-3)
    # The same integers can be cheaper where a column that may become one has turned.
    candidate = best if known and cost >= search.cost - error else search.offer(x)
    refined = not search.done and model.add_integers(x)
    if (
        twins
        and is_admitted
        and (candidate is None or candidate.cost > cost + search.money(thresholds.TWINS_ERROR))
    ):
        search.twins, refined = None, True
    if twins or not search.solver.TAKES_QUADRATIC:
        for point in (x, *([candidate.x] if candidate else [])):
            point = search.twins.summed(point) if search.twins else point
            refined |= search.tangents.refine_at(point, search.money(thresholds.TANGENT_ERROR)) > 0
    return refined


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
    search: Search,
    program: Program,
    bound_outside: float = math.inf,
    careful: bool = False,
    with_tree: bool = False,
) -> None:
    """Solve and refine until the true gap is met, time is up or nothing more helps."""
    approximate = len(search.tangents) > 0 and (not search.solver.TAKES_QUADRATIC or search.twins is not None)
    exact_share = 0.99 - thresholds.TWINS_ERROR * (search.twins is not None)
    gap = search.gap * (thresholds.PROOF_GAP_WITH_TANGENTS if approximate else exact_share)
    while not search.done:
        if not attempt(
            search, program, gap=gap, bound_outside=bound_outside, careful=careful, with_tree=with_tree
        ):
            # The solver is content but the true gap is open: its tolerances are to blame.
            if careful:
                return
            gap, careful = gap / 10, True
