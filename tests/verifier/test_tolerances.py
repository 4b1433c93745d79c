import pytest

from forebay import Result, solve, verify
from forebay.case import parse_case
from forebay.case.derived.scale import Scale, restated

from ..engine.parts import base_and_peaker, battery, case_of, limit, term, thermal
from .samples import CASE, RESULT, check, edited, found


def broken_rules(demand_mw, price_per_mwh, mw, total_cost=None):
    unit = {"id": "diesel", "min_mw": 0, "max_mw": 2 * demand_mw, "cost": {"linear": price_per_mwh}}
    schedule = {"id": "diesel", "on": [True], "mw": [mw]}
    case = {"demand_mw": [demand_mw], "thermal_units": [unit]}
    result = {"status": "feasible", "thermal_units": [schedule], "total_cost": total_cost}
    return [violation.rule for violation in check(case=case, result=result).violations]


def test_a_hundredth_of_a_percent_is_caught_in_a_microgrid():
    assert broken_rules(0.07, 30, 0.07, total_cost=2.1) == []
    assert broken_rules(0.07, 30, 0.07 * 1.0001) == ["balance"]
    assert broken_rules(0.07, 30, 0.07, total_cost=2.1 * 1.0001) == ["total_cost"]


@pytest.mark.parametrize("demand_mw", [5, 50, 500])
def test_cases_of_a_usual_size_share_their_tolerances(demand_mw):
    assert broken_rules(demand_mw, 30, demand_mw + 9e-6) == []
    assert broken_rules(demand_mw, 30, demand_mw + 2e-5) == ["balance"]
    assert broken_rules(demand_mw, 30, demand_mw, 30 * demand_mw + 0.004) == []
    assert broken_rules(demand_mw, 30, demand_mw, 30 * demand_mw + 0.006) == ["total_cost"]


def times(factor, value):
    if isinstance(value, dict):
        return {key: times(factor, item) for key, item in value.items()}
    if isinstance(value, list):
        return [times(factor, item) for item in value]
    return value if isinstance(value, bool | str) else value * factor


def check_scaled(power, money, case_changes, result_changes):
    case = restated(parse_case(edited(CASE, case_changes)), Scale(mw=1 / power, price=power / money))
    return verify(case, Result.model_validate(edited(times(power, RESULT), result_changes)))


def test_a_schedule_passes_in_larger_units_with_its_rounding():
    rounding = {"coal/mw/0": 70_000.0001, "total_cost": 3638e6 + 30}
    verification = check_scaled(1e3, 1e6, {}, rounding)
    assert verification.violations == []
    assert verification.total_cost == pytest.approx(3638e6)


def test_counts_and_hours_are_not_scaled():
    changes = {"lake/max_pump_starts_per_period": 0, "gas/min_up_hours": 1.001}
    assert found(check_scaled(1e7, 1e7, changes, {})) == [
        ("min_up", "gas", 3, 0.001),
        ("pump_starts", "lake", 0, 1),
    ]


def rules_broken(case, result):
    return {violation.rule for violation in verify(case, result).violations}


@pytest.mark.parametrize("factor", [1, 1e7, 1e9])
def test_the_factor_of_an_idle_unit_hides_no_miss(factor):
    units = [thermal("a", 10, 200), thermal("idle", 900)]
    capped = case_of([150], units, constraints=[limit(term("a"), term("idle", factor=factor), max=140)])
    assert rules_broken(capped, solve(case_of([150], units))) == {"constraint"}


def test_a_cyclic_stores_stock_hides_no_miss():
    case = case_of(
        [50, 150], base_and_peaker(), batteries=[battery(cyclic=True, initial_mwh=None, max_mwh=1e9)]
    )
    result = solve(case)
    (cell,) = result.batteries
    cell.level_mwh = [level - max(cell.level_mwh) + 1e9 + 9 for level in cell.level_mwh]
    assert rules_broken(case, result) == {"max_level"}


def test_a_cost_must_belong_to_a_member_of_the_case():
    case = case_of([150], base_and_peaker())
    result = solve(case)
    result.costs[0].id = "nobody"
    assert rules_broken(case, result) == {"shape"}
