"""Flows after outages, without a table of every line against every outage.

Only the large outage factors are kept, and for each line the largest of the rest. That bounds what any outage
can do to it. The few lines that the bound cannot clear get their exact factors, so no overload is missed.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints
from forebay.case.rules.outages import Wiring

from .grid import Grid

_LARGE_FACTOR = 0.01
_OUTAGES_AT_ONCE = 64
_LINES_REMEMBERED = 512
_SINGULAR = 1e-11


class Security:
    """A *slot* is one failing line of one outage. After it, a line gains each slot's flow times a factor."""

    def __init__(self, grid: Grid, wiring: Wiring, rated: Flags) -> None:
        self._grid, self._rated = grid, np.flatnonzero(rated & grid.in_service)
        outages = wiring.outages(grid.in_service) if len(self._rated) else ()
        kept = [(outage, lines) for outage, lines, splits in outages if not splits]
        self.outages = np.array([outage for outage, _ in kept], dtype=int)
        """Positions in the case's list. Everything else here counts only these."""
        # An outage of lines that are out anyway gets one of them, which moves nothing.
        idle = np.flatnonzero(~grid.in_service)[:1].tolist()
        self._slot_line = np.array([line for _, lines in kept for line in lines or idle], dtype=int)
        self._first_slot = np.cumsum([0, *(len(lines or idle) for _, lines in kept)])
        self._slot_outage = np.repeat(np.arange(len(kept)), np.diff(self._first_slot))
        self.factors = lru_cache(_LINES_REMEMBERED)(self._factors)
        if kept:
            self._survey(wiring)

    def _survey(self, wiring: Wiring) -> None:
        grid, rated, count = self._grid, self._rated, len(self.outages)
        rated_flow_per_angle = grid.flow_per_angle[rated]
        self._small = np.zeros(len(rated))
        inverses, large = [], []
        for first in range(0, count, _OUTAGES_AT_ONCE):
            edges = self._first_slot[first : first + _OUTAGES_AT_ONCE + 1]
            lines, owner = self._slot_line[edges[0] : edges[-1]], self._slot_outage[edges[0] : edges[-1]]
            # An outage acts as a transfer between its line's ends, of the size that empties the line.
            angles = grid.angles(grid.incidence[lines].T.toarray() * grid.in_service[lines])
            own = np.eye(len(lines)) - (grid.flow_per_angle[lines] @ angles) * (owner[:, None] == owner)
            inverse = np.linalg.inv(own) if abs(np.linalg.slogdet(own)[0]) else np.full(own.shape, np.inf)
            if not (size := np.abs(inverse).max(axis=1)).max() < 1 / _SINGULAR:
                culprit = owner[size.argmax() if np.isfinite(size).all() else np.abs(own.diagonal()).argmin()]
                raise grid.undetermined(f" after the outage {wiring.outage_ids[self.outages[culprit]]!r}")
            inverses.append(sparse.csr_array(inverse))
            sizes = np.abs((rated_flow_per_angle @ angles) @ inverses[-1])
            sizes[rated[:, None] == lines] = 0
            if len(lines) >= len(edges):
                sizes = np.add.reduceat(sizes, edges[:-1] - edges[0], axis=1)
            is_large = sizes > _LARGE_FACTOR
            large.append(sparse.csr_array(sizes * is_large))
            self._small = np.maximum(self._small, (sizes * ~is_large).max(axis=1))
        self._inverse = sparse.block_diag(inverses, format="csr")
        self._large = sparse.hstack(large, format="csr")

    def _factors(self, line: int) -> Floats:
        """By slot."""
        grid = self._grid
        by_bus = grid.angles(grid.flow_per_angle[[line]].T.toarray())[:, 0]
        ends = grid.ends[self._slot_line]
        factors: Floats = (
            (by_bus[ends[:, 0]] - by_bus[ends[:, 1]]) * grid.in_service[self._slot_line] @ self._inverse
        )
        is_own = self._slot_line == line
        factors[np.isin(self._slot_outage, self._slot_outage[is_own])] = 0
        factors[is_own] = -1
        return factors

    def weights(self, line: int, outage: int) -> tuple[Ints, Floats]:
        """The line's flow after the outage, as other lines and what their flows count; beside its own."""
        index = int(np.searchsorted(self.outages, outage))
        slots = slice(*self._first_slot[index : index + 2])
        return self._slot_line[slots], self.factors(line)[slots]

    def worst_flows(self, flow_mw: Floats, limit_mw: Floats) -> Iterator[tuple[int, Ints, Floats]]:
        """For each line that may exceed its limit: by period, the worst outage and the flow after it."""
        if not len(self.outages):
            return
        size_mw, starts, periods = np.abs(flow_mw), self._first_slot[:-1], np.arange(flow_mw.shape[1])
        slot_mw = flow_mw[self._slot_line]
        most_by_slot = np.abs(slot_mw).max(axis=1)
        most_moved = np.maximum.reduceat(most_by_slot, starts)
        by_large = (self._large * most_moved).tocsr().max(axis=1).toarray().ravel()
        margin = (limit_mw - size_mw)[self._rated].min(axis=1)
        in_doubt = np.maximum(by_large, self._small * most_moved.max()) > margin
        for line, room in zip(self._rated[in_doubt].tolist(), margin[in_doubt], strict=True):
            factors = self.factors(line)
            could_exceed = np.add.reduceat(np.abs(factors) * most_by_slot, starts) > room
            if not could_exceed.any():
                continue
            slots = np.flatnonzero(could_exceed[self._slot_outage])
            outages, firsts = np.unique(self._slot_outage[slots], return_index=True)
            moved = factors[slots, None] * slot_mw[slots]
            after = flow_mw[line] + (moved if len(slots) == len(outages) else np.add.reduceat(moved, firsts))
            worst = np.abs(after).argmax(axis=0)
            yield line, self.outages[outages[worst]], after[worst, periods]
