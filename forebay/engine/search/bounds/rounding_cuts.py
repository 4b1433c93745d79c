"""Rows that whole units keep but a relaxation breaks: mixed-integer rounding, after Marchand and Wolsey.

A unit behind a line that carries half its output can be half on at full load in a relaxation, and pay half
its fixed cost. Rounding the line's row says that it carries only its limit times `on`. Such a row is priced
like any other, so this lifts the bound for any rule.
"""

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ...clock import Budget
from ...lagrangian.first_prices import merit_order_prices
from ...model.whole import Model
from ...resources.thermal.rows import Decisions
from ...solvers.program import Rows
from ..restriction import dual_of
from ..state import Search
from ..steps import Bound
from .column_generation import generate_columns
from .restricted_lp import finishes_bound, prove

_ROUNDS = 8
# From so many periods, a round in the restricted LP takes many seconds and gains next to nothing.
_TOO_LONG = 200
# Another round follows only if the last one gained this share of the gap, and this of what the gap lacks.
_SETTLED, _WORTH_A_ROUND = 0.1, 0.03
# Of the usual price. A cut that is worth more presses on the restricted LP's limits, and its price misleads.
_DEAREST_CUT = 0.2
# A hundredth of a typical unit. A point that breaks a cut by less would only move a little.
_LEAST_CUT_MW = 1.0
_FRACTIONAL = 1e-3
# A right-hand side this close to a whole number rounds to a row that is nearly the same, or badly scaled.
_LEAST_FRACTION = 0.01
_DIVISORS = 4


class RoundingCuts(Bound):
    """Cut off the restricted LP's solution, or else the master's, for as long as that raises its cost."""

    name = "rounding_cuts"
    time_share = 1 / 3

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._last_cut: object = None

    def applies(self) -> bool:
        search, decomposition = self.search, self.search.decomposition
        if search.restricted_lp:
            return search.restricted_lp is not self._last_cut
        has_settled = bool(decomposition and decomposition.solution) and not finishes_bound(search)
        return has_settled and decomposition is not self._last_cut

    def is_worthwhile(self) -> bool:
        return self.search.model.case.periods < _TOO_LONG or self.search.restricted_lp is None

    def raise_bound(self, budget: Budget) -> None:
        search, model, lp = self.search, self.search.model, self.search.restricted_lp
        separator, price = (
            _Separator(model, search.thermal),
            merit_order_prices(model, search.thermal.fleet)[1],
        )
        cost = lp.solution.objective if lp else dual_of(search).value
        for _ in range(_ROUNDS):
            if budget.is_over() or not (
                rows := separator.broken_by(lp.expanded(lp.solution.x) if lp else search.relaxed)
            ):
                break
            model.add_cuts(rows)
            if lp is None:
                generate_columns(search, budget)
            else:
                lp = lp.with_cuts(model, rows, _DEAREST_CUT * price, search.threads, budget) or lp
            before, cost = cost, lp.solution.objective if lp else dual_of(search).value
            lacking = search.latest.cost - cost if search.latest else 0
            if cost - before < max(search.money(_SETTLED), _WORTH_A_ROUND * lacking):
                break
        if lp and lp is not search.restricted_lp:
            search.restricted_lp = lp
            prove(search, lp, lp.solution)
        self._last_cut = lp or search.decomposition


class _Separator:
    def __init__(self, model: Model, thermal: Decisions) -> None:
        self._model, program = model, model.program
        self._switch = np.full(program.columns, -1)
        """For an output above minimum: its unit's `on`, which times its upper bound limits it."""
        self._switch[thermal.above_min.column] = thermal.on.columns.ravel()[thermal.above_min.cell]
        self._is_stop = np.zeros(program.columns, dtype=bool)
        self._is_stop[thermal.stop.column] = True

    def broken_by(self, x: Floats) -> Rows | None:
        model, program = self._model, self._model.program
        rows = model.priced_rows
        rows = rows[program.row_lower[rows] != program.row_upper[rows]]
        capacity = model.capacity_rows
        entries = sparse.vstack([program.matrix[rows], capacity.entries], format="csr")
        lower, upper = (
            np.append(program.row_lower[rows], capacity.lower),
            np.append(program.row_upper[rows], capacity.upper),
        )
        sign = np.where(np.isfinite(upper), 1.0, -1.0)
        limit = np.where(sign > 0, upper, -lower)
        is_fractional = program.integer & (np.abs(x - np.round(x)) > _FRACTIONAL)
        # Rounding can move a row by no more than what its fractional units count in it.
        reach = np.where((self._switch >= 0) & is_fractional[self._switch], program.upper, is_fractional)
        promising = abs(entries) @ reach > np.maximum(limit - sign * (entries @ x), 0) + _LEAST_CUT_MW
        cuts = []
        for row in np.flatnonzero(promising):
            span = slice(*entries.indptr[row : row + 2])
            if cut := self._rounded(entries.indices[span], sign[row] * entries.data[span], limit[row], x):
                cuts.append(cut)
        if not cuts:
            return None
        columns, values, limits = zip(*cuts, strict=True)
        starts = np.cumsum([0, *map(len, columns)])
        matrix = sparse.csr_array(
            (np.concatenate(values), np.concatenate(columns), starts), (len(cuts), len(x))
        )
        matrix.sum_duplicates()
        matrix.data[np.abs(matrix.data) < 1e-12] = 0
        matrix.eliminate_zeros()
        return Rows(matrix, np.full(len(cuts), -np.inf), np.array(limits))

    def _rounded(
        self, columns: Ints, values: Floats, limit: float, x: Floats
    ) -> tuple[Ints, Floats, float] | None:
        """The best cut from `values · x[columns] ≤ limit`. It leaves out the stops, which have no price."""
        program = self._model.program
        limit -= np.minimum(values, 0) @ self._is_stop[columns]
        is_whole = program.integer[columns] & ~self._is_stop[columns]
        is_real = ~program.integer[columns]
        real, real_values = columns[is_real], values[is_real]

        # Each continuous column becomes its distance from the nearer of its bounds.
        switch, lowest, highest = self._switch[real], program.lower[real], program.upper[real]
        if np.isinf(lowest).any():
            return None
        ceiling = np.where(switch >= 0, np.where(switch >= 0, highest, 0) * x[switch], highest)
        is_high = ceiling - x[real] < x[real] - lowest + 1e-9 * np.sign(real_values)
        is_switched, is_capped = is_high & (switch >= 0), is_high & (switch < 0)
        bound = np.where(is_capped, highest, np.where(is_high, 0, lowest))
        limit -= real_values @ bound
        distance = np.where(is_high, ceiling - x[real], x[real] - lowest)
        helps: Flags = np.where(is_high, -real_values, real_values) < 0
        help_at_x = float(np.abs(real_values[helps]) @ distance[helps])

        # And so does each integer.
        whole, place = np.unique(np.append(columns[is_whole], switch[is_switched]), return_inverse=True)
        weight = np.bincount(
            place, np.append(values[is_whole], real_values[is_switched] * highest[is_switched])
        )
        is_fractional = np.abs(x[whole] - np.round(x[whole])) > _FRACTIONAL
        way = np.where(x[whole] > (program.lower[whole] + program.upper[whole]) / 2, -1.0, 1.0)
        origin = np.where(way > 0, program.lower[whole], program.upper[whole])
        limit -= weight @ origin
        weight, steps = weight * way, (x[whole] - origin) * way

        sizes = np.unique(np.abs(weight[is_fractional]))[::-1][:_DIVISORS]
        divisors = np.outer(sizes[sizes > _LEAST_CUT_MW], [1, 0.5]).ravel()
        fraction = limit / divisors % 1
        usable = (fraction > _LEAST_FRACTION) & (fraction < 1 - _LEAST_FRACTION)
        if not usable.any():
            return None
        divisors, fraction = divisors[usable, None], fraction[usable, None]
        # In the row's own units, so that the continuous columns keep their factors.
        shares, unit = weight / divisors, divisors * (1 - fraction)
        rounded = unit * (np.floor(shares) + np.maximum(shares % 1 - fraction, 0) / (1 - fraction))
        limits = (unit * np.floor(limit / divisors))[:, 0]
        broken_by = rounded @ steps - help_at_x - limits
        if broken_by[best := broken_by.argmax()] < _LEAST_CUT_MW:
            return None

        on_whole, kept = rounded[best] * way, helps & is_switched
        cut_limit = limits[best] + on_whole @ origin + real_values[helps] @ bound[helps]
        return (
            np.concatenate([whole, real[helps], switch[kept]]),
            np.concatenate([on_whole, real_values[helps], -real_values[kept] * highest[kept]]),
            float(cut_limit + 1e-9 * (1 + abs(cut_limit))),
        )
