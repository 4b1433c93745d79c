"""Small inputs, written for these tests, and ways to look at how they fail."""

import io
import zipfile

import pytest

from forebay import CaseError, load_case


def faults_of(source, **arguments):
    with pytest.raises(CaseError) as refusal:
        load_case(source, **arguments)
    return refusal.value.faults


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def small_case():
    unit = {"id": "Süd", "min_mw": 10, "max_mw": 1500, "cost": {"linear": 20.5}, "must_run": True}
    return {"demand_mw": [300, 1280.5], "thermal_units": [unit]}


def plant(name="lake"):
    unit = {"id": "u1", "gen_min_mw": 20, "gen_max_mw": 100, "pump_min_mw": 100, "pump_max_mw": 100}
    return {
        "id": name,
        "reservoir": {"min_mwh": 0, "max_mwh": 800, "initial_mwh": 400, "final_mwh": 400},
        "units": [unit | {"pump_efficiency": 0.9, "gen_efficiency": 0.9}],
    }


def battery(name="cell"):
    ratings = {
        "charge_max_mw": 5,
        "discharge_max_mw": 6,
        "charge_efficiency": 0.9,
        "discharge_efficiency": 0.8,
    }
    return {"id": name, "max_mwh": 20, "initial_mwh": 10, **ratings}


def case_with_every_field():
    """Each field of the schema is away from its default somewhere."""
    document = {
        "name": "Tomorrow, zone Süd",
        "start": "2026-03-29T00:00:00+01:00",
        "times": ["2026-03-29T00:00:00+01:00", "2026-03-29T01:30:00+02:00", "2026-03-29T02:00:00"],
        "period_minutes": 30,
        "demand_mw": [1300.5, 280.25, 520],
        "thermal_units": [
            {
                "id": "Kraftwerk Müller",
                "min_mw": [100, 120, -5],
                "max_mw": [1450, 1400, 1450],
                "cost": {"quadratic": [0.012, 0, 0.01], "linear": [20.125, 31, -2], "no_load": [1500, 0, 9]},
                "startup_cost": 12000,
                "shutdown_cost": 300,
                "min_up_hours": 1.5,
                "min_down_hours": 2,
                "ramp_up_mw_per_hour": 2400,
                "ramp_down_mw_per_hour": 2500,
                "startup_limit_mw": 150,
                "shutdown_limit_mw": 160,
                "initial": {"on": True, "hours": 12, "mw": 300, "reserve_mw": 5},
                "must_run": [True, False, False],
            },
            {
                "id": "gas",
                "min_mw": 10,
                "max_mw": 90,
                "cost": {
                    "points": [
                        {"mw": 10, "cost": [700, 750, 800]},
                        {"mw": [40, 50, 60], "cost": 5000},
                        {"mw": 90, "cost": [5500.5, 6000, 9000]},
                    ]
                },
                "offline_reserve_mw": [30, 0, 20],
                "startup_cost": [{"after_hours": 1, "cost": 100}, {"after_hours": 8, "cost": 250}],
                "available": [True, False, True],
            },
        ],
        "psh_plants": [
            {
                "id": "lake",
                "reservoir": {
                    "min_mwh": [0, 10, 20],
                    "max_mwh": [800, 800, 700],
                    "initial_mwh": 400,
                    "final_min_mwh": 350,
                    "final_value_per_mwh": 31.5,
                    "inflow_mw": [1, 2, 3],
                    "min_release_mw": [0, 1, 0.5],
                    "in_transit": [
                        {"mwh": 12, "from_hours": 0.25, "until_hours": 1},
                        {"mwh": 3, "until_hours": 2},
                    ],
                },
                "units": [
                    {
                        "id": "u1",
                        "gen_min_mw": 20,
                        "gen_max_mw": 100,
                        "pump_min_mw": 90,
                        "pump_max_mw": 100,
                        "pump_efficiency": 0.9,
                        "drawn_per_mwh_generated": 1.125,
                        "available": [True, True, False],
                        "initial_mode": "gen",
                        "gen_start_cost": 15,
                        "pump_start_cost": 40,
                        "min_run_hours": 1,
                        "min_rest_hours": 0.5,
                        "initial_hours": 3,
                        "pump_trips": True,
                        "offline_reserve_mw": 60,
                    },
                    {"id": "turbine", "gen_min_mw": 0, "gen_max_mw": 30, "gen_efficiency": 0.85},
                    {"id": "pump", "pump_min_mw": 25, "pump_max_mw": 25, "pump_efficiency": 0.8},
                ],
                "max_pump_starts_per_period": 1,
                "changeover_hours": 0.5,
                "head_bands": [
                    {"from_mwh": 300, "gen_max_mw": 110},
                    {"from_mwh": 500, "unit": "u1", "pump_efficiency": 0.875},
                ],
            },
            plant("tarn") | {"last_active": {"mode": "pump", "hours_ago": 0.5}},
            plant("pool")
            | {
                "short_circuit": True,
                "flows_to": {"plant": "lake", "stored_per_mwh": 0.4, "delay_hours": 0.75},
            },
        ],
        "renewable_units": [
            {"id": "wind", "max_mw": [50, 60, 0], "min_mw": 0.0, "cost_per_mwh": -3},
            {"id": "river", "max_mw": 9, "min_mw": [1, 2, 3]},
        ],
        "batteries": [
            battery("gas") | {"final_mwh": 10},
            battery("ring") | {"initial_mwh": None, "cyclic": True},
            battery()
            | {
                "charge_min_mw": 1,
                "discharge_min_mw": [0, 1, 2],
                "min_mwh": 2,
                "charge_efficiency": [0.9, 0.85, 1],
                "self_discharge_per_hour": [0, 0.001, 0.002],
                "cost_per_mwh": 4,
                "charge_cost_per_mwh": -0.5,
                "final_min_mwh": 5,
                "final_value_per_mwh": 30,
            },
        ],
        "demand_bids": [{"id": "smelter", "max_mw": 40, "price_per_mwh": [55, -1, 70.5]}],
        "markets": [
            {
                "id": "day-ahead",
                "price_per_mwh": [42, -6.5, 110],
                "max_buy_mw": [50, 0, 50],
                "max_sell_mw": 80,
            }
        ],
        "constraints": [
            {
                "id": "CO2",
                "terms": [
                    {"id": "gas", "kind": "thermal", "quantity": "mw", "factor": [0.4, 0.5, 0.6]},
                    {"id": "gas", "kind": "thermal", "quantity": "start", "factor": [3, 2, 1]},
                ],
                "max": 900,
                "over": "horizon",
                "penalty_per_unit": 80,
            },
            {"id": "inertia", "terms": [{"id": "lake/u1", "quantity": "on"}], "min": [0, 1, 0]},
        ],
        "reserves": [
            {
                "id": "spin",
                "requirement_mw": [10, 20, 30],
                "eligible": ["gas", "lake"],
                "shortfall_per_mwh": 90,
                "shortfall_steps": [{"mw": 5, "price_per_mwh": 20}, {"mw": 2.5, "price_per_mwh": 50}],
                "response_minutes": 10,
                "counts_toward": ["any", "nobody"],
                "offers": [{"id": "gas", "price_per_mwh": [1, 2, 3]}, {"id": "lake", "max_mw": [9, 0, 9]}],
            },
            {"id": "sold", "direction": "down", "price_per_mwh": [4, 0, 6], "max_sell_mw": 25},
            {"id": "any", "requirement_mw": 5, "offline": True},
            {"id": "nobody", "requirement_mw": 0, "eligible": []},
        ],
        "penalties": {"shortfall_per_mwh": 3000, "surplus_per_mwh": 500},
        "options": {
            "formulation": "standard",
            "solver": "gurobi",
            "gap": 0.005,
            "time_limit_s": 30,
            "threads": 1,
            "extra_stages": False,
            "pricing": "convex_hull",
        },
        "import_warnings": ["lines were left out"],
        "network": network(),
    }
    for field in ("thermal_units", "psh_plants", "renewable_units", "batteries", "demand_bids", "markets"):
        document[field] = [member | {"bus": "Nord"} for member in document[field]]
    return document


def network():
    ends = {"from_bus": "Nord", "to_bus": "007"}
    return {
        "base_mva": 50,
        "buses": [
            {"id": "Nord", "demand_share": 1},
            {"id": "007", "demand_mw": [5, 0, -2.5]},
            {"id": "3", "demand_mw": [-5, 0, 2.5]},
        ],
        "lines": [
            {"id": "a", **ends, "reactance_pu": 0.125, "limit_mw": [90, 80, 70], "emergency_limit_mw": 100},
            {
                "id": "b",
                **ends,
                "reactance_pu": -0.5,
                "phase_shift_deg": -3,
                "available": [True, False, True],
            },
            {"id": "c", **ends, "reactance_pu": 0.25, "limit_mw": 40, "overload_per_mwh": 900},
        ],
        "links": [{"id": "dc", "from_bus": "3", "to_bus": "Nord", "min_mw": -10, "max_mw": [10, 5, 0]}],
        "contingencies": [{"id": "tower", "lines": ["a", "b"]}],
    }
