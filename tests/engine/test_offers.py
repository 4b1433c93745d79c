"""Worked examples of offers that move and of every kind of reserve."""

import pytest

from forebay import solve

from .enumeration import cheapest_by_enumeration
from .parts import solved, solved_by
from .worked import reserve
from .worked_offers import IMPOSSIBLE, OFFERS, RESERVES, beside_peaker, cheap, points

WORKED = OFFERS | RESERVES


@pytest.mark.parametrize("way", ["plain", "stages"])
@pytest.mark.parametrize("name", WORKED)
def test_a_worked_example(name, way):
    case, cost = WORKED[name]
    assert solved_by(way, case).total_cost == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize("name", sorted(WORKED.keys() - {"the square moves"}))
def test_the_enumeration_finds_the_worked_answer(name):
    case, cost = WORKED[name]
    assert cheapest_by_enumeration(case) == pytest.approx(cost, abs=1e-3)


def test_a_curve_that_is_not_convex_in_a_period_without_a_range():
    curve = points((0, 0), (30, 2400), (60, 2700), (100, 4500))
    case = beside_peaker(0, min_mw=[0, 60], max_mw=[100, 60], cost=curve, options={"time_limit_s": 5})
    assert solved_by("stages", case).total_cost == pytest.approx(4500 + 2700 + 40 * 50)


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_an_infeasible_case_says_why(name):
    case, (period, id, amount), words = IMPOSSIBLE[name]
    result = solve(case)
    assert result.status == "infeasible"
    reason, *causes = result.diagnosis
    lifted = {
        "a response time": ["ramp limits of a", "response_minutes of spin"],
        "offline reserve": ["minimum up and down times of gt"],
    }.get(name, [])
    assert [cause.message for cause in causes] == [
        f"There would be a schedule without the {x}." for x in lifted
    ]
    assert words in reason.message
    assert (reason.period, reason.id, reason.amount) == (period, id, amount and pytest.approx(amount))


@pytest.mark.parametrize(
    ("name", "id", "kind", "mw"),
    [
        ("a renewable unit holds what it curtails", "wind", "renewable", 15),
        ("and downward, what it is not", "smelter", "demand_bid", 15),
        ("a battery needs room for downward reserve", "cell", "battery", 10),
    ],
)
def test_an_award_states_its_kind(name, id, kind, mw):
    (award,) = solved(RESERVES[name][0]).reserves[0].awards
    assert (award.id, award.kind, award.mw) == (id, kind, pytest.approx([mw]))


def test_an_offer_is_a_cost_in_its_suppliers_account():
    result = solved(RESERVES["an offer has a price and a limit"][0])
    peaker = result.settlement.thermal_units[1]
    assert result.prices.reserve_per_mwh == {"spin": pytest.approx([40])}
    assert result.cost_breakdown.reserve_offers == pytest.approx(20 * 15)
    assert (peaker.reserve_revenue, peaker.cost) == pytest.approx((20 * 40, 10 * 50 + 20 * 15))


def test_a_sale_is_reported_and_sets_the_price():
    result = solved(RESERVES["without a limit, all is sold"][0])
    assert result.reserves[0].sold_mw == pytest.approx([100])
    assert result.cost_breakdown.reserve_sales == pytest.approx(-4500)
    assert result.prices.reserve_per_mwh == {"spin": pytest.approx([45])}


def test_nested_products_that_are_sold_each_have_their_own_price():
    fast = reserve(None, "a", id="fast", counts_toward=["spin"], price_per_mwh=60)
    result = solved(cheap(fast, reserve(None, price_per_mwh=45)))
    assert result.prices.reserve_per_mwh["fast"] == pytest.approx([60])
    assert result.settlement.thermal_units[0].reserve_revenue == pytest.approx(100 * 60)


def test_a_faster_product_earns_the_slower_ones_price_too():
    offers = [{"id": "peaker", "price_per_mwh": 15}]
    fast = reserve(20, "a", id="fast", counts_toward=["spin"])
    prices = solved(cheap(fast, reserve(30, "peaker", offers=offers))).prices.reserve_per_mwh
    assert prices == {"fast": pytest.approx([40]), "spin": pytest.approx([15])}


def test_offline_reserve_is_not_carried_into_the_next_day():
    result = solved(RESERVES["offline products share it"][0])
    assert [unit.initial.reserve_mw for unit in result.final_state.thermal_units] == pytest.approx([10, 0, 0])


def test_downward_reserve_is_not_carried_into_the_next_day():
    result = solved(RESERVES["it takes nothing from the start-up limit"][0])
    assert result.final_state.thermal_units[0].initial.reserve_mw == pytest.approx(10)
