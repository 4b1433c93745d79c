"""Small seeded cases on a network. Some are infeasible, on purpose."""

from random import Random

from forebay.case import Case, parse_case
from forebay.case.resources.kinds import RESOURCES

from ..engine.random_cases import LINEAR, feasible_case


def random_networked_case(seed, *, buses=None, always_feasible=False, features=LINEAR, **arguments) -> Case:
    """Further keywords are those of `random_case`."""
    random = Random(f"network {seed}")
    sizes = {"thermal": 3, "psh_units": random.choice([0, 1, 2]), "periods": 4}
    document = feasible_case(seed, features=features, **sizes | arguments).model_dump()
    periods = len(document["demand_mw"])
    network = random_grid(random, buses or random.randint(2, 6), periods, max(document["demand_mw"]) / 4)
    document["network"] = network
    _spread_demand(random, document)
    for member in (member for resource in RESOURCES for member in document[resource.field]):
        member["bus"] = random.choice(network["buses"])["id"]
    for unit in document["thermal_units"]:
        unit["shutdown_cost"] = random.choice([0, 0, 40, 400])
        if random.random() < 0.3:
            _lower_output(unit, random.choice([unit["min_mw"] + 15, unit["max_mw"] + 5]))
    for battery in document["batteries"]:
        if random.random() < 0.5:
            battery |= {"cyclic": True, "initial_mwh": None, "final_value_per_mwh": None}
    if random.random() < 0.5:
        document["constraints"].append(_interface(random, document))
    if always_feasible:
        _price_every_limit(document)
    elif random.random() < 0.3:
        document["penalties"][random.choice(["shortfall_per_mwh", "surplus_per_mwh"])] = None
    return parse_case(document)


def random_grid(random, bus_count, periods, typical_mw):
    """Buses without load, and what joins them."""
    ids = [f"n{index}" for index in range(bus_count)]
    cut = random.randint(2, bus_count - 1) if bus_count > 2 and random.random() < 0.3 else bus_count
    ends = []
    for island in (ids[:cut], ids[cut:]):
        ends += [(random.choice(island[:index]), island[index]) for index in range(1, len(island))]
        if len(island) > 1:
            ends += [random.sample(island, 2) for _ in range(random.randint(1, len(island)))]
    lines = [_line(random, f"l{index}", pair, periods, typical_mw) for index, pair in enumerate(ends)]
    if random.random() < 0.35:
        # A series capacitor: too small to cancel any loop that it lies on.
        random.choice(lines)["reactance_pu"] = -round(random.uniform(0.002, 0.008), 5)
    links = [
        {
            "id": f"k{index}",
            "min_mw": random.choice([-30, -10, 0]),
            "max_mw": _series(random, periods, 0, 15, 40),
        }
        | dict(zip(("from_bus", "to_bus"), random.sample(ids, 2), strict=True))
        for index in range(random.choice([0, 0, 1, 2]))
    ]
    line_ids = [line["id"] for line in lines]
    listed = [
        {"id": f"o{index}", "lines": random.sample(line_ids, min(random.choice([1, 2, 2, 3]), len(lines)))}
        for index in range(random.randint(1, len(lines)))
    ]
    return {
        "base_mva": random.choice([100, 100, 40]),
        "buses": [{"id": id} for id in random.sample(ids, bus_count)],
        "lines": lines,
        "links": links,
        "contingencies": random.choice([[], "all", "all", listed, listed]),
    }


def _series(random, periods, *choices):
    by_period = [random.choice(choices) for _ in range(periods)]
    return random.choice([by_period, by_period[0]])


def _line(random, id, ends, periods, typical_mw):
    line = {
        "id": id,
        "from_bus": ends[0],
        "to_bus": ends[1],
        "reactance_pu": round(random.uniform(0.05, 0.4), 3),
    }
    for name, chance, shares in (
        ("limit_mw", 0.7, (0.4, 0.8, 1.3)),
        ("emergency_limit_mw", 0.4, (0.7, 1.4, 1.8)),
    ):
        if random.random() < chance:
            line[name] = _series(random, periods, *(round(share * typical_mw, 1) for share in shares))
    if random.random() < 0.2:
        line["phase_shift_deg"] = round(random.uniform(-2, 2), 2)
    if random.random() < 0.2:
        line["available"] = [random.random() < 0.6 for _ in range(periods)]
    return line | {"overload_per_mwh": random.choice([None, None, 15, 120, 900])}


def _spread_demand(random, document):
    buses = document["network"]["buses"]
    weights = [3, *(random.choice([0, 1, 2, 4, -0.3]) for _ in buses[1:])]
    for bus, weight in zip(buses, weights, strict=True):
        share = weight / sum(weights)
        if weight and random.random() < 0.5:
            bus["demand_share"] = share
        elif weight:
            bus["demand_mw"] = [share * mw for mw in document["demand_mw"]]


def _lower_output(unit, by_mw):
    """So that part or all of its range takes power."""
    unit["min_mw"] -= by_mw
    unit["max_mw"] -= by_mw
    for point in unit["cost"].get("points", []):
        point["mw"] -= by_mw
    if unit["initial"]["on"] and unit["initial"]["mw"] is not None:
        unit["initial"]["mw"] = min(unit["initial"]["mw"] - by_mw, unit["max_mw"])
    for name in ("startup_limit_mw", "shutdown_limit_mw"):
        if unit[name] is not None:
            unit[name] = max(unit[name] - by_mw, 0)


def _interface(random, document):
    network, periods = document["network"], len(document["demand_mw"])
    named = [(kind, branch["id"], "flow_mw") for kind in ("line", "link") for branch in network[f"{kind}s"]]
    chosen = random.sample(named, random.randint(1, 2))
    if random.random() < 0.3:
        chosen.append(("thermal", document["thermal_units"][0]["id"], "mw"))
    terms = [
        {"kind": kind, "id": id, "quantity": quantity, "factor": _series(random, periods, 1, -1, 0.5)}
        for kind, id, quantity in chosen
    ]
    over = random.choice(["period", "horizon"])
    size = random.choice([5, 15]) * (1 if over == "period" else periods * document["period_minutes"] / 60)
    limits = random.choice([{"max": size}, {"min": -size}, {"min": -size, "max": size}])
    price = random.choice([None, 8, 200])
    return {"id": "interface", "terms": terms, "over": over, "penalty_per_unit": price} | limits


def _price_every_limit(document):
    """Hard limits stay where doing nothing keeps them."""
    lines = document["network"]["lines"]
    takes_power = any(unit["min_mw"] < 0 for unit in document["thermal_units"])
    if takes_power or any(line.get("phase_shift_deg") for line in lines):
        for line in lines:
            line["overload_per_mwh"] = line["overload_per_mwh"] or 500
    for unit in document["thermal_units"]:
        if unit["max_mw"] < 0:
            unit["initial"] = {"on": False}
    for constraint in document["constraints"]:
        constraint["penalty_per_unit"] = constraint["penalty_per_unit"] or 200
