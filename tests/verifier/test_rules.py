"""The sample case or its schedule is changed to break each rule."""

import pytest

from forebay import Result, verify
from forebay.case import parse_case

from .samples import CASE, COSTS, RESULT, assert_misshapen, check, found


def test_the_schedule_is_valid_and_costs_what_was_worked_out():
    total = sum(COSTS.values())
    verification = check({}, {"total_cost": total, "lower_bound": total, "cost_breakdown": COSTS})
    assert (verification.valid, verification.violations) == (True, [])
    assert verification.total_cost == pytest.approx(3638)


# A case field, a value that the schedule just keeps, one that it breaks, and the one violation.
TIGHTENED = [
    ("coal/min_mw", 60, 60.5, [("min_output", "coal", 1, 0.5), ("min_output", "coal", 3, 0.5)]),
    ("coal/max_mw", 70, 69, [("max_output", "coal", 0, 1), ("max_output", "coal", 2, 1)]),
    ("gas/max_mw", 35, 34, [("reserve_headroom", "gas", 1, 1)]),
    ("gas/min_up_hours", 1, 1.1, [("min_up", "gas", 3, 0.1)]),
    ("gas/min_down_hours", 2, 2.25, [("min_down", "gas", 1, 0.25)]),
    ("gas/must_run", [False, True, True, False], [False, True, True, True], [("must_run", "gas", 3, None)]),
    ("gas/available", [False, True, True, False], [True, False, True, True], [("available", "gas", 1, None)]),
    ("coal/ramp_up_mw_per_hour", 20, 18, [("ramp_up", "coal", 0, 1), ("ramp_up", "coal", 2, 1)]),
    ("gas/ramp_up_mw_per_hour", 28, 26, [("ramp_up", "gas", 2, 1)]),
    ("coal/ramp_down_mw_per_hour", 20, 18, [("ramp_down", "coal", 1, 1), ("ramp_down", "coal", 3, 1)]),
    ("gas/startup_limit_mw", 35, 33, [("startup_limit", "gas", 1, 2)]),
    ("gas/shutdown_limit_mw", 34, 31, [("shutdown_limit", "gas", 3, 3)]),
    ("u1/gen_min_mw", 16, 17, [("gen_range", "lake/u1", 2, 1)]),
    ("u1/gen_max_mw", 24, 23, [("reserve_headroom", "lake/u1", 2, 1)]),
    ("u1/pump_max_mw", 40, 38, [("pump_range", "lake/u1", 0, 2)]),
    ("u1/pump_min_mw", 30, 33, [("reserve_headroom", "lake/u1", 0, 3)]),
    ("u1/available", [True, False] * 2, [True, True, False, True], [("available", "lake/u1", 2, None)]),
    ("u1/pump_efficiency", 0.9, 0.8, [("water_balance", "lake", 0, 2)]),
    ("u1/gen_efficiency", 0.8, 1, [("water_balance", "lake", 2, 2)]),
    ("lake/max_pump_starts_per_period", 1, 0, [("pump_starts", "lake", 0, 1)]),
    ("lake/changeover_hours", 0.5, 0.6, [("changeover", "lake", 2, 0.1)]),
    ("reservoir/min_mwh", [58, 0, 0, 50], [0, 0, 0, 52], [("min_level", "lake", 3, 2)]),
    ("reservoir/min_mwh", [0, 0, 45, 0], [0, 0, 46, 0], [("reserve_water", "lake", 2, 1)]),
    ("reservoir/max_mwh", [58, 60, 50, 50], [57, 60, 60, 60], [("max_level", "lake", 0, 1)]),
    ("reservoir/max_mwh", 60, 61, [("spill", "lake", 1, 8)]),
    ("reservoir/final_min_mwh", 50, 53, [("final_level", "lake", 3, 3)]),
    ("wind/min_mw", 10, [0, 12, 0, 0], [("renewable_range", "wind", 1, 2)]),
    ("wind/max_mw", 15, [15, 15, 15, 16], [("curtailment", "wind", 3, 1)]),
    ("spin/requirement_mw/2", 12, 13, [("reserve_requirement", "spin", 2, 1)]),
    ("spin/shortfall_per_mwh", 0, None, [("reserve_shortfall", "spin", 3, 5)]),
    (
        "spin/eligible",
        ["gas", "lake"],
        ["gas"],
        [("reserve_eligible", "lake/u1", 0, 10), ("reserve_eligible", "lake/u1", 2, 8)],
    ),
    (
        "spin/eligible",
        None,
        ["lake"],
        [("reserve_eligible", "gas", 1, 15), ("reserve_eligible", "gas", 2, 4)],
    ),
    ("penalties/shortfall_per_mwh", 0, None, [("shortfall", None, 2, 4)]),
    ("demand_mw/1", 90.000005, 90.0001, [("balance", None, 1, 0.0001)]),
    ("demand_mw/1", 89.999995, 88, [("balance", None, 1, 2)]),
]


@pytest.mark.parametrize(("field", "kept", "broken", "violations"), TIGHTENED)
def test_a_limit_is_kept_at_its_edge_and_broken_past_it(field, kept, broken, violations):
    assert found(check({field: kept})) == []
    verification = check({field: broken})
    assert not verification.valid
    assert found(verification) == violations


WAS_ON = {"on": True, "hours": 1, "mw": 20, "reserve_mw": 20}
# Changes to the case, changes to the schedule, and a violation that must be among those found.
BROKEN = [
    ({}, {"gas/mw/0": 3}, ("off_output", "gas", 0, 3)),
    ({}, {"spin/awards/0/mw/3": 2}, ("reserve_headroom", "gas", 3, 2)),
    ({}, {"spin/awards/1/mw/1": 2}, ("reserve_headroom", "lake/u1", 1, 2)),
    ({}, {"spin/awards/0/mw/0": -2}, ("reserve_award", "gas", 0, 2)),
    ({}, {"spin/shortfall_mw/0": -2}, ("reserve_shortfall", "spin", 0, 2)),
    ({}, {"reserves": []}, ("reserve_requirement", "spin", 0, 10)),
    ({"gas/initial": WAS_ON, "gas/min_up_hours": 1.25}, {}, ("min_up", "gas", 0, 0.25)),
    ({"gas/initial": WAS_ON, "gas/min_down_hours": 1}, {}, ("min_down", "gas", 1, 0.5)),
    ({"gas/initial": WAS_ON, "gas/shutdown_limit_mw": 36}, {}, ("shutdown_limit", "gas", 0, 4)),
    ({"coal/initial": {"on": False}, "coal/startup_limit_mw": 65}, {}, ("startup_limit", "coal", 0, 5)),
    ({"coal/initial/mw": 100, "coal/ramp_down_mw_per_hour": 40}, {}, ("ramp_down", "coal", 0, 10)),
    ({}, {"u2/gen_mw/1": 5}, ("psh_mode", "lake/u2", 1, 5)),
    ({}, {"u1/pump_mw/2": 5}, ("psh_mode", "lake/u1", 2, 5)),
    ({}, {"u1/gen_mw/2": 33}, ("gen_range", "lake/u1", 2, 3)),
    ({}, {"u1/pump_mw/0": 20}, ("pump_range", "lake/u1", 0, 10)),
    ({"u2/gen_min_mw": 0}, {"u2/mode/0": "gen"}, ("pump_and_gen", "lake", 0, None)),
    ({}, {"lake/gen_mw/2": 17}, ("plant_total", "lake", 2, 1)),
    ({}, {"lake/pump_mw/0": 38}, ("plant_total", "lake", 0, 2)),
    ({"u2/initial_mode": "gen", "lake/changeover_hours": 0.5}, {}, ("changeover", "lake", 0, 0.5)),
    (
        {"lake/last_active": {"mode": "gen", "hours_ago": 0.4}, "lake/changeover_hours": 0.5},
        {},
        ("changeover", "lake", 0, 0.1),
    ),
    ({}, {"lake/level_mwh/3": 51}, ("water_balance", "lake", 3, 1)),
    ({}, {"lake/spill_mwh/3": -1}, ("spill", "lake", 3, 1)),
    ({}, {"lake/spill_mwh/1": 13}, ("spill", "lake", 1, 3)),
    ({"reservoir/max_mwh": 61}, {"lake/spill_mwh": []}, ("water_balance", "lake", 1, 8)),
    ({"reservoir/final_value_per_mwh": None, "reservoir/final_mwh": 48}, {}, ("final_level", "lake", 3, 2)),
    ({}, {"wind/mw/0": 17}, ("renewable_range", "wind", 0, 2)),
    ({}, {"shortfall_mw/0": -1}, ("shortfall", None, 0, 1)),
    ({}, {"surplus_mw": [-1, 0, 0, 0]}, ("surplus", None, 0, 1)),
    ({"penalties/surplus_per_mwh": None}, {"surplus_mw": [0, 2, 0, 0]}, ("surplus", None, 1, 2)),
    ({}, {"total_cost": 3637.9}, ("total_cost", None, None, 0.1)),
    ({}, {"lower_bound": 3638.1}, ("lower_bound", None, None, 0.1)),
    ({}, {"cost_breakdown": COSTS | {"psh_starts": 20}}, ("cost_breakdown", None, None, 2)),
]


@pytest.mark.parametrize(("case_changes", "result_changes", "violation"), BROKEN)
def test_a_broken_schedule_is_rejected(case_changes, result_changes, violation):
    verification = check(case_changes, result_changes)
    assert not verification.valid
    assert violation in found(verification)


def test_products_share_a_units_headroom():
    products = [*CASE["reserves"], {"id": "slow", "requirement_mw": 0}]
    awards = [*RESULT["reserves"], {"id": "slow", "awards": [{"id": "gas", "mw": [0, 20, 0, 0]}]}]
    assert found(check({"reserves": products}, {"reserves": awards})) == [("reserve_headroom", "gas", 1, 5)]


@pytest.mark.parametrize(
    ("case_changes", "result_changes", "extra_cost"),
    [
        ({}, {"lake/spill_mwh": [], "wind/curtailed_mw": []}, 0),
        ({}, {"thermal_units": RESULT["thermal_units"][::-1]}, 0),
        ({"coal/shutdown_limit_mw": 20, "coal/min_up_hours": 99}, {}, 0),
        ({"gas/initial/hours": 1.4}, {}, 40 - 90),
        ({"gas/initial/hours": 0}, {}, 40 - 90),
        ({"gas/initial": {"on": False}}, {}, 0),
        ({"gas/initial": WAS_ON}, {}, 40 - 90),
        ({"u1/initial_mode": "pump", "lake/max_pump_starts_per_period": 0}, {}, -11),
        ({"u2/gen_min_mw": 0}, {"u2/mode/3": "gen"}, 7),
        ({"demand_mw/0": 30}, {"surplus_mw": [10, 0, 0, 0]}, 10 * 6 / 2),
    ],
)
def test_valid_variations_and_their_cost(case_changes, result_changes, extra_cost):
    verification = check(case_changes, result_changes)
    assert verification.violations == []
    assert verification.total_cost == pytest.approx(3638 + extra_cost)


@pytest.mark.parametrize(
    "changes",
    [
        {"status": "no_solution"},
        {"thermal_units": []},
        {"thermal_units": RESULT["thermal_units"] * 2},
        {"psh_plants": []},
        {"lake/units": []},
        {"renewable_units": []},
        {"gas/id": "oil"},
        {"lake/id": "pond"},
        {"spin/id": "other"},
        {"spin/awards/0/id": "oil"},
        {"spin/sold_mw": [0]},
        {"spin/awards/1/plant": None},
        {"spin/awards/0/mw": []},
        {"gas/on": [True]},
        {"gas/mw/1": 1e300},
        {"u2/mode": ["off"] * 5},
        {"lake/level_mwh": []},
        {"lake/spill_mwh": [0]},
        {"surplus_mw": [0, 0]},
    ],
    ids=str,
)
def test_a_misshapen_result_is_a_violation_not_a_crash(changes):
    assert_misshapen(check({}, changes))


def test_nan_set_after_validation_is_caught():
    result = Result.model_validate(RESULT)
    result.thermal_units[0].mw[2] = float("nan")
    assert not verify(parse_case(CASE), result).valid


def test_a_flood_of_violations_is_cut_short_and_counted():
    verification = verify(parse_case({"demand_mw": [5] * 250}), Result(status="optimal"))
    assert len(verification.violations) == 101
    assert verification.violations[0].message == "period 0: supply is 5 MW below demand"
    assert "150 more" in verification.violations[-1].message
