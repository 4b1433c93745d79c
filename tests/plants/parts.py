"""Short ways to write plants that trade at given prices."""

from ..engine.parts import bid, case_of, lake


def turbine(id="u1", gen=(0, 100), **fields):
    return {"id": id, "gen_min_mw": gen[0], "gen_max_mw": gen[1], "gen_efficiency": 1} | fields


def pump(id="u1", mw=(50, 50), **fields):
    return {"id": id, "pump_min_mw": mw[0], "pump_max_mw": mw[1], "pump_efficiency": 0.8} | fields


def holding(mwh, *units, reservoir=None, **fields):
    return lake(*units, reservoir={"initial_mwh": mwh} | (reservoir or {}), **fields)


def basin(mwh=0, *units, **reservoir):
    return holding(mwh, reservoir=reservoir, id="basin") | {"units": list(units)}


def into_basin(stored_per_mwh=1, delay_hours=0):
    return {"plant": "basin", "stored_per_mwh": stored_per_mwh, "delay_hours": delay_hours}


def reserve(requirement_mw, **fields):
    """Each MW that is missing costs 1,000 an hour."""
    return {"id": "r", "requirement_mw": requirement_mw, "shortfall_per_mwh": 1000} | fields


def at_prices(prices, *plants, **fields):
    """Its cost is minus the plants' profit."""
    market = {
        "renewable_units": [{"id": "buy", "max_mw": 1000, "cost_per_mwh": prices}],
        "demand_bids": [bid(prices, 1000)],
    }
    return case_of([0] * len(prices), [], *plants, **market | fields)
