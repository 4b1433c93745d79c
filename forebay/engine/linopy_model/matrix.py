"""From a model's rows to a labelled linopy model, and from that back to a program."""

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy.csr import Grid
from scipy import sparse

from forebay.arrays import Ints

from ..model.builder import Builder, Family
from ..model.whole import Model
from ..solvers.program import Program

CONSTANTS = {"one": 1.0, "no_terms": 0.0}
"""Fixed variables. linopy refuses a constant in the objective, and drops a row that has no variable."""


def through_linopy(own: Model) -> Program:
    """Build the labelled linopy model in the search's units, and read the program from that alone."""
    model = linopy.Model()
    labels = fill(model, own.setting.builder, own.program, frozen=True)
    matrices, place = model.matrices, model.variables.label_index.label_to_pos
    assert matrices.A is not None
    columns = place[labels]
    entries = matrices.A[:, columns]
    entries.sort_indices()
    entries.indptr, entries.indices = entries.indptr.astype(np.int64), entries.indices.astype(np.int64)
    return Program(
        cost=matrices.c[columns],
        quadratic=squares_of(model).diagonal()[labels],
        lower=matrices.lb[columns],
        upper=matrices.ub[columns],
        integer=matrices.vtypes[columns] != "C",
        matrix=entries,
        row_lower=np.where(matrices.sense == "<", -np.inf, matrices.b),
        row_upper=np.where(matrices.sense == ">", np.inf, matrices.b),
        offset=float(matrices.c[place[int(model.variables["one"].labels)]]),
    )


def fill(model: linopy.Model, builder: Builder, program: Program, *, frozen: bool = False) -> Ints:
    """Returns linopy's label for each column. Frozen rows are quicker, but cannot be selected or changed."""
    labels = np.zeros(program.columns, dtype=int)
    for name, family in builder.variables.items():
        _add_variables(model, name, family, program, labels)
    one, no_terms = (int(model.add_variables(at, at, name=name).labels) for name, at in CONSTANTS.items())

    entries, is_empty = program.matrix, np.diff(program.matrix.indptr) == 0
    by_label = sparse.csr_array(
        (
            np.insert(entries.data, entries.indptr[:-1][is_empty], 1),
            np.insert(labels[entries.indices], entries.indptr[:-1][is_empty], no_terms),
            entries.indptr + np.append(0, np.cumsum(is_empty)),
        ),
        (program.rows, no_terms + 1),
    )
    for name, family in builder.rows.items():
        cells = np.flatnonzero(family.positions >= 0)
        rows = slice(family.positions.flat[cells[0]], family.positions.flat[cells[-1]] + 1)
        lower, upper = program.row_lower[rows], program.row_upper[rows]
        sign = "=" if (lower == upper).all() else "<=" if np.isinf(lower).all() else ">="
        limits, grid = upper if sign == "<=" else lower, Grid.from_coords(_coords(family))
        constraint = linopy.CSRConstraint(by_label[rows], cells, limits.copy(), sign, grid, model)
        linopy.Model.add_constraints(
            model, constraint, name=name, freeze=frozen
        )  # Past any checks on users' rows.

    model.add_objective(_objective(model, program, labels, one))
    return labels


def squares_of(model: linopy.Model) -> sparse.csr_array:
    """By label and label: the objective's factor on the product of the two variables."""
    expression, size = model.objective.expression, len(model.variables.label_index.label_to_pos)
    if not isinstance(expression, linopy.QuadraticExpression):
        return sparse.csr_array((size, size))
    pairs = expression.vars.transpose("_factor", "_term").values
    is_product = (pairs >= 0).all(axis=0)
    return sparse.csr_array((expression.coeffs.values[is_product], pairs[:, is_product]), (size, size))


def _coords(family: Family) -> list[pd.Index]:
    return [pd.Index(axis.labels, name=axis.name) for axis in family.axes]


def _add_variables(model: linopy.Model, name: str, family: Family, program: Program, labels: Ints) -> None:
    """A linopy variable is integer in all its cells or in none, so a mixed family becomes two."""
    coords, columns = _coords(family), family.positions
    lower, upper = (xr.DataArray(limits[columns], coords) for limits in (program.lower, program.upper))
    for is_integer in (True, False):
        if (exists := (columns >= 0) & (program.integer[columns] == is_integer)).any():
            own_name = f"{name}_in_part" if name in model.variables else name
            mask = None if exists.all() else xr.DataArray(exists, coords)
            added = model.add_variables(lower, upper, name=own_name, mask=mask, integer=is_integer)
            labels[columns[exists]] = added.labels.values[exists]


def _objective(
    model: linopy.Model, program: Program, labels: Ints, one: int
) -> linopy.LinearExpression | linopy.QuadraticExpression:
    paid = np.flatnonzero(program.cost)
    factors, linear = np.append(program.cost[paid], program.offset), np.append(labels[paid], one)
    if not len(curved := np.flatnonzero(program.quadratic)):
        terms = xr.Dataset({"coeffs": ("_term", factors), "vars": ("_term", linear)})
        return linopy.LinearExpression(terms, model)
    pairs = np.hstack([np.tile(labels[curved], (2, 1)), [linear, np.full(len(linear), -1)]])
    factors = np.append(program.quadratic[curved], factors)
    terms = xr.Dataset({"coeffs": ("_term", factors), "vars": (("_factor", "_term"), pairs)})
    return linopy.QuadraticExpression(terms, model)
