"""What the steps share: the best schedule, the proven bound, the prices behind it, and the clock."""

import math
import threading
import time
from dataclasses import dataclass

from forebay.arrays import Flags, Floats
from forebay.errors import Finding
from forebay.machine import usable_cores
from forebay.result import Result

from ..annealing.tables import Modes
from ..clock import Clock
from ..lagrangian.decomposition import Decomposition
from ..lagrangian.dual_bound import DualBound
from ..lagrangian.owners import owners_of
from ..model.whole import Model
from ..pricing.dispatch import Dispatcher
from ..resources.thermal.tangents import Tangents
from ..solvers import gurobi, highs
from ..solvers.interface import Outcome, Request, Solver
from ..solvers.program import Program
from .identical_units import IdenticalUnits
from .restricted_lp import RestrictedLp
from .tuning import Tuning

SOLVERS: dict[str, Solver] = {"highs": highs, "gurobi": gurobi}
# Shares of the gap that a dispatch may leave, and that the tangents may miss.
DISPATCH_ERROR, TANGENT_ERROR = 0.002, 0.02
# Solver tolerances cannot prove less, so a smaller request is met at this gap.
SMALLEST_GAP = 1e-8
_TIME_FOR_HULL_PRICES = 1 / 4
_SHORT_MINUTES = 10
# The steps on which it depends whether an annealed schedule guides the others.
FIRST_ANNEALING, RELAX_AND_FIX = "first_annealing", "relax_and_fix"


def relative_gap(cost: float, bound: float, least_cost: float = 1) -> float:
    """The gap as a share of the cost. A cost of next to nothing counts as `least_cost`."""
    return (cost - bound) / max(abs(cost), least_cost)


@dataclass(frozen=True)
class Schedule:
    x: Floats
    cost: float
    """On the true cost curves."""
    decided: Flags
    """The columns that were held while it was dispatched."""
    basis: highs.Basis | None = None
    is_fallback: bool = False


@dataclass
class Record:
    """What a step has taken and gained. The first schedule and the first bound count as no gain."""

    calls: int = 0
    seconds: float = 0.0
    cost_gain: float = 0.0
    bound_gain: float = 0.0


class Search:
    def __init__(self, model: Model, tuning: Tuning, clock: Clock, warm_start: Result | None = None) -> None:
        options = model.case.options
        self.model, self.tuning, self.clock, self.warm_start = model, tuning, clock, warm_start
        self.solver = SOLVERS[options.solver]
        self.gap = max(options.gap, SMALLEST_GAP)
        self.threads = min(options.threads or usable_cores(), usable_cores())
        self.owners = owners_of(model)
        self.thermal = self.owners.thermal
        self.cells: int = self.thermal.on.columns.size
        """The number of thermal unit-periods, by which steps judge a case's size."""
        self.tangents = Tangents(self.thermal)

        self.best: Schedule | None = None
        """The cheapest that has been dispatched."""
        self.latest: Schedule | None = None
        """The cheapest seen. Until it has been dispatched, it keeps the rows only within a tolerance."""
        self.bound = -math.inf
        self.dual: DualBound | None = None
        """The prices with the best bound."""
        self.relaxed = 0 * model.program.cost
        """The latest solution of a relaxation, once there are prices. A few units are on in part."""
        self.explored: Floats | None = None
        """The mean of the points that a dive has passed through."""
        self.uncut_duals: Floats | None = None
        """The best prices from before any cut, at which convex hull prices start."""
        self.decomposition: Decomposition | None = None
        self.restricted_lp: RestrictedLp | None = None
        self.identical_units: IdenticalUnits | None = None
        """The classes of identical thermal units, for as long as the MIP solver only counts them."""
        self.has_looked = False
        """Whether a heuristic or a neighbourhood has had its turn."""
        self.annealed: dict[bytes, Modes] = {}
        """By a point's integers: the annealing's decisions, which also say how to dispatch them."""
        self.taken: set[str] = set()
        """The names of the steps that have run, on either thread."""
        self.fruitful: set[str] = set()
        """Those of the heuristics that have given a schedule."""

        self.warnings: list[Finding] = []
        self.nodes = 0
        self.solvers_used: set[str] = set()
        self.record = Record()
        """That of the step which is running on the main thread."""
        self._dispatcher = Dispatcher(model, self.threads, clock.deadline, lambda: clock.abandoned)
        self._share_of_time = 1 - _TIME_FOR_HULL_PRICES * (options.pricing == "convex_hull")
        self._lock = threading.Lock()
        self._slowest_dispatch_s = 0.0
        self._followed_cost = -math.inf
        """Whatever beats a schedule that was no fallback is worth following too."""

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else math.inf

    @property
    def latest_cost(self) -> float:
        return latest.cost if (latest := self.latest) else math.inf

    @property
    def guide(self) -> Schedule | None:
        """The best schedule, if it is worth searching near."""
        return best if self._is_worth_following(best := self.best) else None

    @property
    def needs_schedule(self) -> bool:
        return not self._is_worth_following(self.latest)

    def _is_worth_following(self, schedule: Schedule | None) -> bool:
        """The first passes are quicker, and do better, in an LP that need not hold an annealed schedule."""
        # Where annealing may be blind to a rule, a pass must have done no better.
        passed = self.taken if self.has_annealed else self.fruitful
        if self.only_anneals or (FIRST_ANNEALING in self.fruitful and RELAX_AND_FIX in passed):
            return schedule is not None
        return schedule is not None and (not schedule.is_fallback or schedule.cost <= self._followed_cost)

    @property
    def has_annealed(self) -> bool:
        """Whether annealing has found a schedule, and sees all that makes one dear."""
        case = self.model.case
        return FIRST_ANNEALING in self.fruitful and not (case.network or case.constraints)

    @property
    def has_short_steps(self) -> bool:
        """Then a pump is often more than the fleet can ramp, which an LP does not see."""
        return self.model.case.period_minutes <= _SHORT_MINUTES

    @property
    def only_anneals(self) -> bool:
        """Whether passes would do worse than annealing, which can move all that this case has."""
        case = self.model.case
        is_plain = bool(case.psh_plants) and not (case.batteries or case.markets or case.demand_bids)
        return is_plain and self.has_short_steps and self.has_annealed

    @property
    def open_gap(self) -> float:
        return relative_gap(self.latest_cost, self.bound) if self.latest else math.inf

    @property
    def other_integers(self) -> Flags:
        """The integer columns that are no thermal unit's."""
        return self.model.program.integer & (self.owners.of_column < 0)

    @property
    def seconds_to_finish(self) -> float:
        """What is kept for the last dispatch, the prices and the checks."""
        build_s = self.clock.seconds.get("build", 0)
        # A schedule may be waiting before any dispatch has been timed. One takes about four builds.
        dispatch_s = max(self._slowest_dispatch_s, 4 * build_s * (self.latest is not None))
        return min(0.1 + 2 * build_s + 4 * dispatch_s, self.clock.time_limit_s / 4)

    @property
    def seconds_left(self) -> float:
        """The time that is left for searching."""
        return self._share_of_time * self.clock.time_limit_s - self.seconds_to_finish - self.clock.elapsed_s

    @property
    def interrupted(self) -> bool:
        return self.clock.stop_search or self.seconds_left <= 0

    @property
    def is_infeasible(self) -> bool:
        return self.best is None and self.bound == math.inf

    @property
    def looks_infeasible(self) -> bool:
        """Prices that grow without limit are a sign of it, but no proof."""
        return self.decomposition is not None and self.decomposition.master.diverged and not self.best

    @property
    def done(self) -> bool:
        return self.interrupted or self.bound >= self.bound_to_prove(self.cost)

    @property
    def lacking(self) -> float:
        """How far the bound has to rise, or the latest schedule's cost to fall, for the gap to be met."""
        return self.bound_to_prove(self.latest_cost) - self.bound

    def bound_to_prove(self, cost: float) -> float:
        """The bound at which a schedule of this cost meets the gap, with a margin for rounding."""
        return cost if math.isinf(cost) else cost - 0.999 * self.gap * max(abs(cost), 1)

    def money(self, share_of_gap: float) -> float:
        """A share of the gap, as a cost."""
        known = [abs(value) for value in (self.cost, self.bound) if math.isfinite(value)]
        return share_of_gap * self.gap * max(min(known, default=1), 1)

    def prove(self, bound: float) -> None:
        """Take a bound, which must hold for the whole, true problem."""
        with self._lock:
            if math.isfinite(gain := min(bound, self.latest_cost) - self.bound):
                self.record.bound_gain += max(gain, 0)
            self.bound = max(self.bound, bound)

    def prove_by(self, dual: DualBound) -> None:
        """Take the bound of some prices, and keep them if they are the best."""
        if self.dual is None or dual.value > self.dual.value:
            self.dual = dual
            if self.model.cut_rows is self.model.implied_rows:
                self.uncut_duals = dual.row_duals
        self.prove(dual.value)

    def solve_mip(self, program: Program, request: Request, solver: Solver | None = None) -> Outcome:
        """Run the solver that the case asks for, unless another is given."""
        solver = solver or self.solver
        self.solvers_used.add(solver.NAME)
        return solver.solve_mip(program, request)

    def note(
        self, x: Floats, cost: float, record: Record | None = None, *, is_fallback: bool = False
    ) -> bool:
        """Note a solution, from any thread. False if it is the cheapest so far but breaks a lazy row."""
        with self._lock:
            if cost < self.latest_cost:
                if not self.model.admits(x):
                    return False
                schedule = Schedule(x, cost, self.model.program.integer, is_fallback=is_fallback)
                self._keep_if_cheaper(schedule, record or self.record)
        return True

    def dispatch(self, x: Floats, *, is_fallback: bool = False) -> Schedule | None:
        """Dispatch a point's integers, and keep the schedule if it is the best. None if there is none."""
        program, began = self.model.program, time.monotonic()
        fixed = program.fixed(program.integer, self.model.decided(x)[program.integer])
        found = self._dispatcher.improve(fixed, x, self.money(DISPATCH_ERROR))
        self._slowest_dispatch_s = max(self._slowest_dispatch_s, time.monotonic() - began)
        self.solvers_used.add(highs.NAME)
        schedule = None
        if found:
            schedule = Schedule(
                found.x, found.cost, program.integer | found.decided, found.basis, is_fallback
            )
        with self._lock:
            if schedule and schedule.cost < self.cost:
                self.best = schedule
            # What the point seemed to cost gives way to what it does cost.
            if (noted := self.latest) and noted.x is x and (schedule or not self.interrupted):
                self.latest = self.best
                self.record.cost_gain += noted.cost - self.cost if self.best else 0
            elif self.best:
                self._keep_if_cheaper(self.best, self.record)
        return schedule

    def _keep_if_cheaper(self, schedule: Schedule, record: Record) -> None:
        if schedule.cost <= self.latest_cost:
            record.cost_gain += self.latest.cost - schedule.cost if self.latest else 0
            if not schedule.is_fallback:
                self._followed_cost = max(self._followed_cost, schedule.cost)
            self.latest = schedule
