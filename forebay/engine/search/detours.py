"""Keeping a core's prices from what its limits alone would make them.

Where a core is tight its prices soar. A unit that it holds off would gain by them, which spoils the bound.
So each such departure enters the LP as a column, in the rules' rows only. The LP's point is then no mixture
of schedules, but its prices are sensible, and any prices give a bound.
"""

import numpy as np
from scipy import sparse

from forebay.arrays import Floats

from ..resources.thermal.response.programs import Response, UnitPrices, UnitPrograms
from ..solvers.highs import Lp, LpSolution
from .core_lp import CoreLp
from .incumbent import Search
from .schedules import columns_of

_SAME_MW = 1e-6


class Detours:
    """Arrays are by unit and period."""

    def __init__(self, search: Search, core: CoreLp, programs: UnitPrograms) -> None:
        self._search, self._core, on = search, core, search.thermal.on
        program = core.program
        least, most = (
            on.value(core.expanded(np.where(core.is_commitment, bound, 0)))
            for bound in (program.lower, program.upper)
        )
        self._programs = programs.within(least > 0.5, most < 0.5)
        self._lp = Lp(program, search.threads, lambda: search.interrupted, presolve=False)
        self._lp.start_from(core.basis)
        is_link = np.isin(core.model_rows, np.append(search.model.priced_rows, search.model.cut_rows))
        self._links = search.model.program.matrix[np.maximum(core.model_rows, 0)] * is_link[:, None]
        self._changes = sparse.csc_array((least.size, 0))
        """By cell and detour: what it does to `on`."""
        self._weights = np.zeros(0)

    @property
    def on(self) -> Floats:
        """What the last solution's detours add to the commitments."""
        return np.asarray((self._changes @ self._weights).reshape(self._search.thermal.on.shape))

    def add(self, prices: UnitPrices, free: Response, seconds: float) -> LpSolution | None:
        """Where `free` leaves the core. None if it nowhere does, or the LP is not solved in time."""
        search, held = self._search, self._programs.respond(prices)
        turned = free.on.astype(float) - held.on
        differs = (turned != 0) | (np.abs(free.above_min - held.above_min) > _SAME_MW)
        # A stretch takes in all up to the next, so it also has the start that it makes dearer.
        begins = differs & ~np.pad(differs, ((0, 0), (1, 0)))[:, :-1]
        begins[:, 0] = True
        stretch = np.cumsum(begins) - 1
        by_stretch = sparse.csc_array((np.ones(stretch.size), (np.arange(stretch.size), stretch)))
        # A unit can take a detour only once.
        is_spent = abs(self._changes) @ self._weights > 1 - 1e-6
        is_new = (np.abs(turned).ravel() @ by_stretch > 0) & (
            (is_spent * np.abs(turned).ravel()) @ by_stretch == 0
        )
        if not is_new.any():
            return None
        by_stretch, columns = by_stretch[:, np.flatnonzero(is_new)], search.model.program.columns
        cells = np.arange(stretch.size).reshape(turned.shape)
        moved = columns_of(search.thermal, free, cells, columns) - columns_of(
            search.thermal, held, cells, columns
        )
        entries = (self._links @ moved @ by_stretch).tocsc()
        cost = (self._programs.cost_of(free) - self._programs.cost_of(held)).ravel() @ by_stretch
        self._lp.add_columns(entries, cost - self._core.start_duals @ entries, 1)
        self._changes = sparse.hstack([self._changes, by_stretch * turned.reshape(-1, 1)], format="csc")
        self._weights = np.pad(self._weights, (0, len(cost)))
        if solution := self._lp.solve(seconds):
            self._weights = solution.x[self._core.program.columns :]
        return solution
