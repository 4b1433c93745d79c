"""Seeded random cases with moving offers and every kind of reserve, held to answers found some other way."""

from random import Random

import pytest

from forebay import carry_over, solve, verify
from forebay.engine.entry import solve_with
from tests.engine.parts import EVERY_STEP

from ..network.oracle import cheapest_by_milp
from ..network.random_networks import random_networked_case
from .enumeration import at, cheapest_by_enumeration, commitment_of, dispatch_cost
from .parts import FORMULATIONS, solved, with_options
from .random_cases import LINEAR, TOTALS_ONLY, feasible_case, random_case
from .random_offers import OFFERS, with_offers
from .test_chained_days import DAY, DAYS, joined_result, window
from .test_properties import assert_reaches, optimum
from .test_scale import check_scaling
from .worked_offers import beside_peaker

# Thermal units, PSH units and periods.
TINY = [(1, 0, 4), (2, 0, 2), (1, 1, 2), (1, 0, 3)]
STEP_MW = 0.01


def assert_reached_with_and_without_stages(case, cost):
    assert_reaches(solve(with_options(case, extra_stages=False)), cost)
    assert_reaches(solve_with(case, EVERY_STEP), cost)


@pytest.mark.parametrize("seed", range(10))
def test_the_optimum_equals_enumeration(seed):
    thermal, psh_units, periods = TINY[seed % len(TINY)]
    draw = feasible_case if seed % 3 else random_case
    case = with_offers(
        draw(seed, thermal=thermal, psh_units=psh_units, periods=periods, features=LINEAR), seed
    )
    assert_reached_with_and_without_stages(case, cheapest_by_enumeration(case))


def unit_in_a_corner(seed):
    """Slow, with limits that jump and an outage ahead, so that trips and dead ends are common."""
    random = Random(seed)
    least = [random.choice([10, 10, 30, 55]) for _ in range(4)]
    outage = random.choice([1, 2, 3, 3, None])
    return beside_peaker(
        random.choice([10, 80]),
        4,
        options={"time_limit_s": 60},
        min_mw=least,
        max_mw=[max(mw, random.choice([100, 100, 60, 35])) for mw in least],
        ramp_up_mw_per_hour=random.choice([None, 15, 30]),
        ramp_down_mw_per_hour=random.choice([None, 15, 30]),
        startup_limit_mw=random.choice([None, 20, 40]),
        shutdown_limit_mw=random.choice([None, 20, 20, 40]),
        min_up_hours=random.choice([0, 2, 3, 6]),
        available=[period != outage for period in range(4)],
        initial={"on": True, "hours": 1, "mw": random.choice([None, 15, 45, 60])},
    )


@pytest.mark.parametrize("seed", range(16))
def test_trips_and_dead_ends_under_limits_that_move(seed):
    case = unit_in_a_corner(seed)
    result = solve_with(case, EVERY_STEP)
    assert_reaches(result, cheapest_by_enumeration(case))
    assert result.has_schedule or [reason.id for reason in result.diagnosis] == ["a"]


@pytest.mark.parametrize("seed", range(100, 102))
def test_three_formulations_and_the_stages_reach_one_optimum(seed):
    case = feasible_case(seed, psh_units=2, periods=4, features=TOTALS_ONLY)
    case = with_offers(case, seed, keep_feasible=True)
    staged = solve_with(case, EVERY_STEP)
    assert staged.has_schedule
    for name in FORMULATIONS:
        assert_reaches(solve(with_options(case, formulation=name, extra_stages=False)), optimum(staged))


@pytest.mark.parametrize("seed", range(200, 203))
def test_highs_and_gurobi_reach_one_optimum(seed):
    pytest.importorskip("gurobipy")
    case = with_offers(feasible_case(seed, thermal=2, psh_units=1, periods=3, features=LINEAR), seed)
    result = solve(with_options(case, solver="gurobi"))
    assert result.stats.solver == "gurobi"
    assert_reaches(result, optimum(solve(case)))


@pytest.mark.parametrize("seed", range(300, 303))
def test_on_a_network_the_optimum_is_that_of_the_angle_formulation(seed):
    case = with_offers(random_networked_case(seed, thermal=2, periods=3), seed)
    assert_reached_with_and_without_stages(case, cheapest_by_milp(case))


@pytest.mark.parametrize("seed", range(400, 402))
def test_other_units_scale_the_answer(seed):
    random = Random(seed)
    case = with_offers(feasible_case(seed, thermal=2, psh_units=0, periods=3), seed, keep_feasible=True)
    check_scaling(case, random.choice([1e-6, 1e6]), random.choice([1e-4, 1e3]))


def with_more_required(case, served, period, mw):
    products = [
        item.model_copy(
            update={
                "requirement_mw": [
                    at(item.requirement_mw, t) + mw * (t == period) for t in range(case.periods)
                ]
            }
        )
        if item.id in served
        else item
        for item in case.reserves
    ]
    return case.model_copy(update={"reserves": products})


def served_by(case, product):
    others = (item for item in case.reserves if item.id in product.counts_toward)
    return {product.id}.union(*(served_by(case, item) for item in others))


@pytest.mark.parametrize("seed", range(500, 502))
def test_a_reserves_price_is_what_one_more_award_would_save(seed):
    case = feasible_case(seed, thermal=2, psh_units=0, periods=2, features=LINEAR)
    # Prices hold a curve's segment fixed, which the enumeration would leave free.
    case = with_offers(case, seed, features=OFFERS - {"non_convex"}, keep_feasible=True)
    for product in case.reserves:
        product.requirement_mw, product.price_per_mwh, product.max_sell_mw = 20.0, None, None
    result = solved(case)
    commitment = commitment_of(case, result)
    cost = dispatch_cost(case, *commitment)
    assert case.reserves
    for product in case.reserves:
        for period, price in enumerate(result.prices.reserve_per_mwh[product.id]):
            below, above = (
                (
                    dispatch_cost(with_more_required(case, served_by(case, product), period, mw), *commitment)
                    - cost
                )
                / (mw * case.period_hours)
                for mw in (-STEP_MW, STEP_MW)
            )
            assert below - 0.01 <= price <= above + 0.01

    settlement, parts = result.settlement, result.cost_breakdown
    accounts = (
        settlement.thermal_units + settlement.renewable_units + settlement.batteries + settlement.demand_bids
    )
    misses = parts.shortfall + parts.surplus + parts.reserve_shortfall + parts.constraint_penalties
    assert sum(item.cost for item in accounts) + misses == pytest.approx(result.total_cost, abs=1e-3)


@pytest.mark.parametrize("seed", range(600, 602))
def test_three_days_verify_as_one_case(seed):
    features = LINEAR - {"batteries", "constraints"}
    whole = feasible_case(seed, thermal=2, psh_units=0, periods=DAYS * DAY, features=features)
    whole = with_offers(whole, seed, keep_feasible=True)
    case, results = window(whole, 0, DAY), []
    for day in range(DAYS):
        case = carry_over(case, results[-1], window(whole, day * DAY, DAY)) if day else case
        results.append(solved(case))
    verification = verify(whole, joined_result(results))
    assert verification.violations == []
    assert verification.total_cost == pytest.approx(sum(result.total_cost for result in results))
