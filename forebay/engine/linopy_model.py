"""The model as linopy's: labelled, in the user's units, and with nothing held back."""

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy.csr import Grid
from scipy import sparse

from ..arrays import Ints
from ..case import Case, parse_case
from .build import complete_model
from .model.builder import Family
from .solvers.program import Program


def to_linopy(case: Case) -> linopy.Model:
    """The case as a linopy model, to read, extend or solve yourself. Its optimum is the least total cost.

    Variables and constraints are labelled by id and period. With quadratic costs it needs a solver of MIQPs.
    Raises CaseError for a case that cannot be modelled as asked.
    """
    own = complete_model(parse_case(case.model_dump(warnings=False) if isinstance(case, Case) else case))
    program, builder, model = own.program, own.setting.builder, linopy.Model()
    labels = np.concatenate(
        [_add_variables(model, name, family, program) for name, family in builder.variables.items()]
    )
    # It carries the objective's constant, which linopy refuses, and rows without variables, which it drops.
    one = model.add_variables(1, 1, name="one")
    for name, family in builder.rows.items():
        _add_constraints(model, name, family, program, labels, int(one.labels))

    terms = xr.Dataset({"coeffs": ("_term", program.cost), "vars": ("_term", labels)})
    objective = (
        linopy.LinearExpression(terms.isel(_term=np.flatnonzero(program.cost)), model) + program.offset * one
    )
    if len(curved := np.flatnonzero(program.quadratic)):
        factors = ("_factor", "_term"), np.tile(labels[curved], (2, 1))
        squares = xr.Dataset({"coeffs": ("_term", program.quadratic[curved]), "vars": factors})
        model.add_objective(linopy.QuadraticExpression(squares, model) + objective)
    else:
        model.add_objective(objective)
    return model


def _coords(family: Family) -> list[pd.Index]:
    return [pd.Index(axis.labels, name=axis.name) for axis in family.axes]


def _add_variables(model: linopy.Model, name: str, family: Family, program: Program) -> Ints:
    """Returns linopy's label for each of the family's columns."""
    coords, columns = _coords(family), family.positions
    exists = columns >= 0
    lower, upper, mask = (
        xr.DataArray(values, coords) for values in (program.lower[columns], program.upper[columns], exists)
    )
    added = model.add_variables(
        lower, upper, coords, name, mask, integer=bool(program.integer[columns.max()])
    )
    return np.asarray(added.labels.values[exists])


def _add_constraints(
    model: linopy.Model, name: str, family: Family, program: Program, labels: Ints, one: int
) -> None:
    cells = np.flatnonzero(family.positions >= 0)
    rows = family.positions.ravel()[cells]
    entries, lower, upper = program.matrix[rows].tocoo(), program.row_lower[rows], program.row_upper[rows]
    is_empty = np.bincount(entries.row, minlength=len(rows)) == 0
    places = (
        np.append(entries.row, np.flatnonzero(is_empty)),
        np.append(labels[entries.col], np.full(is_empty.sum(), one)),
    )
    by_label = sparse.csr_array(
        (np.append(entries.data, np.ones(is_empty.sum())), places), (len(rows), one + 1)
    )
    sign = "=" if (lower == upper).all() else "<=" if np.isinf(lower).all() else ">="
    limits = (upper if sign == "<=" else lower) + is_empty
    constraint = linopy.CSRConstraint(by_label, cells, limits, sign, Grid.from_coords(_coords(family)), model)
    model.add_constraints(constraint, name=name, freeze=True)
