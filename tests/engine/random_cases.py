"""Small seeded cases that mix every feature. Some are infeasible, on purpose."""

from random import Random

from forebay.case import Case, parse_case

from .random_extras import EXTRAS, add_extras

_CORE = frozenset(
    {
        "period_length",
        "quadratic",
        "piecewise",
        "start_tiers",
        "min_times",
        "ramps",
        "start_stop_limits",
        "must_run",
        "outages",
        "renewables",
        "penalties",
        "reserves",
        "psh_reserves",
        "mixed_units",
        "mixed_efficiencies",
        "psh_outages",
        "initial_modes",
        "psh_start_costs",
        "pump_start_cap",
        "changeover",
        "inflow",
        "level_series",
        "final_value",
    }
)
FEATURES = _CORE | EXTRAS
LINEAR = FEATURES - {"quadratic"}
# With these left out, a plant's totals say everything about it.
TOTALS_ONLY = FEATURES - {
    "psh_reserves",
    "psh_outages",
    "psh_start_costs",
    "pump_start_cap",
    "psh_mode_terms",
}


def random_case(seed, *, thermal=3, psh_units=3, periods=5, plants=1, features=FEATURES, **options) -> Case:
    """Each of `features` turns up in about half of the cases. Further keywords are the case's options."""
    random = Random(seed)
    used = {feature for feature in sorted(_CORE) if random.random() < 0.55} & set(features)
    units = [_thermal_unit(random, f"g{index}", periods, used) for index in range(thermal)]
    capacity = sum(unit["max_mw"] for unit in units) or 100
    document = {
        "name": f"random {seed}",
        "period_minutes": random.choice([15, 20, 30, 120]) if "period_length" in used else 60,
        "demand_mw": [round(capacity * random.uniform(0.2, 0.75), 1) for _ in range(periods)],
        "thermal_units": units,
        "psh_plants": [
            _plant(random, f"p{index}", psh_units, periods, used)
            for index in range(plants if psh_units else 0)
        ],
        "options": {"gap": 1e-6, "threads": 1, "time_limit_s": 60} | options,
    }
    _scale_to_period(document)
    if "renewables" in used:
        offer = [random.randint(0, 40) for _ in range(periods)]
        least = [random.choice([0, 0, mw // 2]) for mw in offer]
        cost = random.choice([0, -5, [random.randint(0, 30) for _ in offer]])
        document["renewable_units"] = [{"id": "wind", "max_mw": offer, "min_mw": least, "cost_per_mwh": cost}]
    if "penalties" in features and ("penalties" in used or random.random() < 0.6):
        document["penalties"] = {
            "shortfall_per_mwh": 300,
            "surplus_per_mwh": random.choice([None, 0, 40, 40]),
        }
    if used & {"reserves", "psh_reserves"}:
        document["reserves"] = _reserves(random, document, periods, used)
    add_extras(Random(f"extras {seed}"), document, features)
    return parse_case(document)


def feasible_case(seed, *, features=FEATURES, **arguments) -> Case:
    """A random case in which every miss has a price and nothing forces a unit or a level."""
    forcing = {"must_run", "outages", "level_series", "battery_level_series"}
    document = random_case(seed, features=features - forcing, **arguments).model_dump()
    document["penalties"] = {"shortfall_per_mwh": 300, "surplus_per_mwh": 40}
    for product in document["reserves"]:
        product["shortfall_per_mwh"] = product["shortfall_per_mwh"] or 200
    for plant in document["psh_plants"]:
        plant["reservoir"]["final_mwh"] = None
    for battery in document["batteries"]:
        battery["final_mwh"] = None
        if battery["self_discharge_per_hour"]:
            battery |= {"min_mwh": 0, "final_min_mwh": None}
    for constraint in document["constraints"]:
        constraint["penalty_per_unit"] = constraint["penalty_per_unit"] or 150
    return parse_case(document)


def _flags(random, periods, chance):
    return [random.random() < chance for _ in range(periods)]


def _thermal_unit(random, id, periods, used):
    def has(feature):
        return feature in used and random.random() < 0.7

    max_mw = random.randint(50, 120)
    min_mw = random.choice([0, random.randint(5, 25), random.randint(10, 35)])
    linear, no_load = round(random.uniform(10, 70), 2), random.randint(0, 200)
    unit = {"id": id, "min_mw": min_mw, "max_mw": max_mw, "startup_cost": random.randint(0, 300)}
    unit["cost"] = {"linear": linear, "no_load": no_load}
    if has("quadratic"):
        unit["cost"]["quadratic"] = round(random.uniform(0.01, 0.2), 3)
    elif has("piecewise"):
        first, knee = random.choice([0, min_mw]), (min_mw + max_mw) // 2
        last, extra = max_mw + random.choice([0, 10]), random.randint(1, 30)
        points = [(mw, no_load + linear * mw + extra * max(mw - knee, 0)) for mw in (first, knee, last)]
        unit["cost"] = {"points": [{"mw": mw, "cost": cost} for mw, cost in points]}
    if has("start_tiers"):
        hours = sorted(random.sample([0, 1, 1.5, 2, 3, 5], random.randint(2, 3)))
        costs = sorted(random.randint(0, 600) for _ in hours)
        unit["startup_cost"] = [{"after_hours": h, "cost": c} for h, c in zip(hours, costs, strict=True)]
    if has("min_times"):
        unit["min_up_hours"] = random.choice([0, 1, 1.5, 2, 3, 9])
        unit["min_down_hours"] = random.choice([0, 1, 1.5, 2, 3])
    if has("ramps"):
        unit["ramp_up_mw_per_hour"] = random.choice([None, random.randint(10, 70), random.randint(30, 70)])
        unit["ramp_down_mw_per_hour"] = random.choice([None, random.randint(10, 70), random.randint(30, 70)])
    if has("start_stop_limits"):
        for name in ("startup_limit_mw", "shutdown_limit_mw"):
            unit[name] = random.choice([None, min_mw, random.randint(min_mw, max_mw + 10)])
    unit["initial"] = {"on": random.random() < 0.6, "hours": random.choice([None, 0.5, 1, 2, 4])}
    if unit["initial"]["on"]:
        unit["initial"]["mw"] = mw = random.randint(min_mw, (min_mw + max_mw) // 2)
        if has("reserves"):
            unit["initial"]["reserve_mw"] = random.randint(0, min(10, max_mw - mw))
    available = _flags(random, periods, 0.85) if has("outages") else [True] * periods
    unit["available"] = available
    if has("must_run"):
        unit["must_run"] = [a and b for a, b in zip(available, _flags(random, periods, 0.2), strict=True)]
    return unit


def _psh_design(random, used, efficiencies):
    gen_min, pump_min = random.choice([0, 5, 12, 20]), random.choice([0, 10, 18, 25])
    design = {
        "gen_min_mw": gen_min,
        "gen_max_mw": gen_min + random.choice([0 if gen_min else 8, 8, 15]),
        "pump_min_mw": pump_min,
        "pump_max_mw": pump_min + random.choice([0, 0, 3, 10] if pump_min else [15]),
    }
    if "psh_start_costs" in used:
        design |= {
            "gen_start_cost": random.choice([0, 15, 60]),
            "pump_start_cost": random.choice([0, 15, 60]),
        }
    return design | (_efficiencies(random) if "mixed_efficiencies" in used else efficiencies)


def _efficiencies(random):
    turbine = random.choice(
        [{"gen_efficiency": 0.9}, {"gen_efficiency": 1}, {"drawn_per_mwh_generated": 1.15}]
    )
    return {"pump_efficiency": random.choice([0.8, 0.9, 1])} | turbine


def _plant(random, id, unit_count, periods, used):
    efficiencies = _efficiencies(random)
    designs = [_psh_design(random, used, efficiencies) for _ in range(2 if "mixed_units" in used else 1)]
    units = [{"id": f"u{index}"} | random.choice(designs) for index in range(unit_count)]
    active = random.choice(["gen", "pump"])
    for unit in units:
        if "psh_outages" in used and random.random() < 0.6:
            unit["available"] = _flags(random, periods, 0.7)
        if "initial_modes" in used:
            unit["initial_mode"] = random.choice(["off", active])
    plant = {"id": id, "units": units, "reservoir": _reservoir(random, periods, used)}
    if "pump_start_cap" in used:
        plant["max_pump_starts_per_period"] = random.choice([0, 1, 1, 1, 2])
    if "changeover" in used:
        plant["changeover_hours"] = random.choice([0.5, 1, 2])
        if all(unit.get("initial_mode", "off") == "off" for unit in units):
            plant["last_active"] = {"mode": active, "hours_ago": random.choice([0, 0.5, 1])}
    return plant


def _reservoir(random, periods, used):
    lowest, highest = random.choice([0, 10]), random.choice([50, 80, 150])
    initial = random.choice(
        [lowest, highest, random.randint(lowest, highest), random.randint(lowest, highest)]
    )
    reservoir = {"min_mwh": lowest, "max_mwh": highest, "initial_mwh": initial}
    if "level_series" in used:
        reservoir["min_mwh"] = [lowest + random.choice([0, 0, 10]) for _ in range(periods - 1)] + [lowest]
        reservoir["max_mwh"] = [highest - random.choice([0, 0, 15]) for _ in range(periods - 1)] + [highest]
    if "inflow" in used:
        reservoir["inflow_mw"] = random.choice([6, [random.choice([0, 10, 45]) for _ in range(periods)]])
    if "final_value" in used:
        reservoir["final_value_per_mwh"] = random.choice([-10, 20, 45, 70])
        reservoir["final_min_mwh"] = random.choice([None, initial])
    else:
        reservoir[random.choice(["final_mwh", "final_min_mwh"])] = random.choice([initial, initial, None])
    return reservoir


def _reserves(random, document, periods, used):
    thermal_ids = [unit["id"] for unit in document["thermal_units"]]
    plant_ids = [plant["id"] for plant in document["psh_plants"]] if "psh_reserves" in used else []
    everyone = None if plant_ids else thermal_ids
    some = [id for id in thermal_ids if random.random() < 0.5] + plant_ids
    requirement = [random.randint(0, 30) for _ in range(periods)]
    products = [
        {
            "requirement_mw": requirement,
            "eligible": everyone,
            "shortfall_per_mwh": random.choice([None, 60, 200]),
        },
        {
            "requirement_mw": random.randint(3, 15),
            "eligible": some,
            "shortfall_per_mwh": random.choice([25, 90]),
        },
    ]
    return [{"id": f"r{index}"} | product for index, product in enumerate(products[: random.randint(1, 2)])]


def _scale_to_period(document):
    """Durations and energies were drawn for hourly periods; this keeps them binding at any length."""
    hours = document["period_minutes"] / 60

    def scale(part, factor, *names):
        for name in names:
            if (value := part.get(name)) is not None:
                part[name] = [item * factor for item in value] if isinstance(value, list) else value * factor

    for unit in document["thermal_units"]:
        scale(unit, hours, "min_up_hours", "min_down_hours")
        scale(unit, 1 / hours, "ramp_up_mw_per_hour", "ramp_down_mw_per_hour")
        scale(unit["initial"], hours, "hours")
        for tier in unit["startup_cost"] if isinstance(unit["startup_cost"], list) else []:
            scale(tier, hours, "after_hours")
    for plant in document["psh_plants"]:
        scale(plant, hours, "changeover_hours")
        scale(plant.get("last_active", {}), hours, "hours_ago")
        scale(plant["reservoir"], hours, "min_mwh", "max_mwh", "initial_mwh", "final_mwh", "final_min_mwh")
