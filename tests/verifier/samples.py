"""A valid schedule written out by hand, and the means to change it."""

import copy

from forebay import Result, verify
from forebay.case import parse_case

# Half-hour periods, so that a missing period length shows.
CASE = {
    "period_minutes": 30,
    "demand_mw": [40, 90, 130, 70],
    "thermal_units": [
        {
            "id": "coal",
            "min_mw": 20,
            "max_mw": 100,
            "cost": {"quadratic": 0.1, "linear": 10, "no_load": 100},
            "initial": {"on": True, "hours": 5, "mw": 60},
        },
        {
            "id": "gas",
            "min_mw": 10,
            "max_mw": 50,
            "cost": {"points": [{"mw": 10, "cost": 300}, {"mw": 20, "cost": 700}, {"mw": 50, "cost": 2200}]},
            "startup_cost": [{"after_hours": 1, "cost": 40}, {"after_hours": 2, "cost": 90}],
            "initial": {"on": False, "hours": 1.5},
        },
    ],
    "psh_plants": [
        {
            "id": "lake",
            "reservoir": {
                "min_mwh": 10,
                "max_mwh": 60,
                "initial_mwh": 40,
                "inflow_mw": [0, 20, 0, 0],
                "final_value_per_mwh": 3,
            },
            "units": [
                {
                    "id": id,
                    "gen_min_mw": 10,
                    "gen_max_mw": 30,
                    "pump_min_mw": 30,
                    "pump_max_mw": 40,
                    "pump_efficiency": 0.9,
                    "gen_efficiency": 0.8,
                    "gen_start_cost": 7,
                    "pump_start_cost": 11,
                }
                for id in ("u1", "u2")
            ],
        }
    ],
    "renewable_units": [{"id": "wind", "max_mw": 15, "min_mw": 5, "cost_per_mwh": 2}],
    "reserves": [{"id": "spin", "requirement_mw": [10, 15, 12, 5], "shortfall_per_mwh": 8}],
    "penalties": {"shortfall_per_mwh": 100, "surplus_per_mwh": 6},
}
COSTS = {
    "thermal_running": ((1290 + 1060 + 1290 + 1060) + (700 + 1200)) / 2,
    "thermal_starts": 90,
    "psh_starts": 11 + 7,
    "renewables": 40 * 2 / 2,
    "shortfall": 4 * 100 / 2,
    "surplus": 0,
    "reserve_shortfall": 5 * 8 / 2,
    "stored_water": -(50 - 40) * 3,
}
RESULT = {
    "status": "feasible",
    "thermal_units": [
        {"id": "coal", "on": [True] * 4, "mw": [70, 60, 70, 60]},
        {"id": "gas", "on": [False, True, True, False], "mw": [0, 20, 30, 0]},
    ],
    "psh_plants": [
        {
            "id": "lake",
            "level_mwh": [58, 60, 50, 50],
            "spill_mwh": [0, 8, 0, 0],
            "gen_mw": [0, 0, 16, 0],
            "pump_mw": [40, 0, 0, 0],
            "units": [
                {
                    "id": "u1",
                    "mode": ["pump", "off", "gen", "off"],
                    "gen_mw": [0, 0, 16, 0],
                    "pump_mw": [40, 0, 0, 0],
                },
                {"id": "u2", "mode": ["off"] * 4, "gen_mw": [0] * 4, "pump_mw": [0] * 4},
            ],
        }
    ],
    "renewable_units": [{"id": "wind", "mw": [10] * 4, "curtailed_mw": [5] * 4}],
    "reserves": [
        {
            "id": "spin",
            "awards": [
                {"id": "gas", "mw": [0, 15, 4, 0]},
                {"id": "u1", "plant": "lake", "mw": [10, 0, 8, 0]},
            ],
            "shortfall_mw": [0, 0, 0, 5],
        }
    ],
    "shortfall_mw": [0, 0, 4, 0],
}
PLACES = {
    "coal": "thermal_units/0",
    "gas": "thermal_units/1",
    "lake": "psh_plants/0",
    "reservoir": "psh_plants/0/reservoir",
    "u1": "psh_plants/0/units/0",
    "u2": "psh_plants/0/units/1",
    "wind": "renewable_units/0",
    "spin": "reserves/0",
    "cell": "batteries/0",
    "smelter": "demand_bids/0",
}


def edited(document, changes):
    document = copy.deepcopy(document)
    for path, value in changes.items():
        first, *rest = path.split("/")
        *parents, last = (
            int(key) if key.isdigit() else key for key in PLACES.get(first, first).split("/") + rest
        )
        part = document
        for key in parents:
            part = part[key]
        part[last] = value
    return document


def check(case_changes=None, result_changes=None, *, case=CASE, result=RESULT):
    changed = parse_case(edited(case, case_changes or {}))
    return verify(changed, Result.model_validate(edited(result, result_changes or {})))


def found(verification):
    return [(v.rule, v.id, v.period, v.amount and round(v.amount, 6)) for v in verification.violations]


def assert_misshapen(verification):
    assert (verification.valid, verification.total_cost) == (False, None)
    assert {violation.rule for violation in verification.violations} == {"shape"}
