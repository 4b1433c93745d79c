"""The thermal units rounded up, with only the other resources' integers left to decide."""

import numpy as np

from ..restriction import HUGE, Restriction, hold_outputs
from ..rounding import rounded_up
from ..steps import Neighbourhood

# Of the demand and reserve: the spare capacity for each step in size, and the most that is tried.
_SPARE_SHARE, _MOST_SPARE_SHARE = 0.01, 0.3
_PRICE_SWING = 0.05


class Rounding(Neighbourhood):
    """Larger sizes turn on spare units, in whose room the plants' whole units fit more easily."""

    name = "rounding"

    def applies(self) -> bool:
        return self.search.dual is not None and self.search.latest is None

    def is_worthwhile(self) -> bool:
        return self.search.has_looked

    def restriction(self, size: float) -> Restriction | None:
        search, share = self.search, _SPARE_SHARE * (size - 1)
        if search.latest or share > _MOST_SPARE_SHARE:
            return None
        x, program = (
            rounded_up(search, share * np.abs(search.model.capacity_rows.lower)),
            search.model.program,
        )
        is_thermal = program.integer & ~search.other_integers
        program = program.fixed(is_thermal, np.round(x[is_thermal]))
        # Storage has to be free to move the units, unless there are so many that the margin is wide anyway.
        if search.tuning.uses("held_outputs", search.cells >= HUGE):
            program = hold_outputs(search, search.relaxed, program, _PRICE_SWING * size)
        return Restriction(program)
