"""The answer: a schedule for every unit, its cost and proof, and its prices."""

from collections.abc import Iterable
from datetime import datetime
from typing import Literal

from ..errors import Finding
from .batteries import BatterySchedule, BatteryState
from .bids import BidSchedule
from .constraints import ConstraintSchedule
from .extension import ExtensionSchedule
from .markets import MarketSchedule
from .money import CostBreakdown, CostItem, Prices, Settlement
from .network import BusMiss, LineSchedule, LinkSchedule
from .output import Output
from .psh import PlantSchedule, PlantState
from .reasons import Reason
from .renewables import RenewableSchedule
from .reserves import ReserveSchedule
from .thermal import ThermalSchedule, ThermalState

Status = Literal["optimal", "feasible", "infeasible", "no_solution"]


class FinalState(Output):
    """The state after the last period, under the names that the next case uses."""

    thermal_units: list[ThermalState]
    psh_plants: list[PlantState]
    batteries: list[BatteryState] = []


class StepStats(Output):
    """What one step of the search took and found, over all its calls."""

    name: str
    calls: int = 0
    seconds: float = 0.0
    """Summed over threads."""
    cost_gain: float = 0.0
    """How far it lowered the best cost, in the case's money."""
    bound_gain: float = 0.0
    """How far it raised the lower bound, in the case's money."""


def summed_steps(steps: Iterable[StepStats]) -> list[StepStats]:
    """One for each name, in the order in which they first come."""
    sums: dict[str, StepStats] = {}
    for step in steps:
        total = sums.setdefault(step.name, StepStats(name=step.name))
        total.calls += step.calls
        total.seconds = round(total.seconds + step.seconds, 4)
        total.cost_gain += step.cost_gain
        total.bound_gain += step.bound_gain
    return list(sums.values())


class Stats(Output):
    solver: str = ""
    solver_version: str = ""
    solvers_used: list[str] = []
    """Those that really ran: `highs`, `gurobi` or `native`."""
    seconds: dict[str, float] = {}
    """Wall time by phase, and `total`."""
    nodes: int = 0
    variables: int = 0
    integer_variables: int = 0
    constraints: int = 0
    steps: list[StepStats] = []
    """The steps of the search."""


class Window(Output):
    """One step of a rolled result."""

    first_period: int
    periods: int
    """Those that were kept."""
    look_ahead_periods: int
    """Those that were solved beyond them."""
    start: datetime | None = None
    status: Status
    gap: float | None = None
    """Of this window's own solve, look-ahead included."""
    cost: float
    """Of the periods that were kept."""
    seconds: float


class Result(Output):
    """The outcome of a solve. Without a schedule, its lists are empty and its costs null."""

    schema_version: Literal[1] = 1
    """The version of this format."""
    name: str | None = None
    """As in the case."""
    start: datetime | None = None
    """As in the case."""
    period_minutes: float = 60
    """As in the case."""
    status: Status
    """Whether there is a schedule, and whether its gap is met."""
    total_cost: float | None = None
    """The cost of this schedule on the case's own curves."""
    lower_bound: float | None = None
    """No schedule costs less. Null if nothing was proven."""
    gap: float | None = None
    """(`total_cost` − `lower_bound`) / abs(`total_cost`). For a cost of next to nothing, the divisor has a
    floor."""
    thermal_units: list[ThermalSchedule] = []
    psh_plants: list[PlantSchedule] = []
    renewable_units: list[RenewableSchedule] = []
    batteries: list[BatterySchedule] = []
    demand_bids: list[BidSchedule] = []
    markets: list[MarketSchedule] = []
    reserves: list[ReserveSchedule] = []
    constraints: list[ConstraintSchedule] = []
    """The `value` of each sum, and by how much it `missed` its limits: by period, or one number for the
    horizon."""
    extension: ExtensionSchedule | None = None
    """Null unless the case was solved with `extend`."""
    lines: list[LineSchedule] = []
    links: list[LinkSchedule] = []
    buses: list[BusMiss] = []
    """Only those with a shortfall or a surplus."""
    shortfall_mw: list[float] = []
    """Demand that is not served, at its penalty."""
    surplus_mw: list[float] = []
    """Supply that is not wanted, at its penalty."""
    cost_breakdown: CostBreakdown | None = None
    """The parts add up to the total."""
    costs: list[CostItem] = []
    """The breakdown by member and period, without the items that are nil. `over_horizon` is what belongs to
    no period: minus the credit on a final level, or a penalty over the horizon."""
    prices: Prices | None = None
    """Null, with a warning that says why, if no prices passed their check in time."""
    settlement: Settlement | None = None
    """Who is paid what. Null without prices."""
    final_state: FinalState | None = None
    """The state after the last period."""
    windows: list[Window] = []
    """Empty unless the case was rolled."""
    period_cost: list[float] = []
    """A rolled result's total cost, by period."""
    diagnosis: list[Reason] = []
    """Why there is no schedule. The message names the amount's unit."""
    warnings: list[Finding] = []
    """What is legal but doubtful, or was not taken quite as given."""
    stats: Stats = Stats()
    """`seconds` is by phase and in `total`. `steps` has `{name, calls, seconds, cost_gain, bound_gain}` for
    each [step of the search](performance.md#how-the-search-works) that ran. `solvers_used` names those that
    did the work: `highs`, `gurobi`, or Forebay's own, `native`."""

    @property
    def has_schedule(self) -> bool:
        return self.status in ("optimal", "feasible")


class Opening(Result):
    """A warm start that holds for the first periods only. Whatever it has after them is filling."""

    known_periods: int


class Progress(Output):
    """Where a running solve stands."""

    phase: str
    elapsed_s: float
    best_cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
