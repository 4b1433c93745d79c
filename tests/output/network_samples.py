"""Results on networks, made without a solver."""

import numpy as np

from forebay import Result, load_case

_NO_COSTS = "thermal_starts psh_starts renewables shortfall surplus reserve_shortfall stored_water"


def _money(accounts=(), **costs):
    return {
        "cost_breakdown": dict.fromkeys(_NO_COSTS.split(), 0) | {"thermal_running": 1} | costs,
        "settlement": {
            **dict.fromkeys(("load_energy_payment", "load_reserve_payment", "make_whole_total"), 0),
            "thermal_units": accounts,
            "psh_plants": [],
            "renewable_units": [],
            "congestion_rent": 9600,
        },
    }


def _prices(energy, nodal, limits):
    return {
        "energy_per_mwh": energy,
        "reserve_per_mwh": {},
        "water_value_per_mwh": {},
        "nodal_per_mwh": nodal,
        "congestion_per_mwh": {bus: np.subtract(row, energy).tolist() for bus, row in nodal.items()},
        "binding_limits": limits,
    }


def triangle(name="c"):
    """Two half hours. The bus, line, link and outage called `name` are where the trouble is."""
    line = {"reactance_pu": 0.1}
    rated = {"limit_mw": [80, 85], "emergency_limit_mw": [95, 100], "overload_per_mwh": 500}
    case = load_case(
        {
            "period_minutes": 30,
            "thermal_units": [{"id": "ga", "bus": "a", "min_mw": 0, "max_mw": 300, "cost": {"linear": 10}}],
            "network": {
                "buses": [{"id": "a"}, {"id": "b"}, {"id": name, "demand_mw": [150, 170]}],
                "lines": [
                    line | {"id": "ab", "from_bus": "a", "to_bus": "b"},
                    line | {"id": "bc", "from_bus": "b", "to_bus": name},
                    line | {"id": name, "from_bus": name, "to_bus": "a"} | rated,
                ],
                "links": [{"id": name, "from_bus": "a", "to_bus": name, "min_mw": -40, "max_mw": 40}],
                "contingencies": [{"id": name, "lines": ["ab"]}],
            },
        }
    )
    limits = [
        {"line": name, "period": 0, "flow_mw": -80, "price_per_mwh": 120},
        {"line": name, "outage": name, "period": 1, "flow_mw": -124, "price_per_mwh": 500},
    ]
    result = Result(
        status="optimal",
        thermal_units=[{"id": "ga", "on": [True, True], "mw": [150, 164]}],
        lines=[
            {"id": "ab", "flow_mw": [40, 41]},
            {"id": "bc", "flow_mw": [40, 41]},
            {"id": name, "flow_mw": [-80, -83], "overload_mw": [0, 24]},
        ],
        links=[{"id": name, "flow_mw": [30, 40]}],
        buses=[{"id": name, "shortfall_mw": [0, 6]}],
        shortfall_mw=[0, 6],
        prices=_prices([90, 510], {"a": [10, 10], "b": [50, 260], name: [90, 510]}, limits),
        **_money(overloads=6000, thermal_stops=70),
    )
    return case, result


def chain(buses, lines, units, periods=36):
    """Noise, which compresses worst. Bus 7 is the dearest, bus 3 the cheapest, and most lines bind once."""
    random = np.random.default_rng(0)
    ends = [(index % (buses - 1), index % (buses - 1) + 1) for index in range(lines)]
    unit = {"min_mw": 0, "max_mw": 100, "cost": {"linear": 20}}
    case = load_case(
        {
            "demand_mw": [25 * units] * periods,
            "thermal_units": [unit | {"id": f"g{index}", "bus": f"b{index}"} for index in range(units)],
            "network": {
                "buses": [{"id": f"b{index}", "demand_share": 1 / buses} for index in range(buses)],
                "lines": [
                    {
                        "id": f"l{index}",
                        "from_bus": f"b{a}",
                        "to_bus": f"b{b}",
                        "reactance_pu": 1,
                        "limit_mw": 99,
                    }
                    for index, (a, b) in enumerate(ends)
                ],
            },
        }
    )
    nodal = random.uniform(20, 40, (buses, periods))
    nodal[7], nodal[3] = 10_000, -5
    on = random.random((units, periods)) < 0.5
    mw = on * random.uniform(0, 100, on.shape)
    limits = [
        {"line": f"l{index}", "period": index % periods, "flow_mw": 99, "price_per_mwh": index}
        for index in range(1, lines)
    ]
    sums = ("energy_revenue", "reserve_revenue", "revenue", "cost", "profit", "make_whole")
    result = Result(
        status="optimal",
        thermal_units=[
            {"id": f"g{index}", "on": on[index].tolist(), "mw": mw[index].tolist()} for index in range(units)
        ],
        lines=[{"id": f"l{index}", "flow_mw": [index % 99] * periods} for index in range(lines)],
        buses=[{"id": f"b{index}", "shortfall_mw": [1] * periods} for index in range(buses)],
        prices=_prices([30] * periods, {f"b{bus}": row for bus, row in enumerate(nodal.tolist())}, limits),
        **_money([{"id": f"g{index}"} | dict.fromkeys(sums, 1_234_567.89) for index in range(units)]),
    )
    return case, result


def consuming():
    """A unit that can only take power, and a cyclic battery."""
    battery = {"charge_max_mw": 20, "discharge_max_mw": 20, "max_mwh": 900, "cyclic": True}
    case = load_case(
        {
            "demand_mw": [100, 100],
            "thermal_units": [
                {"id": "coal", "min_mw": 0, "max_mw": 300, "cost": {"linear": 20}},
                {"id": "export", "min_mw": -80, "max_mw": -10, "cost": {"linear": 30}},
            ],
            "batteries": [battery | {"id": "cell", "charge_efficiency": 1, "discharge_efficiency": 1}],
        }
    )
    result = Result(
        status="optimal",
        thermal_units=[
            {"id": "coal", "on": [True, True], "mw": [200, 100]},
            {"id": "export", "on": [True, True], "mw": [-80, -20]},
        ],
        batteries=[{"id": "cell", "charge_mw": [20, 0], "discharge_mw": [0, 20], "level_mwh": [720, 700]}],
    )
    return case, result
