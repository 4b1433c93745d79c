import math
from itertools import count, islice

import numpy as np
import pytest

from forebay.case.examples.system import example_case

from .enumeration import at, commitment_of, dispatch_cost
from .parts import FORMULATIONS, base_and_peaker, case_of, lake, psh_unit, solved, thermal
from .random_cases import FEATURES, LINEAR, feasible_case
from .worked import THERMAL, from_base, with_peaker

STEP_MW = 0.01


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("minutes", [60, 15])
def test_prices_water_value_and_accounts(minutes, formulation):
    # Base pumps 50 MW at night; at the peak the lake gives 40 MW, base 100 and the peaker 60.
    case = case_of([0, 200], base_and_peaker(), lake(), period_minutes=minutes)
    result, hours = solved(case, formulation=formulation), minutes / 60
    assert result.prices.energy_per_mwh == pytest.approx([10, 50])
    assert result.prices.water_value_per_mwh == {"lake": pytest.approx([50, 50])}
    accounts = result.settlement.thermal_units + result.settlement.psh_plants
    assert {item.id: [item.revenue / hours, item.cost / hours, item.profit / hours] for item in accounts} == {
        "base": pytest.approx([5500, 1500, 4000]),
        "peaker": pytest.approx([3000, 3000, 0]),
        "lake": pytest.approx([1500, 0, 1500]),
    }
    assert result.settlement.load_energy_payment == pytest.approx(200 * 50 * hours)


def test_a_unit_that_loses_money_is_made_whole():
    # The dear unit gives 50 MW at a price of 70, then is held at its 20 MW minimum at a price of 20.
    units = [thermal("cheap", 20), thermal("dear", 70, min_mw=20, startup_cost=500)]
    settlement = solved(case_of([150, 110], units)).settlement
    dear = settlement.thermal_units[1]
    assert (dear.revenue, dear.cost, dear.profit, dear.make_whole) == pytest.approx((3900, 5400, -1500, 1500))
    assert settlement.make_whole_total == pytest.approx(1500)


def test_a_plant_that_pays_for_a_start_is_made_whole():
    plant = lake(psh_unit(pump_start_cost=200), reservoir={"final_mwh": 40})
    (account,) = solved(case_of([0], base_and_peaker(), plant)).settlement.psh_plants
    assert (account.revenue, account.cost, account.make_whole) == pytest.approx((-500, 200, 700))


@pytest.mark.parametrize("minutes", [60, 20])
def test_reserve_is_priced_at_the_energy_it_displaces(minutes):
    result = solved(with_peaker([100], from_base(30) | {"period_minutes": minutes}))
    assert result.prices.reserve_per_mwh == {"spin": pytest.approx([50 - 10])}
    assert result.settlement.thermal_units[0].reserve_revenue == pytest.approx(30 * 40 * minutes / 60)
    assert result.settlement.load_reserve_payment == pytest.approx(30 * 40 * minutes / 60)


@pytest.mark.parametrize(
    ("name", "price"), [("a priced shortfall", 200), ("a renewable minimum forces a priced surplus", -7)]
)
def test_a_penalty_sets_the_price(name, price):
    assert solved(THERMAL[name][0]).prices.energy_per_mwh == pytest.approx([price])


@pytest.mark.parametrize("seed", range(8))
def test_the_price_is_the_cost_of_a_little_more_demand(seed):
    # Without inflow: a result does not say whether a full reservoir was fixed as one that may spill.
    case = feasible_case(seed, features=LINEAR - {"inflow"})
    result = solved(case)
    commitment = commitment_of(case, result)
    cost = dispatch_cost(case, *commitment)
    assert cost == pytest.approx(result.total_cost, rel=2e-6)

    def slope(period, step_mw):
        demand_mw = [mw + step_mw * (t == period) for t, mw in enumerate(case.demand_mw)]
        moved = dispatch_cost(case.model_copy(update={"demand_mw": demand_mw}), *commitment)
        return (moved - cost) / (step_mw * case.period_hours)

    # The two slopes are equal except at a kink, where any price between them is right.
    for period, price in enumerate(result.prices.energy_per_mwh):
        below, above = slope(period, -STEP_MW), slope(period, STEP_MW)
        assert math.isfinite(below + above)
        assert below - 0.01 <= price <= above + 0.01


def with_more_room(case, index, period, step):
    constraint = case.constraints[index]
    limits = {
        name: [at(limit, t) + sign * step * (t == period) for t in range(case.periods)]
        for name, sign, limit in (("min", -1, constraint.min), ("max", 1, constraint.max))
        if limit is not None
    }
    constraints = list(case.constraints)
    constraints[index] = constraint.model_copy(update=limits)
    return case.model_copy(update={"constraints": constraints})


def check_constraint_prices(case, result):
    commitment = commitment_of(case, result)
    cost = dispatch_cost(case, *commitment)
    for index, constraint in enumerate(case.constraints):
        prices = result.prices.constraints[constraint.id]
        assert len(prices) == (case.periods if constraint.over == "period" else 1)
        for period, price in enumerate(prices):
            more, less = (
                (cost - dispatch_cost(with_more_room(case, index, period, step), *commitment)) / step
                for step in (STEP_MW, -STEP_MW)
            )
            assert more - 0.01 <= price <= less + 0.01


@pytest.mark.parametrize("nth", range(8))
def test_a_constraints_price_is_the_saving_from_a_little_more_room(nth):
    cases = (feasible_case(seed, features=LINEAR - {"inflow"}) for seed in count())
    case = next(islice((case for case in cases if case.constraints), nth, None))
    check_constraint_prices(case, solved(case))


@pytest.mark.parametrize("seed", range(4))
def test_the_price_is_the_true_marginal_cost_even_at_a_loose_gap(seed):
    case = example_case(thermal=5, psh_units=1, periods=8, seed=seed)
    for unit in case.thermal_units:
        unit.ramp_up_mw_per_hour = unit.ramp_down_mw_per_hour = None
        unit.startup_limit_mw = unit.shutdown_limit_mw = None
    result = solved(case, gap=0.02, threads=1)
    marginal = [
        (price, unit.cost.linear + 2 * unit.cost.quadratic * mw)
        for unit, schedule in zip(case.thermal_units, result.thermal_units, strict=True)
        for mw, price in zip(schedule.mw, result.prices.energy_per_mwh, strict=True)
        if unit.min_mw + 0.1 < mw < unit.max_mw - 0.1
    ]
    prices, marginal_costs = zip(*marginal, strict=True)
    assert prices == pytest.approx(marginal_costs, abs=0.01)


@pytest.mark.parametrize("seed", range(20, 26))
def test_load_pays_what_units_are_paid(seed):
    case = feasible_case(seed, features=FEATURES)
    result = solved(case)
    settlement = result.settlement
    accounts = settlement.thermal_units + settlement.psh_plants + settlement.renewable_units
    accounts += settlement.batteries + settlement.demand_bids
    served = np.add(case.demand_mw, result.surplus_mw) - result.shortfall_mw
    paid = served @ result.prices.energy_per_mwh * case.period_hours
    assert settlement.load_energy_payment == pytest.approx(paid, abs=1e-3)
    assert sum(item.energy_revenue for item in accounts) == pytest.approx(paid, abs=1e-3)
    assert sum(item.reserve_revenue for item in accounts) == pytest.approx(
        settlement.load_reserve_payment, abs=1e-3
    )
    parts = result.cost_breakdown
    penalties = parts.shortfall + parts.surplus + parts.reserve_shortfall + parts.constraint_penalties
    assert sum(item.cost for item in accounts) + penalties == pytest.approx(result.total_cost, abs=1e-3)
