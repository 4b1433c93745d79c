"""The answer: a schedule for every unit, its cost and proof, and its prices."""

from datetime import datetime
from typing import Literal

from ..errors import Finding
from .batteries import BatterySchedule, BatteryState
from .bids import BidSchedule
from .constraints import ConstraintSchedule
from .markets import MarketSchedule
from .money import CostBreakdown, Prices, Settlement
from .network import BusMiss, LineSchedule, LinkSchedule
from .output import Output
from .psh import PlantSchedule, PlantState
from .renewables import RenewableSchedule
from .reserves import ReserveSchedule
from .thermal import ThermalSchedule, ThermalState

Status = Literal["optimal", "feasible", "infeasible", "no_solution"]


class FinalState(Output):
    """The state after the last period, under the names that the next case uses."""

    thermal_units: list[ThermalState]
    psh_plants: list[PlantState]
    batteries: list[BatteryState] = []


class Reason(Output):
    """One reason why a case has no schedule."""

    message: str
    period: int | None = None
    id: str | None = None
    amount: float | None = None
    """In the unit that the message names."""


class Stats(Output):
    solver: str = ""
    solver_version: str = ""
    seconds: dict[str, float] = {}
    """Wall time by phase, and `total`."""
    nodes: int = 0
    variables: int = 0
    integer_variables: int = 0
    constraints: int = 0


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
    name: str | None = None
    start: datetime | None = None
    period_minutes: float = 60
    status: Status
    total_cost: float | None = None
    """The true cost of this schedule."""
    lower_bound: float | None = None
    """No schedule costs less."""
    gap: float | None = None
    """(total_cost − lower_bound) / |total_cost|; for a cost of next to nothing, the divisor has a floor."""
    thermal_units: list[ThermalSchedule] = []
    psh_plants: list[PlantSchedule] = []
    renewable_units: list[RenewableSchedule] = []
    batteries: list[BatterySchedule] = []
    demand_bids: list[BidSchedule] = []
    markets: list[MarketSchedule] = []
    reserves: list[ReserveSchedule] = []
    constraints: list[ConstraintSchedule] = []
    lines: list[LineSchedule] = []
    links: list[LinkSchedule] = []
    buses: list[BusMiss] = []
    """Only those with a shortfall or a surplus."""
    shortfall_mw: list[float] = []
    surplus_mw: list[float] = []
    cost_breakdown: CostBreakdown | None = None
    prices: Prices | None = None
    """Null, with a warning that says why, if no prices passed their check in time."""
    settlement: Settlement | None = None
    final_state: FinalState | None = None
    windows: list[Window] = []
    """Empty unless the case was rolled."""
    period_cost: list[float] = []
    """A rolled result's total cost, by period."""
    diagnosis: list[Reason] = []
    warnings: list[Finding] = []
    stats: Stats = Stats()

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
