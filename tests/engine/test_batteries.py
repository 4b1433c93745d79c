"""Batteries, worked by hand. Base has 100 MW at 10, and the peaker 400 MW at 50."""

import pytest

from forebay import carry_over, solve

from .parts import WAYS, base_and_peaker, battery, bid, case_of, solved, solved_by, thermal
from .worked import reserve


def night_and_peak(minutes=60, **fields):
    """Without the battery it costs 6,000 at hourly periods."""
    return case_of([0, 200], base_and_peaker(), batteries=[battery(**fields)], period_minutes=minutes)


def paid_to_burn(*batteries):
    """Wind is paid 20 per MWh, and demand takes only 10 MW of it."""
    wind = {"id": "wind", "max_mw": 200, "cost_per_mwh": -20}
    return case_of([10, 10], [thermal("idle", 10)], renewable_units=[wind], batteries=list(batteries))


# The battery's fields, what it charges at night and discharges at the peak, and the total cost.
CYCLES = {
    "plain": ({}, 50, 40, 4500),
    "losses both ways": ({"discharge_efficiency": 0.5}, 50, 20, 5500),
    "self-discharge": ({"self_discharge_per_hour": 0.25}, 50, 30, 5000),
    "costs both ways": ({"cost_per_mwh": 5, "charge_cost_per_mwh": 2}, 50, 40, 4800),
    "wear above the spread": ({"cost_per_mwh": 38}, 0, 0, 6000),
    "a small store": ({"max_mwh": 20}, 25, 20, 5250),
    "rates by period": ({"charge_max_mw": [10, 50]}, 10, 8, 5700),
    "a least charge that overfills it": ({"max_mwh": 20, "charge_min_mw": 30}, 0, 0, 6000),
    "a least charge above what it can sell": ({"discharge_max_mw": 16, "charge_min_mw": 30}, 30, 16, 5500),
    "a least discharge out of reach": ({"discharge_min_mw": 45}, 0, 0, 6000),
    "a final level": ({"final_mwh": 10}, 50, 30, 5000),
    "a final floor": ({"final_min_mwh": 10}, 50, 30, 5000),
    "a final value above the peak": ({"final_value_per_mwh": 60}, 50, 0, 6500 - 2400),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", CYCLES)
def test_a_cycle(name, way):
    fields, charge_mw, discharge_mw, cost = CYCLES[name]
    result = solved_by(way, night_and_peak(**fields))
    assert result.batteries[0].charge_mw == pytest.approx([charge_mw, 0])
    assert result.batteries[0].discharge_mw == pytest.approx([0, discharge_mw])
    assert result.total_cost == pytest.approx(cost)


def test_self_discharge_compounds_within_the_hour():
    # A loss of 19% an hour is one of 10% in each half.
    cell = battery(initial_mwh=100, self_discharge_per_hour=0.19, charge_max_mw=0, discharge_max_mw=0)
    case = case_of([0, 0], base_and_peaker(), batteries=[cell], period_minutes=30)
    assert solved(case).batteries[0].level_mwh == pytest.approx([90, 81])


@pytest.mark.parametrize("minutes", [60, 15])
def test_its_account(minutes):
    result, hours = solved(night_and_peak(minutes, cost_per_mwh=5)), minutes / 60
    (account,) = result.settlement.batteries
    assert (account.revenue, account.cost, account.profit) == pytest.approx(
        (1500 * hours, 200 * hours, 1300 * hours)
    )
    assert result.cost_breakdown.batteries == pytest.approx(200 * hours)


def test_it_sets_the_price_where_it_is_marginal():
    case = case_of([0, 120], base_and_peaker(), batteries=[battery(cost_per_mwh=5)])
    assert solved(case).prices.energy_per_mwh == pytest.approx([10, 10 / 0.8 + 5])


@pytest.mark.parametrize("way", WAYS)
def test_it_does_not_burn_energy_at_a_negative_price(way):
    # Full, it can give only the 10 MW of demand, and then take 12.5 MW.
    result = solved_by(way, paid_to_burn(battery(initial_mwh=100)))
    assert result.batteries[0].discharge_mw == pytest.approx([10, 0])
    assert result.batteries[0].charge_mw == pytest.approx([0, 12.5])
    assert result.total_cost == pytest.approx(-20 * 22.5)
    assert result.prices.energy_per_mwh[1] == pytest.approx(-20)


def test_it_is_not_paid_for_a_round_trip_within_a_period():
    cell = battery(charge_efficiency=1, cost_per_mwh=-3, final_mwh=0)
    assert solved(case_of([20], base_and_peaker(), batteries=[cell])).total_cost == pytest.approx(200)


def test_integers_are_added_only_where_they_are_needed():
    def added(case):
        without = case.model_copy(update={"batteries": []})
        return solved(case).stats.integer_variables - solved(without).stats.integer_variables

    assert added(night_and_peak()) == 0
    assert added(paid_to_burn(battery(initial_mwh=100, charge_efficiency=1))) == 0
    assert 0 < added(paid_to_burn(battery(initial_mwh=100))) <= 2


# Its fields, and the reserve that it can hold for an hour.
RESERVES = {
    "its rating": ({"initial_mwh": 100, "final_mwh": 100}, 50),
    "its energy": ({"initial_mwh": 30, "final_mwh": 30, "min_mwh": 10, "discharge_efficiency": 0.5}, 10),
    "charging that can stop, then its rating": ({"initial_mwh": 60, "final_mwh": 100}, 100),
    "charging that can stop, then its energy": ({"initial_mwh": 10, "final_mwh": 50}, 60),
}


@pytest.mark.parametrize("name", RESERVES)
def test_what_limits_its_reserve(name):
    fields, held_mw = RESERVES[name]
    product = reserve(200, "cell") | {"shortfall_per_mwh": 7}
    result = solved(case_of([20], base_and_peaker(), batteries=[battery(**fields)], reserves=[product]))
    (award,) = result.reserves[0].awards
    assert (award.id, award.kind, award.mw) == ("cell", "battery", pytest.approx([held_mw]))
    assert result.settlement.batteries[0].reserve_revenue == pytest.approx(7 * held_mw)


# The case, and the id, amount and words of the one reason.
IMPOSSIBLE = {
    "a final level": (night_and_peak(final_mwh=95), "cell", 15, "final level"),
    "a floor that it leaks through": (
        night_and_peak(initial_mwh=50, min_mwh=[40, 0], self_discharge_per_hour=0.5, charge_max_mw=10),
        "cell",
        7,
        "above its minimum",
    ),
    "a final level below its least charge": (
        case_of([0], base_and_peaker(), batteries=[battery(final_mwh=5, charge_min_mw=30)]),
        "cell",
        5,
        "final level",
    ),
    "a surplus that only burning could take": (
        case_of([57], [thermal("a", 10, min_mw=60, must_run=True)], batteries=[battery(initial_mwh=100)]),
        None,
        3,
        "exceeds demand",
    ),
}


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_an_infeasible_case_says_why(name):
    case, id, amount, words = IMPOSSIBLE[name]
    result = solve(case)
    (reason,) = result.diagnosis
    assert (result.status, reason.id, reason.amount) == ("infeasible", id, pytest.approx(amount))
    assert words in reason.message


@pytest.mark.parametrize(
    ("case", "cost"),
    [(night_and_peak(charge_min_mw=30), 4500), (paid_to_burn(battery(initial_mwh=100)), -450)],
)
def test_a_warm_start_is_used(case, cost):
    result = solve(case, warm_start=solved(case))
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(cost))
    assert not [item for item in result.warnings if "warm start" in item.message]


def test_its_level_is_carried_over():
    case = night_and_peak(final_mwh=10)
    result = solved(case)
    assert carry_over(case, result, case).batteries[0].initial_mwh == pytest.approx(10)
    assert carry_over(case, result, case, periods=1).batteries[0].initial_mwh == pytest.approx(40)


@pytest.mark.parametrize("unlimited_mw", [1e3, 1e6, 1e9])
def test_a_battery_alone_between_a_seller_and_a_buyer_without_limit(unlimited_mw):
    # It buys 1 MW at 10 and sells 0.8 MW at 49.
    case = case_of(
        [0, 0],
        renewable_units=[{"id": "grid", "max_mw": unlimited_mw, "cost_per_mwh": [10, 50]}],
        demand_bids=[bid([9, 49], unlimited_mw)],
        batteries=[battery(charge_max_mw=1, discharge_max_mw=1, max_mwh=2)],
    )
    result = solved(case)
    assert result.batteries[0].discharge_mw == pytest.approx([0, 0.8])
    assert result.total_cost == pytest.approx(10 - 0.8 * 49)
    assert result.prices.energy_per_mwh == pytest.approx([10, 49])
