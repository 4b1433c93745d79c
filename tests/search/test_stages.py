"""The extra stages, forced on for small cases, against the plain model."""

import math
from dataclasses import replace

import pytest

from forebay import load_case, solve
from forebay.case.scale import Scale
from forebay.engine.build import build_model
from forebay.engine.clock import Clock
from forebay.engine.entry import solve_with
from forebay.engine.search import thresholds
from forebay.engine.search.decomposition import Decomposition
from forebay.engine.search.incumbent import Search
from forebay.engine.search.mip import attempt
from forebay.engine.search.narrowing import hold_outputs, narrow, threshold_for
from forebay.engine.search.tuning import Tuning
from forebay.engine.solvers.highs import Lp
from tests.engine.random_cases import feasible_case, random_case

SIZE = {"thermal": 5, "psh_units": 2, "periods": 7}


def check_same_optimum(seed, gap):
    plain = solve(random_case(seed, **SIZE, extra_stages=False))
    staged = solve_with(random_case(seed, **SIZE, gap=gap), Tuning(force_stages=True))
    assert staged.status == plain.status
    assert "bound" not in plain.stats.seconds
    if plain.has_schedule:
        assert "bound" in staged.stats.seconds
        assert staged.gap <= gap
        assert staged.lower_bound <= plain.total_cost + 1e-7 * abs(plain.total_cost)
        assert staged.total_cost >= plain.lower_bound - 1e-7 * abs(plain.total_cost)


@pytest.mark.parametrize("seed", range(30))
def test_stages_reach_the_plain_optimum(seed):
    check_same_optimum(seed, gap=(1e-6, 1e-3, 2e-2)[seed % 3])


@pytest.mark.parametrize("seed", range(12))
def test_no_narrowed_model_proves_too_much(seed):
    case = feasible_case(seed, **SIZE, extra_stages=False)
    optimum = solve(case).total_cost
    allowed = optimum + 1e-7 * abs(optimum)
    search = Search(build_model(case, scale=Scale()), case.options, Tuning(), Clock(600))
    search.tangents.spread(4)
    decomposition = Decomposition(search)
    relaxation = decomposition.bound(300)
    assert relaxation.bound <= allowed
    relaxation = replace(relaxation, on=decomposition.dive(relaxation, 300)[-1].on)
    assert search.bound == relaxation.bound
    for cells in (0, 3, 10):
        core = narrow(search, relaxation, threshold_for(relaxation, cells))
        attempt(search, hold_outputs(search, relaxation, core.program, 0.02), gap=0)
        attempt(search, core.program, gap=0, bound_outside=core.bound_outside)
        assert -math.inf < search.bound <= allowed


def test_the_dive_finds_the_small_unit_that_replaces_a_sliver_of_a_large_one(monkeypatch):
    """The mixture covers the last 10 MW with a tenth of `large`, at 15 per MWh, where `small` loses money."""
    units = [
        {"id": "base", "min_mw": 0, "max_mw": 100, "cost": {"linear": 5}, "must_run": True},
        {"id": "large", "min_mw": 0, "max_mw": 100, "cost": {"linear": 10, "no_load": 500}},
        {"id": "small", "min_mw": 0, "max_mw": 10, "cost": {"linear": 20, "no_load": 10}},
    ]
    case = load_case({"demand_mw": [110], "thermal_units": units}, options={"threads": 1})
    search = Search(build_model(case, scale=Scale()), case.options, Tuning(), Clock(600))
    monkeypatch.setattr(thresholds, "CUT_ROUNDS", 0)  # A cut would see it first.
    decomposition = Decomposition(search)
    relaxation = decomposition.bound(300)
    assert relaxation.bound == pytest.approx(500 + 150, rel=1e-4)
    assert relaxation.on[:, 0] == pytest.approx([1, 0.1, 0])
    assert max(step.on[2, 0] for step in decomposition.dive(relaxation, 300)) > 0
    assert search.bound == relaxation.bound


@pytest.mark.parametrize("seed", range(10))
def test_capacity_rows_cut_off_no_solution_of_the_model(seed):
    """Not even one of its relaxation: the least that each row can have to spare is not negative."""
    model = build_model(feasible_case(seed, **SIZE))
    program, cut = model.program, model.program.with_rows(model.capacity_rows)
    assert cut.rows == program.rows + SIZE["periods"]
    for row in range(program.rows, cut.rows):
        activity = replace(program, cost=cut.matrix[[row]].toarray()[0], offset=0)
        assert Lp(activity, 1, lambda: False).solve(60).objective >= cut.row_lower[row] - 1e-6
