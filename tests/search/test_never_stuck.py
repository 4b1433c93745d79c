"""No step may use up the time: each gives way, and prices that diverge lead to the diagnosis."""

import numpy as np
import pytest

from forebay import load_case, solve
from forebay.case.examples.system import example_case
from forebay.engine.build import build_model
from forebay.engine.compiled import machine_code
from forebay.engine.lagrangian.fleet_master import FleetMaster
from forebay.engine.pricing.duals import Margin
from forebay.engine.solvers import highs
from tests.engine.parts import base_and_peaker, case_of, with_options


def test_an_lp_stops_at_its_budget_however_much_time_is_left(monkeypatch):
    program = build_model(example_case(thermal=20)).program
    assert highs.Lp(program, 1, lambda: False, presolve=False).solve(1e6, primal=True)
    monkeypatch.setattr(highs, "_ITERATIONS_PER_ROW", 0)
    monkeypatch.setattr(highs, "_LEAST_ITERATIONS", 5 - program.columns)
    lp = highs.Lp(program, 1, lambda: False, presolve=False)
    assert lp.solve(1e6, primal=True) is None
    assert not lp.infeasible


@pytest.mark.parametrize("good_rounds", [0, 1, 5])
def test_a_master_that_gives_up_leaves_the_case_to_the_later_steps(good_rounds, monkeypatch):
    case = with_options(example_case(thermal=10, psh_units=1, periods=12), threads=1)
    expected, rounds, solve_master = solve(case), iter(range(good_rounds)), FleetMaster.solve
    monkeypatch.setattr(
        FleetMaster, "solve", lambda *args: None if next(rounds, None) is None else solve_master(*args)
    )
    result = solve(case)
    assert result.status == "optimal"
    assert result.total_cost == pytest.approx(expected.total_cost, rel=1e-3)


def test_diverging_prices_lead_straight_to_the_diagnosis():
    """Each period alone can be served, so no quick check sees that the fleet cannot climb so fast."""
    case = with_options(example_case(thermal=30, psh_units=0), threads=1)
    for unit in case.thermal_units:
        unit.ramp_up_mw_per_hour, unit.startup_limit_mw = 0.2 * unit.max_mw, unit.min_mw
    case.demand_mw[12] = 0.3 * case.demand_mw[13]
    result = solve(case)
    assert result.status == "infeasible"
    assert result.stats.seconds.keys() == {"build", "bound", "diagnosis", "total"}
    assert {reason.period for reason in result.diagnosis} & {12, 13}


def test_the_half_hour_case_that_stalled_the_dive(shared_data):
    result = solve(load_case(shared_data / "field/kazarlis-10-half-hours.json", options={"threads": 1}))
    assert result.status == "optimal"


def test_the_first_quarter_hour_that_cannot_be_reached(shared_data):
    result = solve(load_case(shared_data / "field/infeasible-first-quarter-hour.json"))
    assert (result.status, result.diagnosis[0].period) == ("infeasible", 0)


def test_a_solve_without_compiled_code_says_so(monkeypatch):
    monkeypatch.setattr(machine_code, "obtain", lambda seconds_left, should_stop: False)
    result = solve(with_options(example_case(thermal=10, psh_units=0, periods=10), threads=1))
    assert "bound" not in result.stats.seconds
    assert ["not compiled" in warning.message for warning in result.warnings] == [True]


def test_prices_that_someone_would_move_from_are_withheld_with_a_warning(monkeypatch):
    solve_lp = highs.Lp.solve

    def with_high_duals(lp, seconds):
        solution = solve_lp(lp, seconds)
        if solution:
            solution.row_duals[:] *= 1.01
        return solution

    monkeypatch.setattr(highs.Lp, "solve", with_high_duals)
    result = solve(case_of([50, 150], base_and_peaker()))
    assert (result.status, result.prices, result.settlement) == ("optimal", None, None)
    assert ["no prices" in warning.message for warning in result.warnings] == [True]


def test_the_check_of_prices_knows_both_ends_of_a_kink():
    """Base is full and the peaker at zero, so any price from 10 to 50 holds them there."""
    model = build_model(case_of([100], base_and_peaker()))
    solution = highs.Lp(model.program, 1, lambda: False).solve(60)
    fixed = model.program.fixed(model.program.integer, solution.x[model.program.integer])
    margin, duals = Margin(fixed, solution.x, solution.row_duals, 1e-5), np.zeros(fixed.rows)
    for price, holds in ((9.9, False), (10, True), (50, True), (50.1, False)):
        duals[model.rules[0].energy_rows] = price / model.units.scale.price
        assert margin.nobody_would_move(duals) == holds
