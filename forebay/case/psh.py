"""A pumped storage hydro (PSH) plant, as a case states it."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from .kind import Doubt, Horizon, Resource
from .loose import Node, Problem, duplicate_ids, ordered
from .storage import level_contradictions, level_doubts
from .values import (
    Amount,
    Charge,
    Count,
    Efficiency,
    Id,
    Mode,
    Mw,
    Mwh,
    Part,
    Price,
    Series,
    not_boolean,
    values_of,
)

_LOWEST_USUAL_ROUND_TRIP = 0.4


class PshUnit(Part):
    id: Id
    gen_min_mw: Mw
    gen_max_mw: Mw
    pump_min_mw: Mw
    pump_max_mw: Mw
    pump_efficiency: Efficiency
    """MWh stored per MWh pumped."""
    gen_efficiency: Efficiency | None = None
    """MWh generated per MWh drawn. Give this or drawn_per_mwh_generated."""
    drawn_per_mwh_generated: Annotated[float, Field(gt=0, le=10), not_boolean] | None = None
    """MWh drawn from the reservoir per MWh generated."""
    available: Series[bool] = True
    initial_mode: Mode = "off"
    gen_start_cost: Charge = 0.0
    """Paid in each period in which the unit generates and did not in the one before."""
    pump_start_cost: Charge = 0.0


class Reservoir(Part):
    min_mwh: Series[Mwh]
    """Lowest level at the end of each period."""
    max_mwh: Series[Mwh]
    initial_mwh: Mwh
    final_mwh: Mwh | None = None
    """Exact level at the end of the last period."""
    final_min_mwh: Mwh | None = None
    """Lowest level at the end of the last period."""
    final_value_per_mwh: Price | None = None
    """Credited on the final minus the initial level."""
    inflow_mw: Series[Mw] = 0.0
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
    bus: Id | None = None
    """Required in a case with a network."""


def _contradictions(plant: Node) -> Iterator[Problem]:
    yield from duplicate_ids(plant["units"])
    yield from level_contradictions(plant["reservoir"])
    for unit in plant["units"]:
        yield from ordered(unit, "gen_min_mw", "gen_max_mw")
        yield from ordered(unit, "pump_min_mw", "pump_max_mw")
        yield from _efficiencies(unit)
    modes = [unit["initial_mode"].value for unit in plant["units"]]
    if "gen" in modes and "pump" in modes:
        unit = list(plant["units"])[max(modes.index("gen"), modes.index("pump"))]
        yield unit["initial_mode"].problem("one plant cannot start with units both pumping and generating")
    if plant["last_active"].given and ("gen" in modes or "pump" in modes):
        yield plant["last_active"].problem("is for an idle plant, but a unit's initial_mode is not off")


def _efficiencies(unit: Node) -> Iterator[Problem]:
    efficiency, drawn = unit["gen_efficiency"], unit["drawn_per_mwh_generated"]
    if isinstance(unit.value, dict) and efficiency.given == drawn.given:
        yield efficiency.problem("give exactly one of gen_efficiency and drawn_per_mwh_generated")
    stored = unit["pump_efficiency"].number
    if stored is not None and drawn.number is not None and 0 < drawn.number < stored <= 1:
        yield drawn.problem(
            f"is below pump_efficiency ({stored:.10g}), so a round trip would create energy; "
            "for a turbine's efficiency use gen_efficiency"
        )


def _doubts(plant: PshPlant, horizon: Horizon) -> Iterator[Doubt]:
    for path, message in level_doubts(plant.reservoir, "water"):
        yield ("reservoir", *path), message
    if plant.max_pump_starts_per_period == 0:
        yield ("max_pump_starts_per_period",), "no pump can ever start; leave it out for no cap"
    if plant.changeover_hours >= horizon.periods * horizon.period_hours:
        yield (
            ("changeover_hours",),
            f"a changeover of {plant.changeover_hours:g} hours spans the horizon, "
            "so the plant cannot both pump and generate",
        )
    if len(plant.units) > 1:
        best_pump = max(unit.pump_efficiency for unit in plant.units)
        if best_pump > min(map(drawn_per_mwh, plant.units)) * (1 + 1e-9):
            yield ("units",), "pumping with one unit and generating with another would create energy"
    for position, unit in enumerate(plant.units):
        for path, message in _unit_doubts(plant, unit, horizon):
            yield ("units", position, *path), message


def drawn_per_mwh(unit: PshUnit) -> float:
    return unit.drawn_per_mwh_generated or 1 / (unit.gen_efficiency or 1)


def _unit_doubts(plant: PshPlant, unit: PshUnit, horizon: Horizon) -> Iterator[Doubt]:
    field = "gen_efficiency" if unit.gen_efficiency else "drawn_per_mwh_generated"
    round_trip = unit.pump_efficiency / drawn_per_mwh(unit)
    if round_trip > 1 - 1e-9:
        hint = "" if unit.gen_efficiency else "; for a turbine's efficiency use gen_efficiency"
        yield (field,), f"the unit is lossless: a round trip returns all the energy pumped{hint}"
    elif round_trip < _LOWEST_USUAL_ROUND_TRIP:
        yield (field,), f"a round trip returns only {round_trip:.0%} of the energy; 70 to 85% is usual"
    reservoir = plant.reservoir
    room_mwh = max(values_of(reservoir.max_mwh)) - min(values_of(reservoir.min_mwh))
    inflow_mwh = max(values_of(reservoir.inflow_mw)) * horizon.period_hours
    for field, action, least_mwh, most_mwh in (
        ("pump_min_mw", "pump", unit.pump_min_mw * unit.pump_efficiency * horizon.period_hours, room_mwh),
        (
            "gen_min_mw",
            "generate",
            unit.gen_min_mw * drawn_per_mwh(unit) * horizon.period_hours,
            room_mwh + inflow_mwh,
        ),
    ):
        if least_mwh > most_mwh * (1 + 1e-9):
            yield (
                (field,),
                f"one period at this power moves {least_mwh:g} MWh, more than the reservoir allows "
                f"({most_mwh:g} MWh), so the unit can never {action}",
            )


PSH = Resource(
    field="psh_plants",
    kind="psh_plant",
    noun="plant",
    spec=PshPlant,
    contradictions=_contradictions,
    doubts=_doubts,
    ratings_mw=lambda plant: [max(unit.gen_max_mw, unit.pump_max_mw) for unit in plant.units],
    prices_per_mwh=lambda plant: [plant.reservoir.final_value_per_mwh or 0],
    quantities=("mw", "on", "start"),
    has_headroom=lambda plant: any(
        unit.gen_max_mw > unit.gen_min_mw or unit.pump_max_mw > unit.pump_min_mw for unit in plant.units
    ),
    unit_kind="psh_unit",
)
