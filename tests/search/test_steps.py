"""The steps, forced on for small cases, against the plain model."""

import math
from dataclasses import replace
from types import SimpleNamespace

import pytest

from forebay import load_case, solve
from forebay.case.examples.system import example_case
from forebay.engine.build import build_model
from forebay.engine.entry import solve_with
from forebay.engine.lagrangian.fleet_master import FleetMaster
from forebay.engine.resources.psh import steadiest
from forebay.engine.search.heuristics.dive import Dive
from forebay.engine.search.mip import attempt
from forebay.engine.search.plan import PLAN
from forebay.engine.search.restriction import Restriction, by_reduced_cost, hold_outputs, threshold_for
from forebay.engine.solvers import gurobi, highs
from forebay.engine.solvers.highs import Lp
from tests.engine.parts import EVERY_STEP, with_options
from tests.engine.random_cases import LINEAR, feasible_case, random_case
from tests.engine.random_composed import composed_case

from .forcing import STAGES, after, ample, check_against, plain_optimum, steps_of

SIZE = {"thermal": 5, "psh_units": 2, "periods": 7}


def check_same_optimum(seed, gap):
    plain = solve(random_case(seed, **SIZE, extra_stages=False))
    staged = solve_with(random_case(seed, **SIZE, gap=gap), EVERY_STEP)
    assert staged.status == plain.status
    assert "bound" not in plain.stats.seconds
    if plain.has_schedule:
        assert "bound" in staged.stats.seconds
        assert staged.gap <= gap
        assert staged.lower_bound <= plain.total_cost + 1e-7 * abs(plain.total_cost)
        assert staged.total_cost >= plain.lower_bound - 1e-7 * abs(plain.total_cost)


@pytest.mark.parametrize("seed", range(30))
def test_the_steps_reach_the_plain_optimum(seed):
    check_same_optimum(seed, gap=(1e-6, 1e-3, 2e-2)[seed % 3])


@pytest.mark.parametrize("seed", range(12))
def test_no_restriction_proves_too_much(seed):
    case = feasible_case(seed, **SIZE, extra_stages=False)
    optimum = solve(case).total_cost
    allowed = optimum + 1e-7 * abs(optimum)
    search, scheduler = after(with_options(case, extra_stages=True), tuning=STAGES["neighbourhoods"])
    bound = search.bound
    assert bound <= allowed
    scheduler.take(Dive)
    assert search.bound == bound
    for cells in (0, 3, 10):
        restriction = by_reduced_cost(search, search.relaxed, threshold_for(search, cells))
        attempt(
            search,
            Restriction(hold_outputs(search, search.relaxed, restriction.program, 0.02)),
            ample(),
            gap=0,
        )
        attempt(search, restriction, ample(), gap=0)
        assert -math.inf < search.bound <= allowed


@pytest.mark.parametrize("name", sorted(PLAN.names - {"proof"}))
def test_the_optimum_needs_no_step_but_the_proof(name):
    case = composed_case(sorted(PLAN.names).index(name) % 4 + 3, thermal=4, periods=4)
    tuning = replace(EVERY_STEP, without=frozenset({name}))
    result, optimum = solve_with(with_options(case, gap=1e-6), tuning), plain_optimum(case)
    assert name not in steps_of(result)
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(optimum, rel=2e-6))


def test_the_steps_account_for_the_search_and_say_what_ran():
    result = solve(with_options(example_case(thermal=12, psh_units=2), threads=1))
    steps, seconds = steps_of(result), result.stats.seconds
    assert {"column_generation", "restricted_lp", "first_pass"} <= steps.keys()
    searching = sum(seconds.get(phase, 0) for phase in ("bound", "search", "proof"))
    assert sum(step.seconds for step in steps.values()) == pytest.approx(searching, abs=0.05)
    assert 0 < sum(step.bound_gain for step in steps.values()) < result.total_cost
    assert result.stats.solvers_used == ["highs", "native"]
    assert solve(with_options(example_case(thermal=3, psh_units=1, periods=4))).stats.solvers_used == [
        "highs"
    ]


@pytest.mark.parametrize("pricing", ["fixed_commitment", "convex_hull"])
def test_whoever_asks_for_gurobi_gets_it_for_every_mip_that_proves_a_bound(pricing, monkeypatch):
    pytest.importorskip("gurobipy")
    case = composed_case(101, features=LINEAR)
    optimum, by_gurobi, solve_mip = plain_optimum(case), [], gurobi.solve_mip
    monkeypatch.setattr(gurobi, "solve_mip", lambda *given: by_gurobi.append(1) or solve_mip(*given))
    # Naming a plant's units with the fewest starts is a MIP too, but it proves nothing.
    monkeypatch.setattr(steadiest, "highs", SimpleNamespace(solve_mip=highs.solve_mip))
    monkeypatch.setattr(highs, "solve_mip", lambda *_: pytest.fail("HiGHS was given a MIP"))
    result = check_against(
        optimum, case, EVERY_STEP, solver="gurobi", gap=1e-7, pricing=pricing, formulation="standard"
    )
    assert by_gurobi
    assert "gurobi" in result.stats.solvers_used
    assert "tree_proof" not in steps_of(result)


def test_the_dive_finds_the_small_unit_that_replaces_a_sliver_of_a_large_one():
    """The relaxation covers the last 10 MW with a tenth of `large`, at 15 per MWh; `small` loses there."""
    units = [
        {"id": "base", "min_mw": 0, "max_mw": 100, "cost": {"linear": 5}, "must_run": True},
        {"id": "large", "min_mw": 0, "max_mw": 100, "cost": {"linear": 10, "no_load": 500}},
        {"id": "small", "min_mw": 0, "max_mw": 10, "cost": {"linear": 20, "no_load": 10}},
    ]
    case = load_case({"demand_mw": [110], "thermal_units": units}, options={"threads": 1})
    search, scheduler = after(case, tuning=STAGES["neighbourhoods"])
    bound, on = search.bound, search.thermal.on
    assert bound == pytest.approx(500 + 150, rel=1e-4)
    assert on.value(search.relaxed)[:, 0] == pytest.approx([1, 0.1, 0])
    assert scheduler.take(Dive)
    assert on.value(search.explored)[2, 0] > 0
    assert search.bound == bound


@pytest.mark.parametrize("seed", range(10))
def test_capacity_rows_cut_off_no_solution_of_the_model(seed):
    """Not even one of its relaxation: the least that each row can have to spare is not negative."""
    model = build_model(feasible_case(seed, **SIZE))
    program, cut = model.program, model.program.with_rows(model.capacity_rows)
    assert cut.rows == program.rows + SIZE["periods"]
    for row in range(program.rows, cut.rows):
        activity = replace(program, cost=cut.matrix[[row]].toarray()[0], offset=0)
        assert Lp(activity, 1, lambda: False).solve(60).objective >= cut.row_lower[row] - 1e-6


def test_the_search_goes_on_if_the_first_master_runs_out_of_time(monkeypatch):
    case = feasible_case(1, **SIZE)
    optimum = plain_optimum(case)
    monkeypatch.setattr(FleetMaster, "solve", lambda *_: None)
    assert solve_with(case, STAGES["neighbourhoods"]).total_cost == pytest.approx(optimum)
