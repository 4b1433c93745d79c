"""Convex hull prices: those that maximise the Lagrangian dual, and so leave the least uplift.

The members' best responses give the dual's value at any prices. A mix of their schedules that keeps every
rule costs at least the dual's maximum. The two close in on each other, and their distance is the proof.
"""

import math
import time
from collections import Counter
from dataclasses import dataclass

import numpy as np

from forebay.arrays import Flags, Floats, Ints

from ..lagrangian.box_step import LEAST_USUAL_PRICE
from ..lagrangian.master import Master
from ..model.parts import NONE
from ..search.state import Search, relative_gap
from ..solvers.duality import Lagrangian
from .box import HullBox
from .members import Members
from .patterns import Pattern, Patterns
from .responses import Effort, Responder, Responses

WANTED_GAP = 1e-6
# Prices settle later than the dual's value, so rounds go on a little past that gap while they are cheap.
_AIM, _ROUNDS_TO_REACH_AIM = 1e-9, 8
# In unit-periods, or in columns.
_CHEAP_SIZE = 1000
_MOST_ROUNDS = 2000
# Early prices bring back commitments that never matter, and each pattern adds hundreds of rows.
_SCHEDULES_BEFORE_A_PATTERN = 8
# Over more periods than these, plants' schedules take hundreds of rounds, and a pattern slows each of them.
_PERIODS_OF_A_CHEAP_PATTERN = 48
# Of the cost. If the box widened whenever little was left beside a poor schedule's gap, prices would swing.
_SETTLED = 5e-6
# Solving without the box takes about as long as this many rounds' LPs.
_ROUNDS_TO_LIFT_THE_BOX = 20


@dataclass(frozen=True)
class HullPrices:
    row_duals: Floats
    """Of the rules' rows; zero elsewhere."""
    value: float
    gap: float


def hull_prices(
    search: Search,
    members: Members,
    responder: Responder,
    known: Floats,
    guess: Floats,
    width: float,
    deadline: float,
) -> HullPrices | None:
    """Start from a known schedule, and from duals that are right to about `width`. None if time runs out."""
    model = search.model
    # A battery is convex for as long as its relaxation does not both charge and discharge.
    is_mixed = members.totals(model.program.integer) > 0
    best = None
    while True:
        dual = _Dual(search, members, responder, model.decided(known), is_mixed, deadline)
        found = dual.maximise(guess, width)
        best = found if best is None or (found and found.gap <= best.gap) else best
        if not (found and dual.not_convex.any()):
            return best
        is_mixed, guess = is_mixed | dual.not_convex, found.row_duals


class _Dual:
    def __init__(
        self,
        search: Search,
        members: Members,
        responder: Responder,
        known: Floats,
        is_mixed: Flags,
        deadline: float,
    ) -> None:
        self._search, self._members, self._responder = search, members, responder
        self._known, self._is_mixed, self._deadline = known, is_mixed, deadline
        model = search.model
        self._is_mixed_column = np.append(is_mixed, False)[members.of_column]
        self._own_rows = np.concatenate([NONE, *members.rows])
        member_of_column = np.where(self._is_mixed_column, members.of_column, -1)
        self._master = Master(
            model, member_of_column, known, responder.costs(known) * is_mixed, search.threads, self._is_over
        )
        self._master.box = self._box = HullBox()
        self._patterns = Patterns(search.thermal, members, responder, self._master, known)
        self._is_convex_unit = search.thermal.fleet.costs.is_convex
        has_plants = any(map(responder.plant_program, np.flatnonzero(is_mixed).tolist()))
        more_periods = max(model.case.periods - _PERIODS_OF_A_CHEAP_PATTERN, 0)
        self._schedules_before_a_pattern = _SCHEDULES_BEFORE_A_PATTERN * (1 + more_periods * has_plants)
        self._offered: Counter[tuple[int, bytes]] = Counter()
        self._opened: dict[tuple[int, bytes], Pattern | None] = {}
        self.not_convex = np.zeros(len(is_mixed), dtype=bool)
        """Members that were taken as convex, and have shown that they are not."""

    def _is_over(self) -> bool:
        return self._search.clock.stop_search or time.monotonic() > self._deadline

    def maximise(self, guess: Floats, width: float) -> HullPrices | None:
        search, model, master, responder = self._search, self._search.model, self._master, self._responder
        self._take_rows(guess, width)
        ceiling = min(search.cost, model.program.objective(self._known))
        size, spare_rounds, latest = max(abs(ceiling), 1), _ROUNDS_TO_REACH_AIM, self._known
        best, best_value, level = None, -math.inf, -math.inf
        is_held, lp_seconds = False, 0.0
        for turn in range(_MOST_ROUNDS):
            started = time.monotonic()
            kept_seconds = _ROUNDS_TO_LIFT_THE_BOX * lp_seconds / max(turn, _ROUNDS_TO_LIFT_THE_BOX)
            if is_held and best is not None and started + kept_seconds > self._deadline:
                break
            if self._is_over() or (solution := master.solve(self._deadline)) is None:
                break
            lp_seconds += time.monotonic() - started
            solution.row_duals[self._own_rows] = 0
            lagrangian, x, cost = Lagrangian(model.program, solution.row_duals), solution.x, solution.cost
            duals, paid = lagrangian.row_duals, lagrangian.paid
            in_lp = master.values(solution, paid)
            responses = responder.quickly(paid, latest)
            gain = float(np.minimum(responses.value - in_lp, 0) @ self._is_mixed)
            is_exact = ((responses.value - responses.bound) <= _AIM * size / len(in_lp))[self._is_mixed].all()
            # A solver is asked only once the unit programs have little left to add.
            doubt = max(
                (ceiling - best_value) / 10 if best is not None else 1e-4 * size, WANTED_GAP * size / 10
            )
            on_the_way: list[tuple[int, Floats]] = []
            if is_due := not is_exact and (-gain < doubt or turn % 10 == 9):
                error = max(min(doubt, max(cost - level, 0)) / 4, _AIM * size) / max(
                    int(np.isinf(responses.bound[self._is_mixed]).sum()), 1
                )
                deadline = self._deadline - (kept_seconds if best is not None else 0)
                effort = Effort(error, 0, None, deadline, is_one_of_many=True)
                responses = responder.exactly(paid, responses, self._is_mixed, effort, on_the_way)
                latest = responses.x
            # The LP has all but the mixed members at their best already.
            rest = lagrangian.value(x * ~self._is_mixed_column)
            if (value := rest + float(responses.bound[self._is_mixed].sum())) > best_value:
                best, best_value = duals, value
            estimate = rest + float(np.minimum(responses.value, in_lp)[self._is_mixed].sum())
            if is_due and best is not None:
                level = min(level, best_value)
            improved, level = estimate > level, max(level, estimate)
            is_settled = cost - level < max(
                min((ceiling - best_value) / 10, _SETTLED * size) if best is not None else 0, _AIM * size
            )
            is_held = master.box.move(solution.lp, improved, is_settled)
            if not model.add_broken_rows(x) and not is_held:
                if not len(undecided := self._undecided(x)):
                    ceiling = min(ceiling, cost)
                elif best is not None and is_settled:
                    self.not_convex[self._members.of_column[undecided]] = True
                    break
            gap = (ceiling - best_value) / size
            spare_rounds -= gap <= WANTED_GAP
            is_cheap = is_exact and search.cells < _CHEAP_SIZE
            if gap <= _AIM or spare_rounds < (
                0 if is_cheap or len(x) < _CHEAP_SIZE else _ROUNDS_TO_REACH_AIM
            ):
                break
            self._offer(responses, in_lp - _AIM * size / len(in_lp) / 10, on_the_way)
        if best is None:
            return None
        if is_held and ceiling - best_value > WANTED_GAP * size and not self.not_convex.any():
            ceiling = min(ceiling, self._cost_without_box())
        return HullPrices(best, best_value, max(0.0, -relative_gap(best_value, ceiling)))

    def _cost_without_box(self) -> float:
        """Of the best mix of the schedules so far, if it keeps every rule."""
        self._box.lift()
        solution = None if self._is_over() else self._master.solve(self._deadline)
        if solution is None or self._box.holds(solution.lp) or self._search.model.add_broken_rows(solution.x):
            return math.inf
        return math.inf if len(self._undecided(solution.x)) else solution.cost

    def _undecided(self, x: Floats) -> Ints:
        """The columns that show a member which was taken as convex not to be."""
        undecided = self._search.model.undecided(np.where(self._is_mixed_column, self._known, x))
        return np.asarray(undecided[~self._is_mixed_column[undecided]])

    def _take_rows(self, guess: Floats, width: float) -> None:
        """Give the master the rules' rows, with a box around their prices, and the convex members' own."""
        model, master, program = self._search.model, self._master, self._search.model.program
        mixed_rows = [self._members.rows[member] for member in np.flatnonzero(self._is_mixed)]
        rows = np.setdiff1d(np.arange(program.rows), np.concatenate([model.cut_rows, *mixed_rows]))
        places, is_link = master.take_rows(rows), ~np.isin(rows, self._own_rows)
        centre = np.pad(guess, (0, program.rows - len(guess)))[rows[is_link]]
        usual = max(float(np.abs(centre).max(initial=0)) / 10, LEAST_USUAL_PRICE * model.case.period_hours)
        reach = np.where(self._is_mixed_column, np.minimum(program.upper, 1e6), 0)
        most_moved = abs(program.matrix[rows[is_link]]) @ reach
        master.box.add(master.lp, places[is_link], centre, np.full(len(centre), usual), most_moved, width)

    def _offer(self, responses: Responses, to_beat: Floats, on_the_way: list[tuple[int, Floats]]) -> None:
        members, units = self._members, self._search.thermal.fleet.size
        for member, own in on_the_way:
            if member >= units:
                self._pattern(member, own)
        plain = []
        for member in np.flatnonzero(self._is_mixed & (responses.value < to_beat)).tolist():
            key = self._key(member, own := responses.x[members.columns[member]])
            self._offered[key] += 1
            is_due = self._offered[key] > self._schedules_before_a_pattern
            if member < units:
                is_due &= self._is_convex_unit[member]
            elif not self._responder.plant_program(member):
                is_due = True
            if is_due and key not in self._opened and self._pattern(member, own):
                continue
            if not ((pattern := self._opened.get(key)) and self._patterns.refine(pattern, responses.x)):
                plain.append(member)
        if plain:
            wanted = np.isin(np.arange(len(to_beat)), plain)
            self._master.add_schedules(responses.x, self._responder.costs(responses.x), wanted)

    def _key(self, member: int, own: Floats) -> tuple[int, bytes]:
        return member, np.round(own[self._responder.program.integer[self._members.columns[member]]]).astype(
            np.int16
        ).tobytes()

    def _pattern(self, member: int, own: Floats) -> Pattern | None:
        if (key := self._key(member, own)) not in self._opened:
            self._opened[key] = self._patterns.open(member, own)
        return self._opened[key]
