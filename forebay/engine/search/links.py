"""The rows that tie the thermal units to everything else."""

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats

from ..resources.thermal.rows import Decisions
from . import thresholds


class Links:
    """Rows outside the fleet's own, in the fleet's columns. Matrices are by link and the program's column.

    A line's row has an entry for every unit, most of them tiny. The master gets the `large` entries, and
    the `small` ones only as a constant. Bounds are proven with both.
    """

    def __init__(self, thermal: Decisions, is_own: Flags, usual_price: float) -> None:
        self._is_own, fleet = is_own, thermal.fleet
        self.large = self.small = sparse.csr_array((0, len(is_own)))
        self._usual_worth = np.zeros(len(is_own))
        """By column: what a unit of it is usually paid."""
        for variable in (thermal.above_min, thermal.awards, thermal.offline_awards):
            self._usual_worth[variable.column] = usual_price
        for variable in (thermal.on, thermal.start):
            size_mw = np.maximum(np.abs(fleet.min_mw) + fleet.room, 1)
            self._usual_worth[variable.column] = variable.pick(usual_price * size_mw)

    def add(self, entries: sparse.csr_array, *, screen: bool) -> tuple[Flags, Floats, sparse.csr_array]:
        """Returns which rows are links, each link's usual price, and the rows without small entries."""
        row = np.repeat(np.arange(entries.shape[0]), np.diff(entries.indptr))
        is_own, worth = self._is_own[entries.indices], self._usual_worth[entries.indices]
        size = np.abs(entries.data) * is_own / np.where(is_own, worth, 1)
        largest = np.zeros(entries.shape[0])
        np.maximum.at(largest, row, size)
        is_small = is_own & (size < screen * thresholds.SMALL_ENTRY * largest[row])
        is_link = largest > 0

        def only(wanted: Flags) -> sparse.csr_array:
            return sparse.csr_array(
                (entries.data[wanted], (row[wanted], entries.indices[wanted])), entries.shape
            )

        self.large = sparse.vstack([self.large, only(is_own & ~is_small)[is_link]], format="csr")
        self.small = sparse.vstack([self.small, only(is_small)[is_link]], format="csr")
        return is_link, 1 / largest[is_link], only(~is_small)
