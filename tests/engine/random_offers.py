"""Offers that move by period, and every kind of reserve, laid over any random case."""

from itertools import pairwise
from random import Random

from forebay.case import Case, parse_case

OFFERS = frozenset(
    {
        "moving_limits",
        "moving_costs",
        "non_convex",
        "negative_minimum",
        "shutdown_costs",
        "slow_units",
        "downward",
        "response",
        "offline",
        "nesting",
        "steps",
        "reserve_offers",
        "sales",
        "small_suppliers",
        "falling_ceiling",
    }
)


def with_offers(case, seed, *, features=OFFERS, keep_feasible=False) -> Case:
    """Each of `features` turns up in most of the cases. Plants hold the products that they held before.

    With `keep_feasible`, every new miss has a price, and a unit whose limits move can always stop.
    """
    draw, document = _Draw(seed, case, features, keep_feasible), case.model_dump()
    for unit in document["thermal_units"]:
        _change_limits(draw, unit)
        _change_costs(draw, unit)
    for battery in document["batteries"]:
        if draw.has("falling_ceiling") and not keep_feasible and not isinstance(battery["max_mwh"], list):
            shares = [draw.choice([1, 0.7, 0.5]) for _ in range(case.periods - 2)]
            battery["max_mwh"] = [battery["max_mwh"] * share for share in [1, *shares, 1][-case.periods :]]
    _add_products(draw, document)
    for product in document["reserves"]:
        _add_terms(draw, product, document)
    _chain_what_is_sold(document["reserves"])
    return parse_case(document)


class _Draw(Random):
    def __init__(self, seed, case, features, keep_feasible):
        super().__init__(f"offers {seed}")
        self.used = {feature for feature in sorted(OFFERS) if self.random() < 0.7} & set(features)
        self.periods, self.hours, self.keep_feasible = case.periods, case.period_hours, keep_feasible

    def has(self, feature):
        return feature in self.used and self.random() < 0.65

    def by_period(self, *choices):
        return [self.choice(choices) for _ in range(self.periods)]

    def series(self, *choices):
        return self.choice([self.by_period(*choices), self.choice(choices)])

    def listed(self, series):
        return series if isinstance(series, list) else [series] * self.periods

    def some(self, items):
        return [item for item in items if self.random() < 0.7]


def _change_limits(draw, unit):
    least, most = unit["min_mw"], unit["max_mw"]
    if draw.has("negative_minimum") and draw.random() < 0.4 and not draw.keep_feasible:
        unit["min_mw"] = least = min(least, -draw.randint(5, 25))
    if draw.has("slow_units"):
        for way in ("up", "down"):
            unit[f"ramp_{way}_mw_per_hour"] = draw.choice([0, 8, 15, 15, 25, 25, 40]) / draw.hours
        if not draw.keep_feasible:
            for name in ("startup_limit_mw", "shutdown_limit_mw"):
                unit[name] = draw.choice([None, max(least, 0) + draw.choice([0, 10, 25])])
    if draw.has("moving_limits"):
        moves = draw.choice(["min", "max", "both", "both"])
        if moves != "min":
            unit["max_mw"] = [max(most - cut, least) for cut in draw.by_period(0, 0, 0, 15, 40, 200)]
        if moves != "max":
            lifts = zip(draw.by_period(0, 0, -5, 12, 30), draw.listed(unit["max_mw"]), strict=True)
            floor = min(least, 0) if draw.keep_feasible else least - 5
            unit["min_mw"] = [min(max(least + lift, floor), top) for lift, top in lifts]
        if draw.keep_feasible:
            unit |= {"min_up_hours": 0, "shutdown_limit_mw": None}
    if draw.has("offline"):
        unit["offline_reserve_mw"] = draw.series(0, 8, 20, 35)


def _change_costs(draw, unit):
    cost, moves, is_bent = unit["cost"], draw.has("moving_costs"), draw.has("non_convex")
    if draw.has("shutdown_costs"):
        unit["shutdown_cost"] = draw.choice([40, 400])
    if "points" in cost or (is_bent and not cost["quadratic"]):
        unit["cost"] = {"points": _points(draw, unit, moves, is_bent)}
    elif moves:
        for name in draw.some(sorted(cost)):
            cost[name] = [cost[name] * factor for factor in draw.by_period(1, 1, 0, 0.5, 2)]


def _points(draw, unit, moves, is_bent):
    """They may reach beyond the limits, so that a knee can lie outside a period's range."""
    count, lows, highs = draw.randint(2, 4), draw.listed(unit["min_mw"]), draw.listed(unit["max_mw"])

    def curve(low, high):
        low, high = low - draw.choice([0, 0, 10]), max(high + draw.choice([0, 0, 10]), low + 5)
        slopes = [draw.randint(5, 80) for _ in range(count)]
        points, width = [(low, draw.randint(0, 200) + 30 * low)], (high - low) / count
        for slope in slopes if is_bent else sorted(slopes):
            points.append((points[-1][0] + width, points[-1][1] + slope * width))
        return [*points[:-1], (high, points[-1][1])]

    if not moves:
        return [{"mw": mw, "cost": cost} for mw, cost in curve(min(lows), max(highs))]
    by_point = zip(*map(curve, lows, highs), strict=True)
    return [{"mw": [mw for mw, _ in own], "cost": [cost for _, cost in own]} for own in by_point]


def _ids(document, *fields):
    return [member["id"] for field in fields for member in document[field]]


def _add_products(draw, document):
    products = document["reserves"]
    for id, direction in (("fast", "up"), ("slow", "up"), ("dip", "down"), ("drop", "down")):
        if not (draw.has("downward") if direction == "down" else draw.random() < 0.6):
            continue
        eligible = draw.some(_ids(document, "thermal_units", "batteries"))
        if draw.has("small_suppliers"):
            eligible += draw.some(_ids(document, "renewable_units", "demand_bids"))
        product = {
            "id": id,
            "direction": direction,
            "requirement_mw": draw.series(0, 6, 14, 30),
            "eligible": None if not document["psh_plants"] and draw.random() < 0.25 else eligible,
            "shortfall_per_mwh": draw.choice([40, 90, 250, 250, 250 if draw.keep_feasible else None]),
            "offline": direction == "up" and draw.has("offline"),
        }
        products.append(product)
    for index, product in enumerate(products):
        later = [item["id"] for item in products[index + 1 :] if item["direction"] == product["direction"]]
        if later and draw.has("nesting"):
            product["counts_toward"] = draw.sample(later, draw.randint(1, min(len(later), 2)))
            if draw.random() < 0.2:
                product["requirement_mw"] = None


def _chain_what_is_sold(products):
    """Two that are sold must not share a MW, unless one counts toward the other."""
    if any(len(product.get("counts_toward", [])) > 1 for product in products):
        sold = [item for item in products if item.get("price_per_mwh") and item["direction"] == "up"]
        for faster, slower in pairwise(sold):
            faster["counts_toward"] = sorted({*faster.get("counts_toward", []), slower["id"]})


def _add_terms(draw, product, document):
    if draw.has("response"):
        product["response_minutes"] = draw.choice([0, 10, 20, 30, 90]) * draw.hours
    if draw.has("steps"):
        steps = [(draw.choice([0, 3, 8]), price) for price in (draw.choice([0, 9]), 16, 24)]
        product["shortfall_steps"] = [{"mw": mw, "price_per_mwh": price} for mw, price in draw.some(steps)]
    if draw.has("reserve_offers"):
        usual = _ids(document, "thermal_units", "psh_plants", "batteries")
        product["offers"] = [
            {
                "id": id,
                "price_per_mwh": draw.series(0, 2, 7, 30),
                "max_mw": draw.choice([None, draw.series(0, 5, 12)]),
            }
            for id in draw.some(usual if product["eligible"] is None else product["eligible"])
        ]
    if draw.has("sales") and draw.random() < 0.6:
        steps = product.get("shortfall_steps", [])
        cheapest = steps[0]["price_per_mwh"] if steps else product["shortfall_per_mwh"] or 1000
        # Where nothing is required, any price is allowed.
        prices = zip(draw.by_period(-2, 3, 8, 20, 60), draw.listed(product["requirement_mw"]), strict=True)
        product["price_per_mwh"] = [min(price, 0.9 * cheapest) if mw else price for price, mw in prices]
        product["max_sell_mw"] = draw.choice([None, draw.series(0, 7, 20)])
