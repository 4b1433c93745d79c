"""The decomposition's LP, which mixes the thermal units' schedules and gives the next prices."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats

from ..build import Model
from ..solvers.highs import Lp, LpSolution
from .incumbent import Search
from .unit_program import Response, UnitPrograms

# New columns and costs leave the last basis feasible.
_PRIMAL_SIMPLEX = 4
# How far a price may move in one round, as a share of it.
_FIRST_WIDTH = 0.1


class Master:
    """The LP over everything but the thermal units, plus the schedules that those have offered.

    A schedule enters as its difference from the unit's first, which keeps the LP sparse. Prices are
    kept in a box around the best so far (the boxstep method), or they would swing from round to round.
    """

    def __init__(self, search: Search, programs: UnitPrograms) -> None:
        self._search = search
        model = search.model
        self._fleet = fleet = model.thermal.fleet
        self._may_hold = np.array([award.columns >= 0 for award in model.thermal.awards], dtype=bool).reshape(
            len(model.reserve_rows), fleet.size, fleet.periods
        )
        linking = np.vstack([model.balance_rows, model.reserve_rows])
        self._linked = linking >= 0
        own_rows, own_columns = model.thermal_size
        self._linking_rows = linking[self._linked] - own_rows
        rest = model.program.part(
            np.arange(own_rows, model.program.rows), np.arange(own_columns, model.program.columns)
        )
        self._rest_rows = rest.rows

        self._centre = np.zeros(linking.shape)
        """Prices by [energy, product…] and period."""
        self._centre[0] = _merit_order_prices(model)
        self._scale = max(float(np.abs(self._centre[0]).mean()), 1e-6)
        self._first = first = programs.respond(*self.unit_prices(self._centre))
        self._first_supply, self._first_cost = self._supply_and_cost(first, self._centre)
        supplied = np.zeros(rest.rows)
        supplied[self._linking_rows] = self._first_supply.sum(axis=0)
        rest = replace(
            rest,
            row_lower=rest.row_lower - supplied,
            row_upper=rest.row_upper - supplied,
            offset=rest.offset + float(self._first_cost.sum()),
        )
        links = len(self._linking_rows)
        each_link = sparse.eye_array(rest.rows, format="csc")[:, self._linking_rows]
        self._width = np.full(links, _FIRST_WIDTH)
        self._last_push = np.zeros(links, dtype=int)
        self._box = rest.columns + np.arange(2 * links)
        zeros = np.zeros(2 * links)
        rest = rest.with_columns(zeros, zeros, zeros + np.inf, sparse.hstack([each_link, -each_link]))
        rest = rest.with_rows(
            sparse.csr_array((fleet.size, rest.columns)), np.full(fleet.size, -np.inf), np.ones(fleet.size)
        )
        self._lp = Lp(
            rest,
            search.threads,
            lambda: search.interrupted,
            simplex_strategy=_PRIMAL_SIMPLEX,
            presolve="off",
        )
        self._first_schedule_column = rest.columns
        self._owner = np.zeros(0, dtype=int)
        self._on = np.zeros((0, fleet.periods), dtype=bool)
        self._above_min = np.zeros((0, fleet.periods))

    def solve(self) -> LpSolution | None:
        centre = self._centre[self._linked]
        reach = self._width * np.maximum(np.abs(centre), self._scale)
        self._lp.set_costs(self._box, np.concatenate([centre + reach, reach - centre]))
        return self._lp.solve(self._search.seconds_left)

    def move_box(self, solution: LpSolution, improved: bool, settled: bool) -> bool:
        """Follow better prices, and widen where they keep pushing. Returns whether any price did."""
        above, below = solution.x[self._box].reshape(2, -1) > 1e-6
        push = above.astype(int) - below
        if improved:
            self._centre = self.prices(solution)
            self._width *= np.where(push * self._last_push > 0, 2, 0.8)
            self._last_push = push
        else:
            self._width *= 0.6
        if settled:
            self._width *= np.where(push != 0, 4, 1.5)
        self._width = np.maximum(self._width, 1e-3)
        return bool(push.any())

    @property
    def diverged(self) -> bool:
        """Prices grow without limit when demand cannot be met; the MIP is left to prove that."""
        return bool(np.abs(self._centre).max() > 1e6 * self._scale or self._width.max() > 1e6)

    def prices(self, solution: LpSolution) -> Floats:
        prices = np.zeros(self._linked.shape)
        prices[self._linked] = solution.row_duals[self._linking_rows]
        prices[1:] = np.maximum(prices[1:], 0)
        return prices

    def unit_prices(self, prices: Floats) -> tuple[Floats, Floats]:
        """A unit sells its headroom to the best product open to it."""
        return prices[0], (prices[1:, None] * self._may_hold).max(axis=0, initial=0)

    def gains(self, solution: LpSolution, response: Response) -> Floats:
        """By unit: its best value less the value of what the LP uses. The LP's cost plus these is a bound."""
        first_value = self._first_cost - self._first_supply @ solution.row_duals[self._linking_rows]
        return np.asarray(response.value - first_value - solution.row_duals[self._rest_rows :])

    def add(self, response: Response, prices: Floats, wanted: Flags) -> None:
        units = np.flatnonzero(wanted)
        supply, cost = self._supply_and_cost(response, prices)
        change = (supply - self._first_supply)[units]
        column, link = np.nonzero(np.abs(change) > 1e-9)
        rows = np.concatenate([self._linking_rows[link], self._rest_rows + units])
        columns = np.concatenate([column, np.arange(len(units))])
        entries = np.concatenate([change[column, link], np.ones(len(units))])
        shape = (self._rest_rows + self._fleet.size, len(units))
        self._lp.add_columns(
            sparse.csc_array((entries, (rows, columns)), shape=shape), (cost - self._first_cost)[units]
        )
        self._owner = np.concatenate([self._owner, units])
        self._on = np.vstack([self._on, response.on[units]])
        self._above_min = np.vstack([self._above_min, response.above_min[units]])

    def mixture(self, solution: LpSolution) -> tuple[Floats, Floats]:
        """Commitments and outputs above minimum, by unit and period."""
        weights = solution.x[self._first_schedule_column :]
        used = np.flatnonzero(weights)
        owner, weight = self._owner[used], weights[used, None]
        on, above_min = self._first.on.astype(float), self._first.above_min.copy()
        np.add.at(on, owner, weight * (self._on[used] - on[owner]))
        np.add.at(above_min, owner, weight * (self._above_min[used] - above_min[owner]))
        return on, above_min

    def likeliest(self, solution: LpSolution, unit: int) -> Flags:
        """The commitment that has the most weight in a unit's mixture."""
        weights = solution.x[self._first_schedule_column :]
        own = np.flatnonzero(self._owner[: len(weights)] == unit)
        kinds, kind = np.unique(np.vstack([self._first.on[unit], self._on[own]]), axis=0, return_inverse=True)
        shares = np.bincount(kind.ravel(), np.concatenate([[1 - weights[own].sum()], weights[own]]))
        return np.asarray(kinds[shares.argmax()])

    def commit(self, unit: int, on: Flags, where: Flags) -> None:
        """Rule out the unit's schedules that differ from `on` in these periods."""
        differing = np.flatnonzero((self._owner == unit) & (self._on != on)[:, where].any(axis=1))
        zeros = np.zeros(len(differing))
        self._lp.set_bounds(self._first_schedule_column + differing, zeros, zeros)
        if (self._first.on[unit] != on)[where].any():
            self._lp.set_row_bounds(self._rest_rows + unit, 1, 1)
        self._width = np.maximum(self._width, _FIRST_WIDTH)

    def _supply_and_cost(self, response: Response, prices: Floats) -> tuple[Floats, Floats]:
        """By unit: what it adds to each linking row, and what that costs."""
        fleet = self._fleet
        offers = np.where(self._may_hold, prices[1:, None], -1)
        best_product = self._may_hold & (offers == offers.max(axis=0, initial=-1))
        best_product &= np.cumsum(best_product, axis=0) == 1
        mw = fleet.min_mw[:, None] * response.on + response.above_min
        supply = np.concatenate([mw[None], best_product * response.reserve]).transpose(1, 0, 2)
        cost = fleet.running_cost(response.on, response.above_min) + fleet.start_cost(response.on)
        return supply[:, self._linked], cost.sum(axis=1)


def _merit_order_prices(model: Model) -> Floats:
    """A first guess: the full-load average cost of the last unit needed."""
    fleet, program = model.thermal.fleet, model.program
    max_mw = fleet.min_mw + fleet.room
    full_load = fleet.running_cost(np.ones((fleet.size, 1), dtype=bool), fleet.room[:, None])[:, 0]
    average = full_load / np.maximum(max_mw, 1e-6)
    order = np.argsort(average, kind="stable")
    net_demand = np.array(model.case.demand_mw) - model.renewable_mw.total().value(program.upper)
    last = (np.cumsum((max_mw[:, None] * ~fleet.forced_off)[order], axis=0) < net_demand).sum(axis=0)
    return np.asarray(average[order][np.minimum(last, fleet.size - 1)])
