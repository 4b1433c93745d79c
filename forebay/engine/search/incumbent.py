"""What the stages share: one incumbent, one proven bound and one clock."""

import math
import threading
import time
from dataclasses import dataclass

from forebay.arrays import Flags, Floats
from forebay.case import Options
from forebay.machine import usable_cores

from ..clock import Clock
from ..model.whole import Model
from ..pricing.dispatch import Dispatcher
from ..resources.thermal.tangents import Tangents
from ..resources.thermal.units import Thermal
from ..solvers import gurobi, highs
from ..solvers.interface import Solver
from . import thresholds
from .owners import owners_of
from .tuning import Tuning
from .twins import Twins

# Solver tolerances cannot prove less, so a smaller request is met at this gap.
SMALLEST_GAP = 1e-8
SOLVERS: dict[str, Solver] = {"highs": highs, "gurobi": gurobi}


def relative_gap(cost: float, bound: float, least_cost: float = 1) -> float:
    """The floor under a cost of next to nothing is one unit of the scale's money."""
    return (cost - bound) / max(abs(cost), least_cost)


@dataclass(frozen=True)
class Candidate:
    x: Floats
    cost: float
    """On the true cost curves."""
    decided: Flags
    """The columns that were held while it was dispatched."""
    basis: highs.Basis | None = None


class Search:
    def __init__(self, model: Model, options: Options, tuning: Tuning, clock: Clock) -> None:
        self.model = model
        self.tuning = tuning
        self.clock = clock
        self.solver = SOLVERS[options.solver]
        self.gap = max(options.gap, SMALLEST_GAP)
        self.threads = min(options.threads or usable_cores(), usable_cores())
        self.thermal = model.resource(Thermal).decisions
        self.owners = owners_of(model)
        self.tangents = Tangents(self.thermal)
        self.dispatcher = Dispatcher(model, self.threads, clock.deadline, lambda: clock.abandoned)
        self.best: Candidate | None = None
        """With whole integers and its own least-cost dispatch."""
        self.latest: Candidate | None = None
        """The cheapest seen, perhaps straight from a running solver and within its tolerances only."""
        self.stopgap: Candidate | None = None
        """A dear schedule that is only there so that one exists. It must not steer the search."""
        self.bound = -math.inf
        self.uncut_duals: Floats | None = None
        """The prices of the best bound before any cut."""
        self.nodes = 0
        self._share_of_time = 1 - thresholds.HULL_TIME * (options.pricing == "convex_hull")
        self.has_spare_core = True
        """False while a second thread is looking for schedules."""
        self.twins: Twins | None = None
        """Set while identical units are counted."""
        self._handed_in: list[Floats] = []
        self._noting = threading.Lock()
        self._slowest_dispatch_s = 0.0

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else math.inf

    @property
    def guide(self) -> Candidate | None:
        """The best schedule, if it is worth searching near."""
        return None if self.best is self.stopgap else self.best

    @property
    def needs_schedule(self) -> bool:
        return self.latest is None or self.latest is self.stopgap

    @property
    def other_integers(self) -> Flags:
        """The integer columns that are no thermal unit's."""
        return self.model.program.integer & (self.owners.of_column < 0)

    @property
    def seconds_to_finish(self) -> float:
        """What is kept for the last dispatch, the prices and the checks."""
        needed = 0.1 + 2 * self.clock.seconds.get("build", 0) + 4 * self._slowest_dispatch_s
        return min(needed, self.clock.time_limit_s / 4)

    @property
    def seconds_left(self) -> float:
        """For searching."""
        return self._share_of_time * self.clock.time_limit_s - self.seconds_to_finish - self.clock.elapsed_s

    @property
    def interrupted(self) -> bool:
        return self.clock.stop_search or self.seconds_left <= 0

    @property
    def is_infeasible(self) -> bool:
        return self.best is None and self.bound == math.inf

    @property
    def done(self) -> bool:
        return self.interrupted or self.bound >= self.bound_to_prove(self.cost)

    @property
    def is_within_gap(self) -> bool:
        """Or will be, once the latest schedule has been dispatched."""
        return self.latest is not None and self.bound >= self.bound_to_prove(self.latest.cost)

    def bound_to_prove(self, cost: float) -> float:
        """The bound at which a schedule of this cost meets the gap, with a margin for rounding."""
        return cost if math.isinf(cost) else cost - 0.999 * self.gap * max(abs(cost), 1)

    def money(self, share_of_gap: float) -> float:
        """A share of the gap, as a cost."""
        known = [abs(value) for value in (self.cost, self.bound) if math.isfinite(value)]
        return share_of_gap * self.gap * max(min(known, default=1), 1)

    def prove(self, bound: float, row_duals: Floats | None = None) -> None:
        """Only for a bound on the whole, true problem."""
        if row_duals is not None and bound > self.bound and self.model.cut_rows is self.model.implied_rows:
            self.uncut_duals = row_duals
        with self._noting:
            self.bound = max(self.bound, bound)

    def glimpse(self, x: Floats, cost: float) -> None:
        """Note a running solver's solution."""
        with self._noting:
            if (self.latest is None or cost < self.latest.cost) and self.model.admits(x):
                self.latest = Candidate(x, cost, self.model.program.integer)

    def hand_in(self, x: Floats) -> None:
        """From any thread. It counts as the best schedule once it has been collected."""
        # Windows hand in for a long time before any dispatch is timed. One takes about four builds.
        self._slowest_dispatch_s = self._slowest_dispatch_s or 4 * self.clock.seconds.get("build", 0)
        self._handed_in.append(x)
        self.glimpse(x, self.model.program.objective(x))

    @property
    def handed_in(self) -> Floats | None:
        """The last that has not been collected."""
        return self._handed_in[-1] if self._handed_in else None

    def collect(self) -> None:
        """The cheapest first: it may break a row that its core lacked, and then the next has its turn."""
        waiting = self._handed_in[:]
        del self._handed_in[: len(waiting)]
        for x in sorted(waiting, key=self.model.program.objective):
            if self.model.program.objective(x) < self.cost:
                self.offer(x)
            if self.best and self.interrupted:
                return

    def offer_stopgap(self, x: Floats) -> bool:
        if candidate := self.offer(x):
            self.stopgap = candidate
        return candidate is not None

    def offer(self, x: Floats) -> Candidate | None:
        """Dispatch these commitments, and keep them if they are the best. None if they do not work."""
        program, began = self.model.program, time.monotonic()
        fixed = program.fixed(program.integer, self.model.decided(x)[program.integer])
        dispatch = self.dispatcher.improve(fixed, x, self.money(thresholds.DISPATCH_ERROR))
        self._slowest_dispatch_s = max(self._slowest_dispatch_s, time.monotonic() - began)
        with self._noting:
            is_false = dispatch.cost >= self.cost if dispatch else not self.interrupted
            if is_false and self.latest and self.latest.x is x:
                self.latest = self.best
        if dispatch is None:
            return None
        candidate = Candidate(dispatch.x, dispatch.cost, program.integer | dispatch.decided, dispatch.basis)
        if candidate.cost < self.cost:
            self.best = candidate
            with self._noting:
                is_newer = self._handed_in and self.latest and self.latest.cost < candidate.cost
                self.latest = self.latest if is_newer else candidate
        return candidate
