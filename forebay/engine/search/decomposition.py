"""A lower bound from prices (Dantzig–Wolfe decomposition).

Demand and reserve are priced out. Each thermal unit answers prices with its own best schedule; an LP
mixes those answers with the plants and renewables, whose rows come straight from the model, and
gives new prices. Every round yields a valid bound, which ends at least as high as the model's LP
bound and is on the true quadratic cost.
"""

from dataclasses import dataclass, replace

import numpy as np

from forebay.arrays import Floats

from ..solvers.highs import LpSolution
from .incumbent import Search
from .master import Master
from .unit_program import Response, UnitPrograms

_BOUND_ROUNDS = 200
_DIVE_ROUNDS = 8
_DIVE_STEPS = 20


@dataclass(frozen=True)
class Relaxation:
    """Where the decomposition ended. Arrays are by unit and period."""

    bound: float
    energy_price: Floats
    reserve_price: Floats
    response: Response
    """To the prices that gave the bound."""
    on: Floats
    """The mixture of schedules; fractional for a few units."""
    above_min: Floats
    programs: UnitPrograms


class Decomposition:
    """Call `bound` first. After `dive`, the LP no longer holds every schedule and proves nothing."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._programs = UnitPrograms(search.model.thermal.fleet)
        self._master = Master(search, self._programs)
        self._solution: LpSolution | None = None

    def bound(self, seconds: float) -> Relaxation | None:
        """Raise the search's bound until more rounds would gain little against the gap."""
        search = self._search
        return self._settle(self._programs, _BOUND_ROUNDS, 0.03, search.seconds_left - seconds, proves=True)

    def dive(self, on: Floats, seconds: float) -> Floats:
        """Round the undecided units, largest first, and let the prices find who makes up for each.

        Returns commitments that are fractional wherever `on` is, or any step differs from it.
        """
        search, master, programs = self._search, self._master, self._programs
        fleet, give_up = search.model.thermal.fleet, search.seconds_left - seconds
        seen = [on]
        for _ in range(_DIVE_STEPS):
            undecided = np.minimum(seen[-1], 1 - seen[-1]) > 1e-6
            if self._solution is None or not undecided.any() or search.seconds_left < give_up:
                break
            unit = int(np.argmax(np.where(undecided.any(axis=1), fleet.min_mw + fleet.room, -1)))
            choice = master.likeliest(self._solution, unit)
            master.commit(unit, choice, undecided[unit])
            programs = programs.committed(unit, choice, undecided[unit])
            step = self._settle(programs, _DIVE_ROUNDS, 0.3, give_up, proves=False)
            if step is None:
                break
            seen.append(step.on)
        return np.asarray(np.mean(seen, axis=0))

    def _settle(
        self, programs: UnitPrograms, rounds: int, share_of_gap: float, give_up: float, *, proves: bool
    ) -> Relaxation | None:
        search, master = self._search, self._master
        best: Relaxation | None = None
        for _ in range(rounds):
            solution = self._solution = master.solve()
            if solution is None:
                break
            prices = master.prices(solution)
            energy_price, reserve_price = master.unit_prices(prices)
            response = programs.respond(energy_price, reserve_price)
            gains = master.gains(solution, response)
            bound = solution.objective + float(gains.sum())
            if proves:
                search.prove(bound)
            on, above_min = master.mixture(solution)
            improved = best is None or bound > best.bound
            if best is None or improved:
                best = Relaxation(bound, energy_price, reserve_price, response, on, above_min, programs)
            best = replace(best, on=on, above_min=above_min)
            enough = max(search.money(share_of_gap), 1e-6 * abs(best.bound))
            settled = solution.objective - best.bound <= enough
            boxed_in = master.move_box(solution, improved, settled)
            if (settled and not boxed_in) or search.done or search.seconds_left < give_up or master.diverged:
                break
            master.add(response, prices, gains < -search.money(0.003) / len(gains))
        return best
