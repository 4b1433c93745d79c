from functools import partial

import pytest

from . import samples
from .samples import COSTS, assert_misshapen, found

# A loss of 19% an hour leaves 90% after half an hour. The levels are
# 0.9 × 50 + 0.5 × 0.8 × 20 = 53, then 53 − 0.5 × 10 / 0.5 = 43, then 0.9 × 43 = 38.7.
CASE = {
    "period_minutes": 30,
    "demand_mw": [-25, 6, 0],
    "batteries": [
        {
            "id": "cell",
            "charge_max_mw": 25,
            "discharge_max_mw": 30,
            "max_mwh": 100,
            "initial_mwh": 50,
            "charge_efficiency": 0.8,
            "discharge_efficiency": 0.5,
            "self_discharge_per_hour": [0.19, 0, 0.19],
            "cost_per_mwh": [99, 6, 99],
            "charge_cost_per_mwh": 2,
            "final_value_per_mwh": 10,
        }
    ],
    "demand_bids": [{"id": "smelter", "max_mw": 8, "price_per_mwh": [40, 20, 99]}],
    "reserves": [{"id": "spin", "requirement_mw": [32, 12, 0]}],
}
RESULT = {
    "status": "feasible",
    "batteries": [
        {"id": "cell", "charge_mw": [20, 0, 0], "discharge_mw": [0, 10, 0], "level_mwh": [53, 43, 38.7]}
    ],
    "demand_bids": [{"id": "smelter", "mw": [5, 4, 0]}],
    "reserves": [{"id": "spin", "awards": [{"id": "cell", "kind": "battery", "mw": [32, 12, 4]}]}],
}
check = partial(samples.check, case=CASE, result=RESULT)


def test_the_schedule_is_valid_and_costs_what_was_worked_out():
    parts = {"batteries": (6 * 10 + 2 * 20) / 2 + 10 * 11.3, "demand_bids": -(40 * 5 + 20 * 4) / 2}
    verification = check({}, {"cost_breakdown": dict.fromkeys(COSTS, 0) | parts})
    assert verification.violations == []
    assert verification.total_cost == pytest.approx(23)


@pytest.mark.parametrize(
    ("field", "kept", "broken", "violation"),
    [
        ("cell/charge_max_mw", [20, 0, 0], 19, ("charge_range", "cell", 0, 1)),
        ("cell/charge_min_mw", 20, 22, ("charge_range", "cell", 0, 2)),
        ("cell/discharge_min_mw", 10, 13, ("discharge_range", "cell", 1, 3)),
        ("cell/discharge_max_mw", [12, 22, 4], [11, 22, 4], ("reserve_headroom", "cell", 0, 1)),
        ("cell/discharge_max_mw", 22, 20, ("reserve_headroom", "cell", 1, 2)),
        ("cell/discharge_max_mw", 22, [22, 22, 1], ("reserve_headroom", "cell", 2, 3)),
        ("cell/charge_efficiency", [0.8, 1, 1], 0.9, ("energy_balance", "cell", 0, 1)),
        ("cell/discharge_efficiency", [1, 0.5, 1], 1, ("energy_balance", "cell", 1, 5)),
        ("cell/self_discharge_per_hour/0", 0.19, 0.36, ("energy_balance", "cell", 0, 5)),
        ("cell/max_mwh", [53, 43, 38.7], 52, ("max_level", "cell", 0, 1)),
        ("cell/final_min_mwh", 38.7, 40, ("final_level", "cell", 2, 1.3)),
        # Calling the reserve takes 0.5 × (0.8 × 20 + 12 / 0.5) = 20 MWh, and then 0.5 × 12 / 0.5 = 12 MWh.
        ("cell/min_mwh", [33, 0, 0], [34, 0, 0], ("reserve_energy", "cell", 0, 1)),
        ("cell/min_mwh", [0, 31, 0], [0, 33, 0], ("reserve_energy", "cell", 1, 2)),
        ("spin/requirement_mw/2", 4, 5, ("reserve_requirement", "spin", 2, 1)),
        ("smelter/max_mw", [5, 4, 0], [5, 3, 0], ("bid_range", "smelter", 1, 1)),
        ("demand_mw/0", -25, -24, ("balance", None, 0, 1)),
    ],
)
def test_a_limit_is_kept_at_its_edge_and_broken_past_it(field, kept, broken, violation):
    assert found(check({field: kept})) == []
    assert found(check({field: broken})) == [violation]


@pytest.mark.parametrize(
    ("case_changes", "result_changes", "violation"),
    [
        ({}, {"cell/discharge_mw/0": 3}, ("charge_and_discharge", "cell", 0, 3)),
        ({}, {"cell/charge_mw/2": -2}, ("charge_range", "cell", 2, 2)),
        ({}, {"cell/discharge_mw/2": -2}, ("discharge_range", "cell", 2, 2)),
        ({}, {"cell/discharge_mw/1": 34}, ("discharge_range", "cell", 1, 4)),
        ({"cell/min_mwh": 40}, {}, ("min_level", "cell", 2, 1.3)),
        ({"cell/final_value_per_mwh": None, "cell/final_mwh": 38}, {}, ("final_level", "cell", 2, 0.7)),
        # Reserve within the charging only forgoes 0.5 × 0.8 × 10 = 4 MWh.
        ({"cell/min_mwh": [50, 0, 0]}, {"spin/awards/0/mw/0": 10}, ("reserve_energy", "cell", 0, 1)),
        ({"spin/eligible": []}, {}, ("reserve_eligible", "cell", 1, 12)),
        ({}, {"smelter/mw/2": -2}, ("bid_range", "smelter", 2, 2)),
        ({}, {"smelter/mw/2": 2}, ("balance", None, 2, 2)),
    ],
)
def test_a_broken_schedule_is_rejected(case_changes, result_changes, violation):
    assert violation in found(check(case_changes, result_changes))


def test_a_battery_is_eligible_by_id_and_its_minimum_rate_does_not_limit_reserve():
    assert check({"spin/eligible": ["cell"], "cell/discharge_min_mw": 10}).valid


def test_products_share_a_batterys_headroom():
    products = [*CASE["reserves"], {"id": "slow", "requirement_mw": 0}]
    awards = [*RESULT["reserves"], {"id": "slow", "awards": [{"id": "cell", "mw": [0, 9, 0]}]}]
    assert found(check({"reserves": products}, {"reserves": awards})) == [("reserve_headroom", "cell", 1, 1)]


def test_an_award_without_a_kind_is_a_batterys_only_if_no_thermal_unit_has_its_id():
    no_kind = {"spin/awards/0/kind": None}
    namesake = {"thermal_units": [{"id": "cell", "min_mw": 0, "max_mw": 50, "cost": {}}]}
    off = {"thermal_units": [{"id": "cell", "on": [False] * 3, "mw": [0] * 3}]}
    assert check({}, no_kind).valid
    assert check(namesake, off).valid
    assert ("reserve_headroom", "cell", 0, 32) in found(check(namesake, off | no_kind))


@pytest.mark.parametrize(
    "changes",
    [
        {"batteries": []},
        {"cell/charge_mw": []},
        {"cell/discharge_mw": [0]},
        {"cell/level_mwh/0": 1e300},
        {"demand_bids": []},
        {"smelter/mw": [0]},
        {"spin/awards/0/kind": "thermal"},
        {"spin/awards/0/plant": "lake"},
        {"spin/awards/0/id": "smelter", "spin/awards/0/kind": "renewable"},
    ],
    ids=str,
)
def test_a_misshapen_result_is_a_violation_not_a_crash(changes):
    assert_misshapen(check({}, changes))
