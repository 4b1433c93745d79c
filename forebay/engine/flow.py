"""One solve from start to end: case → model → search → prices → verified result."""

import math
import time
from collections.abc import Callable
from contextlib import suppress

from ..case import Case
from ..case.warnings import case_warnings
from ..errors import Finding, SolveError
from ..result import Progress, Reason, Result, Stats
from .answer import empty_result, verified_result
from .build import build_model, tightened
from .clock import Budget, Clock
from .diagnosis import diagnose, quick_reasons
from .hull.opportunity import NO_TIME
from .hull.steps import HullSteps
from .model.extension import Extension
from .model.tightened import Tightened
from .model.whole import Model
from .pricing.dispatch import Dispatcher
from .pricing.final import Solution, priced, recovered
from .search.bounds.proof import close_gap
from .search.plan import PLAN
from .search.restriction import Restriction
from .search.scheduler import Scheduler
from .search.state import SMALLEST_GAP, Schedule, Search, relative_gap
from .search.tuning import Tuning
from .solvers import gurobi, highs
from .solvers.program import Program
from .threads import GRACE_S

_MORE_ROOM = 100
_STOPPED_BEFORE_PRICES = "the solve was stopped, or ran out of time, before this schedule was priced"
_PRICES_FAILED = "the solver found none that pass the check that nobody would rather move"


class Run:
    """`execute` runs on one thread; the other methods may be called from others meanwhile."""

    def __init__(self, case: Case, tuning: Tuning, warm_start: Result | None) -> None:
        self.clock = Clock(case.options.time_limit_s)
        self._case = case
        self._tuning = tuning
        self._warm_start = warm_start
        self._solver_version = (gurobi if case.options.solver == gurobi.NAME else highs).version()
        self._warnings = case_warnings(case)
        self._limits: dict[Search, Tightened] = {}
        """Those within which each search ran."""
        self._search: Search | None = None
        self.extension: Extension | None = None
        self.through_linopy: Callable[[Model], Program] | None = None
        self._scheduler: Scheduler | None = None
        self.priced: Result | None = None
        """The answer, should the caller not wait for the end."""

    def execute(self) -> Result:
        with self.clock.timing("build"):
            limits = tightened(self._case, extension=self.extension)
        result = self._solve(limits)
        # A schedule that comes near a cut limit is proven only by the bound of a solve with more room.
        while limits.is_reached(result):
            unproven = self.priced = limits.as_far_as_proven(result)
            limits = tightened(self._case, _MORE_ROOM * limits.most_mw)
            wider, cost = self._solve(limits), result.total_cost or 0
            if wider.total_cost is None or wider.lower_bound is None:
                return unproven
            gap = max(relative_gap(cost, wider.lower_bound, limits.scale.money), 0)
            if result.status == "optimal" and gap <= max(self._case.options.gap, SMALLEST_GAP):
                return result.model_copy(update={"lower_bound": min(wider.lower_bound, cost), "gap": gap})
            result = wider
        return result

    def _solve(self, limits: Tightened) -> Result:
        result = self._searched(limits)
        result.warnings += limits.warnings(result)
        return result

    def _searched(self, limits: Tightened) -> Result:
        case, clock = self._case, self.clock
        with clock.timing("build"):
            model = build_model(limits)
            if reasons := quick_reasons(model):
                return self._infeasible(reasons)
        if self.through_linopy:
            with clock.timing("linopy"):
                model.program = self.through_linopy(model)
        with clock.timing("build"):
            search = Search(model, self._tuning, clock, self._warm_start)
            self._limits[search], self._search = limits, search
        with Scheduler(search, PLAN) as self._scheduler:
            self._scheduler.run(until=lambda: search.looks_infeasible)
            if search.looks_infeasible:
                with clock.timing("diagnosis"):
                    diagnosis = diagnose(case, search, is_known=False)
                if diagnosis.is_proof:
                    search.prove(math.inf)
                    return self._infeasible(diagnosis.reasons)
                self._scheduler.run()
        if search.is_infeasible and (result := self._explain(search)):
            return result
        if search.best is None and not search.interrupted:
            raise SolveError(
                "The solver gave no usable schedule; check the case for extremely large numbers."
            )
        return self._finish(search)

    @property
    def latest(self) -> Schedule | None:
        return self._search.latest if self._search else None

    def progress(self) -> Progress:
        progress, search = Progress(phase=self.clock.phase, elapsed_s=self.clock.elapsed_s), self._search
        if search:
            latest, bound, money = search.latest, search.bound, search.model.units.money
            progress.best_cost = money(latest.cost) if latest else None
            progress.lower_bound = money(bound) if math.isfinite(bound) else None
            progress.gap = (
                max(relative_gap(latest.cost, bound), 0) if latest and math.isfinite(bound) else None
            )
        return progress

    def snapshot(self) -> Result | None:
        """The best schedule so far that passes the verifier, without prices."""
        search = self._search
        if search is None:
            return None
        for schedule in filter(None, (search.latest, search.best)):
            solution = recovered(search.model, schedule.x, search.threads)
            try:
                result = verified_result(self._case, search.model, solution, search.bound)
            except SolveError:
                continue  # A running solver's solution is only as exact as its tolerances.
            return self._stamped(self._limits[search].as_far_as_proven(result))
        return None

    def price_aside(self) -> None:
        """Fill in `priced` while a solver holds up the search, which may yet come back to its own model."""
        search, latest = self._search, self.latest
        is_quick = self.clock.seconds.get("build", 0) < GRACE_S / 8
        is_needed = not self.priced and self.clock.phase not in ("pricing", "verify")
        if search and latest and is_quick and is_needed:
            model = build_model(self._limits[search])
            with suppress(SolveError):
                self._settled(search, model, self._dispatched(search, model, latest), HullSteps(search))

    def without_schedule(self) -> Result:
        if self._search and self._search.is_infeasible:
            return self._infeasible(None)
        result = empty_result(self._case, "no_solution")
        if self._search and self._limits[self._search].most_mw == math.inf:
            result.lower_bound = self.progress().lower_bound
        return self._stamped(result)

    def _explain(self, search: Search) -> Result | None:
        """None if the solver turns out to have been wrong."""
        with self.clock.timing("diagnosis"):
            reasons = diagnose(self._case, search, is_known=True).reasons
        if reasons is None or reasons:
            return self._infeasible(reasons)
        # Nothing had to give, so presolve may have been wrong: ask again without it.
        search.bound = -math.inf
        with self.clock.timing("proof"):
            budget = Budget(time.monotonic() + search.seconds_left, lambda: search.done)
            close_gap(search, Restriction(search.model.program, math.inf), budget, careful=True)
        if search.is_infeasible:
            return self._infeasible(
                [Reason(message="A limit is missed by less than the solver's tolerance.")]
            )
        return None

    def _finish(self, search: Search) -> Result:
        """A search that was cut short may not have dispatched its newest schedule, so that comes first."""
        is_proven = search.best is not None and search.bound >= search.bound_to_prove(search.cost)
        newest = None if is_proven or search.latest is search.best else search.latest
        with self.clock.timing("pricing"):
            solution = newest and self._dispatched(search, search.model, newest)
            if not solution or solution.row_duals is None:
                if search.best is None:
                    return self.snapshot() or self.without_schedule()
                solution = self._dispatched(search, search.model, search.best)
            hull = HullSteps(search)
            solution = hull.repriced(solution)
        with self.clock.timing("verify"):
            result = self._settled(search, search.model, solution, hull)
        if result.settlement:
            with self.clock.timing("pricing"):
                result.warnings += hull.add_lost_opportunity(solution, result)
        had_time = self.clock.elapsed_s < self.clock.time_limit_s
        return self._stamped(result, _PRICES_FAILED if had_time else _STOPPED_BEFORE_PRICES)

    def _dispatched(self, search: Search, model: Model, schedule: Schedule) -> Solution:
        """Prices are worth a moment beyond the time limit."""
        clock = self.clock
        dispatcher = Dispatcher(model, search.threads, clock.deadline + GRACE_S, lambda: clock.abandoned)
        basis = schedule.basis if model is search.model else None
        return priced(model, dispatcher, schedule.x, schedule.decided, basis, search.threads)

    def _settled(self, search: Search, model: Model, solution: Solution, hull: HullSteps) -> Result:
        """All but the lost opportunity, which the caller may not wait for. A copy is kept for that case."""
        result = verified_result(self._case, model, solution, search.bound)
        if result.gap is not None and result.gap <= search.gap:
            result.status = "optimal"
        if result.settlement:
            result.warnings = hull.name_pricing(result)
            settlement, warnings = result.settlement.model_copy(deep=True), [*result.warnings, NO_TIME]
            kept = result.model_copy(update={"settlement": settlement, "warnings": warnings})
            self.priced = self._stamped(self._limits[search].as_far_as_proven(kept))
        return result

    def _infeasible(self, reasons: list[Reason] | None) -> Result:
        result = empty_result(self._case, "infeasible")
        result.diagnosis = reasons or [
            Reason(message="No schedule exists; time ran out before the cause was found.")
        ]
        return self._stamped(result)

    def _stamped(self, result: Result, why_no_prices: str = _STOPPED_BEFORE_PRICES) -> Result:
        seconds = self.clock.seconds | {"total": self.clock.elapsed_s}
        result.warnings = [
            *self._warnings,
            *(self._search.warnings if self._search else []),
            *result.warnings,
        ]
        if result.has_schedule and result.prices is None:
            result.warnings.append(
                Finding(pointer="", message=f"There are no prices or settlement: {why_no_prices}.")
            )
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
            stats.solvers_used = sorted(self._search.solvers_used.copy())
        stats.steps = self._scheduler.stats if self._scheduler else []
        return result
