"""Arrays of linear expressions, with periods along the last axis.

linopy's own arithmetic aligns labels at every step, however small the case, and pads ragged time
windows to the longest. These are plain coordinate lists that become the rows of a sparse matrix.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from forebay.arrays import Floats, Ints


class Linear:
    __array_ufunc__ = None  # Makes numpy leave `array * expression` to __rmul__.

    def __init__(self, constant: Floats, cell: Ints, column: Ints, coefficient: Floats) -> None:
        self.constant = constant
        self.cell = cell
        self.column = column
        self.coefficient = coefficient

    @staticmethod
    def zeros(*shape: int) -> "Linear":
        return Linear(np.zeros(shape), np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0))

    @staticmethod
    def constants(values: Floats) -> "Linear":
        return Linear.zeros(*values.shape) + values

    @staticmethod
    def stacked(rows: Sequence["Linear"]) -> "Linear":
        """Expressions of one shape, along a new first axis."""
        return Linear(
            np.stack([row.constant for row in rows]),
            np.concatenate([row.cell + index * row.constant.size for index, row in enumerate(rows)]),
            np.concatenate([row.column for row in rows]),
            np.concatenate([row.coefficient for row in rows]),
        )

    @property
    def shape(self) -> tuple[int, ...]:
        return self.constant.shape

    def __add__(self, other: "Linear | ArrayLike") -> "Linear":
        if not isinstance(other, Linear):
            constant = self.constant + np.broadcast_to(other, self.shape)
            return Linear(constant, self.cell, self.column, self.coefficient)
        if other.shape != self.shape:
            raise ValueError(f"cannot add expressions of shapes {self.shape} and {other.shape}")
        return Linear(
            self.constant + other.constant,
            np.concatenate([self.cell, other.cell]),
            np.concatenate([self.column, other.column]),
            np.concatenate([self.coefficient, other.coefficient]),
        )

    def __mul__(self, factor: ArrayLike) -> "Linear":
        factors = np.broadcast_to(factor, self.shape)
        coefficient = self.coefficient * factors.ravel()[self.cell]
        used = coefficient != 0
        return Linear(self.constant * factors, self.cell[used], self.column[used], coefficient[used])

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: "Linear | ArrayLike") -> "Linear":
        return self + (other * -1 if isinstance(other, Linear) else -np.asarray(other, dtype=float))

    def __rsub__(self, other: ArrayLike) -> "Linear":
        return self * -1 + other

    def __le__(self, other: "Linear | ArrayLike") -> "Relation":
        return Relation(self - other, "<=")

    def __ge__(self, other: "Linear | ArrayLike") -> "Relation":
        return Relation(self - other, ">=")

    def equals(self, other: "Linear | ArrayLike") -> "Relation":
        return Relation(self - other, "=")

    def previous(self, initial: ArrayLike = 0.0) -> "Linear":
        """The value one period earlier, with `initial` before the horizon."""
        shifted = self.lagged(1, 1)
        shifted.constant[..., 0] = initial
        shifted.constant[..., 1:] = self.constant[..., :-1]
        return shifted

    def following(self) -> "Linear":
        """The value one period later, with zero after the horizon."""
        return self.lagged(-1, -1)

    def lagged(self, first: ArrayLike, last: ArrayLike, weight: Floats | None = None) -> "Linear":
        """The variable terms of `first` to `last` periods ago, summed; both may differ by row.

        Negative lags look ahead, and windows are cut at the horizon. `weight[row, k]` scales the
        k-th lag of a row's window.
        """
        periods = self.shape[-1]
        row, period = np.divmod(self.cell, periods)
        first_lag = np.broadcast_to(first, self.shape[:-1]).ravel()[row]
        last_lag = np.broadcast_to(last, self.shape[:-1]).ravel()[row]
        lowest = np.maximum(first_lag, -period)
        copies = np.maximum(np.minimum(last_lag, periods - 1 - period) - lowest + 1, 0)
        term = np.repeat(np.arange(len(copies)), copies)
        lag = np.arange(len(term)) - (np.cumsum(copies) - copies - lowest)[term]
        coefficient = self.coefficient[term]
        if weight is not None:
            coefficient = coefficient * weight[row[term], lag - first_lag[term]]
        return Linear(np.zeros(self.shape), self.cell[term] + lag, self.column[term], coefficient)

    def total(self) -> "Linear":
        """The sum over the first axis."""
        constant = self.constant.sum(axis=0)
        return Linear(constant, self.cell % max(constant.size, 1), self.column, self.coefficient)

    def over_horizon(self) -> "Linear":
        """The sum over the periods."""
        return Linear(self.constant.sum(axis=-1), self.cell // self.shape[-1], self.column, self.coefficient)

    def rows(self, rows: Ints) -> "Linear":
        """These rows of a table, in this order; a row may be taken more than once."""
        periods = self.shape[-1]
        cells = (rows[:, None] * periods + np.arange(periods)).ravel()
        entries = self.matrix(int(self.column.max(initial=0)) + 1)[cells].tocoo()
        return Linear(self.constant[rows], entries.row.astype(int), entries.col.astype(int), entries.data)

    def into(self, rows: Ints, count: int) -> "Linear":
        """Add row i into row `rows[i]` of `count` new rows. `rows` may also differ by period."""
        periods = self.shape[-1]
        cells = ((rows if rows.ndim > 1 else rows[:, None]) * periods + np.arange(periods)).ravel()
        constant = np.bincount(cells, self.constant.ravel(), count * periods).astype(float)
        return Linear(constant.reshape(count, periods), cells[self.cell], self.column, self.coefficient)

    def matrix(self, columns: int) -> sparse.csr_array:
        """One matrix row for each cell."""
        shape = (self.constant.size, columns)
        matrix = sparse.csr_array((self.coefficient, (self.cell, self.column)), shape=shape)
        matrix.data[np.abs(matrix.data) < 1e-11] = 0  # What is left where terms cancel.
        matrix.eliminate_zeros()
        return matrix

    def value(self, x: Floats) -> Floats:
        terms = np.bincount(self.cell, self.coefficient * x[self.column], self.constant.size)
        return self.constant + terms.reshape(self.shape)


class Variable(Linear):
    """An array of the program's columns. Where there is none, marked −1, its value is zero."""

    def __init__(self, columns: Ints) -> None:
        self.columns = columns
        cell = np.flatnonzero(columns >= 0)
        super().__init__(np.zeros(columns.shape), cell, columns.ravel()[cell], np.ones(len(cell)))

    def __getitem__(self, index: Any) -> "Variable":
        return Variable(self.columns[index])

    def repeated(self, rows: int) -> "Variable":
        """The same columns in each of several rows."""
        return Variable(np.repeat(self.columns[None], rows, axis=0))

    def only(self, where: ArrayLike) -> "Variable":
        return Variable(np.where(where, self.columns, -1))

    def pick(self, values: ArrayLike) -> Floats:
        """Of values in this variable's shape, those that have a column, in the order of `column`."""
        return np.broadcast_to(np.asarray(values, dtype=float), self.shape).ravel()[self.cell]


@dataclass(frozen=True)
class Relation:
    """`expression` compared with zero."""

    expression: Linear
    sign: str
