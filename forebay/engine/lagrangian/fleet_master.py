"""The master whose members are the thermal units, with what keeps it small on large systems."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ..model.parts import NONE
from ..model.whole import Model
from ..resources.thermal.response.programs import Response, UnitPrograms, unit_prices
from .box_step import FIRST_WIDTH
from .first_prices import merit_order_prices
from .master import Master, MasterSolution
from .owners import Owners

# A lazy constraint's price is anyone's guess, so its box is wide.
_LAZY_WIDTH = 1.0
_IDLE_ROUNDS = 4


class FleetMaster(Master):
    """It knows no rule: it takes whatever rows the program has outside the fleet's own.

    A line's row has an entry for every unit, most of them tiny. Those under `small_share` of the largest
    would make the LP dense and ill-scaled, so they count only as a constant, at the last solution.
    With `worth_dropping` entries, it drops schedules that have long been idle. They can be found again.
    """

    def __init__(
        self,
        model: Model,
        owners: Owners,
        programs: UnitPrograms,
        threads: int,
        should_stop: Callable[[], bool],
        *,
        is_lean: bool = False,
        small_share: float = 0.003,
        worth_dropping: int = 50_000,
    ) -> None:
        program, thermal = model.program, owners.thermal
        guess, usual_price = merit_order_prices(model, thermal.fleet)
        first = programs.respond(unit_prices(thermal, guess @ program.matrix))
        base = first.write(thermal, np.zeros(program.columns))
        super().__init__(
            model, owners.of_column, base, programs.cost_of(first).sum(axis=1), threads, should_stop
        )
        self._owners, self._programs = owners, programs
        self._small_share, self._worth_dropping = small_share, worth_dropping
        self.is_explicit = np.zeros(thermal.fleet.size, dtype=bool)
        """The units that stand in the LP with their own rows and columns, in place of schedules."""
        self._places = self._unit = self._idle_rounds = NONE
        """By schedule."""
        self._small_rows, self._small = NONE, sparse.csr_array((0, program.columns))
        self._x = self._small_at = self._base.copy()

        self._per_money = np.zeros(program.columns)
        """By column of the fleet: how much of it usually earns one unit of money."""
        for variable in (thermal.above_min, thermal.awards, thermal.offline_awards):
            self._per_money[variable.column] = 1 / usual_price
        size_mw = np.maximum(np.abs(thermal.fleet.min_mw) + thermal.fleet.room, 1)
        for variable in (thermal.on, thermal.start, thermal.stop):
            self._per_money[variable.column] = variable.pick(1 / (usual_price * size_mw))

        rows = np.setdiff1d(np.arange(program.rows), owners.rows)
        if is_lean:
            rows = np.setdiff1d(rows, _only_on_decisions(model, rows))
        self._take_links(rows, guess[rows], FIRST_WIDTH, 0)

    @property
    def diverged(self) -> bool:
        """A sign, not a proof, that the case is infeasible."""
        return self.lp.infeasible or self.box.diverged

    def solve(self, deadline: float) -> MasterSolution | None:
        self._drop_idle()
        if self._small.nnz:
            self._shift_limits()
        # The primal method is slow among the rows of explicit units.
        self._is_feasible &= not self.is_explicit.any()
        if solution := super().solve(deadline):
            is_dearer = np.abs(solution.lp.reduced_costs[self._places]) > 1e-7
            self._idle_rounds = (self._idle_rounds + 1) * (is_dearer & (solution.lp.x[self._places] == 0))
            self._x = solution.x
        return solution

    def small_entries(self, row_duals: Floats) -> tuple[Floats, float] | None:
        """What the small entries pay each column at these duals, and what the LP counted for them instead."""
        if not self._small.nnz:
            return None
        paid = row_duals[self._small_rows] @ self._small
        return paid, float(paid @ self._small_at)

    def offer(self, solution: MasterSolution, paid: Floats, response: Response, least_gain: float) -> None:
        """Add the schedules of a response that gain at least this much on those in the solution."""
        at_upper = (solution.lp.x * solution.lp.reduced_costs)[self._places]
        to_beat = self.values(solution, paid) + np.bincount(self._unit, at_upper, len(self.is_explicit))
        wanted = (response.value < to_beat - least_gain) & ~self.is_explicit
        x = response.write(self._owners.thermal, np.zeros(len(paid)))
        # The bound of one is implied, but spares the dual simplex method its first phase.
        places = self.add_schedules(
            x, self._programs.cost_of(response).sum(axis=1), wanted, 1 if self._small.nnz else np.inf
        )
        self._places, self._unit = (
            np.append(self._places, places),
            np.append(self._unit, np.flatnonzero(wanted)),
        )
        self._idle_rounds = np.append(self._idle_rounds, 0 * places)

    def schedules_in_use(self, solution: MasterSolution) -> Ints:
        """By unit: how many of its schedules the solution mixes, beside that of the base point."""
        return np.bincount(self._unit[solution.lp.x[self._places] > 1e-9], minlength=len(self.is_explicit))

    def make_explicit(self, wanted: Flags) -> None:
        """Replace these units' schedules by their own rows and columns."""
        wanted, owners = wanted & ~self.is_explicit, self._owners
        if not wanted.any():
            return
        is_own = np.append(wanted, False)[owners.of_column]
        self.is_explicit |= wanted
        self._rule_out(wanted[self._unit])
        self._base[is_own] = self._base_cost[wanted] = 0
        self._take_columns(np.flatnonzero(is_own))
        self.take_rows(np.flatnonzero(np.append(wanted, False)[owners.of_row]))
        self._shift_limits()

    def commit(self, unit: int, on: Flags, periods: Flags) -> None:
        """Hold a unit to `on` in these periods. From then on the master's cost is no bound."""
        columns, on = self._owners.thermal.on.columns[unit, periods], on[periods]
        self._is_feasible = False
        self.box.reopen()
        if self.is_explicit[unit]:
            held = self._all_changes[columns].tocoo()
            self.lp.set_bounds(held.col, 1.0 * on[held.row], 1.0 * on[held.row])
            return
        own = np.flatnonzero(self._unit == unit)
        self._rule_out(own[(self._commitments(unit)[1:, periods] != on).any(axis=1)])
        if ((self._base[columns] > 0.5) != on).any():
            self.lp.set_row_bounds(np.array([unit]), np.ones(1), np.ones(1))

    def likeliest(self, solution: MasterSolution, unit: int) -> Flags:
        """The commitment that has the most weight among a unit's schedules."""
        x = np.pad(solution.lp.x, (0, self.lp.shape[1] - len(solution.lp.x)))
        weights = x[self._places[self._unit == unit]]
        kinds, kind = np.unique(self._commitments(unit), axis=0, return_inverse=True)
        return np.asarray(kinds[np.bincount(kind.ravel(), np.append(1 - weights.sum(), weights)).argmax()])

    def _commitments(self, unit: int) -> Flags:
        """By period: that of the base point, and then that of each of the unit's schedules."""
        columns = self._owners.thermal.on.columns[unit]
        changes = self._changes[:, self._places[self._unit == unit]][columns].toarray().T
        return np.asarray(self._base[columns] + np.pad(changes, ((1, 0), (0, 0))) > 0.5)

    def _rule_out(self, schedules: Flags | Ints) -> None:
        places = self._places[schedules]
        self.lp.set_bounds(places, *np.zeros((2, len(places))))
        self._changes = (self._all_changes * ~np.isin(np.arange(self.lp.shape[1]), places)).tocsc()
        self._changes.eliminate_zeros()

    def _take_lazy_rows(self, rows: Ints) -> None:
        self._take_links(rows, np.zeros(len(rows)), _LAZY_WIDTH, self._small_share)
        self._shift_limits()

    def _take_links(self, rows: Ints, guess: Floats, width: float, small_share: float) -> None:
        """Take rows, and box the prices of those that link the fleet to the rest."""
        program = self._model.program
        entries = program.matrix[rows]
        row = np.repeat(np.arange(len(rows)), np.diff(entries.indptr))
        size, largest = np.abs(entries.data) * self._per_money[entries.indices], np.zeros(len(rows))
        np.maximum.at(largest, row, size)
        is_small, is_link = (size > 0) & (size < small_share * largest[row]), largest > 0
        small = sparse.csr_array(
            (entries.data[is_small], (row[is_small], entries.indices[is_small])), entries.shape
        )
        self._small_rows = np.append(self._small_rows, rows)
        self._small = sparse.vstack([self._small, small], format="csr")
        places = self.take_rows(rows, entries - small)
        most_moved = abs(entries[is_link]) @ np.where(self._per_money > 0, program.upper, 0)
        self.box.add(self.lp, places[is_link], guess[is_link], 1 / largest[is_link], most_moved, width)

    def _shift_limits(self) -> None:
        """Set the rows' limits to the model's, less what the base point and the small entries take up."""
        program, rows, self._small_at = self._model.program, self._model_rows, self._x
        taken = np.bincount(self._small_rows, self._small @ self._x, program.rows)[rows]
        taken = taken + self._entries @ self._base
        self.lp.set_row_bounds(
            self._row_places, program.row_lower[rows] - taken, program.row_upper[rows] - taken
        )
        self._is_feasible = False

    def _drop_idle(self) -> None:
        """Schedules that have long been of no use only slow each iteration."""
        is_old = self._idle_rounds >= np.where(self.is_explicit[self._unit], 1, _IDLE_ROUNDS)
        if self.lp.entries < self._worth_dropping or is_old.sum() <= len(is_old) / 4:
            return
        self._changes = self._all_changes[:, np.delete(np.arange(self.lp.shape[1]), self._places[is_old])]
        place = self.lp.delete_columns(self._places[is_old])
        self._places, self._unit = place[self._places[~is_old]], self._unit[~is_old]
        self._idle_rounds = self._idle_rounds[~is_old]
        self.box.renumber(place)


def _only_on_decisions(model: Model, rows: Ints) -> Ints:
    """The rows that name no power or reserve, such as a plant's for starts. They hardly move a price."""
    program, priced = model.program, model.priced_rows
    is_priced = np.bincount(program.matrix[priced].indices, minlength=program.columns) > 0
    return np.asarray(rows[(abs(program.matrix[rows]) @ is_priced == 0) & ~np.isin(rows, priced)])
