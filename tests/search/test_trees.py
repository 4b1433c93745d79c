"""Our own tree, looking for solutions and proving bounds, against HiGHS."""

import math
from dataclasses import replace

import numpy as np
import pytest

from forebay.engine.solvers import highs
from forebay.engine.solvers.interface import Request
from forebay.engine.solvers.native import proof
from forebay.engine.solvers.native.certificate import Certifier, with_limits
from forebay.engine.solvers.native.proof import CertifiedTree
from forebay.engine.solvers.native.simplex import Simplex
from forebay.engine.solvers.native.tree import Tree

from .random_programs import keeps, optimum, random_program

GAP = 1e-4
REQUEST = Request(gap=GAP, seconds=600, threads=1)


@pytest.mark.parametrize("seed", range(30))
def test_a_dive_finds_a_solution_and_enough_pivots_the_best(seed):
    program = random_program(seed)
    tree, expected = Tree(program, lambda: False), optimum(program)
    tree.dive(np.arange(program.columns) // 4, np.full(program.columns, seed % 2 == 0), 10**6)
    assert (tree.best is not None) == (expected < math.inf)
    tree.improve(0.01, 10**6)
    assert tree.excess == 0 or tree.excess <= 0.01
    if tree.best is not None:
        assert keeps(program, tree.best)
        assert program.objective(tree.best) == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("seed", range(60))
def test_a_proof_brackets_the_optimum(seed):
    program, bounds = random_program(seed), []
    request = replace(REQUEST, should_stop=lambda bound: bounds.append(bound))
    outcome, expected = CertifiedTree(program, request).prove(math.inf), optimum(program)
    assert outcome.finished
    assert max(*bounds, outcome.bound) <= expected + 1e-6
    if expected < math.inf:
        assert keeps(program, outcome.x)
        assert program.objective(outcome.x) * (1 - GAP) <= outcome.bound + 1e-9
    else:
        assert (outcome.x, outcome.bound) == (None, math.inf)


@pytest.mark.parametrize("fault", ["duals", "ray", "gives_up"])
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6])
def test_a_faulty_simplex_method_proves_nothing_false(seed, fault, monkeypatch):
    program, random, solve = random_program(seed), np.random.default_rng(seed), Simplex.solve
    duals = Simplex.row_duals.fget
    faults = {
        "duals": ("row_duals", property(lambda lp: duals(lp) * random.uniform(0.5, 1.5, program.rows))),
        "ray": ("ray", property(lambda lp: random.normal(size=program.rows))),
        "gives_up": ("solve", lambda lp, cutoff=math.inf: solve(lp, cutoff) and random.random() < 0.7),
    }
    monkeypatch.setattr(Simplex, *faults[fault])
    assert CertifiedTree(program, REQUEST).prove(10**4).bound <= optimum(program) + 1e-6


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6])
def test_a_certificate_is_tight_at_the_best_duals_and_valid_at_any(seed):
    program = random_program(seed)
    solution, integers = highs.Lp(program, 1, lambda: False).solve(60), np.flatnonzero(program.integer)
    certifier, limits = (
        Certifier(with_limits(program), integers),
        (program.lower[integers], program.upper[integers]),
    )
    assert certifier.bound(solution.row_duals, *limits)[0] + program.offset == pytest.approx(
        solution.objective
    )
    for noise in np.random.default_rng(seed).normal(0, 0.01, (20, program.rows)):
        assert (
            certifier.bound(solution.row_duals + noise, *limits)[0] + program.offset
            <= solution.objective + 1e-9
        )
        assert not certifier.is_infeasible(noise, *limits)
    assert optimum(with_limits(program)) == pytest.approx(optimum(program))


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_as_a_solver_it_improves_on_a_start_and_counts_the_offset(seed):
    program = replace(random_program(seed, columns=60, rows=30), offset=1000.0)
    start = highs.solve_mip(replace(program, cost=np.abs(program.cost)), REQUEST).x
    outcome, expected = proof.solve_mip(program, replace(REQUEST, start=start)), optimum(program)
    assert outcome.finished
    assert expected * (1 - 2 * GAP) <= outcome.bound <= expected + 1e-6
    assert program.objective(outcome.x) <= expected * (1 + 2 * GAP)


def test_a_proof_gives_way_when_it_looks_like_needing_too_many_pivots():
    program = random_program(0, columns=60, rows=30)
    short, full = (CertifiedTree(program, REQUEST).prove(pivots) for pivots in (0, math.inf))
    assert (short.finished, full.finished) == (False, True)
    assert short.bound <= optimum(program)


def test_a_proof_that_cannot_reach_its_gap_gives_way_at_once(monkeypatch):
    program, duals = random_program(0), Simplex.row_duals.fget
    full = CertifiedTree(program, REQUEST).prove(math.inf)
    monkeypatch.setattr(Simplex, "row_duals", property(lambda lp: 0 * duals(lp)))
    outcome = CertifiedTree(program, REQUEST).prove(math.inf)
    assert not outcome.finished
    assert outcome.nodes < full.nodes
