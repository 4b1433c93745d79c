"""A small change to a solved case that must break a rule is caught, whatever the sizes around it.

Each change breaks a rule by arithmetic alone: it moves one term of an equality, or moves a limit to just
inside a figure of the schedule.
"""

from functools import cache
from random import Random

import numpy as np
import pytest

from forebay import verify
from forebay.case import parse_case

from ..engine.endless_limits import raised
from ..engine.parts import battery, case_of, solved, thermal
from ..engine.random_composed import composed_case
from ..engine.test_scale import scaled

# Of the case's unit of power, in which a usual member has 100.
STEP = 3e-3
TERMS_OF_EQUALITIES = {
    "thermal_units": ["mw"],
    "renewable_units": ["mw"],
    "demand_bids": ["mw"],
    "markets": ["buy_mw", "sell_mw"],
    "batteries": ["charge_mw", "discharge_mw", "level_mwh"],
    "psh_plants": ["gen_mw", "pump_mw", "level_mwh"],
    "lines": ["flow_mw"],
    "links": ["flow_mw"],
}
LIMITS = [
    ("thermal_units", "max_mw", "mw", "max_output"),
    ("renewable_units", "max_mw", "mw", "renewable_range"),
    ("demand_bids", "max_mw", "mw", "bid_range"),
    ("markets", "max_buy_mw", "buy_mw", "market_range"),
    ("markets", "max_sell_mw", "sell_mw", "market_range"),
    ("batteries", "charge_max_mw", "charge_mw", "charge_range"),
    ("batteries", "discharge_max_mw", "discharge_mw", "discharge_range"),
    ("batteries", "max_mwh", "level_mwh", "max_level"),
]
CASES = [(seed, [1e-5, 1e-3, 1, 1e3][seed % 4], False) for seed in range(8)]
CASES += [(0, 1, True), (1, 1e-3, True), (5, 1e-4, True), (15, 1, True)]


@cache
def solved_case(seed, power, is_endless):
    case = parse_case(scaled(composed_case(seed, periods=4).model_dump(), 1, power))
    case = raised(case, seed, lambda: 1e9) if is_endless else case
    return case, solved(case, gap=1e-3, threads=1)


def broken_rules(case, result):
    """A wrong cost would give nearly every change away, so it does not count."""
    found = {violation.rule for violation in verify(case, result).violations}
    return found - {"total_cost", "cost_breakdown", "costs", "lower_bound"}


def broken_by(case, result, series, period, step):
    before = series[period]
    series[period] += step
    found = broken_rules(case, result)
    series[period] = before
    return found


@pytest.mark.parametrize(("seed", "power", "is_endless"), CASES)
def test_a_change_to_any_output_level_or_flow_is_caught(seed, power, is_endless):
    (case, result), rng = solved_case(seed, power, is_endless), Random(seed)
    for field, names in TERMS_OF_EQUALITIES.items():
        for member in getattr(result, field):
            for part, name in [(member, name) for name in names] + [
                (unit, name) for unit in getattr(member, "units", ()) for name in ("gen_mw", "pump_mw")
            ]:
                period, step = rng.randrange(case.periods), rng.choice([-1, 1]) * STEP * power
                assert broken_by(case, result, getattr(part, name), period, step), (member.id, name, period)


@pytest.mark.parametrize(("seed", "power", "is_endless"), CASES)
def test_a_figure_just_past_its_limit_is_caught(seed, power, is_endless):
    case, result = solved_case(seed, power, is_endless)
    for field, limit, name, rule in LIMITS:
        for index, schedule in enumerate(getattr(result, field)):
            if (most := max(getattr(schedule, name))) > power:
                narrowed = case.model_copy(deep=True)
                setattr(getattr(narrowed, field)[index], limit, most - STEP * power)
                assert rule in broken_rules(narrowed, result), (schedule.id, limit)


def test_an_award_that_is_negative_or_leaves_a_requirement_short_is_caught():
    lowered = 0
    for seed, power, is_endless in CASES:
        case, result = solved_case(seed, power, is_endless)
        for product, schedule in zip(case.reserves, result.reserves, strict=True):
            is_alone = not any(product.id in other.counts_toward for other in case.reserves)
            covered = np.sum([schedule.shortfall_mw, *(award.mw for award in schedule.awards)], axis=0)
            needed = np.add(product.requirement_mw or 0, schedule.sold_mw or 0)
            is_tight = (needed > 0) & (covered - needed < STEP * power / 2)
            for award in schedule.awards:
                assert "reserve_award" in broken_by(case, result, award.mw, 0, -award.mw[0] - STEP * power)
                for period in np.flatnonzero(is_tight & is_alone)[:1]:
                    assert "reserve_requirement" in broken_by(case, result, award.mw, period, -STEP * power)
                    lowered += 1
    assert lowered >= 10


def test_a_small_site_is_held_to_its_own_size_beside_a_large_unit():
    units = [thermal("nuclear", 10, 2000, bus="city"), thermal("diesel", 300, 1e9, bus="site")]
    cell = battery(charge_max_mw=1e9, discharge_max_mw=1e9, max_mwh=1e9, initial_mwh=0.002, bus="site")
    network = {"buses": [{"id": "city", "demand_mw": [1900]}, {"id": "site", "demand_mw": [0.005]}]}
    case = case_of(None, units, batteries=[cell], network=network)
    result = solved(case)
    assert broken_by(case, result, result.thermal_units[1].mw, 0, -5e-7) == {"balance"}
    assert broken_by(case, result, result.batteries[0].level_mwh, 0, 5e-7) == {"energy_balance"}


def test_neither_a_vast_stock_nor_a_vast_trade_hides_a_miss():
    markets = [{"id": "a", "price_per_mwh": 30}, {"id": "b", "price_per_mwh": 30}]
    case = case_of([2], batteries=[battery(max_mwh=1e9, initial_mwh=5e8, final_mwh=5e8)], markets=markets)
    result = solved(case)
    assert {"energy_balance", "final_level"} <= broken_by(case, result, result.batteries[0].level_mwh, 0, 0.1)
    result.markets[0].buy_mw[0] += 1e9
    result.markets[1].sell_mw[0] += 1e9
    assert not broken_rules(case, result)
    assert broken_by(case, result, result.markets[0].buy_mw, 0, -0.1) == {"balance"}
