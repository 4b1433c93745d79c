"""Plants as they are built, drawn at random."""

import json
from random import Random

from forebay.case import parse_case

HYDRO = frozenset(
    {"psh_min_times", "one_way", "min_release", "cascade", "head", "short_circuit", "trips", "from_rest"}
)
# `presolved` refuses the others, or the reserve that they are for.
HYDRO_TOTALS_ONLY = frozenset({"one_way", "min_release", "cascade", "head"})
# These cannot make a case infeasible in which every miss has a price.
HYDRO_UNFORCED = HYDRO - {"psh_min_times", "min_release"}

_TURBINE = ("gen_min_mw", "gen_max_mw", "gen_efficiency", "drawn_per_mwh_generated", "gen_start_cost")
_PUMP = ("pump_min_mw", "pump_max_mw", "pump_efficiency", "pump_start_cost")


def add_hydro(rng, document, features=HYDRO):
    """Each of `features` goes into about half of the documents. Units that were alike mostly stay so.

    It takes fields away from some units, and may add a basin, so it is called last.
    """
    used = {feature for feature in sorted(HYDRO) if rng.random() < 0.5} & set(features)
    periods, hours = len(document["demand_mw"]), document.get("period_minutes", 60) / 60
    plants = document.get("psh_plants", [])
    for plant in plants:
        designs = {}
        for unit in plant["units"]:
            design = json.dumps([unit.get(name) for name in _TURBINE + _PUMP])
            designs.setdefault(design, []).append(unit)
        for twins in designs.values():
            _change_design(rng, twins, used, periods, hours)
        if "short_circuit" in used:
            _allow_short_circuit(rng, plant)
        if "head" in used:
            plant["head_bands"] = _bands(rng, plant)
        if "min_release" in used:
            by_period = [rng.choice([0, 3, 9]) for _ in range(periods)]
            plant["reservoir"]["min_release_mw"] = rng.choice([2, by_period])
    if "cascade" in used and plants:
        _join(rng, plants, hours)


def _change_design(rng, twins, used, periods, hours):
    fields, dropped = {}, rng.choice([(), _PUMP, _PUMP, _TURBINE]) if "one_way" in used else ()
    if "psh_min_times" in used:
        fields["min_run_hours"] = rng.choice([0, 1, 1.5, 2, 3]) * hours
        fields["min_rest_hours"] = rng.choice([0, 0, 0.5, 1, 2, 3]) * hours
    if "trips" in used and dropped != _PUMP:
        fields["pump_trips"] = rng.random() < 0.7
    if "from_rest" in used and dropped != _TURBINE:
        fields["offline_reserve_mw"] = rng.choice([6, 40, [rng.choice([0, 6, 15]) for _ in range(periods)]])
    for unit in twins:
        unit |= fields
        for name in dropped:
            unit.pop(name, None)
        if f"{unit.get('initial_mode')}_max_mw" in dropped:
            unit["initial_mode"] = "off"
        if "psh_min_times" in used and rng.random() < 0.6:
            unit["initial_hours"] = rng.choice([0, 0.5, 1, 2]) * hours


def _allow_short_circuit(rng, plant):
    plant |= {"short_circuit": True, "changeover_hours": 0, "last_active": None}
    for unit in plant["units"]:
        modes = [mode for mode in ("gen", "pump") if f"{mode}_max_mw" in unit]
        unit["initial_mode"] = rng.choice(["off", "off", *modes])


def _bands(rng, plant):
    reservoir, units = plant["reservoir"], plant["units"]
    highest = reservoir["max_mwh"][-1] if isinstance(reservoir["max_mwh"], list) else reservoir["max_mwh"]
    levels = {0, reservoir["initial_mwh"], 0.3 * highest, 0.5 * highest, 0.8 * highest, highest}
    bands = []
    for level in rng.sample(sorted(levels), rng.randint(1, 2)):
        for meant in rng.choice([[None], [None], [rng.choice(units)], [rng.choice(units), None]]):
            band = {"from_mwh": level, "unit": meant and meant["id"]}
            for mode, efficiencies in (
                (
                    "gen",
                    [{"gen_efficiency": 0.7}, {"gen_efficiency": 0.95}, {"drawn_per_mwh_generated": 1.2}],
                ),
                ("pump", [{"pump_efficiency": 0.7}, {"pump_efficiency": 0.85}]),
            ):
                if any(f"{mode}_max_mw" in unit for unit in ([meant] if meant else units)):
                    least = rng.choice([0, 6, 14])
                    ranges = {f"{mode}_min_mw": least, f"{mode}_max_mw": least + rng.choice([0, 9, 20])}
                    band |= rng.choice([{}, ranges, ranges]) | rng.choice([{}, *efficiencies])
            bands.append(band)
    return bands


def _join(rng, plants, hours):
    if len(plants) == 1 or rng.random() < 0.3:
        size = rng.choice([15, 40, 100]) * hours
        reservoir = {"min_mwh": 0, "max_mwh": size, "initial_mwh": rng.choice([0, 0.5, 1]) * size}
        reservoir["final_value_per_mwh"] = rng.choice([0, 12])
        plants.append({"id": "basin", "reservoir": reservoir, "units": [], "bus": plants[0].get("bus")})
    order = [*rng.sample(plants[:-1], len(plants) - 1), plants[-1]]
    for position, plant in enumerate(order[:-1]):
        lower = rng.choice(order[position + 1 :])
        plant["flows_to"] = {
            "plant": lower["id"],
            "stored_per_mwh": rng.choice([0.4, 1, 1.5]),
            "delay_hours": rng.choice([0, 0, 0.25, 1, 1.6, 2, 30]) * hours,
        }
        if rng.random() < 0.5:
            first = rng.choice([0, 0.5, 2]) * hours
            water = {
                "mwh": 20 * hours,
                "from_hours": first,
                "until_hours": first + rng.choice([1, 7]) * hours,
            }
            lower["reservoir"].setdefault("in_transit", []).append(water)
    plants.sort(key=lambda plant: (not plant["units"], rng.random()))


def trading_document(seed, *, periods=5, features=HYDRO, totals_only=False):
    """Plants that buy from a renewable unit and sell to a bid, each within a limit, and may hold reserve."""
    rng = Random(seed)
    hours = rng.choice([1, 1, 0.25, 2])
    prices = [rng.choice([-15, 5, 20, 45, 70, 110]) + rng.randint(0, 9) for _ in range(periods)]
    sizes = rng.choice([[3], [3], [2, 1], [2, 2]])
    document = {
        "period_minutes": 60 * hours,
        "demand_mw": [rng.choice([0, 0, 8, -8]) for _ in prices],
        "renewable_units": [{"id": "buy", "max_mw": rng.choice([12, 200]), "cost_per_mwh": prices}],
        "demand_bids": [
            {"id": "sell", "max_mw": rng.choice([25, 200]), "price_per_mwh": [price - 2 for price in prices]}
        ],
        "psh_plants": [
            _plant(rng, f"p{index}", size, periods, hours, totals_only) for index, size in enumerate(sizes)
        ],
        "reserves": [
            {
                "id": f"r{index}",
                "direction": direction,
                "offline": offline,
                "requirement_mw": [rng.choice([0, 8, 20, 45]) for _ in prices],
                "shortfall_per_mwh": rng.choice([15, 50, 120]),
                "response_minutes": rng.choice([None, 0.1]),
                "eligible": rng.choice([None, None, ["p0"]]),
            }
            for index, (direction, offline) in enumerate(
                [("up", False), ("up", True), ("down", seed % 2 == 0)]
            )
            if not totals_only and rng.random() < 0.6
        ],
        "options": {"gap": 1e-7, "threads": 1},
    }
    add_hydro(rng, document, features)
    return document


def trading_case(seed, **arguments):
    return parse_case(trading_document(seed, **arguments))


def _plant(rng, id, size, periods, hours, totals_only):
    def design():
        gen_min, pump_min = rng.choice([0, 6, 12]), rng.choice([0, 10, 18])
        costs = {f"{mode}_start_cost": rng.choice([0, 0, 40]) * (not totals_only) for mode in ("gen", "pump")}
        return costs | {
            "gen_min_mw": gen_min,
            "gen_max_mw": gen_min + rng.choice([4, 15]),
            "pump_min_mw": pump_min,
            "pump_max_mw": pump_min + rng.choice([0, 7] if pump_min else [15]),
            "pump_efficiency": 0.85,
            "gen_efficiency": rng.choice([0.9, 0.9, 0.8]),
            "available": rng.choice([True, True, [rng.random() < 0.75 for _ in range(periods)]]),
        }

    designs, active = [design() for _ in range(rng.randint(1, 2))], rng.choice(["gen", "pump"])
    units = [
        {"id": f"u{index}", "initial_mode": rng.choice(["off", "off", active])} | rng.choice(designs)
        for index in range(size)
    ]
    highest = rng.choice([60, 160]) * hours
    reservoir = {
        "min_mwh": rng.choice([0, [rng.choice([0, 0, 12]) * hours for _ in range(periods)]]),
        "max_mwh": rng.choice(
            [highest, [*(highest * rng.choice([1, 0.9]) for _ in range(periods - 1)), highest]]
        ),
        "initial_mwh": highest * rng.choice([0.3, 0.6, 1]),
        "inflow_mw": rng.choice([0, 5, [rng.choice([0, 10, 45]) for _ in range(periods)]]),
        "final_value_per_mwh": rng.choice([-10, 25, 50, 50]),
        "final_min_mwh": rng.choice([None, 0.3 * highest]),
    }
    plant = {
        "id": id,
        "units": units,
        "reservoir": reservoir,
        "changeover_hours": rng.choice([0, 0, 1]) * hours,
    }
    return plant | {"max_pump_starts_per_period": None if totals_only else rng.choice([None, None, 1])}
