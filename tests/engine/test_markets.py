"""Trading at given prices."""

from random import Random

import highspy
import pytest

from forebay import solve, to_linopy, verify
from forebay.case import parse_case
from forebay.case.warnings import case_warnings
from forebay.engine import solve_with
from forebay.engine.export import write_model
from tests.engine.parts import EVERY_STEP

from ..network.oracle import cheapest_by_milp
from ..network.random_networks import random_networked_case
from .enumeration import at, cheapest_by_enumeration
from .parts import WAYS, battery, case_of, lake, limit, solved, solved_by, term, thermal
from .random_cases import LINEAR, random_case
from .random_markets import add_markets, without_markets
from .test_properties import TINY, assert_reaches


def market(price, id="spot", **fields):
    return {"id": id, "price_per_mwh": price} | fields


def traded(prices, *units, plants=(), limits=None, **fields):
    return case_of(None, units, *plants, markets=[market(prices, **limits or {})], **fields)


WIND = {"id": "wind", "max_mw": [50, 20, 20]}
# The case, its profit, the net purchases and the prices.
WORKED = {
    "a plant pumps 50 at 10 and sells 40 at 60": (
        traded([10, 60], plants=[lake()]), 1900, [50, -40], [10, 60],
    ),
    "a unit starts only for the hour that pays for it": (
        traded([34, 20, 50], thermal("gas", 30, min_mw=60, startup_cost=500)),
        1500, [0, 0, -100], [34, 20, 50],
    ),
    "a quadratic cost rises to the price": (
        traded([20, 14], thermal("gas", 0, cost={"linear": 10, "quadratic": 0.1})), 290, [-50, -20], [20, 14],
    ),
    "a battery is paid to charge, and burns nothing": (
        traded([-20, -20, -20, 30], batteries=[battery(max_mwh=40)]), 2400, None, [-20, -20, -20, 30],
    ),
    "wind behind a narrow connection is worth nothing more": (
        traded([40, 40, -5], limits={"max_sell_mw": 30}, renewable_units=[WIND]),
        2000, [-30, -20, 0], [0, 40, -5],
    ),
    "a constraint caps the sales": (
        traded([50, 40], thermal("gas", 30), constraints=[limit(term("spot"), min=-120, over="horizon")]),
        2200, [-100, -20], None,
    ),
    "a tariff to buy and a lower one to sell": (
        case_of(
            [30, 30],
            markets=[market(50, max_sell_mw=0), market(20, "feed-in", max_buy_mw=0)],
            renewable_units=[{"id": "sun", "max_mw": [0, 70]}],
        ),
        -700, [30, 0], [50, 20],
    ),
}  # fmt: skip


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", WORKED)
def test_worked_cases(name, way):
    case, profit, bought_mw, prices = WORKED[name]
    result = solved_by(way, case)
    assert -result.total_cost == pytest.approx(profit, rel=1e-6)
    (schedule, *_) = result.markets
    if bought_mw:
        assert schedule.buy_mw == pytest.approx([max(mw, 0) for mw in bought_mw], abs=1e-3)
        assert schedule.sell_mw == pytest.approx([max(-mw, 0) for mw in bought_mw], abs=1e-3)
    if prices:
        assert result.prices.energy_per_mwh == pytest.approx(prices)


def test_the_rent_on_a_connection_is_the_markets_profit():
    result = solved(WORKED["wind behind a narrow connection is worth nothing more"][0])
    assert result.cost_breakdown.markets == pytest.approx(-2000)
    assert result.settlement.markets[0].profit == pytest.approx(1200)
    assert result.settlement.renewable_units[0].profit == pytest.approx(800)


def test_a_purchase_counts_as_no_reserve_but_frees_a_unit_to_hold_it():
    case = case_of(
        [100], [thermal("gas", 30)], markets=[market(45)], reserves=[{"id": "r", "requirement_mw": 40}]
    )
    result = solved_by("stages", case)
    assert result.total_cost == pytest.approx(60 * 30 + 40 * 45)
    assert result.prices.reserve_per_mwh["r"] == pytest.approx([15])


def test_too_narrow_a_connection_is_diagnosed():
    result = solve(case_of([10, 50], markets=[market(30, max_buy_mw=20)]))
    cause, missed = result.diagnosis
    assert "within reach without the max_buy_mw" in cause.message
    assert (missed.period, missed.amount) == (1, 30)
    assert "delivered or bought" in missed.message


def test_a_connection_too_narrow_to_pump_is_named():
    case = case_of([0], [], lake(reservoir={"final_min_mwh": 10}), markets=[market(30, max_buy_mw=5)])
    missed, cause = solve(case).diagnosis
    assert (missed.id, missed.amount) == ("lake", 10)
    assert "would be a schedule without the max_buy_mw" in cause.message


def test_a_level_out_of_reach_is_diagnosed_beside_a_market_without_limits():
    result = solve(traded([10, 20], plants=[lake(reservoir={"final_mwh": 100})]))
    assert [(reason.id, reason.amount) for reason in result.diagnosis] == [("lake", 20)]


@pytest.mark.parametrize(("money", "power"), [(1e-5, 1e-3), (16_000, 1e3), (1, 1e-4)])
@pytest.mark.parametrize("limits", [{}, {"max_buy_mw": 1e9, "max_sell_mw": 1e9}])
def test_any_units_and_huge_limits(money, power, limits):
    cell = battery(charge_max_mw=50 * power, discharge_max_mw=50 * power, max_mwh=100 * power)
    result = solved(traded([10 * money, 60 * money], limits=limits, batteries=[cell]))
    assert result.total_cost == pytest.approx(-1900 * money * power)
    assert result.prices.energy_per_mwh == pytest.approx([10 * money, 60 * money])


def test_exported_models_keep_the_open_bounds(tmp_path):
    case, profit, *_ = WORKED["a plant pumps 50 at 10 and sells 40 at 60"]
    for suffix in ("mps", "lp"):
        write_model(case, path := tmp_path / f"model.{suffix}")
        highspy.Highs.resetGlobalScheduler(True)
        reader = highspy.Highs()
        reader.silent()
        reader.readModel(str(path))
        reader.run()
        assert reader.getObjectiveValue() == pytest.approx(-profit)
    model = to_linopy(case)
    model.solve("highs", io_api="direct", output_flag=False)
    assert model.solution["market_mw"].sel(market="spot").values == pytest.approx([50, -40])


@pytest.mark.parametrize(
    ("limits", "penalties", "words"),
    [
        ({"max_buy_mw": 0, "max_sell_mw": 0}, {}, "allow no trade"),
        ({"max_sell_mw": 5}, {"shortfall_per_mwh": 50}, "missing may be sold"),
        ({"max_buy_mw": 5}, {"surplus_per_mwh": 0}, "only to be dumped"),
    ],
)
def test_what_is_legal_but_unlikely_to_be_meant_is_warned_of(limits, penalties, words):
    (warning,) = case_warnings(traded([-10, 60], limits=limits, penalties=penalties))
    assert words in warning.message


@pytest.mark.parametrize(
    ("changes", "rule", "words"),
    [
        ({"buy_mw": [60, 0], "sell_mw": [10, 40]}, "market_range", "5 MW more is bought"),
        ({"buy_mw": [50, 10], "sell_mw": [0, 50]}, "market_range", "5 MW more is sold"),
        ({"buy_mw": [50, -1], "sell_mw": [0, 39]}, "market_range", "bought is 1 MW below zero"),
        ({"buy_mw": [49, 0], "sell_mw": [-1, 40]}, "market_range", "sold is 1 MW below zero"),
        ({"sell_mw": [0, 41]}, "balance", "1 MW below demand"),
        ({"sell_mw": [0, 41]}, "cost_breakdown", "cost_breakdown.markets"),
        ({"sell_mw": [0]}, "shape", "sell_mw has 1 values"),
    ],
)
def test_the_verifier_finds_a_broken_trade(changes, rule, words):
    case = traded([10, 60], limits={"max_buy_mw": 55, "max_sell_mw": 45}, batteries=[battery()])
    result = solved(case)
    result.markets[0] = result.markets[0].model_copy(update=changes)
    assert any(found.rule == rule and words in found.message for found in verify(case, result).violations)


def assert_marginal_markets_set_the_price(case, result):
    """A market that could trade more or less would, unless its bus has its price."""
    named = {term.id for item in case.constraints for term in item.terms if term.kind == "market"}
    for own, schedule in zip(case.markets, result.markets, strict=True):
        local = result.prices.nodal_per_mwh.get(own.bus, result.prices.energy_per_mwh)
        for t in range(case.periods * (own.id not in named)):
            bought, margin = schedule.buy_mw[t] - schedule.sell_mw[t], local[t] - at(own.price_per_mwh, t)
            assert margin < 1e-3 or bought == pytest.approx(at(own.max_buy_mw, t), abs=1e-5)
            assert margin > -1e-3 or -bought == pytest.approx(at(own.max_sell_mw, t), abs=1e-5)


def assert_every_way_reaches(case, cost):
    for result in (solve(case), solve_with(case, EVERY_STEP)):
        assert_reaches(result, cost)
        if result.has_schedule:
            assert_marginal_markets_set_the_price(case, result)


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_equals_enumeration(seed):
    thermal_units, psh_units, periods = TINY[seed % len(TINY)]
    case = random_case(seed, thermal=thermal_units, psh_units=psh_units, periods=periods, features=LINEAR)
    document = case.model_dump() | ({"demand_mw": [0] * periods} if seed % 3 else {})
    add_markets(Random(seed), document)
    assert_every_way_reaches(parse_case(document), cheapest_by_enumeration(without_markets(document)))


@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_on_a_network_is_that_of_the_angle_formulation(seed):
    document = random_networked_case(seed).model_dump()
    add_markets(Random(seed), document)
    assert_every_way_reaches(parse_case(document), cheapest_by_milp(without_markets(document)))
