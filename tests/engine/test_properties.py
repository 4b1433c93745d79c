"""Seeded random cases, held to answers that are found some other way."""

import math
import subprocess
import sys

import pytest

from forebay import SolveError, solve
from forebay.case.examples.system import example_case
from forebay.engine.entry import solve_with
from tests.engine.parts import EVERY_STEP

from .enumeration import cheapest_by_enumeration
from .parts import FORMULATIONS, with_options
from .random_cases import FEATURES, LINEAR, TOTALS_ONLY, random_case

# Thermal units, PSH units and periods that leave at most a few hundred commitments.
TINY = [(2, 0, 4), (1, 1, 3), (1, 2, 2), (2, 1, 2)]


def optimum(result):
    assert result.status in ("optimal", "infeasible")
    return result.total_cost if result.has_schedule else math.inf


def assert_reaches(result, cost):
    """Each side is within a gap of 1e-6 of the true optimum."""
    assert optimum(result) == pytest.approx(cost, rel=2e-6, abs=1e-4)
    if result.has_schedule:
        assert result.lower_bound <= cost + 1e-7 * max(abs(cost), 1)
        assert result.gap <= 1e-6 + 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_the_optimum_equals_enumeration(seed):
    thermal, psh_units, periods = TINY[seed % len(TINY)]
    case = random_case(seed, thermal=thermal, psh_units=psh_units, periods=periods, features=LINEAR)
    assert_reaches(solve(case), cheapest_by_enumeration(case))


@pytest.mark.parametrize("seed", range(10))
def test_three_formulations_reach_one_optimum(seed):
    case = random_case(seed, features=TOTALS_ONLY, extra_stages=False)
    standard, *others = (solve(with_options(case, formulation=name)) for name in FORMULATIONS)
    for result in others:
        assert_reaches(result, optimum(standard))


@pytest.mark.parametrize("seed", range(100, 114))
def test_every_feature_under_aggregation_and_the_extra_stages(seed):
    case = random_case(seed, plants=2 if seed % 6 == 0 else 1, features=FEATURES)
    plain = optimum(solve(with_options(case, formulation="standard", extra_stages=False)))
    assert_reaches(solve(with_options(case, formulation="aggregated", extra_stages=False)), plain)
    assert_reaches(solve_with(case, EVERY_STEP), plain)


@pytest.mark.parametrize("seed", range(200, 208))
def test_highs_and_gurobi_reach_one_optimum(seed):
    pytest.importorskip("gurobipy")
    # Small enough for the licence that comes with the package, also with quadratic costs.
    case = random_case(seed, thermal=2, psh_units=2, periods=3)
    result = solve(with_options(case, solver="gurobi"))
    assert result.stats.solver == "gurobi"
    assert_reaches(result, optimum(solve(case)))


def test_gurobis_size_limit_is_a_clear_error():
    gurobipy = pytest.importorskip("gurobipy")
    with gurobipy.Env(params={"OutputFlag": 0}) as environment, gurobipy.Model(env=environment) as probe:
        probe.addVars(3000)
        try:
            probe.optimize()
        except gurobipy.GurobiError:
            pass
        else:
            pytest.skip("this Gurobi licence has no size limit")
    with pytest.raises(SolveError, match=r"(?i)licen[cs]e"):
        solve(with_options(example_case(thermal=40), solver="gurobi", extra_stages=False))


def test_a_missing_gurobi_is_a_clear_error():
    script = (
        "import sys; sys.modules['gurobipy'] = None\n"
        "from forebay import Case, SolveError, solve\n"
        "unit = {'id': 'a', 'min_mw': 1, 'max_mw': 9, 'cost': {'linear': 1}}\n"
        "try: solve(Case(demand_mw=[5], thermal_units=[unit], options={'solver': 'gurobi'}))\n"
        "except SolveError as error: print(error)"
    )
    printed = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert "install" in printed
