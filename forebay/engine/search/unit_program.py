"""Each thermal unit's answer to prices."""

from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.case import Case

from ..resources.thermal.fleet import Fleet
from . import thresholds
from .best_schedule import FleetData, Response, best_schedules
from .runs import Unit

_OUTWEIGHS_COSTS = 1e10


@dataclass(frozen=True)
class UnitPrices:
    """What each unit is paid, by unit and period."""

    above_min: Floats
    reserve: Floats
    on: Floats
    """It covers the minimum output."""
    start: Floats


class UnitPrograms:
    def __init__(self, fleet: Fleet, threads: int = 1) -> None:
        self._threads = threads if fleet.size * fleet.periods >= thresholds.WORTH_THREADS else 1
        self._fleet = FleetData(
            np.column_stack([getattr(fleet, name) for name in Unit._fields]).astype(float, order="C"),
            np.searchsorted(fleet.kink_unit, np.arange(fleet.size + 1)),
            np.column_stack([fleet.kink_room, fleet.kink_rise]),
            *(np.ascontiguousarray(getattr(fleet, name)) for name in FleetData._fields[3:]),
        )

    def committed(self, index: int, on: Flags, where: Flags) -> Self:
        """A copy in which one unit must follow `on` in these periods."""
        other, forced_on, forced_off = copy(self), self._fleet.forced_on.copy(), self._fleet.forced_off.copy()
        forced_on[index] |= on & where
        forced_off[index] |= ~on & where
        other._fleet = self._fleet._replace(forced_on=forced_on, forced_off=forced_off)
        return other

    def nearest(self, liking: Floats) -> Flags:
        """The commitments that each unit's rules allow, and that add up the most liking by period."""
        zeros = np.zeros(liking.shape)
        return self.respond(UnitPrices(zeros, zeros, _OUTWEIGHS_COSTS * liking, zeros)).on

    def respond(self, prices: UnitPrices, on: Flags | None = None, *, with_regrets: bool = False) -> Response:
        """With `on`, the commitment is given and only the outputs are chosen."""
        fleet = self._fleet
        if on is not None:
            fleet = fleet._replace(forced_on=np.ascontiguousarray(on), forced_off=np.ascontiguousarray(~on))
        units, periods = shape = fleet.forced_on.shape
        value_if = np.full((units * with_regrets, 4, periods), np.inf)
        response = Response(
            np.zeros(units), np.zeros(shape, dtype=bool), np.zeros(shape), np.zeros(shape), value_if
        )
        paid = np.ascontiguousarray(
            np.stack([prices.above_min, prices.reserve, prices.on, prices.start], axis=1)
        )

        def solve_share(first: int) -> None:
            best_schedules(fleet, paid, np.arange(first, units, self._threads), response)

        if self._threads == 1:
            solve_share(0)
        else:
            with ThreadPoolExecutor(self._threads) as pool:
                list(pool.map(solve_share, range(self._threads)))
        return response


def exercise() -> None:
    """Run the program once, which loads or compiles all of its machine code."""
    unit = {"id": "unit", "min_mw": 0, "max_mw": 1, "cost": {}}
    fleet = Fleet(Case.model_validate({"demand_mw": [0, 0], "thermal_units": [unit]}))
    UnitPrograms(fleet).respond(UnitPrices(*np.zeros((4, 1, 2))))
