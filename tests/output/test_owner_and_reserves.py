import numpy as np
import pytest

from forebay import Result
from forebay.output.figures.members import capacity_mw, thermal_figures
from forebay.output.report import render_report

from .owner_samples import owners, with_every_reserve
from .test_report import Page
from .test_tidy import rows_of


def words_of(case, result):
    return " ".join(filter(None, Page(render_report(case, result)).texts))


def test_an_owners_report_speaks_of_profit():
    words = words_of(*owners("<b>"))
    assert "Profit 5,340.00 Upper bound 5,345.00" in words
    assert "Energy sold 6,800.00 Energy bought -1,500.00 PSH starts -100.00 Reserve sold 140.00" in words
    assert "lake 80.0 85.00 100.0 15.00 2 0.50 53.00 to 54.00" in words
    assert "<b> 10.00 to 100.00 80.0 85.00 100.0 15.00 5,300.00" in words
    assert "fast up 5.0 5.0 7.00 140.00" in words
    assert not any(word in words for word in ("Total cost", "Demand", "Load pays", "Make-whole"))


def test_with_demand_a_market_is_part_of_the_cost():
    words = words_of(*owners(demand_mw=[100, 0, 0, 0]))
    assert "Total cost -5,340.00" in words
    assert "Energy sold -6,800.00 Energy bought 1,500.00" in words
    assert "Prices and the schedule" in words


@pytest.mark.parametrize("status", ["feasible", "infeasible"])
def test_an_owners_report_without_prices_or_without_a_schedule(status):
    case, result = owners()
    unpriced = result.model_copy(update={"prices": None, "settlement": None, "status": status})
    words = words_of(case, unpriced if status == "feasible" else Result(status=status))
    assert ("lake 80.0 85.00 100.0 15.00 2 0.50" in words) == (status == "feasible")
    assert "Demand" not in words


def test_reserve_that_is_sold_is_not_shown_under_a_slower_product():
    case, result = with_every_reserve()
    case.reserves[0].requirement_mw, case.reserves[0].price_per_mwh = 1, 2
    result.reserves[0].sold_mw = [2, 2]
    assert "slow up 10.0 5.0 1.0 2.0" in words_of(case, result)


def test_reserves_are_shown_by_product_and_holder():
    words = words_of(*with_every_reserve())
    assert "Id Direction Required Thermal Batteries Other products Shortfall Price" in words
    assert (
        "fast up 3.0 3.0 2.00 to 50.00 slow up 10.0 5.0 3.0 2.0 2.00 to 50.00 foot down 6.0 6.0 0.00" in words
    )
    assert words.index("slow (upward)") < words.index("fast (upward)") < words.index("foot (downward)")


@pytest.mark.parametrize(
    ("pricing", "figures"),
    [
        ("convex_hull", "Lost opportunity 111.00 Uplift 118.00 Dual value 5,300.00 Dual gap 0.000080%"),
        ("fixed_commitment", "Uplift (lost opportunity) 111.00"),
    ],
)
def test_the_uplift_is_shown_under_either_rule(pricing, figures):
    words = words_of(*with_every_reserve(pricing))
    assert f"At {pricing.replace('_', ' ')} prices" in words
    assert figures in words
    assert "Make-whole Lost opportunity cell 0.00 0.00 1.00 -1.00 0.00 111.00" in words


def test_thermal_limits_move_by_period():
    case, result = with_every_reserve()
    assert thermal_figures(case, result)[0].share_of_max.tolist() == [0.5, 1]
    assert np.array_equal(capacity_mw(case), [350, 210])


def test_the_csv_has_trades_requirements_and_both_directions():
    def values(sample, *key):
        rows = rows_of(*sample)
        return [float(row["value"]) for row in rows if (row["kind"], row["variable"]) == key]

    assert values(owners(), "market", "price_per_mwh") == [10, 20, 60, 100]
    assert values(owners(), "market", "sell_mw") == [0, 0, 30, 50]
    assert values(owners(), "reserve", "sold_mw") == [0, 0, 20, 0]
    assert values(with_every_reserve(), "reserve", "requirement_mw") == [3, 3, 13, 7, 6, 6]
    assert values(with_every_reserve(), "thermal", "reserve_mw") == [10, 0]
    assert values(with_every_reserve(), "thermal", "down_reserve_mw") == [6, 6]
