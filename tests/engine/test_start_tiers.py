"""Over many lags the discounts on a start are kept in stock, and must cost what the tiers say."""

from random import Random

import numpy as np
import pytest

from forebay.case.derived.scale import Scale
from forebay.engine.build import build_model
from forebay.engine.resources.thermal import costs
from forebay.engine.resources.thermal.units import Thermal
from forebay.engine.solvers import highs

from .parts import case_of, thermal

PERIODS = 40


def least_cost(tiers, hours_off_before, on):
    """Of one unit with no other cost, held to this commitment, which may be fractional."""
    unit = thermal("unit", 0) | {
        "startup_cost": [{"after_hours": hours, "cost": cost} for hours, cost in tiers],
        "initial": {"on": False, "hours": hours_off_before},
    }
    model = build_model(case_of([0] * len(on), [unit]), scale=Scale())
    program = model.program.fixed(model.resource(Thermal).decisions.on.column, np.array(on, dtype=float))
    return highs.Lp(program, 1, lambda: False).solve(60).objective


@pytest.mark.parametrize("matched_lags", [0, 12, PERIODS])
@pytest.mark.parametrize("seed", range(12))
def test_each_start_pays_the_tier_of_its_own_rest(seed, matched_lags, monkeypatch):
    monkeypatch.setattr(costs, "_MOST_MATCHED_LAGS", matched_lags)
    random = Random(seed)
    tiers = list(
        zip([0, *sorted(random.sample(range(2, 50), 3))], sorted(random.sample(range(900), 4)), strict=True)
    )
    before = rested = random.randint(1, 30)
    on, expected = [], 0
    for _ in range(PERIODS):
        on.append(random.random() < (0.1, 0.4)[seed % 2])
        if on[-1] and rested:
            expected += max(cost for hours, cost in tiers if hours <= rested)
        rested = 0 if on[-1] else rested + 1
    assert least_cost(tiers, before, on) == pytest.approx(expected)


@pytest.mark.parametrize("matched_lags", [0, PERIODS])
def test_a_part_of_a_stop_earns_its_discount_only_once(matched_lags, monkeypatch):
    """A third starts cold and stops. Of the two thirds that then start one by one, only one can be warm."""
    monkeypatch.setattr(costs, "_MOST_MATCHED_LAGS", matched_lags)
    on = np.array([1, 0, 0, 1, 2] + [2] * 25) / 3
    assert least_cost([(0, 300), (20, 900)], 50, on) == pytest.approx((900 + 300 + 900) / 3)
