"""Dropping what the bounds have settled never drops a row that matters."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from forebay.engine.solvers.program import Program, reduce


class KeepsZeros(sparse.csr_array):
    """Clipping stores its zeros and shares the indices, as in SciPy 1.14 and 1.15."""

    def maximum(self, other):
        return KeepsZeros((np.maximum(self.data, other), self.indices, self.indptr), self.shape)

    def minimum(self, other):
        return KeepsZeros((np.minimum(self.data, other), self.indices, self.indptr), self.shape)


def with_zeros_stored(dense):
    row, column = np.indices(dense.shape).reshape(2, -1)
    matrix = KeepsZeros((dense.ravel(), (row, column)))
    assert matrix.nnz == dense.size
    return matrix


def program_of(cost, lower, upper, matrix, row_lower, row_upper):
    zero = np.zeros(len(cost))
    return Program(
        np.array(cost), zero, np.array(lower), np.array(upper), zero > 0, matrix, row_lower, row_upper
    )


def optimum(program):
    if program is None:
        return np.inf
    if not program.columns:
        return program.offset
    rows = LinearConstraint(program.matrix.toarray(), program.row_lower, program.row_upper)
    answer = milp(program.cost, constraints=rows, bounds=Bounds(program.lower, program.upper))
    return answer.fun + program.offset if answer.success else np.inf


@pytest.fixture
def demand():
    """Two units meet 5 MW, and the row stores a zero for a third column that has no upper bound."""
    matrix, five = with_zeros_stored(np.array([[1.0, 1.0, 0.0]])), np.array([5.0])
    return program_of([1.0, 2.0, 1.0], [0.0, 0.0, 0.0], [3.0, 9.0, np.inf], matrix, five, five + np.inf)


def test_a_stored_zero_beside_an_endless_bound_keeps_its_row(demand):
    assert optimum(reduce(demand).program) == pytest.approx(3 * 1 + 2 * 2)
    assert demand.matrix.nnz == 3


def test_a_stored_zero_hides_no_contradiction(demand):
    assert reduce(replace(demand, row_lower=np.array([13.0]))) is None


@pytest.mark.parametrize("field", ["lower", "upper", "row_lower", "row_upper", "matrix"])
def test_a_nan_is_an_error(demand, field):
    with pytest.raises(FloatingPointError, match="NaN"):
        reduce(replace(demand, **{field: getattr(demand, field) * np.nan}))


@pytest.mark.parametrize("store", [sparse.csr_array, with_zeros_stored])
def test_the_optimum_is_kept_with_endless_bounds(store):
    for seed in range(60):
        random = np.random.default_rng(seed)
        dense, point = random.choice([0.0, 0, 0, 1, -1, 2], (5, 6)), random.integers(0, 4, 6)
        lower, upper = point - random.choice([0.0, 1, 3], 6), point + random.choice([0, 2, np.inf], 6)
        below, above = random.choice([0, 1, np.inf], (2, 5))
        limits = dense @ point - below, dense @ point + above
        program = program_of(random.uniform(1, 2, 6), lower, upper, store(dense), *limits)
        assert optimum(reduce(program).program) == pytest.approx(optimum(program)), seed
