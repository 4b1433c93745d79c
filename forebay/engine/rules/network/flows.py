"""Line flows over the whole horizon: their values at a point, and their rows in the program."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints
from forebay.case import Network
from forebay.case.periods import by_period
from forebay.case.rules.outages import Wiring

from .grid import Grid
from .security import Security

INTACT = -1
# What rounding leaves of a shift factor that is zero.
_ZERO_FACTOR = 1e-12


class Flow(NamedTuple):
    """One line's flow in one period, before any outage or after one."""

    line: int
    outage: int
    period: int


@dataclass(frozen=True)
class Worst:
    """By line and period: the flow that is furthest over its limit. Exact wherever one is over."""

    excess_mw: Floats
    outage: Ints
    flow_mw: Floats


class Flows:
    def __init__(self, network: Network, wiring: Wiring, periods: int, watched: Flags) -> None:
        """Only the limits of the `watched` lines count."""
        self._wiring = wiring
        self.grids = [Grid(network, wiring, *state) for state in wiring.states(periods)]
        self._grid_of = np.zeros(periods, dtype=int)
        self.island = np.zeros((len(network.buses), periods), dtype=int)
        for index, grid in enumerate(self.grids):
            self._grid_of[grid.periods], self.island[:, grid.periods] = index, grid.island[:, None]
        normal = [np.inf if line.limit_mw is None else line.limit_mw for line in network.lines]
        emergency = [
            own if line.emergency_limit_mw is None else line.emergency_limit_mw
            for line, own in zip(network.lines, normal, strict=True)
        ]
        self.normal_mw, self.emergency_mw = (
            np.where(watched[:, None], by_period(limits, periods), np.inf) for limits in (normal, emergency)
        )
        self._by_bus: dict[tuple[int, int, int], tuple[Floats, float]] = {}

    @cached_property
    def securities(self) -> list[Security]:
        return [Security(grid, self._wiring, np.isfinite(self.emergency_mw[:, 0])) for grid in self.grids]

    def limit_mw(self, flow: Flow) -> float:
        return float((self.normal_mw if flow.outage == INTACT else self.emergency_mw)[flow.line, flow.period])

    def before_outages(self, net_mw: Floats) -> Floats:
        """By line and period, from net injections by bus and period."""
        flow_mw = np.empty(self.normal_mw.shape)
        for grid in self.grids:
            flow_mw[:, grid.periods] = grid.flows_of(net_mw[:, grid.periods]) + grid.idle_flow_mw[:, None]
        return flow_mw

    def worst(self, flow_mw: Floats, allowance_mw: Floats | float = 0.0) -> Worst:
        """Beyond the limits plus an allowance."""
        worst = Worst(
            np.abs(flow_mw) - self.normal_mw - allowance_mw, np.full(flow_mw.shape, INTACT), flow_mw.copy()
        )
        limit_mw = self.emergency_mw + allowance_mw
        for grid, security in zip(self.grids, self.securities, strict=True):
            periods = grid.periods
            for line, outages, after_mw in security.worst_flows(flow_mw[:, periods], limit_mw[:, periods]):
                excess_mw = np.abs(after_mw) - limit_mw[line, periods]
                # An outage that changes nothing is not to blame.
                worse = excess_mw > worst.excess_mw[line, periods] + 1e-9
                cells = line, periods[worse]
                worst.excess_mw[cells], worst.outage[cells] = excess_mw[worse], outages[worse]
                worst.flow_mw[cells] = after_mw[worse]
        return worst

    def weights(self, flow: Flow) -> tuple[Ints, Floats]:
        """The lines whose flows before the outage make up this one, and what each counts."""
        if flow.outage == INTACT:
            return np.array([flow.line]), np.ones(1)
        lines, factors = self.securities[self._grid_of[flow.period]].weights(flow.line, flow.outage)
        return np.append(lines, flow.line), np.append(factors, 1)

    def by_bus(self, flow: Flow) -> tuple[Floats, float]:
        """The flow as factors on the buses' net injections, plus a constant. Islands must balance."""
        key = int(self._grid_of[flow.period]), flow.line, flow.outage
        if key not in self._by_bus:
            grid, (lines, weights) = self.grids[key[0]], self.weights(flow)
            summed = sparse.csc_array((weights, (lines, 0 * lines)), (len(grid.ends), 1))
            factors = grid.shift_factors(summed)[:, 0]
            # Any constant may be added across an island. This one leaves most zeros, whatever the order.
            island = grid.island == grid.island[grid.ends[flow.line, 0]]
            factors[island] -= np.sort(factors[island])[island.sum() // 2]
            factors[np.abs(factors) < _ZERO_FACTOR] = 0
            self._by_bus[key] = factors, float(weights @ grid.idle_flow_mw[lines])
        return self._by_bus[key]
