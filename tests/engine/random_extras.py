"""Bids, batteries, constraints and metered initial outputs, added to a random case."""

import numpy as np

EXTRAS = frozenset(
    {
        "bids",
        "batteries",
        "self_discharge",
        "battery_costs",
        "battery_series",
        "battery_level_series",
        "minimum_rates",
        "battery_reserves",
        "paid_to_burn",
        "constraints",
        "psh_unit_terms",
        "psh_mode_terms",
        "metering",
    }
)


def add_extras(random, document, features):
    """`random` is not the one that drew the rest, so that the rest is the same with and without these."""
    used = {feature for feature in sorted(EXTRAS) if random.random() < 0.6} & set(features)
    periods, hours = len(document["demand_mw"]), document["period_minutes"] / 60

    def series(*choices, varies=True):
        by_period = [random.choice(choices) for _ in range(periods)]
        return random.choice([by_period, by_period[0]]) if varies else by_period[0]

    if "metering" in used:
        for unit in document["thermal_units"]:
            if unit["initial"]["on"]:
                unit["initial"]["mw"] = random.choice([unit["initial"]["mw"], None, unit["max_mw"] * 1.03])
    if "bids" in used:
        document["demand_bids"] = [
            {"id": f"d{index}", "max_mw": series(0, 10, 25, 40), "price_per_mwh": series(-8, 22, 41, 65, 120)}
            for index in range(random.randint(1, 2))
        ]
    if "batteries" in used:
        count = random.choice([1, 1, 2])
        batteries = [_battery(random, f"b{index}", series, hours, used) for index in range(count)]
        document["batteries"] = batteries
        if "battery_reserves" in used:
            for product in document.get("reserves", []):
                if product["eligible"] is not None:
                    product["eligible"] = [*product["eligible"], batteries[0]["id"]]
        if "paid_to_burn" in used:
            # Subsidised, or taken whatever the price: either way, wasting energy pays.
            offer = [round(mw * random.choice([0, 0.9, 1.3]), 1) for mw in document["demand_mw"]]
            forced = [round(mw * 0.8, 1) for mw in offer]
            terms = random.choice([{"cost_per_mwh": -35}, {"cost_per_mwh": -35}, {"min_mw": forced}])
            document.setdefault("renewable_units", []).append({"id": "sun", "max_mw": offer} | terms)
    if "constraints" in used:
        document["constraints"] = [
            _constraint(random, f"c{index}", document, series, used) for index in range(random.randint(1, 3))
        ]


def _battery(random, id, series, hours, used):
    varies = "battery_series" in used
    lowest, highest = random.choice([0, 0, 5]) * hours, random.choice([20, 45, 90]) * hours
    initial = random.choice([lowest, highest, (lowest + highest) / 2])
    battery = {
        "id": id,
        "charge_max_mw": series(15, 30, 40, varies=varies),
        "discharge_max_mw": series(15, 25, 40, varies=varies),
        "min_mwh": lowest,
        "max_mwh": highest,
        "initial_mwh": initial,
        "charge_efficiency": series(0.7, 0.9, 1, varies=varies),
        "discharge_efficiency": series(0.8, 0.95, 1, varies=varies),
    }
    if "self_discharge" in used:
        battery["self_discharge_per_hour"] = series(0, 0.01, 0.08, varies=varies)
    if "battery_costs" in used:
        battery["cost_per_mwh"] = series(0, 2, 9, -3, varies=varies)
        battery["charge_cost_per_mwh"] = series(0, 0, 1, -4, varies=varies)
    if "minimum_rates" in used and random.random() < 0.6:
        battery["charge_min_mw"] = series(0, 6, 15, varies=varies)
        battery["discharge_min_mw"] = series(0, 6, 15, varies=varies)
    final = random.choice(["final_mwh", "final_min_mwh", "final_value_per_mwh", None])
    if final == "final_value_per_mwh":
        battery[final] = random.choice([-10, 25, 50])
    elif final:
        battery[final] = initial
    if "battery_level_series" in used and isinstance(limits := series(highest, 0.8 * highest), list):
        battery["max_mwh"] = [*limits[:-1], highest]
    return battery


def _quantities(document, used):
    """(kind, id, quantity, least, most) for everything that a term may name."""

    def most(series):
        return max(series) if isinstance(series, list) else series

    for unit in document["thermal_units"]:
        for quantity, top in (("mw", unit["max_mw"]), ("on", 1), ("start", 0.6)):
            yield "thermal", unit["id"], quantity, 0, top
    for plant in document["psh_plants"]:
        named = [("psh_plant", plant["id"], plant["units"])]
        if "psh_unit_terms" in used:
            named += [("psh_unit", f"{plant['id']}/{unit['id']}", [unit]) for unit in plant["units"][-2:]]
        for kind, id, units in named:
            pump, gen = (sum(unit[name] for unit in units) for name in ("pump_max_mw", "gen_max_mw"))
            yield kind, id, "mw", -pump, gen
            if "psh_mode_terms" in used:
                yield kind, id, "on", 0, len(units)
                yield kind, id, "start", 0, len(units)
    for unit in document.get("renewable_units", []):
        yield "renewable", unit["id"], "mw", 0, most(unit["max_mw"])
    for battery in document.get("batteries", []):
        yield (
            "battery",
            battery["id"],
            "mw",
            -most(battery["charge_max_mw"]),
            most(battery["discharge_max_mw"]),
        )
    for bid in document.get("demand_bids", []):
        yield "demand_bid", bid["id"], "mw", 0, most(bid["max_mw"])


def _constraint(random, id, document, series, used):
    """Its limits lie inside the range of its sum, so that they often bind and seldom cannot be kept."""
    offered, over = list(_quantities(document, used)), random.choice(["period", "horizon"])
    periods, hours = len(document["demand_mw"]), document["period_minutes"] / 60
    terms, low, high = [], 0, 0
    for kind, member, quantity, least, most in random.sample(
        offered, min(random.randint(1, 4), len(offered))
    ):
        size = random.choice([1, 1, 0.4, -1]) * (1 if quantity == "mw" else 20)
        terms.append(
            {"id": member, "kind": kind, "quantity": quantity, "factor": series(size, size, size / 2)}
        )
        weight = size * (1 if over == "period" else periods * (1 if quantity == "start" else hours))
        low, high = low + min(weight * least, weight * most), high + max(weight * least, weight * most)
    constraint = {"id": id, "terms": terms, "over": over}
    shares = {"min": (0, 0.15, 0.3, 0.45), "max": (0.45, 0.55, 0.7)}
    for side in random.choice([["min"], ["max"], ["max"], ["min", "max"]]):
        limits = (round(low + share * (high - low), 2) for share in shares[side])
        constraint[side] = series(*limits, varies=over == "period")
    return constraint | {"penalty_per_unit": random.choice([None, None, 4, 30, 500])}


def start_outside(random, document):
    """Most stores start a little over or under their limits, and some head bands begin on the way in."""
    hours, plants = document["period_minutes"] / 60, document.get("psh_plants", [])
    for owner in (*plants, *document.get("batteries", [])):
        store = owner.get("reservoir", owner)
        lowest, highest = (np.ravel(store[name]) for name in ("min_mwh", "max_mwh"))
        if store.get("cyclic") or random.random() < 0.2:
            continue
        edge, way = random.choice([(float(lowest.min()), -1), (float(highest.max()), 1)])
        store["initial_mwh"] = edge + way * random.choice([1, 4, 9]) * hours
        bands = owner.get("head_bands", [])
        if bands and edge not in [band["from_mwh"] for band in bands]:
            bands[0]["from_mwh"] = edge
