"""The worst that any outage does to each line, for one set of lines in service.

An outage acts on the other lines like a transfer between the failed line's ends, of the size at which
that line carries the transfer and nothing else.
"""

from collections.abc import Sequence

import numpy as np

from ..tables import Positions, Table
from .power_flow import PowerFlow, SingularNetwork

# Few enough for their factors to stay in the cache.
_LINES_AT_ONCE = 16
_CELLS_AT_ONCE = 1_000_000
# Where less of a transfer goes around the failed lines, dividing by it would magnify rounding errors.
_LEAST_DETOUR = 1e-5


class Security:
    """Tables are by line and period; a line without a limit has an infinite one."""

    def __init__(
        self,
        grid: PowerFlow,
        injection_mw: Table,
        flow_mw: Table,
        limit_mw: Table,
        outages: Sequence[list[int]],
    ) -> None:
        self.excess_mw = np.zeros(flow_mw.shape)
        self.worst_outage = np.full(flow_mw.shape, -1)
        self.singular_outages: list[int] = []
        self._grid, self._injection_mw, self._flow_mw, self._limit_mw = grid, injection_mw, flow_mw, limit_mw
        self._rated = np.flatnonzero(np.isfinite(limit_mw).any(axis=1) & grid.topology.in_service)
        # The least change in a line's flow that could make it worse than it is known to get, in any period.
        self._room_mw = (limit_mw - np.abs(flow_mw)).min(axis=1)
        if len(self._rated):
            self._try_all(outages)

    def _try_all(self, outages: Sequence[list[int]]) -> None:
        topology = self._grid.topology
        # Outages that take out the same lines are one, under the first one's name.
        distinct: dict[tuple[int, ...], int] = {}
        for outage, lines in enumerate(outages):
            distinct.setdefault(tuple(line for line in lines if topology.in_service[line]), outage)
        singles = []
        for failing, outage in distinct.items():
            if not failing:
                self._note(self._rated, np.full(len(self._rated), outage), self._flow_mw[self._rated])
            elif topology.is_split_by(list(failing)):
                continue
            elif len(failing) == 1:
                singles.append((outage, *failing))
            else:
                self._try_several_lines(outage, list(failing))
        for first in range(0, len(singles), _LINES_AT_ONCE):
            self._try_single_lines(*np.array(singles[first : first + _LINES_AT_ONCE]).T)

    def _try_single_lines(self, outages: Positions, failed: Positions) -> None:
        factors, own = self._grid.transfer_factors(failed), np.arange(len(failed))
        detour = 1 - factors[failed, own]
        is_delicate = np.abs(detour) < _LEAST_DETOUR
        transfer_mw = self._flow_mw[failed] / np.where(is_delicate, 1, detour)[:, None]
        most_change_mw = np.abs(factors[self._rated]) * np.abs(transfer_mw).max(axis=1)
        rows, columns = np.nonzero(most_change_mw > self._room_mw[self._rated, None])
        wanted = (self._rated[rows] != failed[columns]) & ~is_delicate[columns]
        lines, columns = self._rated[rows[wanted]], columns[wanted]
        step = max(_CELLS_AT_ONCE // self._flow_mw.shape[1], 1)
        for first in range(0, len(lines), step):
            line, column = lines[first : first + step], columns[first : first + step]
            after_mw = self._flow_mw[line] + factors[line, column, None] * transfer_mw[column]
            self._note(line, outages[column], after_mw)
        for column in own[is_delicate]:
            self._try_from_scratch(int(outages[column]), [int(failed[column])])

    def _try_several_lines(self, outage: int, failed: list[int]) -> None:
        if len(failed) <= _LINES_AT_ONCE:
            factors = self._grid.transfer_factors(np.array(failed))
            detour = np.eye(len(failed)) - factors[failed]
            if np.linalg.svd(detour, compute_uv=False).min() >= _LEAST_DETOUR:
                transfer_mw = np.linalg.solve(detour, self._flow_mw[failed])
                most_change_mw = np.abs(factors) @ np.abs(transfer_mw).max(axis=1)
                most_change_mw[failed] = -np.inf
                lines = self._rated[(most_change_mw > self._room_mw)[self._rated]]
                after_mw = self._flow_mw[lines] + factors[lines] @ transfer_mw
                self._note(lines, np.full(len(lines), outage), after_mw)
                return
        self._try_from_scratch(outage, failed)

    def _try_from_scratch(self, outage: int, failed: list[int]) -> None:
        try:
            after_mw = self._grid.without(failed).flow_mw(self._injection_mw)
        except SingularNetwork:
            self.singular_outages.append(outage)
        else:
            self._note(self._rated, np.full(len(self._rated), outage), after_mw[self._rated])

    def _note(self, lines: Positions, outages: Positions, after_mw: Table) -> None:
        """Each row is one line after one outage."""
        excess_mw = np.abs(after_mw) - self._limit_mw[lines]
        pairs, periods = np.nonzero(excess_mw > self.excess_mw[lines])
        cells, worse_mw = (lines[pairs], periods), excess_mw[pairs, periods]
        np.maximum.at(self.excess_mw, cells, worse_mw)
        is_worst = worse_mw == self.excess_mw[cells]
        self.worst_outage[lines[pairs[is_worst]], periods[is_worst]] = outages[pairs[is_worst]]
        changed = np.unique(lines[pairs])
        known_mw = self._limit_mw[changed] + self.excess_mw[changed]
        self._room_mw[changed] = (known_mw - np.abs(self._flow_mw[changed])).min(axis=1)
