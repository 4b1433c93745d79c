"""Short ways to write the small cases whose answers are worked out by hand."""

import pytest

from forebay import solve, verify
from forebay.case import parse_case
from forebay.engine import solve_with
from forebay.engine.search.tuning import Tuning

EVERY_STEP = Tuning(forced=frozenset({"column_generation", "restricted_lp", "dive", "rens", "reduced_costs"}))
"""It sends a small case through the steps that are meant for large ones."""

FORMULATIONS = ("standard", "aggregated", "presolved")
WAYS = ("plain", "stages", "gurobi")


def thermal(id, price, max_mw=100, min_mw=0, **fields):
    return {"id": id, "min_mw": min_mw, "max_mw": max_mw, "cost": {"linear": price}} | fields


def running(mw, hours=None, **fields):
    return {"on": True, "mw": mw, "hours": hours} | fields


def psh_unit(id="u1", gen=(0, 50), pump=(50, 50), **fields):
    """It stores 0.8 of what it pumps and loses nothing in generating."""
    ranges = dict(zip(("gen_min_mw", "gen_max_mw", "pump_min_mw", "pump_max_mw"), gen + pump, strict=True))
    return {"id": id, "pump_efficiency": 0.8, "gen_efficiency": 1} | ranges | fields


def lake(*units, reservoir=None, **fields):
    """Empty at the start, with room for 1,000 MWh."""
    reservoir = {"min_mwh": 0, "max_mwh": 1000, "initial_mwh": 0} | (reservoir or {})
    return {"id": "lake", "reservoir": reservoir, "units": list(units) or [psh_unit()]} | fields


def battery(id="cell", **fields):
    """Empty, for 50 MW and 100 MWh. It stores 0.8 of what it takes and loses nothing in discharging."""
    sizes = {"charge_max_mw": 50, "discharge_max_mw": 50, "max_mwh": 100, "initial_mwh": 0}
    return {"id": id, "charge_efficiency": 0.8, "discharge_efficiency": 1} | sizes | fields


def bid(price, max_mw, id="smelter"):
    return {"id": id, "price_per_mwh": price, "max_mw": max_mw}


def term(id, quantity="mw", factor=1, **fields):
    return {"id": id, "quantity": quantity, "factor": factor} | fields


def limit(*terms, id="cap", **fields):
    return {"id": id, "terms": list(terms)} | fields


def base_and_peaker():
    """100 MW at 10 per MWh, then 400 MW at 50. Both stay on, so that prices are well defined."""
    return [thermal("base", 10, must_run=True), thermal("peaker", 50, 400, must_run=True)]


def case_of(demand_mw, thermal_units=(), *psh_plants, options=None, **fields):
    document = {"demand_mw": demand_mw, "thermal_units": list(thermal_units), "psh_plants": list(psh_plants)}
    return parse_case(document | fields, {"gap": 1e-7, "threads": 1} | (options or {}))


def with_options(case, **options):
    return parse_case(case.model_dump(), options)


def solved(case, **options):
    result = solve(with_options(case, **options))
    assert result.status == "optimal", result.diagnosis
    assert verify(case, result).violations == []
    return result


def solved_by(way, case):
    if way == "gurobi":
        pytest.importorskip("gurobipy")
        return solved(case, solver="gurobi")
    if way == "plain":
        return solved(case, extra_stages=False)
    result = solve_with(case, EVERY_STEP)
    assert result.status == "optimal", result.diagnosis
    return result
