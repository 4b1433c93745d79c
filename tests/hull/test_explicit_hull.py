"""Convex hull prices and lost opportunity on seeded random cases, against a hull that is written out."""

from random import Random

import pytest

from forebay.case import parse_case
from forebay.engine.compiled.machine_code import load_or_compile
from forebay.engine.hull.steps import HullSteps

from ..engine.parts import solved
from ..engine.random_cases import FEATURES, LINEAR, feasible_case
from ..engine.random_markets import add_markets
from ..engine.random_offers import with_offers
from ..network.random_networks import random_networked_case
from .explicit import FIELDS, ExplicitHull

pytestmark = pytest.mark.slow

NO_BATTERIES = FEATURES - {"batteries"}


def thermal_case(seed):
    return feasible_case(seed, thermal=3, psh_units=0, periods=4, features=NO_BATTERIES)


def offers_case(seed):
    case = feasible_case(seed, thermal=2, psh_units=0, periods=3 - seed % 2, features=FEATURES)
    return with_offers(case, seed, keep_feasible=True)


def plant_case(seed):
    psh_units, periods = ((1, 3), (2, 2))[seed % 2]
    return feasible_case(seed, thermal=2, psh_units=psh_units, periods=periods, features=LINEAR)


def network_case(seed):
    return random_networked_case(
        seed, always_feasible=True, thermal=2, psh_units=seed % 2, periods=3 - seed % 2
    )


def market_case(seed):
    document = plant_case(seed).model_dump(exclude_none=True)
    add_markets(Random(seed), document)
    for market in document["markets"]:
        market.setdefault("max_buy_mw", 25)
        market.setdefault("max_sell_mw", 35)
    return parse_case(document)


def accounts(result):
    return [account for field in (*FIELDS, "markets") for account in getattr(result.settlement, field)]


def check_against_the_hull(case):
    hull = ExplicitHull(case)
    least = hull.least_cost()
    by_hull, fixed = solved(case, pricing="convex_hull"), solved(case)
    prices, size = by_hull.prices, max(abs(least), abs(by_hull.total_cost), 1000)
    rounding = 1e-7 * size
    assert (prices.pricing, fixed.prices.pricing) == ("convex_hull", "fixed_commitment")
    assert by_hull.warnings == fixed.warnings
    assert prices.dual_gap <= 1e-6
    assert least - hull.error - prices.dual_gap * size - rounding <= prices.dual_value <= least + rounding
    # Published prices are rounded, and the trade at them is large.
    assert hull.least_cost(prices) >= prices.dual_value - 10 * rounding - 0.01

    for result in (by_hull, fixed):
        best = hull.best_profits(result.prices)
        for account in accounts(result):
            error = hull.error + 10 * rounding + 2e-6 * abs(best[account.id])
            assert account.lost_opportunity == pytest.approx(best[account.id] - account.profit, abs=error)
        total = sum(account.lost_opportunity for account in accounts(result))
        assert result.settlement.lost_opportunity_total == pytest.approx(total)
    # Nobody is paid a constraint's price, so only without one is lost opportunity a part of the uplift.
    if not case.constraints:
        uplift = by_hull.total_cost - prices.dual_value
        assert by_hull.settlement.lost_opportunity_total <= uplift + 10 * rounding
        assert uplift <= fixed.settlement.lost_opportunity_total + 30 * rounding


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("draw", [thermal_case, offers_case, plant_case, network_case, market_case])
def test_prices_and_lost_opportunity_are_those_of_the_explicit_hull(draw, seed):
    load_or_compile()
    check_against_the_hull(draw(seed))


@pytest.mark.parametrize("seed", [102])
@pytest.mark.parametrize("draw", [thermal_case, offers_case])
def test_the_solver_answers_for_units_whose_code_is_not_compiled(draw, seed, monkeypatch):
    monkeypatch.setattr(HullSteps, "_programs", None)
    check_against_the_hull(draw(seed))
