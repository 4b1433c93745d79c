"""Our simplex method, against HiGHS."""

import math

import numpy as np
import pytest

from forebay.case.examples.system import example_case
from forebay.engine.build import build_model
from forebay.engine.solvers.native import simplex
from forebay.engine.solvers.native.factors import empty_factors
from forebay.engine.solvers.native.simplex import Simplex
from forebay.engine.solvers.native.standard_form import Optimum
from forebay.engine.solvers.program import Program

from .random_programs import keeps, optimum, random_program


def never():
    return False


def check(lp, is_solved, program):
    expected = optimum(program.relaxed())
    assert is_solved == (expected < math.inf)
    if is_solved:
        assert keeps(program.relaxed(), lp.x)
        assert program.objective(lp.x) == pytest.approx(expected, abs=0.01, rel=1e-7)


@pytest.mark.parametrize("seed", range(40))
def test_it_stays_right_as_bounds_come_and_go(seed):
    program, random = random_program(seed), np.random.default_rng(seed)
    lp, integers = Simplex(program, never), np.flatnonzero(program.integer)
    check(lp, lp.solve(), program)
    for _ in range(5):
        chosen = random.choice(integers, 3, replace=False)
        narrowed = program.fixed(
            chosen, np.rint(random.uniform(program.lower[chosen], program.upper[chosen]))
        )
        lp.set_bounds(integers, narrowed.lower[integers], narrowed.upper[integers])
        check(lp, lp.solve(), narrowed)


@pytest.mark.parametrize("seed", range(20))
def test_any_columns_will_do_for_a_first_basis(seed):
    program, random = random_program(seed), np.random.default_rng(seed)
    basis = random.random(program.columns + program.rows) < seed / 20
    lp = Simplex(program, never, Optimum(basis, program.lower))
    assert lp.basis.sum() == program.rows
    check(lp, lp.solve(), program)


@pytest.mark.parametrize("seed", range(10))
def test_rows_that_are_left_out_at_first_hold_in_the_end(seed):
    program = random_program(seed)
    lp, row = Simplex(program, never), np.arange(program.rows)
    check(lp, lp.solve_in_steps([row > 5, row > 12]), program)


def test_a_whole_day_with_too_little_room_for_its_factors(monkeypatch):
    first = iter([0])
    monkeypatch.setattr(
        simplex, "empty_factors", lambda rows, room: empty_factors(rows, next(first, room) + 1)
    )
    program = build_model(example_case(thermal=12, psh_units=2)).program
    linear = Program(**vars(program) | {"quadratic": 0 * program.quadratic})
    lp = Simplex(linear, never)
    check(lp, lp.solve(), linear)
    assert lp.pivots > 300


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6, 7, 8])
def test_a_trial_claims_no_more_than_is_true_and_leaves_no_trace(seed):
    program = random_program(seed)
    lp = Simplex(program, never)
    assert lp.solve()
    x, root = lp.x, optimum(program.relaxed())
    column = np.argmax(program.integer * np.abs(x - np.rint(x)))
    sides = (
        program.bounded([column], -np.inf, np.floor(x[column])),
        program.bounded([column], np.ceil(x[column]), np.inf),
    )
    true = np.array([optimum(side.relaxed()) - root for side in sides])
    assert (np.array(lp.strong_branch(column, math.inf, 1)) <= true + 0.01).all()
    assert lp.strong_branch(column, math.inf, 50) == pytest.approx(true, abs=0.01)
    pivots = lp.pivots
    assert lp.solve()
    assert lp.pivots == pivots
    assert lp.x == pytest.approx(x)


def test_it_stops_at_a_cutoff():
    whole, cut = (Simplex(random_program(0), never) for _ in range(2))
    first = whole.objective
    assert whole.solve()
    assert not cut.solve((first + whole.objective) / 2)
    assert cut.pivots < whole.pivots
