"""A lower bound from prices (Dantzig–Wolfe decomposition).

The rules' rows are priced out. Each thermal unit answers prices with its own best schedule; an LP
mixes those answers with the other resources, whose rows come straight from the model, and
gives new prices. Every round yields a valid bound, which ends at least as high as the model's LP
bound and is on the true quadratic cost.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from forebay.arrays import Floats

from ..resources.thermal.response.programs import UnitPrices, UnitPrograms
from ..solvers.highs import LpSolution
from . import thresholds
from .incumbent import Search
from .master import Master
from .rounding_cuts import RoundingCuts


@dataclass(frozen=True)
class Relaxation:
    """Where the decomposition ended. Arrays are by unit and period."""

    bound: float
    row_duals: Floats
    prices: UnitPrices
    """Those that gave the bound: by the model's row, and as each unit sees them."""
    on: Floats
    """The mixture of schedules; fractional for a few units."""
    above_min: Floats
    programs: UnitPrograms
    regrets: Floats = field(default_factory=lambda: np.zeros(0))
    """By unit, decision [off, on, start, stop] and period: what the unit would lose by it at those prices."""

    def with_regrets(self) -> "Relaxation":
        response = self.programs.respond(self.prices, with_regrets=True)
        return replace(self, regrets=np.maximum(response.value_if - response.value[:, None, None], 0))


class Decomposition:
    """Call `bound` first. After `dive`, the LP no longer holds every schedule and proves nothing."""

    def __init__(self, search: Search, *, is_lean: bool = False) -> None:
        self._search = search
        self._programs = UnitPrograms(search.thermal.fleet, search.thermal.reserve_limits, search.threads)
        self._master = Master(search, self._programs, is_lean=is_lean)
        self._solution: LpSolution | None = None

    def bound(self, seconds: float) -> Relaxation | None:
        """Raise the search's bound until more rounds would gain little against the gap."""
        search, cuts = self._search, RoundingCuts(self._search.model, self._search.thermal)
        self._master.fill_out()
        give_up, settled = search.seconds_left - seconds, None
        for turn in range(thresholds.CUT_ROUNDS + 1):
            before = settled
            settled = self._settle(
                self._programs,
                thresholds.BOUND_ROUNDS,
                thresholds.BOUND_SETTLED,
                give_up,
                settled,
                proves=True,
            )
            if (
                settled is None
                or self._solution is None
                or search.done
                or search.seconds_left < give_up
                or self.diverged
            ):
                break
            gained = settled.bound - before.bound if before else math.inf
            if turn == thresholds.CUT_ROUNDS or gained < search.money(thresholds.CUTS_SETTLED):
                break
            if not (rows := cuts.broken_by(self._master.mixture)):
                break
            search.model.add_cuts(rows)
            self._master.reopen()
        return settled and settled.with_regrets()

    def rough_bound(self, seconds: float, stall: float, *, is_lean: bool) -> Relaxation | None:
        """Only for as long as the bound rises quickly."""
        if not is_lean:
            self._master.fill_out()
        self._master.reopen()
        give_up = self._search.seconds_left - seconds
        rounds = (
            thresholds.rough_rounds(self._search.model.case.periods) if is_lean else thresholds.BOUND_ROUNDS
        )
        share = thresholds.BOUND_SETTLED
        rough = self._settle(self._programs, rounds, share, give_up, None, proves=True, stall=stall)
        return rough and rough.with_regrets()

    @property
    def diverged(self) -> bool:
        """A sign, not a proof, that the case is infeasible."""
        return self._master.diverged

    @property
    def dives_cheaply(self) -> bool:
        """With the marginal units written out, a step of the dive is about one LP."""
        return bool(self._master.written_out.any())

    def dive(self, start: Relaxation, seconds: float) -> list[Relaxation]:
        """Round the undecided units, largest first, and let the prices find who makes up for each.

        Returns where each step ended, beginning with `start`.
        """
        search, master, programs = self._search, self._master, self._programs
        fleet, give_up = search.thermal.fleet, search.seconds_left - seconds
        steps = [start]
        for _ in range(thresholds.CHEAP_DIVE_STEPS if self.dives_cheaply else thresholds.DIVE_STEPS):
            on = steps[-1].on
            undecided = np.minimum(on, 1 - on) > 1e-6
            rounding_up = (undecided * (1 - on) * np.abs(fleet.costs.base)).sum()
            rounding_up += undecided.any(axis=1) @ fleet.restart_cost[:, -1]
            is_over = search.seconds_left < give_up or search.interrupted
            if (
                self._solution is None
                or is_over
                or not undecided.any()
                or rounding_up < search.money(thresholds.WORTH_DIVING)
            ):
                break
            chosen = (
                undecided.any(axis=1)
                & ((on > thresholds.NEARLY_ON) | ~undecided).all(axis=1)
                & master.written_out
            )
            chosen[
                np.argmax(
                    np.where(undecided.any(axis=1), (np.abs(fleet.min_mw) + fleet.room).max(axis=1), -1)
                )
            ] = True
            nearest = programs.nearest(on - 0.5) if master.written_out[chosen].any() else on > 0.5
            for unit in np.flatnonzero(chosen).tolist():
                choice = nearest[unit] if master.written_out[unit] else master.likeliest(self._solution, unit)
                master.commit(unit, choice, undecided[unit])
                programs = programs.committed(unit, choice, undecided[unit])
            step = self._settle(
                programs, thresholds.DIVE_ROUNDS, thresholds.DIVE_SETTLED, give_up, None, proves=False
            )
            if step is None:
                break
            steps.append(step)
        return steps

    def _settle(
        self,
        programs: UnitPrograms,
        rounds: int,
        share_of_gap: float,
        give_up: float,
        best: Relaxation | None,
        *,
        proves: bool,
        stall: float = 0,
    ) -> Relaxation | None:
        search, master = self._search, self._master
        # The level is the best bound on the LP's own problem, which has a constant for small entries.
        found_rows, level, levels = False, -math.inf, [-math.inf] * thresholds.STALL_ROUNDS
        for turn in range(1, rounds + 1):
            solution = self._solution = master.solve(search.seconds_left - give_up)
            if solution is None:
                break
            prices = master.unit_prices(solution)
            response = programs.respond(prices)
            gains, x = master.gains(solution, response), master.mixture
            bound = solution.objective + float(gains.sum())
            on, above_min = search.thermal.on.value(x), search.thermal.above_min.value(x)
            if improved := bound > level:
                level = bound
            if proves and (exact := master.exact_prices(solution)):
                prices = exact[0]
                bound += exact[1] + float((programs.respond(prices).value - response.value).sum())
            if best is None or bound > best.bound:
                best = Relaxation(bound, master.row_duals(solution), prices, on, above_min, programs)
            if proves:
                search.prove(bound, master.row_duals(solution))
            best = replace(best, on=on, above_min=above_min)
            enough = max(search.money(share_of_gap), 1e-6 * abs(best.bound))
            settled = solution.objective - level <= enough + response.out_of_reach.sum()
            settled &= not master.move_box(solution, improved, settled)
            if search.done or search.is_within_gap or search.seconds_left < give_up or master.diverged:
                break
            levels.append(level)
            if level - levels[-1 - thresholds.STALL_ROUNDS] < search.money(stall):
                break
            if settled or found_rows or turn % thresholds.ROUNDS_BETWEEN_ROW_CHECKS == 0:
                found_rows = search.model.add_broken_rows(x)
            if settled and master.has_every_row:
                search.model.add_integers(x)
                break
            if proves and not stall:
                self._write_out_marginal_units(solution, turn, solution.objective - level)
            master.add(response, gains < -search.money(thresholds.SCHEDULE_WORTH_ADDING) / len(gains))
        return best

    def _write_out_marginal_units(self, solution: LpSolution, turn: int, unsettled: float) -> None:
        search, master = self._search, self._master
        is_due = turn >= thresholds.ROUNDS_BEFORE_WRITING_OUT
        # Under rows on demand, mixed schedules make every round slow, so waiting does not pay.
        if not len(search.model.late_rows):
            is_huge = search.thermal.on.columns.size >= thresholds.HUGE
            is_due &= unsettled <= search.money(thresholds.NEARLY_SETTLED)
            is_due &= not is_huge or turn >= thresholds.ROUNDS_OF_A_HUGE_FLEET
        if is_due or master.written_out.any():
            is_marginal = master.mixed_schedules(solution) >= thresholds.SCHEDULES_OF_A_MARGINAL_UNIT
            if (wanted := is_marginal & ~search.thermal.fleet.costs.quadratic.any(axis=1)).any():
                master.write_out(wanted)
