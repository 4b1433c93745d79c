"""The dynamic program against a MIP solver on the model's own rows: two statements of one unit."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from forebay.case import parse_case
from forebay.case.scale import Scale
from forebay.engine.build import build_model
from forebay.engine.diagnosis import quick_reasons
from forebay.engine.resources.thermal.tangents import Tangents
from forebay.engine.resources.thermal.units import Thermal
from forebay.engine.search.unit_program import UnitPrices, UnitPrograms
from tests.engine.random_cases import random_case

PERIODS = 9
TANGENTS = 40


def one_unit_model(unit, period_minutes=60, periods=PERIODS):
    return build_model(
        parse_case(
            {
                "demand_mw": [0] * periods,
                "period_minutes": period_minutes,
                "thermal_units": [unit],
                "penalties": {"shortfall_per_mwh": 0, "surplus_per_mwh": 0},
                "reserves": [{"id": "r", "requirement_mw": 1, "shortfall_per_mwh": 0}],
            }
        ),
        scale=Scale(),
    )


def decisions_of(model):
    return model.resource(Thermal).decisions


def priced(model, energy, reserve, on, start):
    thermal = decisions_of(model)
    paid = thermal.mw * energy + thermal.reserve * reserve + thermal.on * on + thermal.start * start
    revenue = paid.matrix(model.program.columns)
    return replace(model.program, cost=model.program.cost - revenue.sum(axis=0))


def least_value(model, program):
    """Too low by the tangents' error at most."""
    tangents = Tangents(program, decisions_of(model))
    tangents.spread(TANGENTS)
    linear = tangents.linearise(program)
    if (linear.lower > linear.upper).any():
        return np.inf
    solved = milp(
        linear.cost,
        integrality=linear.integer,
        bounds=Bounds(linear.lower, linear.upper),
        constraints=LinearConstraint(linear.matrix, linear.row_lower, linear.row_upper),
        options={"mip_rel_gap": 0},
    )
    return np.inf if solved.x is None else solved.fun


def check_unit(seed):
    random = np.random.default_rng(seed)
    case = random_case(seed, thermal=1, psh_units=0, periods=PERIODS)
    unit = case.thermal_units[0].model_dump()
    if seed % 2:
        per_hour = 60 / case.period_minutes
        unit |= {f"ramp_{way}_mw_per_hour": random.integers(0, 40) * per_hour for way in ("up", "down")}
    model = one_unit_model(unit, case.period_minutes)
    fleet, thermal = decisions_of(model).fleet, decisions_of(model)
    if quick_reasons(model):
        assert least_value(model, model.program) == np.inf
        return
    # An LP's prices often equal a marginal cost exactly, so these do too.
    reserve = random.choice([0, 0, 4, 16], PERIODS) * fleet.period_hours
    energy = (
        fleet.slope[0] + reserve + random.choice([-16, -4, 0, 0, 4, 16, 32], PERIODS) * fleet.period_hours
    )
    on, start = random.choice([-300, 0, 0, 0, 200], (2, PERIODS)) * (seed % 3 > 0)
    prices = np.array([energy, reserve, on + energy * fleet.min_mw, start])
    response = UnitPrograms(fleet).respond(UnitPrices(*prices[:, None]), with_regrets=True)
    program = priced(model, energy, reserve, on, start)
    error = PERIODS * fleet.quadratic[0] * (fleet.room[0] / (TANGENTS - 1) / 2) ** 2 + 1e-4

    assert response.value[0] == pytest.approx(least_value(model, program), abs=error)
    exactly = program.fixed(thermal.on.column, response.on[0])
    for variable, values in ((thermal.above_min, response.above_min), (thermal.awards[0], response.reserve)):
        exactly = exactly.bounded(variable.column, variable.pick(values) - 1e-7, variable.pick(values) + 1e-7)
    assert response.value[0] == pytest.approx(least_value(model, exactly), abs=error + 1e-3)

    decision, period = seed // 2 % 4, random.integers(PERIODS)
    variable = (thermal.on, thermal.on, thermal.start, thermal.stop)[decision]
    forced = program.fixed(variable.columns[0, [period]], float(decision > 0))
    assert response.value_if[0, decision, period] == pytest.approx(least_value(model, forced), abs=error)


@pytest.mark.parametrize("seed", range(80))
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
    fleet = decisions_of(one_unit_model(unit, periods=3)).fleet
    response = UnitPrograms(fleet).respond(UnitPrices(np.array([[10.0, 10.0, 12.0]]), *np.zeros((3, 1, 3))))
    assert response.value[0] == pytest.approx(-200)
    assert response.above_min[0, 2] == pytest.approx(100)
