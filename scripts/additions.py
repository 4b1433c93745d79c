"""What batteries, bids and a cap cost in time: `python scripts/additions.py CASE`."""

import sys
import time
from random import Random

from forebay import load_case, solve
from forebay.engine import warm_up


def timed(case):
    began = time.perf_counter()
    result = solve(case)
    return result, time.perf_counter() - began


def with_additions(case, plain):
    """20 batteries and 50 bids, either with 4% of the peak, and a cap 3% under the plain emissions."""
    random, peak_mw = Random(0), max(case.demand_mw)
    price = sum(plain.prices.energy_per_mwh) / case.periods
    battery_mw = 0.04 * peak_mw / 20
    battery = {
        "charge_max_mw": battery_mw,
        "discharge_max_mw": battery_mw,
        "charge_efficiency": 0.93,
        "discharge_efficiency": 0.93,
    }
    batteries = [
        battery
        | {
            "id": f"battery {n}",
            "max_mwh": battery_mw * random.uniform(2, 4),
            "initial_mwh": battery_mw,
            "final_min_mwh": battery_mw,
        }
        for n in range(20)
    ]
    bids = [
        {"id": f"bid {n}", "max_mw": 0.04 * peak_mw / 50, "price_per_mwh": price * random.uniform(0.7, 1.6)}
        for n in range(50)
    ]
    terms = [
        {"id": unit.id, "kind": "thermal", "quantity": "mw", "factor": random.uniform(0.35, 1)}
        for unit in case.thermal_units
    ]
    emitted = sum(
        term["factor"] * sum(unit.mw) for term, unit in zip(terms, plain.thermal_units, strict=True)
    )
    cap = {"id": "co2", "over": "horizon", "max": 0.97 * emitted * case.period_hours, "terms": terms}
    return load_case(case.model_dump() | {"batteries": batteries, "demand_bids": bids, "constraints": [cap]})


if __name__ == "__main__":
    warm_up()
    case = load_case(sys.argv[1], options={"threads": 1})
    plain, plain_s = timed(case)
    added, added_s = timed(with_additions(case, plain))
    price = added.prices.constraints["co2"][0]
    print(f"as it is: {plain.status} in {plain_s:.1f} s")
    print(f"with them: {added.status} in {added_s:.1f} s; the cap's price is {price:g}")
