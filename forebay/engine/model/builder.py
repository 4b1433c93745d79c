"""Collects labelled variables, constraints and costs, and reads them out as a Program."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from forebay.arrays import Floats, Ints

from ..solvers.program import Program, Rows
from .linear import Linear, Relation, Variable


@dataclass(frozen=True)
class Axis:
    name: str
    labels: Sequence[Hashable]


Axes = tuple[Axis, ...]


def axis(name: str, labels: Iterable[Hashable]) -> Axis:
    return Axis(name, list(labels))


@dataclass(frozen=True)
class Family:
    """Variables or constraints under one name."""

    axes: Axes
    positions: Ints
    """Each cell's column or row in the program, or −1."""

    def renumbered(self, numbers: Ints, first: int = 0) -> "Family":
        """`numbers` has the new position for each of the old ones, from `first` on."""
        exists, positions = self.positions >= 0, np.full(self.positions.shape, -1)
        positions[exists] = numbers[self.positions[exists] - first]
        return Family(self.axes, positions)

    def name_of(self, name: str, cell: int) -> str:
        """As in cap[thermal=coal, period=3], for a cell of the flattened family."""
        places = zip(self.axes, np.unravel_index(cell, self.positions.shape), strict=True)
        labels = ", ".join(f"{own.name}={own.labels[int(index)]}" for own, index in places)
        return f"{name}[{labels}]" if labels else name


class Builder:
    def __init__(self, periods: int) -> None:
        self.period = Axis("period", range(periods))
        self.variables: dict[str, Family] = {}
        self.rows: dict[str, Family] = {}
        self.size = (0, 0)
        """Rows and columns so far."""
        self._columns: list[Floats] = []
        self._rows: list[Rows] = []
        self._cost = Linear.zeros()
        self._squares = Linear.zeros()

    def by_period(self, prefix: str, *axes: Axis) -> "Block":
        return Block(self, prefix, (*axes, self.period))

    def add_variable(
        self, name: str, axes: Axes, lower: ArrayLike, upper: ArrayLike, integer: ArrayLike, where: ArrayLike
    ) -> Variable:
        variable = Variable(_add_family(self.variables, name, axes, where, self.size[1]))
        self._columns.append(np.array([variable.pick(values) for values in (lower, upper, integer)]))
        self.size = self.size[0], self.size[1] + len(variable.column)
        return variable

    def add_rows(self, name: str, axes: Axes, relation: Relation, where: ArrayLike) -> Ints:
        expression, rows = relation.expression, _add_family(self.rows, name, axes, where, self.size[0])
        if expression.shape != rows.shape:
            raise ValueError(f"{name} has the shape {expression.shape}, but labels for {rows.shape}")
        if len(cells := np.flatnonzero(rows >= 0)):
            limits, endless = -expression.constant.ravel()[cells], np.full(len(cells), np.inf)
            lower, upper = (
                -endless if relation.sign == "<=" else limits,
                endless if relation.sign == ">=" else limits,
            )
            self._rows.append(Rows(expression.matrix(self.size[1])[cells], lower, upper))
            self.size = self.size[0] + len(cells), self.size[1]
        return rows

    def pay(self, cost: Linear) -> None:
        """Add every cell to the objective."""
        self._cost += _grand_total(cost)

    def pay_squared(self, variable: Variable, factor: ArrayLike) -> None:
        """Add factor × variable² to the objective."""
        self._squares += _grand_total(variable * factor)

    def take_program(self) -> Program:
        """Once, at the end: only the labels stay behind."""
        columns, rows = self.size[1], self._rows
        lower, upper, integer = np.hstack(self._columns)
        self._columns, self._rows = [], []
        for block in rows:
            block.entries.resize(len(block.lower), columns)
        return Program(
            cost=np.bincount(self._cost.column, self._cost.coefficient, columns).astype(float),
            quadratic=np.bincount(self._squares.column, self._squares.coefficient, columns).astype(float),
            lower=lower,
            upper=upper,
            integer=integer > 0,
            matrix=sparse.vstack([block.entries for block in rows], format="csr"),
            row_lower=np.concatenate([block.lower for block in rows]),
            row_upper=np.concatenate([block.upper for block in rows]),
            offset=float(self._cost.constant),
        )


@dataclass(frozen=True)
class Block:
    """A way into the builder for families that share their labels and the start of their names."""

    builder: Builder
    prefix: str
    axes: Axes

    def by(self, *axes: Axis) -> "Block":
        """With further axes in front."""
        return replace(self, axes=(*axes, *self.axes))

    def variable(
        self,
        name: str,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
        where: ArrayLike = True,
    ) -> Variable:
        return self.builder.add_variable(self.prefix + name, self.axes, lower, upper, integer, where)

    def require(self, name: str, relation: Relation, where: ArrayLike = True) -> Ints:
        """Add a family of constraints and return their rows. A row without variables is kept."""
        return self.builder.add_rows(self.prefix + name, self.axes, relation, where)


def _add_family(families: dict[str, Family], name: str, axes: Axes, where: ArrayLike, first: int) -> Ints:
    exists = np.broadcast_to(where, [len(item.labels) for item in axes])
    positions = np.where(exists, first - 1 + np.cumsum(exists).reshape(exists.shape), -1)
    if exists.any() and families.setdefault(name, Family(axes, positions)).positions is not positions:
        raise ValueError(f"the name {name} is taken")
    return positions


def _grand_total(expression: Linear) -> Linear:
    constant = np.asarray(expression.constant.sum())
    return Linear(constant, np.zeros_like(expression.cell), expression.column, expression.coefficient)
