"""Random cases in which some limits are far larger than anything that flows."""

from random import Random

from forebay.case import parse_case

LIMITS = {
    *("max_mw", "charge_max_mw", "discharge_max_mw", "gen_max_mw", "pump_max_mw", "max_mwh"),
    *("ramp_up_mw_per_hour", "ramp_down_mw_per_hour", "startup_limit_mw", "shutdown_limit_mw"),
    *("offline_reserve_mw", "max_buy_mw", "max_sell_mw", "limit_mw", "emergency_limit_mw", "max"),
}


def _limits(part):
    if isinstance(part, list):
        for item in part:
            yield from _limits(item)
    elif isinstance(part, dict):
        for name, value in part.items():
            if (name in LIMITS and value) or (name == "min_mw" and "from_bus" in part):
                yield part, name
            else:
                yield from _limits(value)


def raised(case, seed, size):
    """The same limits for the same seed, each at `size()`. A curve of points goes on at its last slope."""
    document, rng = case.model_dump(exclude_none=True), Random(f"raised {seed}")
    share = rng.choice([0.15, 0.4, 0.8, 1])
    for part, name in [limit for limit in _limits(document) if rng.random() < share]:
        part[name] = -size() if name == "min_mw" else size()
        if name == "max_mw" and "points" in part.get("cost", {}):
            part["cost"] = _extended(part["cost"]["points"], part[name])
    return parse_case(document)


def _extended(points, mw):
    if len(points) < 2 or any(isinstance(value, list) for point in points for value in point.values()):
        return {"linear": 30}
    before, last = points[-2:]
    slope = (last["cost"] - before["cost"]) / (last["mw"] - before["mw"])
    return {"points": [*points[:-1], {"mw": mw, "cost": last["cost"] + slope * (mw - last["mw"])}]}


def largest_figure(result):
    """Of the powers, levels, flows and awards."""

    def numbers(part):
        if isinstance(part, dict):
            part = [value for name, value in part.items() if name != "curtailed_mw"]
        if isinstance(part, list):
            return [number for item in part for number in numbers(item)]
        return [abs(part)] if isinstance(part, float) else []

    fields = {"thermal_units", "psh_plants", "renewable_units", "batteries", "demand_bids", "markets"}
    return max(numbers(result.model_dump(include=fields | {"reserves", "lines", "links", "constraints"})))
