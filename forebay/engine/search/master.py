"""The decomposition's LP, which mixes the thermal units' schedules and gives the next prices."""

import time
from dataclasses import replace

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ..model.parts import NONE
from ..resources.thermal.response.programs import Response, UnitPrices, UnitPrograms, unit_prices
from ..resources.thermal.units import Thermal
from ..solvers.highs import Lp, LpSolution
from ..solvers.program import Rows
from . import thresholds
from .first_prices import merit_order_prices
from .incumbent import Search
from .links import Links
from .price_box import PriceBox
from .schedules import Schedules


class Master:
    """The LP over everything but the thermal units, plus the schedules that those have offered.

    It knows no rule: it takes whatever rows the program has outside the fleet's own. Its first rows, one
    for each unit, keep the weights of the unit's schedules within one.
    """

    def __init__(self, search: Search, programs: UnitPrograms, *, is_lean: bool) -> None:
        self._model = model = search.model
        self._fleet = fleet = search.thermal.fleet
        self._thermal = search.thermal
        program, own = model.program, model.spans[model.resource(Thermal)]
        self._unit_of_row, self._unit_of_column = search.owners.of_row, search.owners.of_column
        is_own = self._unit_of_column >= 0
        self.written_out = np.zeros(fleet.size, dtype=bool)
        """The units that stand in the LP with their own rows and columns, in place of schedules."""

        guess, usual_price = merit_order_prices(search)
        rows = np.setdiff1d(np.arange(program.rows), own.rows)
        self._left_out = _only_on_decisions(search, rows) if is_lean else NONE
        rows = np.setdiff1d(rows, self._left_out)
        self._links, self._box = Links(search.thermal, is_own, usual_price), PriceBox()
        prices = unit_prices(search.thermal, guess @ program.matrix)
        self._schedules = Schedules(search.thermal, programs, program.columns, programs.respond(prices))

        self._asleep = np.flatnonzero(model.dormant)
        self._columns = np.flatnonzero(~is_own & ~model.dormant)
        self._column_places, self._schedule_places = np.arange(len(self._columns)), NONE
        self._rows = self._link_places = NONE
        self._matrix = sparse.csr_array((0, program.columns))
        """The rows that were taken, without their small entries."""
        self._residual = np.zeros(0)
        """By link: what its small entries added at the last point that was looked at."""
        self._point = self._first
        self._lp = Lp(
            program.with_only_rows(NONE).with_only_columns(self._columns),
            search.threads,
            lambda: search.interrupted,
            presolve=False,
        )
        no_entries = sparse.csr_array((fleet.size, len(self._columns)))
        self._lp.add_rows(Rows(no_entries, np.full(fleet.size, -np.inf), np.ones(fleet.size)))
        self._take_rows(rows, guess[rows], is_late=False)
        self._is_feasible = False
        """New columns and costs leave the last basis feasible; new rows and bounds do not."""

    @property
    def has_every_row(self) -> bool:
        return self._rows_seen == self._model.program.rows

    @property
    def diverged(self) -> bool:
        return self._lp.infeasible or self._box.diverged

    def solve(self, seconds: float) -> LpSolution | None:
        """Optimal over the model's dormant columns too."""
        model, deadline = self._model, time.monotonic() + seconds
        self._retire()
        if not self.has_every_row:
            rows = np.arange(self._rows_seen, model.program.rows)
            self._take_rows(rows, np.zeros(len(rows)), is_late=True)
        elif self._links.small.nnz:
            self._shift_links()
        self._box.set_costs(self._lp)
        while True:
            is_asleep = model.dormant[self._asleep]
            self._take_columns(self._asleep[~is_asleep])
            self._asleep = self._asleep[is_asleep]
            solution = self._lp.solve(
                deadline - time.monotonic(), primal=self._is_feasible and not self.written_out.any()
            )
            self._is_feasible = solution is not None
            if solution is None and not len(self._asleep):
                return None
            row_duals = np.zeros(model.program.rows)
            row_duals[self._rows] = (solution.row_duals if solution else self._lp.ray())[self._fleet.size :]
            if not model.wake_gainful(row_duals, is_ray=solution is None):
                break
        if solution is None:
            return None
        is_idle = (self._weights(solution) == 0) & (
            np.abs(solution.reduced_costs[self._schedule_places]) > 1e-7
        )
        self._schedules.idle_rounds = (self._schedules.idle_rounds + 1) * is_idle
        self._point = self._mixture(solution)
        return replace(
            solution, objective=solution.objective + float(self._schedules.first_cost @ ~self.written_out)
        )

    @property
    def mixture(self) -> Floats:
        """The last solution, in the program's columns; of the fleet's, those that a rule can name."""
        return self._point

    def move_box(self, solution: LpSolution, improved: bool, settled: bool) -> bool:
        """Returns whether the box held any price back."""
        return self._box.move(solution.x, solution.row_duals[self._link_places], improved, settled)

    def reopen(self) -> None:
        """Let the prices move again, after a change to the problem."""
        self._box.reopen()

    def unit_prices(self, solution: LpSolution) -> UnitPrices:
        return unit_prices(self._thermal, solution.row_duals[self._link_places] @ self._links.large)

    def row_duals(self, solution: LpSolution) -> Floats:
        """By the model's row."""
        duals = np.zeros(self._model.program.rows)
        duals[self._rows] = solution.row_duals[self._fleet.size :]
        return duals

    def gains(self, solution: LpSolution, response: Response) -> Floats:
        """By unit: its best value less the value of what the LP uses. The LP's cost plus these is a bound."""
        schedules, by_column = self._schedules, solution.row_duals[self._link_places] @ self._links.large
        value = (
            schedules.first_cost
            - by_column @ schedules.first_by_unit
            + solution.row_duals[: self._fleet.size]
        )
        at_upper = self._weights(solution) * solution.reduced_costs[self._schedule_places]
        value += np.bincount(schedules.owner, at_upper, len(value))
        columns = self._columns[self._unit_of_column[self._columns] >= 0]
        net_cost = (self._model.program.cost[columns] - by_column[columns]) * self._point[columns]
        in_rows = np.bincount(self._unit_of_column[columns], net_cost, len(value))
        return np.asarray(response.value - np.where(self.written_out, in_rows, value))

    def exact_prices(self, solution: LpSolution) -> tuple[UnitPrices, float] | None:
        """With the small entries, if there are any: the prices, and what the LP's constants count at them."""
        links, duals = self._links, solution.row_duals[self._link_places]
        if not links.small.nnz:
            return None
        return unit_prices(self._thermal, duals @ links.large + duals @ links.small), float(
            duals @ self._residual
        )

    def add(self, response: Response, wanted: Flags) -> None:
        units = np.flatnonzero(wanted & ~self.written_out)
        differences, cost = self._schedules.add(response, units)
        change = (self._links.large @ differences).tocoo()
        cells = np.append(self._link_places[change.row], units), np.append(change.col, np.arange(len(units)))
        entries = sparse.csc_array(
            (np.append(change.data, np.ones(len(units))), cells), (self._lp.shape[0], len(units))
        )
        # The bound of one is implied, but spares the dual simplex method its first phase.
        places = self._lp.add_columns(entries, cost, 1 if self._links.small.nnz else np.inf)
        self._schedule_places = np.append(self._schedule_places, places)

    def mixed_schedules(self, solution: LpSolution) -> Ints:
        """By unit: how many of its schedules the solution uses, beside the first."""
        return np.bincount(self._schedules.owner[self._weights(solution) > 1e-9], minlength=self._fleet.size)

    def write_out(self, wanted: Flags) -> None:
        program = self._model.program
        self.written_out |= wanted
        self._rule_out(wanted[self._schedules.owner])
        self._take_columns(np.flatnonzero(np.append(wanted, False)[self._unit_of_column]))
        rows = np.flatnonzero(np.append(wanted, False)[self._unit_of_row])
        self._add_rows(rows, program.matrix[rows])
        self._shift_links()

    def fill_out(self) -> None:
        """Take the rows that a lean master has done without."""
        if len(self._left_out):
            self._add_rows(self._left_out, self._model.program.matrix[self._left_out])
            self._left_out, self._is_feasible = NONE, False

    def likeliest(self, solution: LpSolution, unit: int) -> Flags:
        return self._schedules.likeliest(self._weights(solution), unit)

    def commit(self, unit: int, on: Flags, where: Flags) -> None:
        """Hold the unit to `on` in these periods."""
        self._is_feasible, schedules = False, self._schedules
        self.reopen()
        if self.written_out[unit]:
            places = self._column_places[np.isin(self._columns, self._thermal.on.columns[unit, where])]
            self._lp.set_bounds(places, on[where].astype(float), on[where].astype(float))
            return
        self._rule_out((schedules.owner == unit) & (schedules.on != on)[:, where].any(axis=1))
        if (schedules.first_on[unit] != on)[where].any():
            self._lp.set_row_bounds(np.array([unit]), np.ones(1), np.ones(1))

    @property
    def _first(self) -> Floats:
        return np.asarray(self._schedules.first_by_unit @ ~self.written_out)

    def _mixture(self, solution: LpSolution) -> Floats:
        x: Floats = self._first + self._schedules.differences @ self._weights(solution)
        x[self._columns] = solution.x[self._column_places]
        return x

    def _weights(self, solution: LpSolution) -> Floats:
        """Schedules that came after the solution have none."""
        return np.asarray(np.pad(solution.x, (0, self._lp.shape[1] - len(solution.x)))[self._schedule_places])

    def _rule_out(self, schedules: Flags) -> None:
        self._lp.set_bounds(self._schedule_places[schedules], *np.zeros((2, schedules.sum())))

    def _take_rows(self, rows: Ints, guess: Floats, *, is_late: bool) -> None:
        program = self._model.program
        self._rows_seen = program.rows
        is_link, usual, entries = self._links.add(program.matrix[rows], screen=is_late)
        places = self._add_rows(rows, entries)[is_link]
        self._link_places = np.append(self._link_places, places)
        most_moved = abs(program.matrix[rows[is_link]]) @ np.where(
            self._unit_of_column >= 0, program.upper, 0
        )
        width = thresholds.LATE_BOX_WIDTH if is_late else thresholds.FIRST_BOX_WIDTH
        self._box.add(self._lp, places, guess[is_link], usual, most_moved, width)
        self._shift_links()

    def _add_rows(self, rows: Ints, entries: sparse.csr_array) -> Ints:
        program = self._model.program
        self._rows, self._matrix = (
            np.append(self._rows, rows),
            sparse.vstack([self._matrix, entries], format="csr"),
        )
        direct = entries[:, self._columns].tocoo()
        mixed = (entries @ (self._schedules.differences * ~self.written_out[self._schedules.owner])).tocoo()
        cells = (
            np.append(direct.row, mixed.row),
            np.append(self._column_places[direct.col], self._schedule_places[mixed.col]),
        )
        placed = sparse.csr_array((np.append(direct.data, mixed.data), cells), (len(rows), self._lp.shape[1]))
        placed.eliminate_zeros()
        return self._lp.add_rows(Rows(placed, program.row_lower[rows], program.row_upper[rows]))

    def _shift_links(self) -> None:
        """Their limits, less what the first schedules and the small entries take up."""
        program, rows = self._model.program, self._rows[self._link_places - self._fleet.size]
        self._residual = self._links.small @ self._point
        taken = self._links.large @ self._first + self._residual
        self._lp.set_row_bounds(
            self._link_places, program.row_lower[rows] - taken, program.row_upper[rows] - taken
        )
        self._is_feasible = False

    def _take_columns(self, columns: Ints) -> None:
        if not len(columns):
            return
        program, above = self._model.program, sparse.csr_array((self._fleet.size, len(columns)))
        places = self._lp.add_columns(
            sparse.vstack([above, self._matrix[:, columns]], format="csc"), program.cost[columns]
        )
        self._lp.set_bounds(places, program.lower[columns], program.upper[columns])
        self._columns, self._column_places = (
            np.append(self._columns, columns),
            np.append(self._column_places, places),
        )

    def _retire(self) -> None:
        """Schedules that have long been of no use only slow each iteration."""
        schedules = self._schedules
        old = schedules.idle_rounds >= np.where(self.written_out[schedules.owner], 1, thresholds.IDLE_ROUNDS)
        if self._lp.entries < thresholds.ENTRIES_WORTH_RETIRING or old.sum() <= len(old) / 4:
            return
        place = self._lp.delete_columns(self._schedule_places[old])
        self._schedule_places, self._column_places = (
            place[self._schedule_places[~old]],
            place[self._column_places],
        )
        schedules.keep(~old)
        self._box.renumber(place)


def _only_on_decisions(search: Search, rows: Ints) -> Ints:
    """Those that name no power or reserve, such as a plant's rows for starts. They hardly move a price."""
    program, priced = search.model.program, search.model.priced_rows
    is_priced = np.bincount(program.matrix[priced].indices, minlength=program.columns) > 0
    return np.asarray(rows[(abs(program.matrix[rows]) @ is_priced == 0) & ~np.isin(rows, priced)])
