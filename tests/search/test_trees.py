"""The tree that looks for schedules and the one that proves, against HiGHS."""

import math
from dataclasses import replace

import numpy as np
import pytest

from forebay.engine.search import proof_tree, thresholds
from forebay.engine.search.proof_tree import ProofTree
from forebay.engine.solvers import highs
from forebay.engine.solvers.interface import Request
from forebay.engine.solvers.native.certificate import Certifier, with_limits
from forebay.engine.solvers.native.simplex import Simplex
from forebay.engine.solvers.native.tree import Tree
from forebay.engine.threads import in_background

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
    outcome, expected = ProofTree(program, request).run(math.inf), optimum(program)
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
        "gives_up": ("solve", lambda lp, cutoff: solve(lp, cutoff) and random.random() < 0.7),
    }
    monkeypatch.setattr(Simplex, *faults[fault])
    assert ProofTree(program, REQUEST).run(10**4).bound <= optimum(program) + 1e-6


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6])
def test_a_certificate_is_tight_at_the_best_duals_and_valid_at_any(seed):
    program = random_program(seed)
    solution, integers = highs.Lp(program, 1, lambda: False).solve(60), np.flatnonzero(program.integer)
    certifier, limits = (
        Certifier(with_limits(program), integers),
        (program.lower[integers], program.upper[integers]),
    )
    assert certifier.bound(solution.row_duals, *limits)[0] == pytest.approx(solution.objective)
    for noise in np.random.default_rng(seed).normal(0, 0.01, (20, program.rows)):
        assert certifier.bound(solution.row_duals + noise, *limits)[0] <= solution.objective + 1e-9
        assert not certifier.is_infeasible(noise, *limits)
    assert optimum(with_limits(program)) == pytest.approx(optimum(program))


@pytest.mark.parametrize(("threads", "pivots"), [(1, 0), (1, math.inf), (2, math.inf)])
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_tree_and_the_solver_share_a_proof(seed, threads, pivots, monkeypatch):
    monkeypatch.setattr(thresholds, "PROOF_PIVOTS", pivots)
    program = random_program(seed, columns=60, rows=30)
    start = highs.solve_mip(replace(program, cost=np.abs(program.cost)), REQUEST).x
    request, expected = replace(REQUEST, threads=threads, start=start), optimum(program)
    outcome = in_background(lambda: proof_tree.solve_mip(program, request)).result()
    assert outcome.finished
    assert expected * (1 - 2 * GAP) <= outcome.bound <= expected + 1e-6
    assert program.objective(outcome.x) <= expected * (1 + 2 * GAP)


def test_a_proof_that_cannot_reach_its_gap_gives_way_at_once(monkeypatch):
    program, duals = random_program(0), Simplex.row_duals.fget
    monkeypatch.setattr(Simplex, "row_duals", property(lambda lp: 0 * duals(lp)))
    tree = ProofTree(program, REQUEST)
    assert not tree.run(math.inf).finished
    assert tree._nodes
