"""A program as the simplex method wants it: scaled, with a slack for each row, and costs that seldom tie."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ..program import Program
from .pivots import ENDLESS, Problem
from .vectors import Lines

_SCALING_ROUNDS = 4
_LEAST_NOISE, _NOISE_OF_COST = 1e-4, 1e-7


class Optimum(NamedTuple):
    basis: Flags
    """By column, and then by row. It need not be a proper one."""
    x: Floats


class StandardForm(NamedTuple):
    problem: Problem
    row_scale: Floats
    column_scale: Floats
    """One for an integer."""
    way: Floats
    """By variable, in which it could move from where it starts."""


def standard_form(program: Program, optimum: Optimum | None) -> StandardForm:
    """The noise on the costs leaves an optimum optimal."""
    (row_scale, scale), rows = _scales(program), program.rows
    scaled = (program.matrix * scale * row_scale[:, None]).tocsr()
    matrix = sparse.hstack([scaled, sparse.eye_array(rows, format="csr")], format="csr")
    matrix.eliminate_zeros()
    matrix.sort_indices()
    lower = np.append(program.lower / scale, -program.row_upper * row_scale)
    upper = np.append(program.upper / scale, -program.row_lower * row_scale)

    cost = program.cost * scale
    noise = (_LEAST_NOISE + _NOISE_OF_COST * np.abs(cost)) * np.random.default_rng(0).uniform(1, 2, len(cost))
    if optimum:
        x = np.append(optimum.x / scale, -(program.matrix @ optimum.x) * row_scale)
        way = np.where(x - lower <= upper - x, 1.0, -1.0) * ~optimum.basis
        cost += noise * way[: len(cost)]
    else:
        way = np.pad(np.where(cost < 0, -1.0, 1.0), (0, rows))
        # Made cheaper, an endless column cannot look gainful at its true cost, which would spoil a bound.
        cost += noise * np.where(np.isinf(program.upper) & (cost > noise), -1, way[: len(cost)])
    lower, upper = np.nan_to_num([lower, upper], posinf=ENDLESS, neginf=-ENDLESS)
    problem = Problem(_lines(matrix.tocsc()), _lines(matrix), np.pad(cost, (0, rows)), lower, upper)
    return StandardForm(problem, row_scale, scale, way)


def _lines(matrix: sparse.csr_array | sparse.csc_array) -> Lines:
    return Lines(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data)


def _scales(program: Program) -> tuple[Floats, Floats]:
    """By row and by column: powers of two that bring the entries near one."""
    entries = program.matrix.tocoo()
    row, column = (index[entries.data != 0] for index in (entries.row, entries.col))
    size = np.log2(np.abs(entries.data[entries.data != 0]))

    def mean(values: Floats, line: Ints, lines: int) -> Floats:
        return np.asarray(
            np.bincount(line, values, lines) / np.maximum(np.bincount(line, minlength=lines), 1)
        )

    by_column = np.zeros(program.columns)
    for _ in range(_SCALING_ROUNDS):
        by_row = -mean(size + by_column[column], row, program.rows)
        by_column = -mean(size + by_row[row], column, program.columns) * ~program.integer
    by_column, largest = np.round(by_column), np.full(program.rows, -np.inf)
    np.maximum.at(largest, row, size + by_column[column])
    return np.exp2(-np.round(np.where(np.isfinite(largest), largest, 0))), np.exp2(by_column)
