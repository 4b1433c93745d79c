"""Convex hull prices: those that maximise the Lagrangian dual, and so leave the least uplift.

The members' best responses give the dual's value at any prices. A mixture of their schedules that keeps every
rule costs at least the dual's maximum. The two close in on each other, and their distance is the proof.
"""

import math
import time
from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ..model.parts import NONE
from ..search import thresholds
from ..search.incumbent import Search, relative_gap
from ..search.price_box import PriceBox
from .members import Members
from .mixture import Mixture, Moves
from .patterns import Pattern, Patterns
from .responses import Effort, Responder, Responses

WANTED_GAP = 1e-6
# Prices settle later than the dual's value, so rounds go on a little past that gap while they are cheap.
_AIM, _ROUNDS_TO_REACH_AIM = 1e-9, 8
_MOST_ROUNDS = 2000
# Early prices bring back commitments that never matter, and each pattern adds hundreds of rows.
_SCHEDULES_BEFORE_A_PATTERN = 8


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
    """From a schedule that keeps every rule, and duals that are right to about this share. None: no time."""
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
        self._known_cost, model = responder.costs(known), search.model
        self._is_mixed_column = np.append(is_mixed, False)[members.of_column]
        self._is_own_row = np.zeros(model.program.rows, dtype=bool)
        self._is_own_row[np.concatenate([NONE, *members.rows])] = True
        is_left_out = np.isin(np.arange(model.program.rows), model.cut_rows)
        for member in np.flatnonzero(is_mixed):
            is_left_out[members.rows[member]] = True
        self._mixture = Mixture(
            model,
            known,
            self._is_mixed_column,
            np.flatnonzero(~is_left_out),
            len(is_mixed),
            search.threads,
            self._is_over,
        )
        self._patterns = Patterns(search.thermal, members, responder, self._mixture, known)
        self._is_convex_unit = search.thermal.fleet.costs.is_convex
        self._offered: Counter[tuple[int, bytes]] = Counter()
        self._opened: dict[tuple[int, bytes], Pattern | None] = {}
        self.not_convex = np.zeros(len(is_mixed), dtype=bool)
        """Members that were taken as convex, and have shown that they are not."""

    def _is_over(self) -> bool:
        return self._search.clock.stop_search or time.monotonic() > self._deadline

    def maximise(self, guess: Floats, width: float) -> HullPrices | None:
        search, model, mixture, responder = self._search, self._search.model, self._mixture, self._responder
        box, links = self._box(guess, width)
        fixed_cost = float(self._known_cost @ self._is_mixed)
        ceiling = min(search.cost, model.program.objective(self._known))
        size, best, best_value, level, spare_rounds = (
            max(abs(ceiling), 1),
            None,
            -math.inf,
            -math.inf,
            _ROUNDS_TO_REACH_AIM,
        )
        latest = self._known
        for turn in range(_MOST_ROUNDS):
            box.set_costs(mixture.lp)
            if self._is_over() or (solution := mixture.solve(self._deadline)) is None:
                break
            duals, x, cost = (
                self._link_duals(mixture.row_duals(solution)),
                mixture.point(solution),
                solution.objective + fixed_cost,
            )
            paid = duals @ model.program.matrix
            in_lp = (
                self._known_cost
                - self._members.totals(paid * self._known)
                + solution.row_duals[: len(self._is_mixed)]
            )
            responses = responder.quickly(paid, latest)
            gain = float(np.minimum(responses.value - in_lp, 0) @ self._is_mixed)
            is_exact = ((responses.value - responses.bound) <= _AIM * size / len(in_lp))[self._is_mixed].all()
            # A solver is asked only once the unit programs have little left to add.
            doubt = max(
                (ceiling - best_value) / 10 if best is not None else 1e-4 * size, WANTED_GAP * size / 10
            )
            on_the_way: list[tuple[int, Floats]] = []
            if is_due := not is_exact and (-gain < doubt or turn % 10 == 9):
                error = max(min(doubt, max(cost - level, 0)) / 20, _AIM * size) / max(
                    int(np.isinf(responses.bound[self._is_mixed]).sum()), 1
                )
                effort = Effort(error, 0, None, self._deadline)
                responses = responder.exactly(paid, responses, self._is_mixed, effort, on_the_way)
                latest = responses.x
            rest = self._value_of_the_rest(duals, paid, x)
            if (value := rest + float(responses.bound[self._is_mixed].sum())) > best_value:
                best, best_value = duals, value
            estimate = rest + float(np.minimum(responses.value, in_lp)[self._is_mixed].sum())
            if is_due and best is not None:
                level = min(level, best_value)
            improved, level = estimate > level, max(level, estimate)
            is_settled = cost - level < max(
                (ceiling - best_value) / 10 if best is not None else 0, _AIM * size
            )
            is_held = box.move(solution.x, solution.row_duals[links], improved, is_settled)
            if not model.add_broken_rows(x) and not is_held:
                undecided = model.undecided(np.where(self._is_mixed_column, self._known, x))
                undecided = undecided[~self._is_mixed_column[undecided]]
                if not len(undecided):
                    ceiling = min(ceiling, cost)
                elif best is not None and is_settled:
                    self.not_convex[self._members.of_column[undecided]] = True
                    break
            gap = (ceiling - best_value) / size
            spare_rounds -= gap <= WANTED_GAP
            is_cheap = is_exact and search.thermal.on.columns.size < thresholds.LARGE
            if gap <= _AIM or spare_rounds < (
                0 if is_cheap or len(x) < thresholds.LARGE else _ROUNDS_TO_REACH_AIM
            ):
                break
            self._offer(responses, in_lp - _AIM * size / len(in_lp) / 10, on_the_way)
        if best is None:
            return None
        return HullPrices(best, best_value, max(0.0, -relative_gap(best_value, ceiling)))

    def _box(self, guess: Floats, width: float) -> tuple[PriceBox, Ints]:
        model, mixture, box = self._search.model, self._mixture, PriceBox()
        is_link = ~self._is_own_row[mixture.model_rows]
        rows, program = mixture.model_rows[is_link], model.program
        centre = np.pad(guess, (0, program.rows - len(guess)))[rows]
        usual = max(
            float(np.abs(centre).max(initial=0)) / 10, thresholds.LEAST_USUAL_PRICE * model.case.period_hours
        )
        most_moved = abs(program.matrix[rows]) @ np.where(
            self._is_mixed_column, np.minimum(program.upper, 1e6), 0
        )
        box.add(mixture.lp, mixture.row_places[is_link], centre, np.full(len(rows), usual), most_moved, width)
        return box, mixture.row_places[is_link]

    def _link_duals(self, duals: Floats) -> Floats:
        program = self._search.model.program
        duals[np.flatnonzero(self._is_own_row)] = 0
        return np.where(np.isfinite(np.where(duals > 0, program.row_lower, program.row_upper)), duals, 0)

    def _value_of_the_rest(self, duals: Floats, paid: Floats, x: Floats) -> float:
        """The dual's value without the mixed members. The LP has the others at their best already."""
        program, rows = self._search.model.program, np.flatnonzero(duals)
        limits = np.where(duals[rows] > 0, program.row_lower[rows], program.row_upper[rows])
        return float(
            duals[rows] @ limits + (program.cost - paid) @ (x * ~self._is_mixed_column) + program.offset
        )

    def _offer(self, responses: Responses, to_beat: Floats, on_the_way: list[tuple[int, Floats]]) -> None:
        members, units = self._members, self._search.thermal.fleet.size
        for member, own in on_the_way:
            if member >= units:
                self._pattern(member, own)
        plain = []
        for member in np.flatnonzero(self._is_mixed & (responses.value < to_beat)).tolist():
            key = self._key(member, own := responses.x[members.columns[member]])
            self._offered[key] += 1
            is_due = member >= units or (
                self._offered[key] > _SCHEDULES_BEFORE_A_PATTERN and self._is_convex_unit[member]
            )
            if is_due and key not in self._opened and self._pattern(member, own):
                continue
            if not ((pattern := self._opened.get(key)) and self._patterns.refine(pattern, responses.x)):
                plain.append(member)
        if plain:
            columns = np.concatenate([members.columns[member] for member in plain])
            starts = np.cumsum([0, *(len(members.columns[member]) for member in plain)])
            changes = sparse.csc_array(
                ((responses.x - self._known)[columns], columns, starts), (len(responses.x), len(plain))
            )
            changes.eliminate_zeros()
            cost = (self._responder.costs(responses.x) - self._known_cost)[plain]
            self._mixture.add(
                Moves(changes, cost, np.array(plain), np.arange(len(plain)), np.ones(len(plain)))
            )

    def _key(self, member: int, own: Floats) -> tuple[int, bytes]:
        return member, np.round(own[self._responder.program.integer[self._members.columns[member]]]).astype(
            np.int16
        ).tobytes()

    def _pattern(self, member: int, own: Floats) -> Pattern | None:
        if (key := self._key(member, own)) not in self._opened:
            self._opened[key] = self._patterns.open(member, own)
        return self._opened[key]
