"""Days that are solved one after another must join into one valid schedule."""

from operator import itemgetter

import pytest

from forebay import Result, carry_over, verify
from forebay.case import parse_case

from .parts import solved
from .random_cases import feasible_case

DAYS, DAY = 3, 3


def window(case, first, periods):
    def cut(value):
        if isinstance(value, dict):
            return {name: cut(part) for name, part in value.items()}
        if isinstance(value, list) and value and isinstance(value[0], int | float):
            return value[first : first + periods]
        return [cut(item) for item in value] if isinstance(value, list) else value

    return parse_case(cut(case.model_dump()))


def join(days):
    """The first DAY periods of each day's part of a result, end to end."""
    if isinstance(days[0], dict):
        return {name: join([day[name] for day in days]) for name in days[0]}
    if not isinstance(days[0], list):
        return days[0]
    if days[0] and isinstance(days[0][0], dict):
        return [join(list(items)) for items in zip(*days, strict=True)]
    return [value for day in days for value in day[:DAY]]


holder = itemgetter("kind", "plant", "id")


def joined_result(results):
    fields = {
        "status",
        "thermal_units",
        "psh_plants",
        "renewable_units",
        "batteries",
        "demand_bids",
        "reserves",
        "constraints",
        "shortfall_mw",
        "surplus_mw",
    }
    days = [result.model_dump(include=fields) for result in results]
    # Only units that hold reserve are listed, and those differ from day to day.
    for products in zip(*(day["reserves"] for day in days), strict=True):
        holders = dict.fromkeys(holder(award) for product in products for award in product["awards"])
        for product in products:
            held = {holder(award): award["mw"] for award in product["awards"]}
            product["awards"] = [
                {"kind": kind, "plant": plant, "id": id, "mw": held.get((kind, plant, id), [0] * DAY)}
                for kind, plant, id in holders
            ]
    return Result.model_validate(join(days))


@pytest.mark.parametrize("seed", range(5))
def test_three_days_verify_as_one_case(seed):
    look_ahead = 2 * (seed % 2)
    whole = feasible_case(seed, periods=DAYS * DAY + look_ahead)
    for store in [plant.reservoir for plant in whole.psh_plants] + whole.batteries:
        store.final_min_mwh = None
    whole.constraints = [constraint for constraint in whole.constraints if constraint.over == "period"]
    case = window(whole, 0, DAY + look_ahead)
    results = [solved(case)]
    for day in range(1, DAYS):
        case = carry_over(case, results[-1], window(whole, day * DAY, DAY + look_ahead), periods=DAY)
        results.append(solved(case))

    verification = verify(window(whole, 0, DAYS * DAY), joined_result(results))
    assert verification.violations == []
    if not look_ahead:
        assert verification.total_cost == pytest.approx(sum(result.total_cost for result in results))
