"""One solve from start to end: case → model → search → schedule → verified result."""

import math

import numpy as np

from ..arrays import Floats
from ..case import Case
from ..case.warnings import case_warnings
from ..errors import SolveError
from ..result import Progress, Reason, Result, Stats
from .answer import empty_result, verified_result
from .build import build_model
from .diagnosis.elastic import elastic_reasons
from .diagnosis.quick import quick_reasons
from .resources.thermal.fleet import Fleet
from .schedule import Running, read_schedule, recover_modes
from .search.incumbent import SOLVERS, Candidate, Clock, Search, relative_gap
from .search.mip import close_gap
from .search.stages import run_stages
from .search.tuning import Tuning
from .search.warm_start import try_warm_start

_MAX_RECOVERY_ROUNDS = 3


class Run:
    """`execute` runs on one thread; `progress` and `snapshot` may be called from another meanwhile."""

    def __init__(self, case: Case, tuning: Tuning, warm_start: Result | None) -> None:
        self.clock = Clock(case.options.time_limit_s)
        self._case = case
        self._tuning = tuning
        self._warm_start = warm_start
        self._solver_version = SOLVERS[case.options.solver].version()
        self._warnings = case_warnings(case)
        self._search: Search | None = None

    def execute(self) -> Result:
        case, clock = self._case, self.clock
        with clock.timing("build"):
            fleet = Fleet(case)
            if reasons := quick_reasons(case, fleet):
                return self._infeasible(reasons)
            model = build_model(case, fleet=fleet)
            search = self._search = Search(model, case.options, self._tuning, clock)
        if self._warm_start is not None:
            with clock.timing("warm_start"):
                self._warnings += try_warm_start(search, self._warm_start)
        run_stages(search)
        if search.best is None and search.bound == math.inf:
            with clock.timing("diagnosis"):
                found = elastic_reasons(search)
            if found is None or found:
                return self._infeasible(found or [])
            # Nothing had to give, so presolve may have been wrong: ask again without it.
            search.bound = -math.inf
            with clock.timing("proof"):
                close_gap(search, model.program, careful=True)
            if search.best is None and search.bound == math.inf:
                return self._infeasible(
                    [Reason(message="A limit is missed by less than the solver's tolerance.")]
                )
        if search.best is not None:
            return self._finish(search, search.best)
        if not search.interrupted:
            raise SolveError(
                "The solver gave no usable schedule; check the case for extremely large numbers."
            )
        return self.snapshot() or self.without_schedule()

    @property
    def latest(self) -> Candidate | None:
        return self._search.latest if self._search else None

    def progress(self) -> Progress:
        latest, bound = self.latest, self._finite_bound()
        cost = latest.cost if latest else None
        gap = None if cost is None or bound is None else max(relative_gap(cost, bound), 0)
        return Progress(
            phase=self.clock.phase, elapsed_s=self.clock.elapsed_s, best_cost=cost, lower_bound=bound, gap=gap
        )

    def snapshot(self) -> Result | None:
        """The best schedule so far that passes the verifier, without prices."""
        search = self._search
        if search is None:
            return None
        for candidate in filter(None, (search.latest, search.best)):
            model, x = search.model, candidate.x
            schedule = read_schedule(model, x, recover_modes(model, x, search.threads))
            try:
                return self._stamped(verified_result(model, schedule, search.bound, None))
            except SolveError:
                continue  # A running solver's solution is only as exact as its tolerances.
        return None

    def without_schedule(self) -> Result:
        if self._search and self._search.bound == math.inf:
            return self._infeasible([])
        result = empty_result(self._case, "no_solution")
        result.lower_bound = self._finite_bound()
        return self._stamped(result)

    def _finish(self, search: Search, best: Candidate) -> Result:
        with self.clock.timing("pricing"):
            x, modes, row_duals = _final_dispatch(search, best.x)
        with self.clock.timing("verify"):
            result = verified_result(
                search.model, read_schedule(search.model, x, modes), search.bound, row_duals
            )
        if result.gap is not None and result.gap <= search.gap:
            result.status = "optimal"
        elif search.latest and search.latest.cost < best.cost:
            unpriced = self.snapshot()  # Time ran out before the newest schedule could be dispatched.
            if unpriced and (unpriced.total_cost or 0) < (result.total_cost or 0) - search.money(0.01):
                return unpriced
        return self._stamped(result)

    def _infeasible(self, reasons: list[Reason]) -> Result:
        result = empty_result(self._case, "infeasible")
        result.diagnosis = reasons or [
            Reason(message="No schedule exists; time ran out before the cause was found.")
        ]
        return self._stamped(result)

    def _finite_bound(self) -> float | None:
        bound = self._search.bound if self._search else math.inf
        return bound if math.isfinite(bound) else None

    def _stamped(self, result: Result) -> Result:
        seconds = self.clock.seconds | {"total": self.clock.elapsed_s}
        result.warnings = list(self._warnings)
        result.stats = stats = Stats(
            solver=self._case.options.solver,
            solver_version=self._solver_version,
            seconds={phase: round(spent, 4) for phase, spent in seconds.items()},
        )
        if self._search:
            program = self._search.model.program
            stats.nodes, stats.variables, stats.constraints = (
                self._search.nodes,
                program.columns,
                program.rows,
            )
            stats.integer_variables = int(program.integer.sum())
        return result


def _final_dispatch(search: Search, x: Floats) -> tuple[Floats, list[Running], Floats | None]:
    """Name the units that run, then dispatch and price with exactly those.

    The new powers may allow still fewer starts, so this repeats until the units stay the same.
    """
    model = search.model
    program = model.program
    plant_decisions = np.zeros(program.columns, dtype=bool)
    for psh in model.plants:
        plant_decisions[psh.mode_columns] = True
    held = program.integer & ~plant_decisions
    committed = program.fixed(held, np.round(x[held]))

    modes, row_duals = recover_modes(model, x, search.threads), None
    trying = modes
    for _ in range(_MAX_RECOVERY_ROUNDS):
        pinned = committed
        for psh, running in zip(model.plants, trying, strict=True):
            pinned = psh.pin(pinned, running)
        dispatch = search.dispatcher.price(pinned, x)
        if dispatch is None:
            break
        x, modes, row_duals = dispatch.x, trying, dispatch.row_duals
        trying = recover_modes(model, x, search.threads)
        if all(
            np.array_equal(new[key], old[key]) for new, old in zip(trying, modes, strict=True) for key in new
        ):
            break
    return x, modes, row_duals
