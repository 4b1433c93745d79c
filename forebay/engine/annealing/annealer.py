"""Heating and cooling the chain."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from forebay.arrays import Flags

from .chain import BEST_COST, MISSES, MOVES_IN_A_ROUND, Chain, Pace, run
from .tables import DEMAND, FAR, LEAST, TOP, WATER_PER_MW, Draft, Modes, Plants, System, Units

# The temperature when hot and when cold, in what a usual unit costs in one period.
_HOT, _COLD = 3.0, 0.08
# In the usual price: the least penalty for a MW missed, likewise; and the first and least for water.
_HOT_PENALTY, _COLD_PENALTY, _WATER_PENALTY, _LEAST_WATER_PENALTY = 2, 100, 0.3, 0.02
# A penalty that is missed all through a stage grows by this power of e. Else it falls, at a share of that.
_RISE, _MOST_RISE_IN_A_ROUND, _FALL = 3, 0.1, 0.03
# Of a unit's size at the usual price: what a change to it may be hoped to gain in a period.
_HOPE = 0.05
# Of the demand: a step of the dispatch's margin, and what any miss counts for besides its size.
_MARGIN_STEP, _LEAST_MISS = 0.002, 0.002
# Once cold, it may take a few more stages to be rid of its misses.
_STAGES, _COLD_STAGES = 20, 6
_ROUNDS_BETWEEN_STOPS = 25
_NONE_YET = FAR**2


@dataclass(frozen=True)
class Cycle:
    moves: int
    periods: range
    """All that it may change."""
    heat: float
    """At which it starts, from 0 for cold to 1 for hot."""


class Annealer:
    def __init__(
        self, system: System, units: Units, plants: Plants, start: Modes, cost: float, seed: int
    ) -> None:
        """`cost` is roughly that of a schedule."""
        self._tables, thermal, horizon = (system, units, plants), len(units.doubt), start.shape[1]
        demand_mw = float(np.abs(system.needs[1:-1, DEMAND]).mean()) or 1
        self._price = float(max(abs(cost), 1) / (horizon - 1) / demand_mw)
        self._unit_cost = self._price * demand_mw / math.sqrt(10 * thermal)
        self._water_price = self._price / max(plants.machines[:, :, WATER_PER_MW].max(), 1e-9)
        size_mw = np.abs(plants.machines[:, :, :2]).max(axis=(1, 2))
        size_mw[:thermal] = np.abs(system.running[:, [LEAST, TOP], :thermal]).sum(axis=1).max(axis=0)
        self._draft = Draft(start.copy(), start.copy(), np.zeros((len(start), 2), dtype=int))
        self._chain = Chain(
            limits=system.running.copy(),
            mw=np.zeros((2, horizon, system.running.shape[2] + 2)),
            switching_costs=np.zeros((2, len(size_mw))),
            water_mwh=np.zeros((2, len(plants.facts), 2)),
            spills_mwh=np.zeros((len(plants.facts), horizon)),
            penalties=np.zeros(horizon + len(plants.facts)),
            hopes=np.zeros(horizon),
            hope_of_row=np.pad(_HOPE * self._price * size_mw, (0, len(start) - len(size_mw))),
            steps_mw=np.array([_MARGIN_STEP, _LEAST_MISS]) * demand_mw,
            totals=np.zeros(3),
            best=start.copy(),
            listed=np.zeros(((len(start) + 1) * horizon, 2), dtype=int),
            seed=np.random.default_rng(seed).integers(1, 2**63, 1, dtype=np.uint64),
        )
        self.start_from(start)

    @property
    def best(self) -> Modes:
        """The cheapest decisions that miss nothing, or the latest while there are none."""
        return self._chain.best if self.best_cost < math.inf else self._draft.modes

    @property
    def best_cost(self) -> float:
        """It differs from the model's by a constant for the water."""
        return cost if (cost := float(self._chain.totals[BEST_COST])) < _NONE_YET else math.inf

    def spills(self) -> Flags:
        """By plant and period: where the best decisions have a full reservoir spill."""
        chain, draft = self._chain, self._draft
        draft.modes[:], draft.spans[:] = self.best, (1, len(chain.hopes))
        run(*self._tables, chain, draft, draft.spans[0].copy(), Pace(0, 0.0, chain.penalties, 0.0, 0.0))
        return chain.spills_mwh[:, 1:] > 0

    def start_from(self, modes: Modes) -> None:
        """Forget the best so far."""
        self._draft.modes[:], self._chain.totals[BEST_COST] = modes, _NONE_YET

    def cool(self, cycle: Cycle, should_stop: Callable[[], bool]) -> None:
        """Heat the best decisions, and cool them. A miss is cheap at first, and then ever dearer."""
        chain, draft, horizon = self._chain, self._draft, len(self._chain.hopes)
        draft.modes[:], draft.spans[:] = self.best, (1, horizon)
        periods = np.array([cycle.periods.start, cycle.periods.stop]) + 1
        rounds = max(cycle.moves // MOVES_IN_A_ROUND // _STAGES, 1)
        rise = min(max(_RISE / rounds, 0.02), _MOST_RISE_IN_A_ROUND)
        chain.penalties[:horizon], chain.penalties[horizon:] = 0, _WATER_PENALTY * self._water_price
        least = np.full(len(chain.penalties), _LEAST_WATER_PENALTY * self._water_price)
        for stage in range(_STAGES + _COLD_STAGES):
            is_cold, heat = stage >= _STAGES, cycle.heat * max(1 - stage / (_STAGES - 1), 0)
            if is_cold and not chain.totals[MISSES]:
                return
            least[:horizon] = self._price * _COLD_PENALTY * (_HOT_PENALTY / _COLD_PENALTY) ** heat
            temperature = self._unit_cost * _COLD * (_HOT / _COLD) ** heat
            rates = (_MOST_RISE_IN_A_ROUND, 0.0) if is_cold else (rise, _FALL * rise)
            for done in range(0, rounds, _ROUNDS_BETWEEN_STOPS):
                if should_stop():
                    return
                some = min(rounds - done, _ROUNDS_BETWEEN_STOPS)
                run(*self._tables, chain, draft, periods, Pace(some, temperature, least, *rates))
