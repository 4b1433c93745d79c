"""A pumped storage hydro (PSH) plant, as a case states it."""

from typing import Annotated, Literal

from pydantic import Field

from .values import Amount, AmountSeries, Count, Efficiency, FlagSeries, Id, Mode, Number, Part, not_boolean


class PshUnit(Part):
    id: Id
    gen_min_mw: Amount
    gen_max_mw: Amount
    pump_min_mw: Amount
    pump_max_mw: Amount
    pump_efficiency: Efficiency
    """MWh stored per MWh pumped."""
    gen_efficiency: Efficiency | None = None
    """MWh generated per MWh drawn. Give this or drawn_per_mwh_generated."""
    drawn_per_mwh_generated: Annotated[float, Field(gt=0, le=10), not_boolean] | None = None
    """MWh drawn from the reservoir per MWh generated."""
    available: FlagSeries = True
    initial_mode: Mode = "off"
    gen_start_cost: Amount = 0.0
    """Paid in each period in which the unit generates and did not in the one before."""
    pump_start_cost: Amount = 0.0


class Reservoir(Part):
    min_mwh: AmountSeries
    """Lowest level at the end of each period."""
    max_mwh: AmountSeries
    initial_mwh: Amount
    final_mwh: Amount | None = None
    """Exact level at the end of the last period."""
    final_min_mwh: Amount | None = None
    """Lowest level at the end of the last period."""
    final_value_per_mwh: Number | None = None
    """Credited on the final minus the initial level."""
    inflow_mw: AmountSeries = 0.0
    """Natural inflow as stored energy. It is spilled only in a period that ends at max_mwh."""


class LastActive(Part):
    """What an idle plant did last, so that a changeover can run on into this case."""

    mode: Literal["gen", "pump"]
    hours_ago: Amount
    """Idle time up to the start of the first period."""


class PshPlant(Part):
    """Units on one reservoir. They never pump and generate in the same period."""

    id: Id
    reservoir: Reservoir
    units: list[PshUnit] = Field(min_length=1)
    max_pump_starts_per_period: Count | None = None
    changeover_hours: Amount = 0.0
    """Time with every unit off between pumping and generating, either way; rounded up to whole periods."""
    last_active: LastActive | None = None
    """Only for a plant whose units are all off at the start."""
