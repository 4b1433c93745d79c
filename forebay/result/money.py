"""What a schedule costs, its prices, and who is paid what."""

from .network import BindingLimit
from .output import Output


class CostBreakdown(Output):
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
    batteries: float = 0.0
    """Their costs per MWh, less the credit on final less initial levels."""
    demand_bids: float = 0.0
    """Minus the value of what is served."""
    constraint_penalties: float = 0.0
    thermal_stops: float = 0.0
    overloads: float = 0.0


class Prices(Output):
    """By period, from the dispatch with every integer decision fixed."""

    energy_per_mwh: list[float]
    """With a network, the mean of the nodal prices, weighted by load."""
    reserve_per_mwh: dict[str, list[float]]
    """By product id: per MW held for an hour."""
    water_value_per_mwh: dict[str, list[float]]
    """By plant id: the saving from one more MWh in the reservoir."""
    constraints: dict[str, list[float]] = {}
    """By constraint id: what one unit more room would save. One number for a constraint over the horizon."""
    nodal_per_mwh: dict[str, list[float]] = {}
    """By bus id."""
    congestion_per_mwh: dict[str, list[float]] = {}
    """By bus id: the nodal price less the energy price."""
    binding_limits: list[BindingLimit] = []


class Account(Output):
    id: str
    energy_revenue: float
    """For storage, net of what it takes; for a bid, minus what it pays."""
    reserve_revenue: float
    revenue: float
    cost: float
    """Running and start costs, less the credit on a final level; for a bid, minus its value."""
    profit: float
    """Revenue minus cost, before any make-whole payment."""
    make_whole: float
    """What lifts a loss over the horizon to zero."""


class Settlement(Output):
    load_energy_payment: float
    """Price × (demand − shortfall + surplus): the sum of all energy revenue, plus the congestion rent."""
    load_reserve_payment: float
    make_whole_total: float
    thermal_units: list[Account]
    psh_plants: list[Account]
    renewable_units: list[Account]
    batteries: list[Account] = []
    demand_bids: list[Account] = []
    congestion_rent: float = 0.0
    """Each line's and link's flow, times the rise in price along it."""
