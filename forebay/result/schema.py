"""The answer: a schedule for every unit, its cost and proof, and its prices."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict

from ..case.psh import LastActive
from ..case.thermal import InitialState
from ..case.values import Formulation, Mode
from ..errors import Finding

Status = Literal["optimal", "feasible", "infeasible", "no_solution"]


class _Output(BaseModel):
    # Unknown fields are passed over, so that an older client can read a newer service's result.
    model_config = ConfigDict(allow_inf_nan=False, use_attribute_docstrings=True)


class ThermalSchedule(_Output):
    id: str
    on: list[bool]
    mw: list[float]


class PshUnitSchedule(_Output):
    id: str
    mode: list[Mode]
    gen_mw: list[float]
    pump_mw: list[float]


class PlantSchedule(_Output):
    id: str
    formulation: Formulation | None = None
    """The formulation that was used."""
    level_mwh: list[float]
    """At the end of each period."""
    gen_mw: list[float]
    pump_mw: list[float]
    spill_mwh: list[float] = []
    units: list[PshUnitSchedule]


class RenewableSchedule(_Output):
    id: str
    mw: list[float]
    curtailed_mw: list[float] = []


class ReserveAward(_Output):
    id: str
    """The unit's id."""
    plant: str | None = None
    """The plant of a PSH unit; null for a thermal unit."""
    mw: list[float]


class ReserveSchedule(_Output):
    id: str
    awards: list[ReserveAward]
    """Only units that hold some of this product."""
    shortfall_mw: list[float] = []


class CostBreakdown(_Output):
    """The parts add up to the total cost."""

    thermal_running: float
    thermal_starts: float
    psh_starts: float
    renewables: float
    shortfall: float
    surplus: float
    reserve_shortfall: float
    stored_water: float
    """Minus the credit on final less initial levels."""


class Prices(_Output):
    """By period, from the dispatch with every integer decision fixed."""

    energy_per_mwh: list[float]
    reserve_per_mwh: dict[str, list[float]]
    """By product id: per MW held for an hour."""
    water_value_per_mwh: dict[str, list[float]]
    """By plant id: the saving from one more MWh in the reservoir."""


class Account(_Output):
    id: str
    energy_revenue: float
    """For a plant, net of what its pumping costs."""
    reserve_revenue: float
    revenue: float
    cost: float
    """Running and start costs; for a plant, less the credit on its final level."""
    profit: float
    """Revenue minus cost, before any make-whole payment."""
    make_whole: float
    """What lifts a loss over the horizon to zero."""


class Settlement(_Output):
    load_energy_payment: float
    """Price × (demand − shortfall + surplus): the sum of all energy revenue."""
    load_reserve_payment: float
    make_whole_total: float
    thermal_units: list[Account]
    psh_plants: list[Account]
    renewable_units: list[Account]


class ThermalState(_Output):
    id: str
    initial: InitialState


class PshUnitState(_Output):
    id: str
    initial_mode: Mode


class PlantState(_Output):
    id: str
    initial_mwh: float
    last_active: LastActive | None = None
    units: list[PshUnitState]


class FinalState(_Output):
    """The state after the last period, under the names that the next case uses."""

    thermal_units: list[ThermalState]
    psh_plants: list[PlantState]


class Reason(_Output):
    """One reason why a case has no schedule."""

    message: str
    period: int | None = None
    id: str | None = None
    amount: float | None = None
    """In the unit that the message names."""


class Stats(_Output):
    solver: str = ""
    solver_version: str = ""
    seconds: dict[str, float] = {}
    """Wall time by phase, and `total`."""
    nodes: int = 0
    variables: int = 0
    integer_variables: int = 0
    constraints: int = 0


class Result(_Output):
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
    """(total_cost − lower_bound) / max(|total_cost|, 1)."""
    thermal_units: list[ThermalSchedule] = []
    psh_plants: list[PlantSchedule] = []
    renewable_units: list[RenewableSchedule] = []
    reserves: list[ReserveSchedule] = []
    shortfall_mw: list[float] = []
    surplus_mw: list[float] = []
    cost_breakdown: CostBreakdown | None = None
    prices: Prices | None = None
    """Null when the solve was stopped before pricing."""
    settlement: Settlement | None = None
    final_state: FinalState | None = None
    diagnosis: list[Reason] = []
    warnings: list[Finding] = []
    stats: Stats = Stats()

    @property
    def has_schedule(self) -> bool:
        return self.status in ("optimal", "feasible")


class Progress(_Output):
    """Where a running solve stands."""

    phase: str
    elapsed_s: float
    best_cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
