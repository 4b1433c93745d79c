"""Demand bids, worked by hand. Base has 100 MW at 10, and the peaker 400 MW at 50."""

import pytest

from .parts import WAYS, base_and_peaker, bid, case_of, solved, solved_by, thermal
from .worked import reserve


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("minutes", [60, 15])
def test_a_bid_is_served_in_full_in_part_or_not_at_all(minutes, way):
    case = case_of([20, 80, 150], base_and_peaker(), demand_bids=[bid(30, 40)], period_minutes=minutes)
    result, hours = solved_by(way, case), minutes / 60
    assert result.demand_bids[0].mw == pytest.approx([40, 20, 0])
    assert result.prices.energy_per_mwh == pytest.approx([10, 30, 50])
    assert result.cost_breakdown.demand_bids == pytest.approx(-1800 * hours)
    assert result.total_cost == pytest.approx((600 + 1000 + 3500 - 1800) * hours)
    (account,) = result.settlement.demand_bids
    assert (account.revenue, account.cost, account.profit, account.make_whole) == pytest.approx(
        (-1000 * hours, -1800 * hours, 800 * hours, 0)
    )
    assert result.settlement.load_energy_payment == pytest.approx((200 + 2400 + 7500) * hours)


@pytest.mark.parametrize(("start_cost", "cost"), [(700, -100), (900, 0)])
def test_a_unit_starts_for_a_bid_only_if_that_pays(start_cost, cost):
    case = case_of([0], [thermal("a", 10, startup_cost=start_cost)], demand_bids=[bid(30, 40)])
    assert solved(case).total_cost == pytest.approx(cost)


def test_a_bid_that_must_be_paid_takes_what_cannot_be_turned_down():
    case = case_of([25], [thermal("a", 10, min_mw=60, must_run=True)], demand_bids=[bid(-5, 50)])
    result = solved(case)
    assert result.total_cost == pytest.approx(600 + 35 * 5)
    assert result.prices.energy_per_mwh == pytest.approx([-5])


def test_a_bid_gives_way_to_reserve_and_sets_its_price():
    case = case_of([50], [thermal("a", 10)], demand_bids=[bid(30, 40)], reserves=[reserve(25, "a")])
    result = solved(case)
    assert result.demand_bids[0].mw == pytest.approx([25])
    assert result.prices.reserve_per_mwh == {"spin": pytest.approx([20])}
