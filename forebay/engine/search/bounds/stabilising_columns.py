"""Keeping the restricted LP's prices from what its limits alone would make them.

Where the LP is tight its prices soar. A unit that it holds off would gain by them, which spoils the bound.
So each such departure enters the LP as a column, in the rules' rows only. The LP's point is then no mix of
schedules, but its prices are sensible, and any prices give a bound.
"""

import numpy as np
from scipy import sparse

from ...clock import Budget
from ...solvers.highs import Lp
from ..state import Search
from ..steps import Bound
from .restricted_lp import SETTLED, promises_more, prove

_ROUNDS = 8
_SAME_MW = 1e-6


class StabilisingColumns(Bound):
    name = "stabilising_columns"
    time_share = 1 / 3

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._last: object = None

    def applies(self) -> bool:
        lp = self.search.restricted_lp
        return lp is not None and lp is not self._last and promises_more(self.search)

    def raise_bound(self, budget: Budget) -> None:
        search, thermal, model = self.search, self.search.thermal, self.search.model
        lp = self._last = search.restricted_lp
        assert lp is not None
        dual, program = prove(search, lp, lp.solution), lp.program
        least, most = (
            thermal.on.value(lp.expanded(np.where(lp.is_commitment, bound, 0)))
            for bound in (program.lower, program.upper)
        )
        programs = dual.programs.within(least > 0.5, most < 0.5)
        live = Lp(program, search.threads, budget.should_stop, presolve=False)
        live.start_from(lp.basis)
        is_link = np.isin(lp.model_rows, np.append(model.priced_rows, model.cut_rows))
        links = model.program.matrix[np.maximum(lp.model_rows, 0)] * is_link[:, None]
        changes, weights = sparse.csc_array((least.size, 0)), np.zeros(0)
        columns = np.concatenate([variable.column for variable in thermal.decided])
        cells = np.concatenate([variable.cell % least.size for variable in thermal.decided])
        for _ in range(_ROUNDS):
            free, held = dual.response, programs.respond(dual.prices)
            turned = free.on.astype(float) - held.on
            differs = (turned != 0) | (np.abs(free.above_min - held.above_min) > _SAME_MW)
            # A stretch takes in all up to the next, so it also has the start that it makes dearer.
            begins = differs & ~np.pad(differs, ((0, 0), (1, 0)))[:, :-1]
            begins[:, 0] = True
            stretch = np.cumsum(begins) - 1
            by_stretch = sparse.csc_array((np.ones(stretch.size), (np.arange(stretch.size), stretch)))
            # A unit can make each departure only once.
            is_spent, size = abs(changes) @ weights > 1 - 1e-6, np.abs(turned).ravel()
            is_new = (size @ by_stretch > 0) & ((is_spent * size) @ by_stretch == 0)
            if not is_new.any():
                break
            by_stretch, zeros = by_stretch[:, np.flatnonzero(is_new)], np.zeros(model.program.columns)
            moved = (free.write(thermal, zeros.copy()) - held.write(thermal, zeros))[columns]
            by_cell = sparse.csc_array((moved, (columns, cells)), (len(zeros), least.size))
            entries = (links @ by_cell @ by_stretch).tocsc()
            cost = (programs.cost_of(free) - programs.cost_of(held)).ravel() @ by_stretch
            live.add_columns(entries, cost - lp.start_duals @ entries, 1)
            if (solution := live.solve(budget.seconds)) is None:
                break
            changes = sparse.hstack([changes, by_stretch * turned.reshape(-1, 1)], format="csc")
            weights, dual = solution.x[program.columns :], prove(search, lp, solution)
            on = thermal.on.column
            search.relaxed[on] = np.clip(search.relaxed[on] + changes @ weights, 0, 1)
            if budget.is_over() or solution.objective - search.bound < search.money(SETTLED):
                break
