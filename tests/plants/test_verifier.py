"""A schedule for a cascade is written out by hand, and changed to break each rule."""

import pytest

from forebay import Result, carry_over
from forebay.carry import final_state
from forebay.case import parse_case

from ..verifier import samples
from ..verifier.samples import assert_misshapen, found
from .parts import basin, holding, into_basin, pump, turbine

# Half-hour periods, and a delay of one and a half.
CASE = {
    "period_minutes": 30,
    "demand_mw": [40, 16, 0, -20],
    "psh_plants": [
        holding(
            100,
            turbine(gen=(10, 20), gen_efficiency=0.8, offline_reserve_mw=12)
            | pump(mw=(20, 30), min_run_hours=1, min_rest_hours=0.5, pump_trips=True),
            turbine("u2", (10, 20), offline_reserve_mw=12),
            reservoir={"min_release_mw": 4},
            head_bands=[{"from_mwh": 90, "unit": "u1", "gen_max_mw": 50, "gen_efficiency": 1}],
            flows_to=into_basin(0.5, 0.75),
        ),
        basin(10, max_mwh=20, final_value_per_mwh=10, in_transit=[{"mwh": 4, "until_hours": 1}]),
    ],
    "reserves": [
        {"id": "up", "requirement_mw": 0},
        {"id": "slow", "requirement_mw": 0, "offline": True},
        {"id": "down", "requirement_mw": 0, "direction": "down"},
    ],
}
NOTHING = [0] * 4
RESULT = {
    "status": "feasible",
    "psh_plants": [
        {
            "id": "lake",
            "level_mwh": [80, 70, 68, 74],
            "spill_mwh": [0, 0, 2, 2],
            "head_band": [1, 0, 0, 0],
            "gen_mw": [40, 16, 0, 0],
            "pump_mw": [0, 0, 0, 20],
            "units": [
                {
                    "id": "u1",
                    "mode": ["gen", "gen", "off", "pump"],
                    "gen_mw": [40, 16, 0, 0],
                    "pump_mw": [0, 0, 0, 20],
                },
                {"id": "u2", "mode": ["off"] * 4, "gen_mw": NOTHING, "pump_mw": NOTHING},
            ],
        },
        {
            "id": "basin",
            "level_mwh": [12, 19, 20, 19],
            "spill_mwh": [0, 0, 6.5, 0],
            "gen_mw": NOTHING,
            "pump_mw": NOTHING,
            "units": [],
        },
    ],
    "reserves": [
        {"id": "up", "awards": [{"id": "u1", "plant": "lake", "mw": [10, 0, 0, 2]}]},
        {"id": "slow", "awards": [{"id": "u2", "plant": "lake", "mw": [0, 12, 12, 0]}]},
        {"id": "down", "awards": [{"id": "u1", "plant": "lake", "mw": [0, 6, 0, 10]}]},
    ],
}
BASIN, UP, SLOW, DOWN = "psh_plants/1", *(f"reserves/{index}/awards/0" for index in range(3))


def check(case_changes=None, result_changes=None):
    return samples.check(case_changes, result_changes, case=CASE, result=RESULT)


@pytest.mark.parametrize(
    "changes", [{}, {"lake/head_band": [], "lake/spill_mwh": [], f"{BASIN}/spill_mwh": []}], ids=str
)
def test_the_schedule_is_valid_and_its_water_in_transit_is_credited(changes):
    verification = check({}, changes)
    assert verification.violations == []
    assert verification.total_cost == pytest.approx(-10 * ((19 + 1.5) - (10 + 4)))


# A case field, a value that the schedule just keeps, one that it breaks, and a violation that follows.
TIGHTENED = [
    ("u1/min_run_hours", 1, 1.2, ("min_run", "lake/u1", 2, 0.2)),
    ("u1/min_rest_hours", 0.5, 0.6, ("min_rest", "lake/u1", 3, 0.1)),
    ("u1/initial_hours", 0.5, 0.2, ("min_rest", "lake/u1", 0, 0.3)),
    ("reservoir/min_release_mw", [40, 20, 4, 4], [42, 20, 4, 4], ("min_release", "lake", 0, 1)),
    ("reservoir/min_release_mw", 4, 3, ("spill", "lake", 2, 0.5)),
    ("lake/head_bands/0/from_mwh", 100, 100.001, ("head_band", "lake", 0, None)),
    ("lake/head_bands/0/from_mwh", 79.999995, 79.999, ("head_band", "lake", 1, None)),
    ("lake/head_bands/0/gen_max_mw", 50, 39, ("gen_range", "lake/u1", 0, 1)),
    ("lake/head_bands/0/gen_efficiency", 1, 0.8, ("water_balance", "lake", 0, 5)),
    ("lake/head_bands/0/unit", None, "u2", ("gen_range", "lake/u1", 0, 20)),
    ("lake/flows_to/delay_hours", 0.75, 1, ("water_balance", "basin", 1, 5)),
    ("lake/flows_to/stored_per_mwh", 0.5, 0.6, ("water_balance", "basin", 3, 0.2)),
    (f"{BASIN}/reservoir/in_transit/0/until_hours", 1, 2, ("water_balance", "basin", 0, 1)),
    (f"{BASIN}/reservoir/max_mwh", 20, 21, ("spill", "basin", 2, 6.5)),
    ("u1/pump_trips", True, False, ("reserve_headroom", "lake/u1", 3, 2)),
    ("u1/gen_min_mw", 10, 11, ("reserve_footroom", "lake/u1", 1, 1)),
    ("u1/pump_max_mw", 30, 27, ("reserve_footroom", "lake/u1", 3, 3)),
    ("u2/offline_reserve_mw", [0, 12, 12, 0], 11, ("reserve_offline", "lake/u2", 1, 1)),
    ("u2/gen_max_mw", 12, 10, ("reserve_offline", "lake/u2", 1, 2)),
    ("u2/available", [False, True, True, False], False, ("reserve_offline", "lake/u2", 1, 12)),
    ("reserves/1/offline", True, False, ("reserve_headroom", "lake/u2", 1, 12)),
    ("reservoir/min_mwh", [0, 0, 62, 0], [0, 0, 63, 0], ("reserve_water", "lake", 2, 1)),
    ("reservoir/max_mwh", [100, 73.75, 99, 99], [100, 73, 99, 99], ("reserve_room", "lake", 1, 0.75)),
    ("reservoir/max_mwh", [100, 99, 99, 78], [100, 99, 99, 77], ("reserve_room", "lake", 3, 1)),
    (f"{BASIN}/reservoir/min_mwh", [0, 0, 0, 17], [0, 0, 0, 18], ("reserve_water", "basin", 3, 1)),
]


@pytest.mark.parametrize(("field", "kept", "broken", "violation"), TIGHTENED)
def test_a_limit_is_kept_at_its_edge_and_broken_past_it(field, kept, broken, violation):
    assert found(check({field: kept})) == []
    assert violation in found(check({field: broken}))


WAS_RUNNING = {"u2/initial_mode": "gen", "u2/initial_hours": 1, "u2/min_run_hours": 2}
BOTH_WAYS = {"u2/gen_min_mw": 0}, {"u2/mode/3": "gen"}
# Changes to the case, changes to the schedule, and a violation that must be among those found.
BROKEN = [
    (WAS_RUNNING, {}, ("min_run", "lake/u2", 0, 1)),
    ({"u1/min_run_hours": 2, "u1/available": [True, True, False, True]}, {}, ("min_run", "lake/u1", 2, 1)),
    ({"u1/initial_mode": "pump"}, {}, ("min_rest", "lake/u1", 0, 0.5)),
    ({}, {"u2/mode/3": "pump"}, ("psh_mode", "lake/u2", 3, None)),
    ({"psh_plants/0/units/1": pump("u2")}, {"u2/mode/0": "gen"}, ("psh_mode", "lake/u2", 0, None)),
    (*BOTH_WAYS, ("pump_and_gen", "lake", 3, None)),
    ({}, {"lake/head_band/2": 7}, ("head_band", "lake", 2, None)),
    ({}, {f"{BASIN}/spill_mwh/2": 8}, ("spill", "basin", 2, 0.5)),
    ({}, {f"{SLOW}/mw/3": 1}, ("reserve_offline", "lake/u2", 3, 1)),
    ({}, {f"{SLOW}/id": "u1", f"{SLOW}/mw/1": 0}, ("reserve_offline", "lake/u1", 2, 12)),
    (
        {"lake/changeover_hours": 1, "lake/last_active": {"mode": "pump", "hours_ago": 0.25}},
        {},
        ("reserve_offline", "lake/u2", 1, 12),
    ),
    ({}, {f"{DOWN}/mw/2": 1}, ("reserve_footroom", "lake/u1", 2, 1)),
    ({}, {f"{UP}/mw/3": 10}, ("reserve_room", "basin", 3, 1)),
    ({"reservoir/min_mwh": [0, 0, 68, 68]}, {f"{UP}/mw/3": 20}, ("reserve_water", "lake", 3, 2)),
]


@pytest.mark.parametrize(("case_changes", "result_changes", "violation"), BROKEN)
def test_a_broken_schedule_is_rejected(case_changes, result_changes, violation):
    assert violation in found(check(case_changes, result_changes))


@pytest.mark.parametrize(
    ("case_changes", "result_changes"),
    [
        (WAS_RUNNING | {"u2/available": [False, True, True, True]}, {}),
        (BOTH_WAYS[0] | {"lake/short_circuit": True}, BOTH_WAYS[1]),
        ({"lake/short_circuit": True}, {f"{SLOW}/mw/3": 1}),
        ({"lake/head_bands/0/from_mwh": 80}, {"lake/head_band": []}),
        ({"lake/head_bands/0/from_mwh": 100.000005}, {"lake/head_band": []}),
    ],
)
def test_valid_variations(case_changes, result_changes):
    assert found(check(case_changes, result_changes)) == []


def test_too_few_bands_are_a_misshapen_result():
    assert_misshapen(check({}, {"lake/head_band": [1]}))


@pytest.mark.parametrize(
    ("kept", "in_transit", "hours"),
    [
        (1, [(2, 0, 0.5), (10, 0.25, 0.75)], [0.5, 3.5]),
        (2, [(5, 0, 0.25), (5, 0.25, 0.75)], [1, 4]),
        (4, [(0.5, 0, 0.25), (1, 0.25, 0.75)], [0.5, 5]),
    ],
)
def test_hours_and_water_in_transit_are_carried(kept, in_transit, hours):
    case, result = parse_case(samples.edited(CASE, {"u2/initial_hours": 3})), Result.model_validate(RESULT)
    upper, lower = carry_over(case, result, case, periods=kept).psh_plants
    assert [unit.initial_hours for unit in upper.units] == hours
    assert [tuple(water.model_dump().values()) for water in lower.reservoir.in_transit] == in_transit
    assert final_state(case, result, kept).psh_plants[1].in_transit == lower.reservoir.in_transit
