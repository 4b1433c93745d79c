"""Rows on demand reach the optimum of the full angle formulation."""

from random import Random

import pytest

from forebay import solve, verify
from forebay.case import parse_case
from forebay.engine import solve_with
from tests.engine.parts import EVERY_STEP

from ..engine.parts import with_options
from ..engine.test_properties import assert_reaches, optimum
from ..engine.test_scale import scaled, times
from .oracle import cheapest_by_enumeration, cheapest_by_milp
from .random_networks import random_networked_case


@pytest.mark.parametrize("seed", range(30))
def test_the_optimum_is_that_of_the_angle_formulation(seed):
    case = random_networked_case(seed)
    cost = cheapest_by_milp(case)
    assert_reaches(solve(case), cost)
    assert_reaches(solve(with_options(case, extra_stages=False)), cost)
    assert_reaches(solve_with(case, EVERY_STEP), cost)


@pytest.mark.parametrize("seed", range(100, 112))
def test_the_optimum_equals_enumeration(seed):
    thermal, periods = (2, 2) if seed % 2 else (1, 3)
    case = random_networked_case(seed, buses=3, thermal=thermal, psh_units=0, periods=periods)
    cost = cheapest_by_enumeration(case)
    assert_reaches(solve(case), cost)
    assert_reaches(solve_with(case, EVERY_STEP), cost)


@pytest.mark.parametrize("seed", range(200, 206))
def test_gurobi_reaches_the_same_optimum(seed):
    pytest.importorskip("gurobipy")
    case = random_networked_case(seed, thermal=2, periods=3, solver="gurobi")
    assert_reaches(solve(case), cheapest_by_milp(case))


@pytest.mark.parametrize("seed", range(300, 308))
def test_the_order_of_buses_and_lines_does_not_matter(seed):
    case = random_networked_case(seed, always_feasible=True)
    document = case.model_dump()
    document["network"]["buses"].reverse()
    Random(seed).shuffle(document["network"]["lines"])
    result, other = solve(case), solve(parse_case(document))
    assert_reaches(other, optimum(result))
    assert verify(case, other).violations == []


@pytest.mark.parametrize("seed", range(400, 410))
def test_other_units_scale_the_answer(seed):
    random, case = Random(seed), random_networked_case(seed, always_feasible=True)
    money, power = random.choice([1e-6, 1e6, 16_000]), random.choice([1e-4, 1e-2, 1e3])
    document = scaled(case.model_dump(), money, power)
    plain, other = solve(case), solve(parse_case(document))
    assert plain.status == other.status == "optimal"
    assert other.total_cost / (money * power) == pytest.approx(plain.total_cost, rel=1e-7)
    for id, prices in plain.prices.nodal_per_mwh.items():
        assert times(other.prices.nodal_per_mwh[id], 1 / money) == pytest.approx(prices, rel=1e-6, abs=1e-5)
    for line, expected in zip(other.lines, plain.lines, strict=True):
        assert times(line.flow_mw, 1 / power) == pytest.approx(expected.flow_mw, abs=1e-5)
