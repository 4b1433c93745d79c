"""Rows in shift factors: limits as they are broken, and flows that users name."""

from itertools import islice

import numpy as np
from scipy import sparse

from forebay.arrays import Floats, Ints
from forebay.engine.model.linear import Linear, Variable
from forebay.engine.solvers.program import Rows

from .flows import Flow, Flows

_NOTICEABLE_MW = 2e-7
# Lines in a row are overloaded together, and relieved together: the worst few stand for the rest.
_MOST_NEW_ROWS_PER_PERIOD = 10


class Limits:
    """Each row holds `direction × flow ≤ limit + overload`."""

    def __init__(self, flows: Flows, net_mw: Linear, overload: Variable) -> None:
        self._flows, self._net_mw, self._overload = flows, net_mw, overload
        self._by_period: list[sparse.csr_array] = []
        self.rows: dict[tuple[Flow, int], int] = {}
        """By flow and direction: the program's row."""

    def expressions(self, flows: list[Flow]) -> Linear:
        """The flows in terms of the program's columns."""
        net_mw, periods = self._net_mw, self._net_mw.shape[1]
        if not self._by_period:
            matrix = net_mw.matrix(int(net_mw.column.max(initial=0)) + 1)
            self._by_period = [matrix[period::periods].tocoo() for period in range(periods)]
        parts = []
        for flow in flows:
            (factors, constant), own = self._flows.by_bus(flow), self._by_period[flow.period]
            constant += float(factors @ net_mw.constant[:, flow.period])
            parts.append(
                Linear(np.array(constant), np.zeros(own.nnz, dtype=int), own.col, own.data * factors[own.row])
            )
        return Linear.stacked(parts)

    def broken(self, x: Floats, margin_mw: float = 0.0) -> Rows | None:
        """With a margin, also those that come that close."""
        flows = self._flows
        worst = flows.worst(flows.before_outages(self._net_mw.value(x)), self._overload.value(x) - margin_mw)
        chosen: list[tuple[Flow, int]] = []
        for period, excess_mw in enumerate(worst.excess_mw.T):
            lines = np.flatnonzero(excess_mw > _NOTICEABLE_MW)
            worst_first = (
                (
                    Flow(line, int(worst.outage[line, period]), period),
                    1 if worst.flow_mw[line, period] > 0 else -1,
                )
                for line in lines[np.argsort(-excess_mw[lines], kind="stable")].tolist()
            )
            chosen += islice((key for key in worst_first if key not in self.rows), _MOST_NEW_ROWS_PER_PERIOD)
        if not chosen:
            return None
        excess, keys = self.excess(chosen)
        return Rows(excess.matrix(len(x)), np.full(len(chosen), -np.inf), -excess.constant, keys)

    def excess(self, chosen: list[tuple[Flow, int]]) -> tuple[Linear, Ints]:
        """By flow and direction: what is beyond the limit and the overload, and the key of its row."""
        keys, flows = (
            np.array([(*flow, direction) for flow, direction in chosen]),
            [flow for flow, _ in chosen],
        )
        allowed = self._overload[keys[:, 0], keys[:, 2]] + [self._flows.limit_mw(flow) for flow in flows]
        return keys[:, 3] * self.expressions(flows) - allowed, keys

    def took(self, keys: Ints, first_row: int) -> Ints:
        """Returns the overload columns that now have a use."""
        for row, (line, outage, period, direction) in enumerate(keys.tolist(), start=first_row):
            self.rows[Flow(line, outage, period), direction] = row
        return self._overload[keys[:, 0], keys[:, 2]].column

    def value_mw(self, flow: Flow, flow_mw: Floats) -> float:
        """From the flows before any outage."""
        lines, weights = self._flows.weights(flow)
        return float(weights @ flow_mw[lines, flow.period])
