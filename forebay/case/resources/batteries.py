"""A battery, as a case states it."""

from collections.abc import Iterator

from ..kind import Doubt, Horizon, Resource
from ..raw import Node, Problem, ordered
from ..values import Efficiency, Id, Mw, Mwh, NetMwh, Part, Price, Series, Share, values_of
from .storage import level_contradictions, level_doubts

_HIGHEST_USUAL_SELF_DISCHARGE = 0.1


class Battery(Part):
    """It never charges and discharges in the same period. Power is measured at the grid."""

    id: Id
    charge_max_mw: Series[Mw]
    discharge_max_mw: Series[Mw]
    charge_min_mw: Series[Mw] = 0.0
    """Least power in a period in which it charges at all."""
    discharge_min_mw: Series[Mw] = 0.0
    """Least power in a period in which it discharges at all."""
    min_mwh: Series[Mwh] = 0.0
    """Lowest level at the end of each period."""
    max_mwh: Series[Mwh]
    initial_mwh: NetMwh | None = None
    """The level when period 0 begins. It may lie outside the limits, with a warning. Required, unless the
    battery is `cyclic`."""
    charge_efficiency: Series[Efficiency]
    """MWh stored per MWh charged."""
    discharge_efficiency: Series[Efficiency]
    """MWh discharged per MWh drawn."""
    self_discharge_per_hour: Series[Share] = 0.0
    """Share of the level at a period's start that is lost in an hour."""
    cost_per_mwh: Series[Price] = 0.0
    """Per MWh discharged, as for wear."""
    charge_cost_per_mwh: Series[Price] = 0.0
    """Per MWh charged, on top of the energy."""
    final_mwh: Mwh | None = None
    """Exact level at the end of the last period."""
    final_min_mwh: Mwh | None = None
    """Lowest level at the end of the last period."""
    final_value_per_mwh: Price | None = None
    """Credited on the final minus the initial level."""
    cyclic: bool = False
    """The level before the first period is free, and equals the one after the last."""
    bus: Id | None = None
    """Required on a network of several buses."""


def _contradictions(battery: Node) -> Iterator[Problem]:
    yield from ordered(battery, "charge_min_mw", "charge_max_mw")
    yield from ordered(battery, "discharge_min_mw", "discharge_max_mw")
    yield from level_contradictions(battery, "battery")
    if battery["cyclic"].value is True:
        for name in ("initial_mwh", "final_value_per_mwh"):
            if battery[name].given:
                yield battery[name].problem("cannot be combined with cyclic, which ends where it starts")
    elif isinstance(battery.value, dict) and not battery["initial_mwh"].given:
        yield battery["initial_mwh"].problem("is required")


def _doubts(battery: Battery, horizon: Horizon) -> Iterator[Doubt]:
    yield from level_doubts(battery, "energy")
    if (lost := max(values_of(battery.self_discharge_per_hour))) >= _HIGHEST_USUAL_SELF_DISCHARGE:
        yield ("self_discharge_per_hour",), f"self-discharge is a fraction: {lost:g} loses {lost:.0%} an hour"


def _rating_mw(battery: Battery) -> float:
    return max(*values_of(battery.charge_max_mw), *values_of(battery.discharge_max_mw))


BATTERIES = Resource(
    field="batteries",
    kind="battery",
    noun="battery",
    spec=Battery,
    contradictions=_contradictions,
    doubts=_doubts,
    ratings_mw=lambda battery: [_rating_mw(battery)],
    prices_per_mwh=lambda battery: [battery.final_value_per_mwh or 0],
    has_headroom=lambda battery: _rating_mw(battery) > 0,
)
