"""The dynamic program against a MIP solver on the model's own rows: two statements of one unit."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from forebay.case import parse_case
from forebay.case.derived.scale import Scale
from forebay.engine.build import build_model
from forebay.engine.diagnosis import quick_reasons
from forebay.engine.resources.thermal.response.programs import UnitPrices, UnitPrograms
from forebay.engine.resources.thermal.tangents import Tangents
from forebay.engine.resources.thermal.units import Thermal
from tests.engine.random_cases import random_case

PERIODS = 9
TANGENTS = 40


def one_unit_model(unit, period_minutes=60, periods=PERIODS, products=({},)):
    wanted = {"requirement_mw": 1, "shortfall_per_mwh": 0}
    return build_model(
        parse_case(
            {
                "demand_mw": [0] * periods,
                "period_minutes": period_minutes,
                "thermal_units": [unit],
                "penalties": {"shortfall_per_mwh": 0, "surplus_per_mwh": 0},
                "reserves": [{"id": f"r{index}"} | wanted | own for index, own in enumerate(products)],
            }
        ),
        scale=Scale(),
    )


def decisions_of(model):
    return model.resource(Thermal).decisions


def priced(model, energy, reserve, on, start):
    thermal = decisions_of(model)
    paid = thermal.mw * energy + thermal.on * on + thermal.start * start
    paid += ((thermal.awards + thermal.offline_awards) * reserve).total()
    revenue = paid.matrix(model.program.columns)
    return replace(model.program, cost=model.program.cost - revenue.sum(axis=0))


def least_value(model, program):
    """Too low by the tangents' error at most."""
    tangents = Tangents(decisions_of(model))
    tangents.spread(TANGENTS)
    linearised = tangents.linearised(program)
    if linearised is None:
        return np.inf
    linear = linearised.reduction.program
    if not linear.columns:
        return linear.offset
    solved = milp(
        linear.cost,
        integrality=linear.integer,
        bounds=Bounds(linear.lower, linear.upper),
        constraints=LinearConstraint(linear.matrix, linear.row_lower, linear.row_upper),
        options={"mip_rel_gap": 0},
    )
    return np.inf if solved.x is None else solved.fun + linear.offset


def with_hourly_offer(random, unit):
    least = unit["min_mw"] + random.choice([0, 0, 0, -10, 10, 25], PERIODS)
    most = np.maximum(unit["max_mw"] + random.choice([0, 0, 0, -30, 20], PERIODS), least)
    cost = {"linear": random.choice([20, 30], PERIODS), "quadratic": random.choice([0, 0.05], PERIODS)}
    cost = {name: series.tolist() for name, series in cost.items()} | {"no_load": 100}
    if random.random() < 0.6:
        mw = np.linspace(least.min() - 1, most.max() + 1, 4)[:, None] + random.uniform(-1, 1, PERIODS)
        slopes = np.sort(random.choice([15, 20, 30, 45], (3, PERIODS)), axis=0)
        costs = np.cumsum([np.full(PERIODS, 300), *np.diff(mw, axis=0) * slopes], axis=0)
        cost = {"points": [{"mw": x, "cost": y} for x, y in zip(mw.tolist(), costs.tolist(), strict=True)]}
    return unit | {"min_mw": least.tolist(), "max_mw": most.tolist(), "cost": cost}


def random_products(random, id):
    def offer():
        most_mw = [None, None, 8, 20][random.integers(4)]
        return {"id": id, "price_per_mwh": float(random.choice([0, 0, 5])), "max_mw": most_mw}

    return [
        {
            "direction": str(random.choice(["up", "down"])),
            "offline": bool(random.random() < 0.5),
            "response_minutes": [None, None, 20][random.integers(3)],
            "offers": [offer()],
        }
        for _ in range(3)
    ]


def check_unit(seed):
    random = np.random.default_rng(seed)
    case = random_case(seed, thermal=1, psh_units=0, periods=PERIODS)
    unit = case.thermal_units[0].model_dump()
    if seed % 2:
        per_hour = 60 / case.period_minutes
        unit |= {f"ramp_{way}_mw_per_hour": random.integers(0, 40) * per_hour for way in ("up", "down")}
    if seed % 5 > 2:
        unit = with_hourly_offer(random, unit)
    products = random_products(random, unit["id"]) if seed % 7 > 2 else [{}]
    model = one_unit_model(unit | {"offline_reserve_mw": 25}, case.period_minutes, products=products)
    fleet, thermal = decisions_of(model).fleet, decisions_of(model)
    if quick_reasons(model):
        assert least_value(model, model.program) == np.inf
        return
    # An LP's prices often equal a marginal cost exactly, so these do too.
    reserve = random.choice([0, 0, 4, 16], (len(products), 1, PERIODS)) * fleet.period_hours
    energy = (
        fleet.costs.slope
        + reserve[0]
        + random.choice([-16, -4, 0, 0, 4, 16, 32], PERIODS) * fleet.period_hours
    )
    on, start = random.choice([-300, 0, 0, 0, 200], (2, 1, PERIODS)) * (seed % 3 > 0)
    prices = UnitPrices(energy, on + energy * fleet.min_mw, start, reserve, reserve)
    response = UnitPrograms(fleet, thermal.reserve_limits).respond(prices, with_values_if=True)
    program = priced(model, energy, reserve, on, start)
    error = (fleet.costs.quadratic * (fleet.room / (TANGENTS - 1) / 2) ** 2).sum() + 1e-4

    reached = response.value[0] + response.out_of_reach[0]
    assert response.value[0] - error <= least_value(model, program) <= reached + error
    exactly = program.fixed(thermal.on.column, response.on[0])
    for name in ("above_min", "awards", "offline_awards"):
        variable, values = getattr(thermal, name), getattr(response, name)
        exactly = exactly.bounded(variable.column, variable.pick(values) - 1e-7, variable.pick(values) + 1e-7)
    assert reached == pytest.approx(least_value(model, exactly), abs=error + 1e-3)
    has_ramps = unit["ramp_up_mw_per_hour"] is not None or unit["ramp_down_mw_per_hour"] is not None
    is_exact = not (
        has_ramps and np.isfinite(thermal.reserve_limits.running_mw[thermal.awards.columns >= 0]).any()
    )
    assert response.out_of_reach[0] < 1e-6 or not is_exact

    decision, period = seed // 2 % 4, random.integers(PERIODS)
    variable = (thermal.on, thermal.on, thermal.start, thermal.stop)[decision]
    forced = program.fixed(variable.columns[0, [period]], float(decision > 0))
    if is_exact:
        assert response.value_if[0, decision, period] == pytest.approx(least_value(model, forced), abs=error)
    else:
        assert response.value_if[0, decision, period] <= least_value(model, forced) + error


@pytest.mark.parametrize("seed", range(140))
def test_value_schedule_and_regret_equal_the_solvers(seed):
    check_unit(seed)


def test_output_stays_free_while_the_price_equals_marginal_cost():
    """At a price of 10 any output is as good as another, so the unit climbs in time for the peak."""
    unit = {
        "id": "a",
        "min_mw": 0,
        "max_mw": 100,
        "cost": {"linear": 10},
        "ramp_up_mw_per_hour": 25,
        "ramp_down_mw_per_hour": 100,
        "must_run": True,
        "initial": {"on": True, "mw": 50},
    }
    thermal = decisions_of(one_unit_model(unit, periods=3))
    prices = UnitPrices(np.array([[10.0, 10.0, 12.0]]), *np.zeros((2, 1, 3)), *np.zeros((2, 1, 1, 3)))
    response = UnitPrograms(thermal.fleet, thermal.reserve_limits).respond(prices)
    assert response.value[0] == pytest.approx(-200)
    assert response.above_min[0, 2] == pytest.approx(100)
