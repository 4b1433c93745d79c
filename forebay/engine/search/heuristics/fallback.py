"""A dear schedule that takes only a dispatch, so that there is one."""

from collections.abc import Iterator

import numpy as np

from forebay.arrays import Floats

from ...clock import Budget
from ..rounding import rounded_up
from ..steps import Heuristic

# Spare capacity as a share of the demand and reserve; and the share of its ramp by which a unit starts early.
_SPARES = ((0.02, 0), (0.02, 0.5), (0.1, 0), (0.25, 0))


class Fallback(Heuristic):
    """Leave the plants idle, and turn on thermal units instead, with more to spare each time."""

    name = "fallback"
    is_fallback = True

    def applies(self) -> bool:
        return self.search.dual is not None and self.search.latest is None

    def is_worthwhile(self) -> bool:
        """It runs once others have failed, or first if their schedule may come after the time limit."""
        search = self.search
        pessimistic_s = 3e-3 * search.cells * max(1, search.model.case.periods / 96)
        return search.has_looked or (
            bool(search.other_integers.any()) and search.clock.time_limit_s < pessimistic_s
        )

    def schedules(self, budget: Budget) -> Iterator[Floats]:
        search = self.search
        program, capacity, others = search.model.program, search.model.capacity_rows, search.other_integers
        needed_mw = np.abs(capacity.lower)
        most = np.where(
            program.integer, rounded_up(search) * ~others, np.minimum(program.upper, needed_mw.max())
        )
        lacking_mw = capacity.lower - capacity.entries @ most
        for share, share_of_ramp in _SPARES:
            x = rounded_up(search, lacking_mw + share * needed_mw, share_of_ramp)
            yield np.where(search.owners.of_column >= 0, x, np.clip(0, program.lower, program.upper))
            if search.latest:
                return
