"""A pumped storage hydro (PSH) plant, as a case states it."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from ..kind import Doubt, Horizon, Resource
from ..raw import Node, Problem, duplicate_ids
from ..values import Amount, Count, Id, Mw, Mwh, NetMwh, Part, Price, Series, values_of
from .cascade import FlowsTo, InTransit
from .head import HeadBand, band_contradictions, units_by_band
from .psh_units import PshUnit, drawn_per_mwh, unit_contradictions, unit_doubts
from .storage import level_contradictions, level_doubts


class Reservoir(Part):
    min_mwh: Series[Mwh]
    """The lowest level at the end of each period."""
    max_mwh: Series[Mwh]
    """The highest."""
    initial_mwh: NetMwh
    """The level when period 0 begins. It may lie outside the limits, with a warning."""
    final_mwh: Mwh | None = None
    """The exact level at the end. It excludes the next two; without any of them, the level is free."""
    final_min_mwh: Mwh | None = None
    """The lowest level at the end."""
    final_value_per_mwh: Price | None = None
    """Taken off the cost for each MWh by which the level ends above `initial_mwh`, and added for each
    below."""
    inflow_mw: Series[Mw] = 0.0
    """Natural inflow, as stored energy."""
    min_release_mw: Series[Mw] = 0.0
    """The least that is drawn or spilled, as stored energy."""
    in_transit: list[InTransit] = Field(default=[], max_length=10_000)
    """Water on its way here when period 0 begins."""


class LastActive(Part):
    """What an idle plant did last, so that a changeover can run on into this case."""

    mode: Literal["gen", "pump"]
    hours_ago: Amount
    """Idle time up to the start of the first period."""


class PshPlant(Part):
    """Units on one reservoir."""

    id: Id
    reservoir: Reservoir
    units: list[PshUnit] = []
    """At least one, unless the reservoir is part of a cascade."""
    max_pump_starts_per_period: Count | None = None
    """Over all the plant's units."""
    changeover_hours: Amount = 0.0
    """How long all units must be off between pumping and generating, in either order. Rounded up to whole
    periods."""
    last_active: LastActive | None = None
    """What a plant that starts idle did last, so that its changeover runs on into this case."""
    bus: Id | None = None
    """Required on a network of several buses."""
    short_circuit: bool = False
    """True lets some units pump while others generate. It excludes `changeover_hours`."""
    flows_to: FlowsTo | None = None
    """The next reservoir of a cascade."""
    head_bands: list[HeadBand] = []
    """Limits and efficiencies by level."""


def _contradictions(plant: Node) -> Iterator[Problem]:
    yield from duplicate_ids(plant["units"])
    yield from level_contradictions(plant["reservoir"])
    for water in plant["reservoir"]["in_transit"]:
        first, last = water["from_hours"].number or 0, water["until_hours"].number
        if last is not None and last <= first:
            yield water["until_hours"].problem(f"must be after from_hours ({first:.10g})")
    for unit in plant["units"]:
        yield from unit_contradictions(unit)
    yield from band_contradictions(plant)
    modes = [unit["initial_mode"].value for unit in plant["units"]]
    if plant["short_circuit"].value:
        if plant["changeover_hours"].number:
            yield plant["changeover_hours"].problem(
                "cannot be combined with short_circuit; for a pause between one unit's modes, "
                "give it min_rest_hours"
            )
    elif "gen" in modes and "pump" in modes:
        unit = list(plant["units"])[max(modes.index("gen"), modes.index("pump"))]
        yield unit["initial_mode"].problem("one plant cannot start with units both pumping and generating")
    if plant["last_active"].given and ("gen" in modes or "pump" in modes):
        yield plant["last_active"].problem("is for an idle plant, but a unit's initial_mode is not off")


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
    if plant.short_circuit and len(plant.units) < 2:
        yield ("short_circuit",), "it takes two units to pump and generate at once"
    for position, band in enumerate(plant.head_bands):
        if band.from_mwh > max(*values_of(plant.reservoir.max_mwh), plant.reservoir.initial_mwh):
            yield ("head_bands", position, "from_mwh"), "this band begins above max_mwh, so it never holds"
    units = _in_every_band(plant)
    best_pump = max((unit.pump_efficiency or 0 for unit in units), default=0)
    if any(0 < drawn_per_mwh(unit) * (1 + 1e-9) < best_pump for unit in units):
        if plant.head_bands:
            yield ("head_bands",), "the best pumping and the best generating together would create energy"
        else:
            yield ("units",), "pumping with one unit and generating with another would create energy"
    for position, unit in enumerate(plant.units):
        for path, message in unit_doubts(unit, horizon):
            yield ("units", position, *path), message


def _in_every_band(plant: PshPlant) -> list[PshUnit]:
    return [unit for units in units_by_band(plant.units, plant.head_bands) for unit in units]


def _has_headroom(unit: PshUnit) -> bool:
    return (
        (unit.gen_max_mw or 0) > (unit.gen_min_mw or 0)
        or (unit.pump_max_mw or 0) > (unit.pump_min_mw or 0)
        or unit.pump_trips
        or any(values_of(unit.offline_reserve_mw))
    )


PSH = Resource(
    field="psh_plants",
    kind="psh_plant",
    noun="plant",
    spec=PshPlant,
    contradictions=_contradictions,
    doubts=_doubts,
    ratings_mw=lambda plant: [max(unit.gen_max_mw or 0, unit.pump_max_mw or 0) for unit in plant.units],
    prices_per_mwh=lambda plant: [plant.reservoir.final_value_per_mwh or 0],
    quantities=("mw", "on", "start"),
    has_headroom=lambda plant: any(map(_has_headroom, _in_every_band(plant))),
    unit_kind="psh_unit",
)
