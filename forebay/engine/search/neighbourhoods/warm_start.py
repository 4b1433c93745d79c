"""Starting from an earlier result."""

from dataclasses import replace

import numpy as np

from forebay.errors import Finding
from forebay.result import Opening, Result

from ...solvers.program import Program
from ..bounds.column_generation import uses_prices
from ..restriction import Restriction
from ..steps import Neighbourhood


class WarmStart(Neighbourhood):
    """The earlier commitments are held, and only spills and batteries' directions are left to decide."""

    name = phase = "warm_start"

    def applies(self) -> bool:
        return self.search.warm_start is not None

    def is_worthwhile(self) -> bool:
        """A roll knows only the first periods. Finding the rest is slower than starting from prices."""
        return not (isinstance(self.search.warm_start, Opening) and uses_prices(self.search))

    def restriction(self, size: float) -> Restriction | None:
        search, earlier = self.search, self.search.warm_start
        if search.best or earlier is None:
            return None
        program = self._with_commitments(earlier)
        if isinstance(earlier, Opening):
            return self._only_until(program, earlier.known_periods) if program and size == 1 else None
        if program is None:
            reason = "it has no schedule for the same units over the same number of periods"
        elif size == 1:
            self._has_woken = not search.model.dormant.any()
            return Restriction(program)
        elif not self._has_woken:
            self._has_woken = True
            return Restriction(program, wakes_dormant=True)
        else:
            reason = "its commitments no longer fit this case"
        search.warnings.append(Finding(pointer="", message=f"The warm start was not used: {reason}."))
        return None

    def _only_until(self, followed: Program, known_periods: int) -> Restriction:
        whole, is_held = self.search.model.program, self.search.model.period_of_column < known_periods
        lower, upper = np.where(is_held, [followed.lower, followed.upper], [whole.lower, whole.upper])
        return Restriction(replace(whole, lower=lower, upper=upper))

    def _with_commitments(self, earlier: Result) -> Program | None:
        program = self.search.model.program if earlier.has_schedule else None
        for resource in self.search.model.resources:
            program = program and resource.follow(program, earlier)
        return program
