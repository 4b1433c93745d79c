"""An owner's schedule, and a market's reserves and uplift, worked out by hand."""

from forebay import Result, load_case
from forebay.result import CostBreakdown, ReserveSchedule

from ..engine.parts import lake, psh_unit
from .samples import flexible


def owners(name="spot", **case_fields):
    """Pumps 50 MW at 10 and at 20, sells 30 MW at 60 and 50 MW at 100, and 20 MW of reserve for an hour."""
    plant = lake(psh_unit(gen_start_cost=70, pump_start_cost=30), reservoir={"max_mwh": 160})
    case = load_case(
        {
            "psh_plants": [plant],
            "markets": [{"id": name, "price_per_mwh": [10, 20, 60, 100]}],
            "reserves": [{"id": "fast", "price_per_mwh": 7}],
        }
        | case_fields
    )
    powers = {"gen_mw": [0, 0, 30, 50], "pump_mw": [50, 50, 0, 0]}
    unit = {"id": "u1", "mode": ["pump", "pump", "gen", "gen"]} | powers
    held_mw = [0, 0, 20, 0]
    account = {"id": "lake", "energy_revenue": 5300, "reserve_revenue": 140, "revenue": 5440, "cost": 100}
    result = Result(
        status="optimal",
        total_cost=-5340,
        lower_bound=-5345,
        gap=5 / 5340,
        psh_plants=[{"id": "lake", "level_mwh": [40, 80, 50, 0], "units": [unit]} | powers],
        markets=[{"id": name, "buy_mw": powers["pump_mw"], "sell_mw": powers["gen_mw"]}],
        reserves=[
            {"id": "fast", "awards": [{"id": "u1", "plant": "lake", "mw": held_mw}], "sold_mw": held_mw}
        ],
        cost_breakdown=dict.fromkeys(CostBreakdown.model_fields, 0)
        | {"markets": -5300, "psh_starts": 100, "reserve_sales": -140},
        prices={
            "energy_per_mwh": [10, 20, 60, 100],
            "reserve_per_mwh": {"fast": [7] * 4},
            "water_value_per_mwh": {"lake": [53, 53, 53, 54]},
        },
        settlement=dict.fromkeys(("load_energy_payment", "load_reserve_payment", "make_whole_total"), 0)
        | {"thermal_units": [], "renewable_units": []}
        | {"psh_plants": [account | {"profit": 5340, "make_whole": 0}]},
    )
    return case, result


def with_every_reserve(pricing="convex_hull"):
    """`fast` counts toward `slow`, which is 4 MW short in one period. Coal is derated in that period."""
    case, result = flexible()
    document = case.model_dump()
    document["thermal_units"][0]["max_mw"] = [320, 180]
    document["reserves"] = [
        {"id": "fast", "requirement_mw": 3, "counts_toward": ["slow"]},
        {"id": "slow", "requirement_mw": [13, 7], "shortfall_per_mwh": 50},
        {"id": "foot", "requirement_mw": 6, "direction": "down"},
    ]
    result.reserves = [
        ReserveSchedule(id="fast", awards=[{"id": "cell", "kind": "battery", "mw": [3, 3]}]),
        ReserveSchedule(id="slow", awards=[{"id": "coal", "mw": [10, 0]}], shortfall_mw=[0, 4]),
        ReserveSchedule(id="foot", awards=[{"id": "coal", "mw": [6, 6]}]),
    ]
    result.prices.reserve_per_mwh = {"fast": [2, 50], "slow": [2, 50], "foot": [0, 0]}
    result.settlement.batteries[0].lost_opportunity = result.settlement.lost_opportunity_total = 111
    if pricing == "convex_hull":
        result.prices.pricing, result.prices.dual_value, result.prices.dual_gap = pricing, 5300, 8e-7
    return load_case(document), result
