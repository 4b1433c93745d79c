"""Neighbourhoods of the relaxation, which open the commitments of least reduced cost in every period."""

from ..restriction import (
    HUGE,
    Restriction,
    by_reduced_cost,
    exact_threshold,
    hold_outputs,
    open_cells,
    threshold_for,
    thresholds_with_room,
)
from ..state import Search
from ..steps import Neighbourhood

# From so many unit-periods, LPs are slow enough for the first neighbourhood to hold the settled outputs.
_LARGE = 1000
# Held outputs cover a swing of the prices by this share: in the first neighbourhood, and by size later.
_FIRST_PRICE_SWING, _PRICE_SWING = 0.02, 0.05
# A neighbourhood is worth solving only if the proof has so many times its open cells.
_PROOF_TO_FIRST, _PROOF_TO_LATER = 2.5, 6


def is_much_smaller_than_the_proof(search: Search, cells: int, ratio: float = _PROOF_TO_FIRST) -> bool:
    return cells * ratio < open_cells(search, search.relaxed, exact_threshold(search))


class Rens(Neighbourhood):
    """Only what the relaxation leaves undecided is open (after Berthold's RENS)."""

    name = "rens"

    def applies(self) -> bool:
        return self.search.dual is not None

    def is_worthwhile(self) -> bool:
        """Where windows have found a schedule, the whole horizon at once does no better."""
        return not (self.search.restricted_lp and self.search.guide)

    def restriction(self, size: float) -> Restriction | None:
        search = self.search
        if size > 1:
            return None
        # Whole units of other resources need room that the relaxation does without.
        needs_room = search.other_integers.any() and search.model.is_complete and search.cells < HUGE
        restriction = by_reduced_cost(
            search, search.relaxed, thresholds_with_room(search, 0, 1) if needs_room else 0
        )
        if search.tuning.uses("held_outputs", search.cells >= _LARGE):
            return Restriction(hold_outputs(search, search.relaxed, restriction.program, _FIRST_PRICE_SWING))
        return restriction


class ReducedCosts(Rens):
    """Open all that a dive has passed through. A size of 3 opens three times as many unit-periods."""

    name = "reduced_costs"

    def restriction(self, size: float) -> Restriction | None:
        search = self.search
        x = search.relaxed if search.explored is None else search.explored
        if size == 1:
            self._first_cells = max(open_cells(search, x, 0), 1)
        threshold = threshold_for(search, round(size * self._first_cells)) if size > 1 else 0
        cells = max(round(size * self._first_cells), open_cells(search, x, threshold))
        is_worthwhile = is_much_smaller_than_the_proof(
            search, cells, _PROOF_TO_LATER if size > 1 else _PROOF_TO_FIRST
        )
        if cells > search.cells or not search.tuning.uses(self.name, is_worthwhile):
            return None
        restriction = by_reduced_cost(search, x, threshold)
        if search.tuning.uses("held_outputs", search.cells >= HUGE):
            return Restriction(hold_outputs(search, x, restriction.program, _PRICE_SWING * size))
        return restriction
