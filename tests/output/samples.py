"""A schedule worked out by hand, so that outputs are tested without a solver."""

from forebay import Result, load_case

from ..formats.samples import plant


def scheduled(name="coal", thermal=1, **case_fields):
    """Pumps 100 MW for an hour, then generates 81 MW; the first unit follows the load."""
    ids = [name, *(f"unit {index}" for index in range(1, thermal))]
    lake = plant(name)
    lake["units"][0]["id"] = name
    case = load_case(
        {
            "name": name,
            "demand_mw": [200, 481],
            "thermal_units": [{"id": id, "min_mw": 0, "max_mw": 500, "cost": {"linear": 20}} for id in ids],
            "psh_plants": [lake],
            "reserves": [{"id": name, "requirement_mw": 7}],
        }
        | case_fields
    )
    account = {"id": name, "energy_revenue": 14_000, "reserve_revenue": 0, "revenue": 14_000, "cost": 14_000}
    result = Result(
        status="optimal",
        total_cost=14_000,
        lower_bound=13_993,
        gap=0.0005,
        thermal_units=[
            {"id": name, "on": [True, True], "mw": [300, 400]},
            *({"id": id, "on": [False, index % 3 == 0], "mw": [0, 0]} for index, id in enumerate(ids[1:])),
        ],
        psh_plants=[
            {
                "id": name,
                "formulation": "standard",
                "level_mwh": [490, 400],
                "gen_mw": [0, 81],
                "pump_mw": [100, 0],
                "units": [{"id": name, "mode": ["pump", "gen"], "gen_mw": [0, 81], "pump_mw": [100, 0]}],
            }
        ],
        reserves=[{"id": name, "awards": [{"id": name, "mw": [7, 7]}]}],
        prices={
            "energy_per_mwh": [20, 20],
            "reserve_per_mwh": {name: [0, 0]},
            "water_value_per_mwh": {name: [18, 18]},
        },
        settlement={
            "load_energy_payment": 13_620,
            "load_reserve_payment": 0,
            "make_whole_total": 0,
            "thermal_units": [account | {"profit": 0, "make_whole": 0}],
            "psh_plants": [],
            "renewable_units": [],
        },
        warnings=[{"pointer": "/name", "message": f"mind {name}"}],
    )
    return case, result


def flexible(name="cell", copies=1, power=1.0, money=1.0):
    """A battery moves 20 MWh, a bid gets half of what it asks, and a soft minimum of 2 units on is missed."""
    ids = [name, *(f"{name} {index}" for index in range(1, copies))]
    price = money / power

    def mw(*values):
        return [value * power for value in values]

    battery = dict(
        zip(("charge_max_mw", "discharge_max_mw", "max_mwh", "initial_mwh"), mw(25, 30, 60, 5), strict=True)
    )
    battery |= {"charge_efficiency": 1, "discharge_efficiency": 1}
    on, output = ({"id": "coal", "quantity": quantity} for quantity in ("on", "mw"))
    case = load_case(
        {
            "demand_mw": mw(100, 200),
            "thermal_units": [
                {"id": "coal", "min_mw": 0, "max_mw": 250 * power, "cost": {"linear": 20 * price}}
            ],
            "batteries": [battery | {"id": id} for id in ids],
            "demand_bids": [{"id": id, "max_mw": 40 * power, "price_per_mwh": 35 * price} for id in ids],
            "reserves": [{"id": "spin", "requirement_mw": 3 * power}],
            "constraints": [
                {"id": "co2", "over": "horizon", "max": 340 * power, "terms": [output]},
                *({"id": id, "min": 2, "penalty_per_unit": 9 * money, "terms": [on]} for id in ids),
            ],
        }
    )
    account = {"id": name, "energy_revenue": 0, "reserve_revenue": 0, "revenue": 0, "make_whole": 0}
    parts = "thermal_starts psh_starts renewables shortfall surplus reserve_shortfall stored_water"
    result = Result(
        status="optimal",
        total_cost=5418 * money,
        thermal_units=[{"id": "coal", "on": [True, True], "mw": mw(160, 180)}],
        batteries=[
            {"id": id, "charge_mw": mw(20, 0), "discharge_mw": mw(0, 20), "level_mwh": mw(25, 5)}
            for id in ids
        ],
        demand_bids=[{"id": id, "mw": mw(40 * (id == name), 0)} for id in ids],
        reserves=[{"id": "spin", "awards": [{"id": name, "kind": "battery", "mw": mw(3, 3)}]}],
        constraints=[
            {"id": "co2", "value": mw(340), "missed": [0]},
            *({"id": id, "value": [1, 1], "missed": [1, 1]} for id in ids),
        ],
        cost_breakdown=dict.fromkeys(parts.split(), 0)
        | {"thermal_running": 6800 * money, "demand_bids": -1400 * money, "constraint_penalties": 18 * money},
        prices={
            "energy_per_mwh": [35 * price] * 2,
            "reserve_per_mwh": {},
            "water_value_per_mwh": {},
            "constraints": {"co2": [15 * price]} | {id: [9 * money] * 2 for id in ids},
        },
        settlement=dict.fromkeys(("load_energy_payment", "load_reserve_payment", "make_whole_total"), 0)
        | {field: [] for field in ("thermal_units", "psh_plants", "renewable_units")}
        | {field: [account | {"cost": money, "profit": -money}] for field in ("batteries", "demand_bids")},
    )
    return case, result
