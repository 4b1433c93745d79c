"""A schedule under moving offers, with every kind of reserve, is changed to break each rule."""

from functools import partial

import pytest

from . import samples
from .samples import COSTS, found

# Half-hour periods. Coal's ramps are 30 MW up and 20 MW down in each.
CASE = {
    "period_minutes": 30,
    "demand_mw": [75, 105, 60],
    "thermal_units": [
        {
            "id": "coal",
            "min_mw": [20, 40, 10],
            "max_mw": [100, 90, 60],
            "cost": {"quadratic": [0.1, 0, 0], "linear": [10, 20, 30], "no_load": [0, 100, 0]},
            "ramp_up_mw_per_hour": 60,
            "ramp_down_mw_per_hour": 40,
            "initial": {"on": True, "mw": 60},
        },
        {
            "id": "gas",
            "min_mw": 10,
            "max_mw": 50,
            "cost": {
                "points": [
                    {"mw": 10, "cost": 300},
                    {"mw": [15, 20, 25], "cost": [0, 900, 0]},
                    {"mw": 50, "cost": 1200},
                ]
            },
            "shutdown_cost": 70,
            "offline_reserve_mw": [12, 0, 12],
        },
    ],
    "renewable_units": [{"id": "wind", "min_mw": 4, "max_mw": 15}],
    "demand_bids": [{"id": "smelter", "max_mw": 8, "price_per_mwh": 0}],
    "batteries": [
        {
            "id": "cell",
            "charge_max_mw": 10,
            "discharge_max_mw": 10,
            "max_mwh": 100,
            "initial_mwh": 50,
            "charge_efficiency": 0.8,
            "discharge_efficiency": 0.5,
        }
    ],
    "reserves": [
        {
            "id": "spin",
            "requirement_mw": [10, 8, 0],
            "eligible": ["coal", "gas", "wind", "smelter"],
            "response_minutes": 10,
            "counts_toward": ["middle"],
            "offers": [{"id": "coal", "price_per_mwh": [4, 6, 9]}, {"id": "wind", "price_per_mwh": 2}],
        },
        {"id": "middle", "counts_toward": ["slow"]},
        {"id": "slow", "requirement_mw": [20, 8, 3], "offline": True, "price_per_mwh": [5, 0, 7]},
        {
            "id": "dip",
            "direction": "down",
            "requirement_mw": [39, 0, 9],
            "eligible": ["coal", "gas", "wind", "smelter", "cell"],
            "shortfall_steps": [{"mw": 2, "price_per_mwh": 10}, {"mw": 4, "price_per_mwh": 30}],
            "shortfall_per_mwh": 100,
        },
    ],
}
RESULT = {
    "status": "feasible",
    "thermal_units": [
        {"id": "coal", "on": [True] * 3, "mw": [65, 70, 55]},
        {"id": "gas", "on": [False, True, False], "mw": [0, 30, 0]},
    ],
    "renewable_units": [{"id": "wind", "mw": [10] * 3}],
    "demand_bids": [{"id": "smelter", "mw": [5] * 3}],
    "batteries": [{"id": "cell", "charge_mw": [0] * 3, "discharge_mw": [5, 0, 0], "level_mwh": [45] * 3}],
    "reserves": [
        {
            "id": "spin",
            "awards": [
                {"id": "coal", "mw": [10, 0, 0]},
                {"id": "wind", "kind": "renewable", "mw": [0, 4, 0]},
                {"id": "smelter", "kind": "demand_bid", "mw": [0, 4, 0]},
            ],
        },
        {"id": "middle", "awards": []},
        {"id": "slow", "awards": [{"id": "gas", "mw": [12, 0, 9]}], "sold_mw": [2, 0, 6]},
        {
            "id": "dip",
            "awards": [
                {"id": "coal", "mw": [15, 10, 0]},
                {"id": "wind", "kind": "renewable", "mw": [6, 0, 0]},
                {"id": "smelter", "kind": "demand_bid", "mw": [3, 0, 0]},
                {"id": "cell", "kind": "battery", "mw": [15, 0, 0]},
            ],
            "shortfall_mw": [0, 0, 9],
        },
    ],
}
PARTS = {
    "thermal_running": ((422.5 + 650) + (1400 + 100) + 1650 + (900 + 10 * 10)) / 2,
    "thermal_stops": 70,
    "reserve_offers": (10 * 4 + 4 * 2) / 2,
    "reserve_shortfall": (2 * 10 + 4 * 30 + 3 * 100) / 2,
    "reserve_sales": -(2 * 5 + 6 * 7) / 2,
}
check = partial(samples.check, case=CASE, result=RESULT)


def test_the_schedule_is_valid_and_costs_what_was_worked_out():
    verification = check({}, {"cost_breakdown": dict.fromkeys(COSTS, 0) | PARTS})
    assert verification.violations == []
    assert verification.total_cost == pytest.approx(2899.25)


@pytest.mark.parametrize(
    ("field", "kept", "broken", "violation"),
    [
        ("coal/min_mw/2", 55, 56, ("min_output", "coal", 2, 1)),
        ("coal/max_mw/2", 55, 53, ("max_output", "coal", 2, 2)),
        ("coal/max_mw/0", 75, 72, ("reserve_headroom", "coal", 0, 3)),
        ("coal/min_mw/1", 60, 64, ("reserve_footroom", "coal", 1, 4)),
        ("coal/initial/mw", 70, 72, ("ramp_down", "coal", 0, 2)),
        ("coal/initial/mw", 45, 44, ("ramp_up", "coal", 0, 1)),
        ("coal/ramp_down_mw_per_hour", 30, 28, ("ramp_down", "coal", 2, 1)),
        ("coal/ramp_up_mw_per_hour", 60, 54, ("reserve_response", "coal", 0, 1)),
        ("spin/response_minutes", None, 0, ("reserve_response", "coal", 0, 10)),
        ("reserves/3/response_minutes", 22.5, 21, ("reserve_response", "coal", 0, 1)),
        ("gas/offline_reserve_mw/2", 9, 7, ("reserve_offline", "gas", 2, 2)),
        ("gas/available", True, [True, True, False], ("reserve_offline", "gas", 2, 9)),
        ("wind/max_mw", 14, 13, ("reserve_headroom", "wind", 1, 1)),
        ("wind/min_mw", 4, 6, ("reserve_footroom", "wind", 0, 2)),
        ("smelter/max_mw", 8, 7, ("reserve_footroom", "smelter", 0, 1)),
        ("cell/charge_max_mw", 10, 8, ("reserve_footroom", "cell", 0, 2)),
        # 45 MWh, 5 for the discharge that is stopped, and 4 for what is then charged.
        ("cell/max_mwh", 54, 53, ("reserve_room", "cell", 0, 1)),
        ("spin/offers/0/max_mw", [10, 0, 0], 7, ("reserve_offer", "coal", 0, 3)),
        ("spin/offers/1/max_mw", 4, [9, 3, 9], ("reserve_offer", "wind", 1, 1)),
        ("spin/eligible/3", "smelter", "cell", ("reserve_eligible", "smelter", 1, 4)),
        ("reserves/2/requirement_mw/0", 20, 21, ("reserve_requirement", "slow", 0, 1)),
        ("reserves/1/requirement_mw", [10, 8, 0], [10, 8, 1], ("reserve_requirement", "middle", 2, 1)),
        ("reserves/2/max_sell_mw", 6, 5, ("reserve_sale", "slow", 2, 1)),
        ("reserves/3/shortfall_per_mwh", 30, None, ("reserve_shortfall", "dip", 2, 3)),
    ],
)
def test_a_limit_is_kept_at_its_edge_and_broken_past_it(field, kept, broken, violation):
    assert found(check({field: kept})) == []
    assert found(check({field: broken})) == [violation]


def award(id, *mw):
    return {"id": id, "mw": list(mw)}


NAMESAKE = {"gas/id": "smelter", "spin/eligible/1": "coal", "reserves/3/eligible/1": "coal"}


@pytest.mark.parametrize(
    ("case_changes", "result_changes", "violation"),
    [
        ({"reserves/2/offline": False}, {}, ("reserve_headroom", "gas", 0, 12)),
        ({}, {"reserves/3/awards/0": award("gas", 0, 0, 2)}, ("reserve_footroom", "gas", 2, 2)),
        (
            {"reserves/3/offline": True},
            {"reserves/3/awards/0": award("gas", 0, 0, 2)},
            ("reserve_footroom", "gas", 2, 2),
        ),
        (
            {"reserves/1/offline": True},
            {"reserves/1/awards": [award("gas", 1, 0, 0)]},
            ("reserve_offline", "gas", 0, 1),
        ),
        ({}, {"reserves/2/awards/0/mw/1": 23}, ("reserve_headroom", "gas", 1, 3)),
        ({}, {"spin/awards/1": award("coal", 1, 0, 0)}, ("reserve_response", "coal", 0, 1)),
        ({}, {"spin/awards/2/mw/1": 7}, ("reserve_headroom", "smelter", 1, 2)),
        ({}, {"reserves/3/awards/0/mw/2": 8}, ("ramp_down", "coal", 2, 3)),
        ({"reserves/3/eligible": None}, {}, ("reserve_eligible", "wind", 0, 6)),
        (
            NAMESAKE,
            {"gas/id": "smelter", "reserves/2/awards/0/id": "smelter"},
            ("reserve_eligible", "smelter", 1, 4),
        ),
        ({"spin/counts_toward": []}, {}, ("reserve_requirement", "slow", 0, 10)),
        (
            {"spin/shortfall_per_mwh": 1},
            {"spin/awards/0/mw/0": 0, "spin/shortfall_mw": [10, 0, 0]},
            ("reserve_requirement", "slow", 0, 10),
        ),
        (
            {"reserves/2/requirement_mw": 0, "reserves/2/shortfall_per_mwh": 1},
            {"reserves/2/sold_mw/2": 50, "reserves/2/shortfall_mw": [0, 0, 41]},
            ("reserve_requirement", "slow", 2, 41),
        ),
        (
            {"reserves/1/price_per_mwh": 3},
            {"reserves/1/sold_mw": [4, 0, 0]},
            ("reserve_requirement", "slow", 0, 4),
        ),
        ({"reserves/2/price_per_mwh": None}, {}, ("reserve_sale", "slow", 0, 2)),
        ({}, {"reserves/2/sold_mw/1": -4}, ("reserve_sale", "slow", 1, 4)),
        ({"coal/initial/mw": 120}, {}, ("ramp_down", "coal", 0, 50)),
    ],
)
def test_a_broken_schedule_is_rejected(case_changes, result_changes, violation):
    assert violation in found(check(case_changes, result_changes))


@pytest.mark.parametrize(
    "changes",
    [
        {"gas/min_down_hours": 9, "gas/ramp_up_mw_per_hour": 1, "reserves/2/response_minutes": 1},
        {"gas/startup_limit_mw": 30, "gas/shutdown_limit_mw": 30},
        {"coal/ramp_up_mw_per_hour": None, "spin/response_minutes": 0},
    ],
    ids=str,
)
def test_what_does_not_limit_an_award(changes):
    assert (
        found(
            check(changes, {"reserves/3/awards": [*RESULT["reserves"][3]["awards"], award("gas", 0, 20, 0)]})
        )
        == []
    )


def test_a_plants_units_share_its_offer():
    case_changes = {"spin/offers": [{"id": "lake", "price_per_mwh": 6, "max_mw": 10}], "u2/gen_min_mw": 0}
    twin = {"id": "u2", "plant": "lake", "mw": [0, 0, 0, 0]}
    awards = {"spin/awards": [*samples.RESULT["reserves"][0]["awards"], twin], "u2/mode/2": "gen"}
    assert samples.check(case_changes, awards).total_cost == pytest.approx(3638 + 7 + 18 * 6 / 2)
    assert found(samples.check(case_changes, awards | {"spin/awards/2/mw/2": 2})) == []
    assert found(samples.check(case_changes, awards | {"spin/awards/2/mw/2": 3})) == [
        ("reserve_offer", "lake", 2, 1)
    ]


def test_braces_in_a_products_id_stay_text():
    changes = {"spin/id": "{0} {x", "spin/response_minutes": 9, "spin/offers/0/max_mw": 9}
    violations = check(changes, {"spin/id": "{0} {x"}).violations
    assert ["1 MW more of '{0} {x'" in violation.message for violation in violations] == [True, True]
