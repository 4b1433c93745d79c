"""Cases for the service's tests."""

from forebay.case import case_document
from forebay.case.generator import example_case

# Pumping 100 MW in period 0 gives 81 MW in period 1, which keeps the peaker off: 20 × (300 + 419).
TINY_COST = 14_380


def tiny(**changes):
    unit = {
        "id": "u1",
        "gen_min_mw": 20,
        "gen_max_mw": 100,
        "pump_min_mw": 100,
        "pump_max_mw": 100,
        "pump_efficiency": 0.9,
        "gen_efficiency": 0.9,
    }
    reservoir = {"min_mwh": 0, "max_mwh": 600, "initial_mwh": 300, "final_mwh": 300}
    return {
        "demand_mw": [200, 500],
        "thermal_units": [
            {"id": "base", "min_mw": 100, "max_mw": 420, "cost": {"linear": 20}},
            {"id": "peaker", "min_mw": 10, "max_mw": 150, "cost": {"linear": 90}},
        ],
        "psh_plants": [{"id": "lake", "reservoir": reservoir, "units": [unit]}],
    } | changes


def endless():
    """It soon has a schedule, but its symmetry keeps a zero gap from being proven."""
    case = case_document(example_case(thermal=8, psh_units=12, periods=24, seed=1))
    return case | {"options": {"gap": 0, "formulation": "standard", "extra_stages": False}}


def has_schedule(job):
    return job["state"] == "running" and job["result_status"] == "feasible"


def is_running(job):
    return job["state"] == "running"
