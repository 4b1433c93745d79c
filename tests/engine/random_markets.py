"""Markets, added to a random case; and the same case without them, for oracles that know none."""

from forebay.case import parse_case

from .enumeration import at


def add_markets(rng, document, *, may_be_endless=False):
    """Call it once the document has its network and constraints. Its trade has an end, unless asked."""
    periods, penalties = len(document["demand_mw"]), document.get("penalties", {})
    buses = [bus["id"] for bus in (document.get("network") or {}).get("buses", [])]

    def series(*choices):
        by_period = [rng.choice(choices) for _ in range(periods)]
        return rng.choice([by_period, by_period, by_period[0]])

    markets = document["markets"] = []
    for index in range(rng.choice([2, 2, 3] if may_be_endless else [1, 1, 2])):
        market = {"id": f"m{index}", "price_per_mwh": series(-25, 0, 12, 33, 47, 68, 140)}
        for name in ("max_buy_mw", "max_sell_mw"):
            if rng.random() < 0.3 or (index and not may_be_endless):
                market[name] = series(0, 15, 40, 90)
        markets.append(market | ({"bus": rng.choice(buses)} if buses else {}))
    if not may_be_endless:
        first = markets[0]
        prices = [at(first["price_per_mwh"], period) for period in range(periods)]
        if (price := penalties.get("surplus_per_mwh")) is not None and min(prices) < -price:
            first.setdefault("max_buy_mw", 60)
        if (price := penalties.get("shortfall_per_mwh")) is not None and max(prices) > price:
            first.setdefault("max_sell_mw", 60)
    if rng.random() < 0.4:
        terms = [
            {"kind": "market", "id": market["id"], "quantity": "mw", "factor": series(1, 1, 0.5, -1)}
            for market in rng.sample(markets, rng.randint(1, len(markets)))
        ]
        limits = rng.choice([{"max": 30}, {"min": -30}, {"min": -20, "max": 20}])
        document.setdefault("constraints", []).append(
            {"id": "trade", "terms": terms, "over": rng.choice(["period", "horizon"])}
            | {"penalty_per_unit": rng.choice([None, None, 8, 400])}
            | limits
        )


def without_markets(document, no_limit_mw=1e5):
    """Each market becomes a renewable unit to buy from and a bid to sell to, both at its price."""
    plain = {name: value for name, value in document.items() if name != "markets"}
    for field, limit, price in (
        ("renewable_units", "max_buy_mw", "cost_per_mwh"),
        ("demand_bids", "max_sell_mw", "price_per_mwh"),
    ):
        plain[field] = document.get(field, []) + [
            {"id": market["id"], "bus": market.get("bus"), price: market["price_per_mwh"]}
            | {"max_mw": no_limit_mw if market.get(limit) is None else market[limit]}
            for market in document["markets"]
        ]
    plain["constraints"] = [
        constraint | {"terms": [part for term in constraint["terms"] for part in _parts(term)]}
        for constraint in document.get("constraints", [])
    ]
    return parse_case(plain)


def _parts(term):
    if term["kind"] != "market":
        return [term]
    factor = term["factor"]
    opposite = [-value for value in factor] if isinstance(factor, list) else -factor
    return [term | {"kind": "renewable"}, term | {"kind": "demand_bid", "factor": opposite}]
