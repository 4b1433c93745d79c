"""A MILP written by arrays of column numbers, straight into HiGHS.

The textbook model uses neither the engine's algebra, so that it checks the engine, nor linopy, whose
seconds of building would count against it.
"""

import math
from collections.abc import Sequence

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from forebay.arrays import Floats, Ints

ABSENT = -1
"""This stands in place of a column, and leaves the term out of that row."""
Term = tuple[ArrayLike, Ints]
"""A term pairs factors with their columns."""


class Milp:
    def __init__(self) -> None:
        self._columns: list[Floats] = []
        self._bounds: list[Floats] = []
        self._entries: list[tuple[Floats, Ints, Ints]] = []
        self.column_count = self._row_count = 0

    def columns(
        self,
        shape: tuple[int, ...],
        lower: ArrayLike = 0,
        upper: ArrayLike = math.inf,
        *,
        cost: ArrayLike = 0,
        integer: bool = False,
        where: ArrayLike = True,
    ) -> Ints:
        exists = np.broadcast_to(where, shape)
        facts = [np.broadcast_to(fact, shape)[exists] for fact in (cost, lower, upper, integer)]
        self._columns.append(np.array(facts, dtype=float))
        numbers = _numbered(exists, self.column_count)
        self.column_count += int(exists.sum())
        return numbers

    def rows(
        self,
        terms: Sequence[Term],
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
        *,
        where: ArrayLike = True,
    ) -> None:
        """The rows have the last term's shape. Another term with more axes is summed over the first ones."""
        exists = np.broadcast_to(where, terms[-1][1].shape)
        numbers = _numbered(exists, self._row_count)
        self._row_count += int(exists.sum())
        self._bounds.append(np.array([np.broadcast_to(b, exists.shape)[exists] for b in (lower, upper)]))
        for term in terms:
            factors, columns, rows = np.broadcast_arrays(*term, numbers)
            kept = (factors != 0) & (columns != ABSENT) & (rows != ABSENT)
            self._entries.append((factors[kept].astype(float), rows[kept], columns[kept]))

    def pass_to(self, highs: highspy.Highs) -> highspy.HighsStatus:
        cost, lower, upper, integer = np.hstack(self._columns)
        row_lower, row_upper = np.hstack(self._bounds).astype(float)
        factors, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csr_array((factors, (rows, columns)), shape=(self._row_count, self.column_count))
        matrix.eliminate_zeros()
        return highs.passModel(
            self.column_count,
            self._row_count,
            matrix.nnz,
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            cost,
            lower,
            upper,
            row_lower,
            row_upper,
            matrix.indptr.astype(np.int32),
            matrix.indices.astype(np.int32),
            matrix.data,
            integer.astype(np.int32),
        )


def earlier(columns: Ints, lag: int = 1) -> Ints:
    """Each period's column of `lag` periods before, or after if that is negative."""
    source = np.arange(columns.shape[-1]) - lag
    is_inside = (source >= 0) & (source < columns.shape[-1])
    return np.where(is_inside, columns[..., source * is_inside], ABSENT)


def values(solution: Floats, columns: Ints) -> Floats:
    return np.where(columns == ABSENT, 0, solution[columns])


def _numbered(exists: ArrayLike, first: int) -> Ints:
    return np.where(exists, first - 1 + np.cumsum(exists).reshape(np.shape(exists)), ABSENT)
