"""Each thermal unit's answer to prices."""

from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.case import Case

from ..resources.thermal.fleet import Fleet
from .best_schedule import Unit, best_schedule


@dataclass(frozen=True)
class UnitPrices:
    """What each unit is paid, by unit and period."""

    above_min: Floats
    reserve: Floats
    on: Floats
    """It covers the minimum output."""
    start: Floats


@dataclass(frozen=True)
class Response:
    """By unit, or by unit and period."""

    value: Floats
    """Cost less revenue."""
    on: Flags
    above_min: Floats
    reserve: Floats
    value_if: Floats
    """The best value if the unit had to be [off, on, starting, stopping] in that period."""


class UnitPrograms:
    def __init__(self, fleet: Fleet) -> None:
        self._shape = (fleet.size, fleet.periods)
        edges = np.searchsorted(fleet.kink_unit, np.arange(fleet.size + 1))

        def field(name: str, index: int) -> object:
            values = getattr(fleet, name)
            if name.startswith("kink"):
                return values[edges[index] : edges[index + 1]]
            return values[index].item() if values.ndim == 1 else np.ascontiguousarray(values[index])

        self._units = [Unit._make(field(name, index) for name in Unit._fields) for index in range(fleet.size)]

    def committed(self, index: int, on: Flags, where: Flags) -> Self:
        """A copy in which one unit must follow `on` in these periods."""
        unit, other = self._units[index], copy(self)
        other._units = self._units.copy()
        other._units[index] = unit._replace(
            forced_on=unit.forced_on | (on & where), forced_off=unit.forced_off | (~on & where)
        )
        return other

    def respond(self, prices: UnitPrices, on: Flags | None = None) -> Response:
        """With `on`, the commitment is given and only the outputs are chosen."""
        units, periods = shape = self._shape
        response = Response(
            np.zeros(units),
            np.zeros(shape, dtype=bool),
            np.zeros(shape),
            np.zeros(shape),
            np.zeros((units, 4, periods)),
        )
        paid = np.stack([prices.above_min, prices.reserve, prices.on, prices.start], axis=1)
        for index, unit in enumerate(self._units):
            response.value[index] = best_schedule(
                unit if on is None else unit._replace(forced_on=on[index], forced_off=~on[index]),
                paid[index],
                response.on[index],
                response.above_min[index],
                response.reserve[index],
                response.value_if[index],
            )
        return response


def exercise() -> None:
    """Run the program once, which loads or compiles all of its machine code."""
    unit = {"id": "unit", "min_mw": 0, "max_mw": 1, "cost": {}}
    fleet = Fleet(Case.model_validate({"demand_mw": [0, 0], "thermal_units": [unit]}))
    UnitPrograms(fleet).respond(UnitPrices(*np.zeros((4, 1, 2))))
