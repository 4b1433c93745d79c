"""Water that flows from one plant to the next, and the checks that need every plant."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from ..kind import Doubt, Rule
from ..raw import Node, Problem
from ..values import Amount, Id, Mwh, Part, not_boolean, values_of
from .psh_units import drawn_per_mwh

if TYPE_CHECKING:
    from ..schema import Case
    from .psh import PshPlant


class FlowsTo(Part):
    """Where water goes when it is drawn or spilled. The pumps take from there, without the delay."""

    plant: Id
    """The id of the lower plant. Several plants may flow to one. A loop is refused."""
    stored_per_mwh: Annotated[float, Field(gt=0, le=1000), not_boolean] = 1.0
    """What one MWh drawn or spilled here is in the lower reservoir."""
    delay_hours: Amount = 0.0
    """How much later it arrives."""


class InTransit(Part):
    """Water on its way to a reservoir. It arrives at an even rate between two times."""

    mwh: Mwh
    """As that reservoir stores it."""
    from_hours: Amount = 0.0
    """After the start of the first period."""
    until_hours: Amount


def upstream_first(plants: Sequence["PshPlant"]) -> list[int]:
    """Indices, each plant's before that of the one that it flows to."""
    index = {plant.id: position for position, plant in enumerate(plants)}
    order: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(plants)), ()))
    for position, plant in enumerate(plants):
        if plant.flows_to:
            order.add(index[plant.flows_to.plant], position)
    return list(order.static_order())


def _contradictions(case: Node) -> Iterator[Problem]:
    plants = {str(plant["id"].value): plant for plant in case["psh_plants"]}
    below: dict[str, list[str]] = {}
    for id, plant in plants.items():
        if isinstance(lower := plant["flows_to"]["plant"].value, str):
            below[id] = [lower]
            if lower not in plants:
                yield plant["flows_to"]["plant"].problem(f"{lower!r} is not the id of a plant")
    try:
        TopologicalSorter(below).prepare()
    except CycleError as error:
        loop = error.args[1][::-1]
        yield plants[loop[0]]["flows_to"]["plant"].problem(f"the water flows in a loop: {' → '.join(loop)}")
    joined = {*below, *(lower for (lower,) in below.values())}
    for id, plant in plants.items():
        if isinstance(plant.value, dict) and plant["units"].value in (None, []) and id not in joined:
            yield plant["units"].problem("must not be empty, unless the reservoir is part of a cascade")


def _doubts(case: "Case") -> Iterator[Doubt]:
    fed = {plant.flows_to.plant for plant in case.psh_plants if plant.flows_to}
    for index, plant in enumerate(case.psh_plants):
        if not (plant.id in fed or plant.reservoir.in_transit or plant.short_circuit or plant.head_bands):
            for path, message in _oversized_units(plant, case.period_hours):
                yield ("psh_plants", index, *path), message


def _oversized_units(plant: "PshPlant", hours: float) -> Iterator[Doubt]:
    reservoir = plant.reservoir
    levels = [*values_of(reservoir.min_mwh), *values_of(reservoir.max_mwh), reservoir.initial_mwh]
    room_mwh = max(levels) - min(levels)
    for position, unit in enumerate(plant.units):
        for field, action, per_mwh, other_flow_mw in (
            ("pump_min_mw", "pump", unit.pump_efficiency or 0, reservoir.min_release_mw),
            ("gen_min_mw", "generate", drawn_per_mwh(unit), reservoir.inflow_mw),
        ):
            least_mwh = (getattr(unit, field) or 0) * per_mwh * hours
            most_mwh = room_mwh + max(values_of(other_flow_mw)) * hours
            if least_mwh > most_mwh * (1 + 1e-9):
                yield (
                    ("units", position, field),
                    f"{plant.id}/{unit.id}: one period at this power moves {least_mwh:g} MWh, more than "
                    f"the reservoir allows ({most_mwh:g} MWh), so the unit can never {action}",
                )


CASCADES = Rule("flows_to", _contradictions, _doubts)
