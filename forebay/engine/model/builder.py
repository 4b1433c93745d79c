"""Collects labelled variables and constraints in a linopy model, and reads it out as a Program."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy.csr import Grid
from numpy.typing import ArrayLike
from scipy import sparse

from forebay.arrays import Ints

from ..solvers.program import Program
from .linear import Linear, Relation, Variable

Axes = tuple[pd.Index, ...]


def axis(name: str, labels: Iterable[Hashable]) -> pd.Index:
    return pd.Index(list(labels), name=name, tupleize_cols=False)


@dataclass(frozen=True)
class Family:
    """Variables or constraints under one name."""

    axes: Axes
    positions: Ints
    """Each cell's column or row in the program, or −1."""


class Builder:
    def __init__(self, periods: int) -> None:
        self.linopy = linopy.Model()
        self.period = pd.RangeIndex(periods, name="period")
        self.variables: dict[str, Family] = {}
        self.rows: dict[str, Family] = {}
        self.labels = np.zeros(0, dtype=int)
        """linopy's label for each column."""
        self._row_count = 0
        self._cost = Linear.zeros()
        self._squares = Linear.zeros()

    @property
    def size(self) -> tuple[int, int]:
        """Rows and columns so far."""
        return self._row_count, len(self.labels)

    def by_period(self, prefix: str, *axes: pd.Index) -> "Block":
        return Block(self, prefix, (*axes, self.period))

    def add_variable(
        self, name: str, axes: Axes, lower: ArrayLike, upper: ArrayLike, integer: bool, where: ArrayLike
    ) -> Variable:
        shape = tuple(map(len, axes))
        exists = np.broadcast_to(where, shape)
        columns = _numbered(exists, len(self.labels))
        if exists.any():
            lowest, highest = (
                xr.DataArray(np.broadcast_to(bound, shape).astype(float), axes) for bound in (lower, upper)
            )
            mask = None if exists.all() else xr.DataArray(exists, axes)
            added = self.linopy.add_variables(lowest, highest, axes, name, mask, integer=integer)
            self.labels = np.concatenate([self.labels, added.labels.values[exists]])
            self.variables[name] = Family(axes, columns)
        return Variable(columns)

    def add_rows(self, name: str, axes: Axes, relation: Relation, where: ArrayLike) -> Ints:
        expression, shape = relation.expression, tuple(map(len, axes))
        if expression.shape != shape:
            raise ValueError(f"{name} has the shape {expression.shape}, but labels for {shape}")
        exists = np.broadcast_to(where, shape)
        rows, cells = _numbered(exists, self._row_count), np.flatnonzero(exists)
        if len(cells):
            entries = expression.matrix(len(self.labels))[cells]
            by_label = sparse.csr_array(
                (entries.data, self.labels[entries.indices], entries.indptr),
                shape=(len(cells), self.labels.max(initial=-1) + 1),
            )
            limits, grid = -expression.constant.ravel()[cells], Grid.from_coords(axes)
            constraint = linopy.CSRConstraint(by_label, cells, limits, relation.sign, grid, self.linopy)
            self.linopy.add_constraints(constraint, name=name, freeze=True)
            self.rows[name] = Family(axes, rows)
            self._row_count += len(cells)
        return rows

    def pay(self, cost: Linear) -> None:
        """Add every cell to the objective."""
        self._cost += _grand_total(cost)

    def pay_squared(self, variable: Variable, factor: ArrayLike) -> None:
        """Add factor × variable² to the objective."""
        self._squares += _grand_total(variable * factor)

    def program(self) -> Program:
        columns = len(self.labels)
        cost = np.bincount(self._cost.column, self._cost.coefficient, columns).astype(float)
        terms = xr.Dataset({"coeffs": ("_term", cost), "vars": ("_term", self.labels)})
        self.linopy.add_objective(linopy.LinearExpression(terms, self.linopy), overwrite=True)
        matrices = self.linopy.matrices
        if matrices.A is None or matrices.A.shape != (self._row_count, columns):
            raise RuntimeError("linopy dropped a part of the model")
        # The constant and the squares go beside linopy's objective: it refuses the one, and each
        # solver takes the other in its own way.
        return Program(
            cost=matrices.c,
            quadratic=np.bincount(self._squares.column, self._squares.coefficient, columns).astype(float),
            lower=matrices.lb,
            upper=matrices.ub,
            integer=matrices.vtypes != "C",
            matrix=matrices.A,
            row_lower=np.where(matrices.sense == "<", -np.inf, matrices.b),
            row_upper=np.where(matrices.sense == ">", np.inf, matrices.b),
            offset=float(self._cost.constant),
        )


@dataclass(frozen=True)
class Block:
    """A way into the builder for families that share their labels and the start of their names."""

    builder: Builder
    prefix: str
    axes: Axes

    def by(self, *axes: pd.Index) -> "Block":
        """With further axes in front."""
        return replace(self, axes=(*axes, *self.axes))

    def variable(
        self,
        name: str,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: bool = False,
        where: ArrayLike = True,
    ) -> Variable:
        return self.builder.add_variable(self.prefix + name, self.axes, lower, upper, integer, where)

    def require(self, name: str, relation: Relation, where: ArrayLike = True) -> Ints:
        """Add a family of constraints and return their rows. A row without variables is kept."""
        return self.builder.add_rows(self.prefix + name, self.axes, relation, where)


def _numbered(exists: ArrayLike, first: int) -> Ints:
    return np.where(exists, first - 1 + np.cumsum(exists).reshape(np.shape(exists)), -1)


def _grand_total(expression: Linear) -> Linear:
    constant = np.asarray(expression.constant.sum())
    return Linear(constant, np.zeros_like(expression.cell), expression.column, expression.coefficient)
