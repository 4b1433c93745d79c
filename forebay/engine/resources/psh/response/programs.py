"""One plant's best response: the program finds who runs and a bound, and the plant's own LP the rest."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from forebay.arrays import Floats, Ints
from forebay.engine.solvers.highs import Lp, LpSolution
from forebay.engine.solvers.program import Program

from ..plants import Plants
from ..recovery import assign_units
from .passes import Passes
from .states import States

# A pass admits the paths within some room over the bound, and one with too little room soon has none left.
# The first room is this share of what the known schedule costs over the bound.
_FIRST_ROOM, _GROWTH = 1 / 4096, 1.4
# What one period may lose by simplifying, as shares of the error. Few periods of the best path lose any.
_COARSENESS = (1 / 16, 1 / 256)
# Past this many pieces a rough pass from the far end pays: it learns what the level's limits will cost.
_MANY_PIECES = 10_000
# That pass adds this multiple to the room so far, and each period may lose this share of the sum.
_LOOK_AHEAD, _ROUGHNESS = 2, 1 / 64


@dataclass(frozen=True)
class PlantResponse:
    x: Floats | None
    """In the plant's own columns, if it beats the known schedule."""
    value: float
    bound: float


class PlantProgram:
    """`rows` and `columns` are the plant's own in the program."""

    def __init__(
        self, plants: Plants, index: int, program: Program, rows: Ints, columns: Ints, threads: int
    ) -> None:
        self._machines, self._states, self._columns = plants.machines[index], States(plants, index), columns
        self._unpriced = np.setdiff1d(columns, self._states.priced_columns)
        self._own_cost = program.cost[self._unpriced]
        # Rows that only tighten the relaxation would take a share of the value of water.
        rows = np.setdiff1d(rows, plants.implied_rows)
        self._level_rows = np.searchsorted(rows, plants.priced_rows[index])
        own = replace(program.with_only_rows(rows).with_only_columns(columns), offset=0.0)
        self._relaxed, self._pinned = (Lp(own, threads, lambda: False) for _ in range(2))

    def respond(
        self, net: Program, known: float, error: float, deadline: float, should_stop: Callable[[], bool]
    ) -> PlantResponse:
        """`known` is the value of some schedule. It aims at a bound within `error`, and may fall short."""
        states, best, value = self._states, None, known
        is_priced = np.array_equal(net.cost[self._unpriced], self._own_cost)
        relaxed = self._solved(self._relaxed, net, deadline) if is_priced else None
        if relaxed is None:
            return PlantResponse(best, value, -math.inf)
        bound, water_value = relaxed.objective, -relaxed.row_duals[self._level_rows]
        stages, base = states.stages(net.cost, water_value)
        dearest = max(np.abs(water_value).max() * states.reach_mwh, np.abs(stages.slope).max(), 1)
        passes, shares = Passes(stages, base, float(dearest)), list(_COARSENESS)
        first_room = max((value - bound) * _FIRST_ROOM, error / 8, passes.least_error)
        floor, room = bound, first_room
        while shares and value - bound > error and time.monotonic() < deadline and not should_stop():
            most = min(floor + room, value - error / 2)
            if most > passes.most_backward and passes.pieces > _MANY_PIECES:
                most = min(most + _LOOK_AHEAD * (most - relaxed.objective), value)
                rough = (most - relaxed.objective) * _ROUGHNESS
                floor = bound = max(bound, passes.backward(most, max(rough, shares[0] * error)))
                room = max(first_room, rough)
                continue
            least, path = passes.forward(most, shares[0] * error) if most > bound else (bound, None)
            if math.isinf(least):
                break
            bound = max(bound, least)
            if path is None:
                room *= _GROWTH
                continue
            running = assign_units(self._machines.plant, states.counts[path].transpose(1, 2, 0))
            found = self._solved(self._pinned, self._machines.pin(net, running), deadline)
            if found and found.objective < value:
                best, value = found.x, found.objective
            del shares[0]
        return PlantResponse(best, value, bound)

    def _solved(self, lp: Lp, program: Program, deadline: float) -> LpSolution | None:
        columns, places = self._columns, np.arange(len(self._columns))
        if (program.lower[columns] > program.upper[columns]).any():
            return None
        lp.set_costs(places, program.cost[columns])
        lp.set_bounds(places, program.lower[columns], program.upper[columns])
        return lp.solve(deadline - time.monotonic())
