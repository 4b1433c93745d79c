"""Collects named variables and constraints in a linopy model, and reads it out as a Program."""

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


class Builder:
    def __init__(self) -> None:
        self.linopy = linopy.Model()
        self.variables: dict[str, Variable] = {}
        self.rows: dict[str, Ints] = {}
        """By constraint name: the program's row for each cell, or −1."""
        self._labels = np.zeros(0, dtype=int)
        self._row_count = 0
        self._cost = Linear.zeros()
        self._squares = Linear.zeros()

    @property
    def size(self) -> tuple[int, int]:
        """Rows and columns so far."""
        return self._row_count, len(self._labels)

    def variable(
        self,
        name: str,
        shape: tuple[int, ...],
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: bool = False,
        where: ArrayLike = True,
    ) -> Variable:
        cells = np.flatnonzero(np.broadcast_to(where, shape))
        columns = np.full(shape, -1)
        columns.flat[cells] = len(self._labels) + np.arange(len(cells))
        variable = self.variables[name] = Variable(columns)
        if len(cells):
            coords = [pd.Index(cells, name=f"{name}_cell")]
            added = self.linopy.add_variables(
                variable.pick(lower), variable.pick(upper), coords, name, integer=integer
            )
            self._labels = np.concatenate([self._labels, added.labels.values])
        return variable

    def require(self, name: str, relation: Relation, where: ArrayLike = True) -> Ints:
        """Add a family of constraints and return their rows. A row without variables is kept."""
        expression = relation.expression
        cells = np.flatnonzero(np.broadcast_to(where, expression.shape))
        rows = self.rows[name] = np.full(expression.shape, -1)
        rows.flat[cells] = self._row_count + np.arange(len(cells))
        if len(cells):
            entries = expression.matrix(len(self._labels))[cells]
            by_label = sparse.csr_array(
                (entries.data, self._labels[entries.indices], entries.indptr), shape=entries.shape
            )
            constraint = linopy.CSRConstraint(
                by_label,
                np.arange(len(cells)),
                -expression.constant.ravel()[cells],
                relation.sign,
                Grid.from_coords([pd.Index(cells, name=f"{name}_cell")]),
                self.linopy,
            )
            self.linopy.add_constraints(constraint, name=name, freeze=True)
            self._row_count += len(cells)
        return rows

    def pay(self, cost: Linear) -> None:
        """Add every cell to the objective."""
        self._cost += _grand_total(cost)

    def pay_squared(self, variable: Variable, factor: ArrayLike) -> None:
        """Add factor × variable² to the objective."""
        self._squares += _grand_total(variable * factor)

    def program(self) -> Program:
        columns = len(self._labels)
        cost = np.bincount(self._cost.column, self._cost.coefficient, columns).astype(float)
        terms = xr.Dataset({"coeffs": ("_term", cost), "vars": ("_term", self._labels)})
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


def _grand_total(expression: Linear) -> Linear:
    constant = np.asarray(expression.constant.sum())
    return Linear(constant, np.zeros_like(expression.cell), expression.column, expression.coefficient)
