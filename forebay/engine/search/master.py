"""The decomposition's LP, which mixes the thermal units' schedules and gives the next prices."""

import time
from dataclasses import replace

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ..resources.thermal.units import Thermal
from ..solvers.highs import Lp, LpSolution
from ..solvers.program import Rows
from . import thresholds
from .best_schedule import Response
from .incumbent import Search
from .price_box import PriceBox
from .unit_program import UnitPrices, UnitPrograms


class Master:
    """The LP over everything but the thermal units, plus the schedules that those have offered.

    It knows no rule. A *link* is any row outside the fleet's own that has an entry in the fleet's columns,
    and a schedule is a vector over those columns. A schedule enters as its difference from the unit's first,
    which keeps the LP sparse.
    """

    def __init__(self, search: Search, programs: UnitPrograms) -> None:
        self._search, self._thermal = search, search.thermal
        self._fleet = fleet = search.thermal.fleet
        program = search.model.program
        own = search.model.spans[search.model.resource(Thermal)]
        self._is_own = np.zeros(program.columns, dtype=bool)
        self._is_own[own.columns] = True
        self._asleep = np.flatnonzero(search.model.dormant)
        self._rest = np.flatnonzero(~self._is_own & ~search.model.dormant)
        self._rest_places = np.arange(len(self._rest))
        rows = np.setdiff1d(np.arange(program.rows), own.rows)

        guess, usual_price = _merit_order_prices(search)
        self._box = PriceBox()
        self._usual_worth = np.zeros(program.columns)
        """By column: what a unit of it is usually paid."""
        for variable in (self._thermal.above_min, self._thermal.awards):
            self._usual_worth[variable.column] = usual_price
        for variable in (self._thermal.on, self._thermal.start):
            size_mw = np.maximum(fleet.min_mw + fleet.room, 1)[:, None]
            self._usual_worth[variable.column] = variable.pick(usual_price * size_mw)

        self._links = self._own_entries(rows)
        prices, product = self.unit_prices(guess[rows])
        first = programs.respond(prices)
        self._first_on, self._first_cost = first.on, self._cost(first)
        self._first_by_unit = self._columns(first, product)
        self._first = self._first_by_unit.sum(axis=1)
        self._differences = sparse.csc_array((program.columns, 0))
        self._schedules = self._owner = self._link_rows = self._rows = self._idle_rounds = np.zeros(0, dtype=int)
        self._on = np.zeros((0, fleet.periods), dtype=bool)

        rest = program.part(np.zeros(0, dtype=int), self._rest)
        rest = replace(rest, offset=rest.offset + float(self._first_cost.sum()))
        self._lp = Lp(rest, search.threads, lambda: search.interrupted, presolve=False)
        self._is_feasible = False
        """New columns and costs leave the last basis feasible; new rows and bounds do not."""
        self._unit_of_row, self._unit_of_column = _owners(search)
        self.written_out = np.zeros(fleet.size, dtype=bool)
        # The first rows, one for each unit, keep its schedules' weights within one.
        no_entries = sparse.csr_array((fleet.size, rest.columns))
        self._lp.add_rows(Rows(no_entries, np.full(fleet.size, -np.inf), np.ones(fleet.size)))
        self._links = sparse.csr_array((0, program.columns))
        self._take_rows(rows, guess[rows], thresholds.FIRST_BOX_WIDTH)

    def _own_entries(self, rows: Ints) -> sparse.csr_array:
        entries = self._search.model.program.matrix[rows]
        entries.data *= self._is_own[entries.indices]
        entries.eliminate_zeros()
        return entries

    def _take_rows(self, rows: Ints, guess: Floats, box_width: float) -> None:
        program = self._search.model.program
        self._rows, self._rows_seen = np.concatenate([self._rows, rows]), program.rows
        self._is_feasible = False
        own = self._own_entries(rows)
        rest, mixed = program.matrix[rows][:, self._rest].tocoo(), (own @ self._differences).tocoo()
        cells = (
            np.concatenate([rest.row, mixed.row]),
            np.concatenate([self._rest_places[rest.col], self._schedules[mixed.col]]),
        )
        entries = sparse.csr_array(
            (np.concatenate([rest.data, mixed.data]), cells), (len(rows), self._lp.shape[1])
        )
        supplied = own @ self._first
        placed = self._lp.add_rows(
            Rows(entries, program.row_lower[rows] - supplied, program.row_upper[rows] - supplied)
        )

        is_link = np.diff(own.indptr) > 0
        own, placed = own[is_link], placed[is_link]
        self._links = sparse.vstack([self._links, own], format="csr")
        self._link_rows = np.concatenate([self._link_rows, placed])
        if len(placed):
            per_worth = np.abs(own.data) / self._usual_worth[own.indices]
            usual = 1 / np.maximum.reduceat(per_worth, own.indptr[:-1])
            most_moved = abs(own) @ np.where(self._is_own, program.upper, 0)
            self._box.add(self._lp, placed, guess[is_link], usual, most_moved, box_width)

    @property
    def has_every_row(self) -> bool:
        return self._rows_seen == self._search.model.program.rows

    @property
    def diverged(self) -> bool:
        # Dormant columns might have made the LP feasible, but the diagnosis will tell.
        return self._lp.infeasible or self._box.diverged

    def solve(self, seconds: float) -> LpSolution | None:
        """Optimal over the model's dormant columns too."""
        model, deadline = self._search.model, time.monotonic() + seconds
        if not self.has_every_row:
            rows = np.arange(self._rows_seen, model.program.rows)
            self._take_rows(rows, np.zeros(len(rows)), thresholds.LATE_BOX_WIDTH)
        self._retire()
        self._box.set_costs(self._lp)
        while True:
            self._take_woken_columns()
            solution = self._lp.solve(deadline - time.monotonic(), primal=self._is_feasible and not self.written_out.any())
            self._is_feasible = True
            if solution is None:
                return None
            row_duals = np.zeros(model.program.rows)
            row_duals[self._rows] = solution.row_duals[self._fleet.size :]
            if not model.wake_gainful(row_duals):
                is_idle = (self._weights(solution) == 0) & (np.abs(solution.reduced_costs[self._schedules]) > 1e-7)
                self._idle_rounds = (self._idle_rounds + 1) * is_idle
                return solution

    def _retire(self) -> None:
        """Schedules that have long been of no use only slow each iteration."""
        old = (self._idle_rounds >= thresholds.IDLE_ROUNDS) | self.written_out[self._owner] & (self._idle_rounds > 0)
        if self._lp.entries < thresholds.ENTRIES_WORTH_RETIRING or old.sum() <= len(old) / 4:
            return
        place = self._lp.delete_columns(self._schedules[old])
        self._schedules, self._rest_places = place[self._schedules[~old]], place[self._rest_places]
        self._owner, self._on, self._idle_rounds = self._owner[~old], self._on[~old], self._idle_rounds[~old]
        self._differences = self._differences[:, ~old]
        self._box.renumber(place)

    def _take_woken_columns(self) -> None:
        is_asleep = self._search.model.dormant[self._asleep]
        if not is_asleep.all():
            self._take_columns(self._asleep[~is_asleep])
            self._asleep = self._asleep[is_asleep]

    def _take_columns(self, columns: Ints) -> None:
        program, above = self._search.model.program, sparse.csr_array((self._fleet.size, len(columns)))
        entries = sparse.vstack([above, program.matrix[self._rows][:, columns]], format="csc")
        places = self._lp.add_columns(entries, program.cost[columns])
        self._lp.set_bounds(places, program.lower[columns], program.upper[columns])
        self._rest, self._rest_places = np.append(self._rest, columns), np.append(self._rest_places, places)

    def move_box(self, solution: LpSolution, improved: bool, settled: bool) -> bool:
        """Returns whether the box held any price back."""
        return self._box.move(solution.x, self.row_prices(solution), improved, settled)

    def row_prices(self, solution: LpSolution) -> Floats:
        return solution.row_duals[self._link_rows]

    def unit_prices(self, row_prices: Floats) -> tuple[UnitPrices, Ints]:
        """A unit sells its headroom to the best product open to it. Also that product, or −1."""
        thermal, by_column = self._thermal, row_prices @ self._links
        offers = np.where(thermal.awards.columns >= 0, np.maximum(thermal.awards.value(by_column), 0), -1)
        offers = np.concatenate([np.full((1, *thermal.on.shape), -0.5), offers])
        above_min, on, start = (
            item.value(by_column) for item in (thermal.above_min, thermal.on, thermal.start)
        )
        return UnitPrices(above_min, np.maximum(offers.max(axis=0), 0), on, start), offers.argmax(axis=0) - 1

    def gains(self, solution: LpSolution, response: Response) -> Floats:
        """By unit: its best value less the value of what the LP uses. The LP's cost plus these is a bound."""
        first_value = self._first_cost - self.row_prices(solution) @ self._links @ self._first_by_unit
        value = first_value + solution.row_duals[: self._fleet.size]
        if self.written_out.any():
            columns = self._rest[self._is_own[self._rest]]
            net_cost = self._search.model.program.cost - self.row_prices(solution) @ self._links
            in_rows = np.bincount(self._unit_of_column[columns], (net_cost * self.mixture(solution))[columns], len(value))
            value = np.where(self.written_out, in_rows, value)
        return np.asarray(response.value - value)

    def mixed_schedules(self, solution: LpSolution) -> Ints:
        """By unit: how many of its schedules the solution uses, beside the first."""
        return np.bincount(self._owner[self._weights(solution) > 1e-9], minlength=self._fleet.size)

    def write_out(self, wanted: Flags) -> None:
        """Put these units' own rows and columns in place of their schedules."""
        program, units = self._search.model.program, np.flatnonzero(wanted)
        self.written_out |= wanted
        retired = self._schedules[wanted[self._owner]]
        self._lp.set_bounds(retired, np.zeros(len(retired)), np.zeros(len(retired)))
        self._differences = self._differences * ~wanted[self._owner]
        self._differences = self._differences.tocsc()
        self._differences.eliminate_zeros()
        first = self._first_by_unit[:, units].sum(axis=1)
        self._first = self._first - first
        # One column, held at 1, takes their first schedules out again.
        entries = np.zeros((self._lp.shape[0], 1))
        entries[self._link_rows, 0] = -(self._links @ first)
        undo = self._lp.add_columns(sparse.csc_array(entries), -self._first_cost[units].sum(keepdims=True))
        self._lp.set_bounds(undo, np.ones(1), np.ones(1))
        self._take_columns(np.flatnonzero(np.append(wanted, False)[self._unit_of_column]))
        rows = np.flatnonzero(np.append(wanted, False)[self._unit_of_row])
        entries = program.matrix[rows][:, self._rest].tocoo()
        placed = sparse.csr_array((entries.data, (entries.row, self._rest_places[entries.col])), (len(rows), self._lp.shape[1]))
        self._lp.add_rows(Rows(placed, program.row_lower[rows], program.row_upper[rows]))
        self._rows, self._is_feasible = np.concatenate([self._rows, rows]), False

    def add(self, response: Response, product: Ints, wanted: Flags) -> None:
        units = np.flatnonzero(wanted & ~self.written_out)
        differences = (self._columns(response, product) - self._first_by_unit)[:, units]
        differences.data[np.abs(differences.data) < 1e-9] = 0
        differences.eliminate_zeros()
        change = (self._links @ differences).tocoo()
        rows = np.concatenate([self._link_rows[change.row], units])
        columns = np.concatenate([change.col, np.arange(len(units))])
        values = np.concatenate([change.data, np.ones(len(units))])
        entries = sparse.csc_array((values, (rows, columns)), shape=(self._lp.shape[0], len(units)))
        placed = self._lp.add_columns(entries, (self._cost(response) - self._first_cost)[units])
        self._schedules = np.concatenate([self._schedules, placed])
        self._differences = sparse.hstack([self._differences, differences], format="csc")
        self._owner = np.concatenate([self._owner, units])
        self._idle_rounds = np.concatenate([self._idle_rounds, 0 * units])
        self._on = np.vstack([self._on, response.on[units]])

    def mixture(self, solution: LpSolution) -> Floats:
        """The point in the program's columns. Of the fleet's, only those that a link can name are filled."""
        x: Floats = self._first + self._differences @ self._weights(solution)
        x[self._rest] = self._padded(solution)[self._rest_places]
        return x

    def _padded(self, solution: LpSolution) -> Floats:
        """Columns that came after the solution are at zero."""
        return np.concatenate([solution.x, np.zeros(self._lp.shape[1] - len(solution.x))])

    def _weights(self, solution: LpSolution) -> Floats:
        return np.asarray(self._padded(solution)[self._schedules])

    def likeliest(self, solution: LpSolution, unit: int) -> Flags:
        """The commitment that has the most weight in a unit's mixture."""
        own = self._owner == unit
        weights = self._weights(solution)[own]
        kinds, kind = np.unique(np.vstack([self._first_on[unit], self._on[own]]), axis=0, return_inverse=True)
        shares = np.bincount(kind.ravel(), np.concatenate([[1 - weights.sum()], weights]))
        return np.asarray(kinds[shares.argmax()])

    def commit(self, unit: int, on: Flags, where: Flags) -> None:
        """Rule out the unit's schedules that differ from `on` in these periods."""
        self._is_feasible = False
        self.reopen()
        if self.written_out[unit]:
            places = self._rest_places[np.isin(self._rest, self._thermal.on.columns[unit, where])]
            self._lp.set_bounds(places, on[where].astype(float), on[where].astype(float))
            return
        differing = self._schedules[(self._owner == unit) & (self._on != on)[:, where].any(axis=1)]
        zeros = np.zeros(len(differing))
        self._lp.set_bounds(differing, zeros, zeros)
        if (self._first_on[unit] != on)[where].any():
            self._lp.set_row_bounds(unit, 1, 1)

    def reopen(self) -> None:
        """Let the prices move again, after a change to the problem."""
        self._box.reopen()

    def _cost(self, response: Response) -> Floats:
        cost = self._fleet.running_cost(response.on, response.above_min)
        cost += self._fleet.start_cost(response.on) + self._fleet.stop_cost(response.on)
        return np.asarray(cost.sum(axis=1))

    def _columns(self, response: Response, product: Ints) -> sparse.csc_array:
        """Each unit's schedule, as a vector over the program's columns."""
        thermal, fleet = self._thermal, self._fleet
        starts = response.on & ~np.column_stack([fleet.initially_on, response.on[:, :-1]])
        awards = (np.arange(thermal.awards.shape[0])[:, None, None] == product) * response.reserve
        parts = (
            (thermal.on, response.on),
            (thermal.start, starts),
            (thermal.above_min, response.above_min),
            (thermal.awards, awards),
        )
        values = np.concatenate([variable.pick(own) for variable, own in parts])
        rows = np.concatenate([variable.column for variable, _ in parts])
        units = np.concatenate([variable.cell // fleet.periods % fleet.size for variable, _ in parts])
        used = values != 0
        return sparse.csc_array((values[used], (rows[used], units[used])), (len(self._is_own), fleet.size))


def _owners(search: Search) -> tuple[Ints, Ints]:
    """The unit that each of the fleet's rows, and columns, belongs to; −1 for the others."""
    program, own = search.model.program, search.model.spans[search.model.resource(Thermal)]
    of_row, of_column = np.full(program.rows, -1), np.full(program.columns, -1)
    thermal = search.thermal
    for variable in (thermal.on, thermal.start, thermal.stop, thermal.above_min, thermal.awards):
        of_column[variable.column] = variable.cell // thermal.fleet.periods % thermal.fleet.size
    entries = program.matrix[own.rows.start : own.rows.stop].tocoo()
    rows = entries.row + own.rows.start
    known = of_column[entries.col] >= 0
    of_row[rows[known]] = of_column[entries.col[known]]
    of_column[entries.col[~known]] = of_row[rows[~known]]
    return of_row, of_column


def _merit_order_prices(search: Search) -> tuple[Floats, float]:
    """A first guess by row, from the full-load average cost of the last unit needed; and its usual size."""
    model, fleet = search.model, search.thermal.fleet
    max_mw = fleet.min_mw + fleet.room
    full_load = fleet.running_cost(np.ones((fleet.size, 1), dtype=bool), fleet.room[:, None])[:, 0]
    average = full_load / np.maximum(max_mw, 1e-6)
    order = np.argsort(average, kind="stable")
    net_demand = np.array(model.case.demand_mw) - sum(resource.expected_mw for resource in model.resources)
    last = (np.cumsum((max_mw[:, None] * ~fleet.forced_off)[order], axis=0) < net_demand).sum(axis=0)
    by_period = average[order][np.minimum(last, fleet.size - 1)]
    by_row = np.zeros(model.program.rows)
    for rule in model.rules:
        cells = np.nonzero(rule.energy_rows >= 0)
        by_row[rule.energy_rows[cells]] = by_period[cells[-1]]
    return by_row, max(float(np.abs(by_period).mean()), thresholds.LEAST_USUAL_PRICE * fleet.period_hours)
