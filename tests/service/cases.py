"""Cases for the service's tests."""

import io

from forebay.case import case_document
from forebay.case.examples.system import example_case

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


def two_buses(limit_mw=60, **changes):
    """All load is in the south. With 60 MW from the north it costs 10 × (50 + 60) + 50 × 40."""
    line = {"id": "tie", "from_bus": "north", "to_bus": "south", "reactance_pu": 0.1, "limit_mw": limit_mw}
    return {
        "thermal_units": [
            {"id": "cheap", "bus": "north", "min_mw": 0, "max_mw": 200, "cost": {"linear": 10}},
            {"id": "dear", "bus": "south", "min_mw": 5, "max_mw": 200, "cost": {"linear": 50}},
        ],
        "network": {"buses": [{"id": "north"}, {"id": "south", "demand_mw": [50, 100]}], "lines": [line]},
    } | changes


def endless():
    """It soon has a schedule, but its symmetry keeps a zero gap from being proven."""
    case = case_document(example_case(thermal=8, psh_units=12, periods=24, seed=1))
    return case | {"options": {"gap": 0, "formulation": "standard", "extra_stages": False}}


def has_schedule(job):
    return job["state"] == "running" and job["result_status"] == "feasible"


def is_running(job):
    return job["state"] == "running"


def cell_of(sheet, row, heading):
    return sheet.cell(row, [cell.value for cell in sheet[1]].index(heading) + 1)


def saved(workbook):
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
