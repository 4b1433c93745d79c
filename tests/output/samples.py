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
