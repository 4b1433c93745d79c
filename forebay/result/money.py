"""What a schedule costs, its prices, and who is paid what."""

from .extension import Labelled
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
    reserve_offers: float = 0.0
    reserve_sales: float = 0.0
    """Minus what sold reserve earns."""
    markets: float = 0.0
    """Purchases less sales."""
    extension: float = 0.0
    """The costs that `extend` has added."""


class CostItem(Output):
    """One part of the cost breakdown, for one member or for the system."""

    part: str
    kind: str | None = None
    """The member's, as in a constraint's term. Null for a cost of the system."""
    id: str | None = None
    by_period: list[float] = []
    """Empty if no period has any."""
    over_horizon: float = 0.0
    """What belongs to no period: minus the credit on a final level, or a penalty over the horizon."""

    @property
    def total(self) -> float:
        return sum(self.by_period) + self.over_horizon


class Prices(Output):
    """By period."""

    energy_per_mwh: list[float]
    """With a network, the mean of the nodal prices, weighted by load."""
    reserve_per_mwh: dict[str, list[float]]
    """By product id: per MW held for an hour."""
    water_value_per_mwh: dict[str, list[float]]
    """By plant id: the saving from one more MWh in the reservoir."""
    constraints: dict[str, list[float]] = {}
    """By constraint id: what one unit more room would save. One number for a constraint over the horizon."""
    extension: dict[str, Labelled] = {}
    """By constraint that `extend` has added: what one unit more on its right-hand side would cost."""
    nodal_per_mwh: dict[str, list[float]] = {}
    """By bus id."""
    congestion_per_mwh: dict[str, list[float]] = {}
    """By bus id: the nodal price less the energy price."""
    binding_limits: list[BindingLimit] = []
    pricing: str = "fixed_commitment"
    """The rule that the prices come from, as in the case's options."""
    dual_value: float | None = None
    """Under `convex_hull`: the Lagrangian bound at these prices. The total cost less this is the uplift."""
    dual_gap: float | None = None
    """Under `convex_hull`: no prices reach a dual value that is higher by more than this share."""


class Account(Output):
    id: str
    """The resource's."""
    energy_revenue: float
    """Output at its price. For storage, net of what it takes; for a bid, minus what it pays."""
    reserve_revenue: float
    """Awards at their prices."""
    revenue: float
    """The sum of the two."""
    cost: float
    """Running, start, stop and reserve costs, less the credit on a final level. For a bid, minus the value
    served."""
    profit: float
    """Revenue less cost, before any make-whole payment."""
    make_whole: float
    """The payment that brings a loss over the horizon up to zero."""
    lost_opportunity: float | None = None
    """The best profit that its own rules allow at these prices, less the profit made."""


class Settlement(Output):
    load_energy_payment: float
    """Price × (demand − shortfall + surplus): the sum of all energy revenue, plus the congestion rent."""
    load_reserve_payment: float
    """What the required reserve is paid."""
    make_whole_total: float
    """Over all accounts."""
    thermal_units: list[Account]
    """One account for each id, over the whole horizon."""
    psh_plants: list[Account]
    """One account for each id, over the whole horizon."""
    renewable_units: list[Account]
    """One account for each id, over the whole horizon."""
    batteries: list[Account] = []
    """One account for each id, over the whole horizon."""
    demand_bids: list[Account] = []
    """One account for each id, over the whole horizon."""
    markets: list[Account] = []
    """Each delivers at the price of its bus and costs its own, so its profit is the rent on its limits."""
    congestion_rent: float = 0.0
    """Each line's and link's flow, times the rise in price along it."""
    lost_opportunity_total: float | None = None
    """Over all accounts. Null, with a warning, if time ran out first, and in a rolled result."""
