"""A limit that does not bind changes nothing, however large it is."""

from random import Random
from threading import Event

import pytest

from forebay import solve, verify
from forebay.case import parse_case
from forebay.case.derived.scale import scale_of
from forebay.case.resources.kinds import RESOURCES
from forebay.engine import flow
from forebay.engine.hull.steps import HullSteps
from forebay.engine.model.tightened import Tightened

from .endless_limits import largest_figure, raised
from .parts import (
    base_and_peaker,
    battery,
    bid,
    case_of,
    lake,
    limit,
    psh_unit,
    solved,
    term,
    thermal,
    with_options,
)
from .random_cases import feasible_case
from .random_composed import composed_case
from .test_scale import scaled

ENDLESS = 1e9
ROOMY_MW = 2e4


def market(prices, **fields):
    return {"id": "grid", "price_per_mwh": prices} | fields


def endless_battery(**fields):
    return battery(charge_max_mw=ENDLESS, discharge_max_mw=ENDLESS, **{"max_mwh": ENDLESS} | fields)


@pytest.mark.parametrize("seed", [0, 1, 4, 5, 10, 15, 24, 28])
def test_raising_limits_that_do_not_bind_changes_neither_the_cost_nor_the_prices(seed, monkeypatch):
    rng, case = Random(seed), with_options(composed_case(seed, periods=4), gap=1e-7, threads=1)
    size, power = (lambda: ENDLESS) if seed % 2 else lambda: 10 ** rng.uniform(4.5, 9), rng.choice([1, 1e-3])
    result = solved(raised(parse_case(scaled(case.model_dump(), 1, power)), seed, size))
    # The same limits at a size that a solver can take as they are.
    monkeypatch.setattr(flow, "tightened", lambda roomy, **_: Tightened(roomy, roomy, scale_of(case)))
    expected = solved(raised(case, seed, lambda: ROOMY_MW))
    assert largest_figure(expected) < ROOMY_MW / 4
    assert result.total_cost / power == pytest.approx(expected.total_cost, rel=1e-6)
    assert result.prices.energy_per_mwh == pytest.approx(expected.prices.energy_per_mwh, abs=1e-3)


@pytest.mark.parametrize("max_mw", [2000, 1e6, ENDLESS])
@pytest.mark.parametrize("demand_mw", [0.005, 50])
def test_a_sliver_of_a_huge_unit_pays_its_whole_start(max_mw, demand_mw):
    # The huge units would cost 10 + 100 a MWh with their starts, and the small one costs 50.
    huge = [thermal(id, 10, max_mw, startup_cost=200 * demand_mw) for id in ("a", "b")]
    result = solved(case_of([demand_mw] * 2, [*huge, thermal("small", 50, 2 * demand_mw)]))
    assert result.total_cost == pytest.approx(100 * demand_mw)
    assert result.prices.energy_per_mwh == pytest.approx([50, 50])


def test_a_small_site_is_served_beside_a_large_unit():
    units = [thermal("nuclear", 10, 2000, 800, bus="city"), thermal("diesel", 300, 0.005, bus="site")]
    network = {
        "buses": [{"id": "city", "demand_mw": [1500, 1900]}, {"id": "site", "demand_mw": [0.004, 0.001]}],
        "links": [{"id": "feeder", "from_bus": "city", "to_bus": "site", "min_mw": 0, "max_mw": 0.003}],
    }
    result = solved(case_of(None, units, network=network))
    assert result.thermal_units[1].mw == pytest.approx([0.001, 0], abs=1e-9)
    assert result.links[0].flow_mw == pytest.approx([0.003, 0.001], abs=1e-9)
    assert result.prices.nodal_per_mwh["site"] == pytest.approx([300, 10])


def test_an_owners_battery_without_a_limit_on_power_does_not_burn_energy():
    # It is paid 20 for the 125 MWh that fill it, and sells 100 at 60.
    result = solved(case_of(None, batteries=[endless_battery(max_mwh=100)], markets=[market([-20, 10, 60])]))
    assert result.total_cost == pytest.approx(-(125 * 20 + 100 * 60))


def test_an_owners_plant_without_a_limit_on_power_moves_its_reservoir():
    plant = lake(psh_unit(gen=(10, ENDLESS), pump=(10, ENDLESS), gen_start_cost=500))
    grid = market([10, 60], max_buy_mw=ENDLESS, max_sell_mw=ENDLESS)
    assert solved(case_of(None, [], plant, markets=[grid])).total_cost == pytest.approx(12_500 - 60_000 + 500)


def test_an_endless_unit_sells_what_a_constraint_allows():
    unit, cap = thermal("gas", 20, ENDLESS, startup_cost=100), limit(term("gas"), max=7, over="horizon")
    result = solved(case_of(None, [unit], markets=[market([30, 50])], constraints=[cap]))
    assert result.total_cost == pytest.approx(100 - 7 * 30)
    assert result.prices.constraints["cap"] == pytest.approx([30])


def test_an_endless_unit_on_a_curve_runs_up_to_the_price():
    unit = thermal("gas", 0, ENDLESS, cost={"linear": 20, "quadratic": 0.01, "no_load": 9000})
    result = solved(case_of([0.1], [unit], markets=[market(40)]))
    assert result.thermal_units[0].mw == pytest.approx([1000], rel=1e-4)


def test_a_huge_limit_that_pays_only_at_its_full_size_is_kept():
    unit = thermal("gas", 29, 1e6, startup_cost=9e5)
    assert solved(case_of([1], [unit], markets=[market(30)])).total_cost == pytest.approx(30 - 1e5)


def across_a_weak_line(**options):
    """The weak line carries one part in 500, so its 1 MW allows 500."""
    ends = {"from_bus": "a", "to_bus": "b"}
    lines = [
        ends | {"id": "strong", "reactance_pu": 1},
        ends | {"id": "weak", "reactance_pu": 499, "limit_mw": 1},
    ]
    network = {"buses": [{"id": "a"}, {"id": "b", "demand_mw": [1]}], "lines": lines}
    bids = [bid(30, ENDLESS) | {"bus": "b"}]
    gas = thermal("gas", 20, ENDLESS, bus="a")
    return case_of(None, [gas], demand_bids=bids, network=network, options=options)


def test_a_trade_that_a_weak_line_stops_only_far_beyond_its_limit_is_not_cut_short():
    assert solved(across_a_weak_line()).total_cost == pytest.approx(500 * 20 - 499 * 30)


def test_a_caller_who_does_not_wait_for_the_wider_solve_is_promised_nothing(monkeypatch):
    given_up, seen = Event(), []
    monkeypatch.setattr(HullSteps, "add_lost_opportunity", lambda *_: given_up.wait(30) and [])
    result = solve(across_a_weak_line(time_limit_s=1), on_schedule=seen.append)
    given_up.set()
    assert result.total_cost > 500 * 20 - 499 * 30
    assert {(each.status, each.lower_bound) for each in (result, *seen)} == {("feasible", None)}


@pytest.mark.parametrize("initial_mwh", [0, 5e8, ENDLESS])
def test_a_vast_reservoir_keeps_its_small_flows(initial_mwh):
    reservoir = {
        "max_mwh": ENDLESS,
        "initial_mwh": initial_mwh,
        "final_min_mwh": initial_mwh,
        "inflow_mw": 0.002,
    }
    turbine = {"id": "u", "gen_min_mw": 0, "gen_max_mw": ENDLESS, "gen_efficiency": 1}
    result = solved(
        case_of([0.001, 0.005], [thermal("diesel", 300, ENDLESS)], lake(turbine, reservoir=reservoir))
    )
    # A full one has to spill the half of the first inflow that nobody takes.
    assert result.total_cost == pytest.approx(300 * (0.003 if initial_mwh == ENDLESS else 0.002), rel=1e-4)
    assert result.psh_plants[0].level_mwh[-1] == pytest.approx(initial_mwh, abs=1e-6)


def test_what_is_curtailed_counts_from_the_limit_as_given():
    case = case_of([2], base_and_peaker(), renewable_units=[{"id": "wind", "max_mw": ENDLESS}])
    result = solved(case)
    assert result.renewable_units[0].curtailed_mw == [ENDLESS - 2]
    assert verify(case, result).valid


@pytest.mark.parametrize(("max_mw", "error"), [(100, 1e-5), (ENDLESS, 0.01)])
def test_hull_prices_spread_a_start_over_a_unit_far_larger_than_the_demand(max_mw, error):
    result = solved(case_of([2], [thermal("gas", 20, max_mw, startup_cost=50)]), pricing="convex_hull")
    assert result.prices.energy_per_mwh == pytest.approx([20 + 50 / max_mw], abs=error)
    assert bool(result.warnings) == (max_mw == ENDLESS)


def test_an_owners_small_battery_counts_beside_endless_units_that_only_ramp():
    ramping = {"ramp_up_mw_per_hour": 0.002, "startup_limit_mw": 0.001, "startup_cost": 0.005}
    units = [thermal(id, 20, ENDLESS, **ramping) for id in "abc"]
    cell = battery(charge_max_mw=0.005, discharge_max_mw=0.005, max_mwh=0.004)
    result = solved(case_of(None, units, batteries=[cell], markets=[market([30, 50])]))
    assert result.total_cost == pytest.approx(3 * (0.005 - 0.01 - 0.09) + 0.15 - 0.2)
    assert result.thermal_units[0].mw == pytest.approx([0.001, 0.003])


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_a_small_island_beside_a_large_system_has_the_answer_that_it_has_alone(seed):
    alone = parse_case(scaled(feasible_case(seed, periods=4).model_dump(), 1, 1e-4))
    document = alone.model_dump(exclude={"demand_mw"})
    for kind in RESOURCES:
        for member in document[kind.field]:
            member["bus"] = "site"
    for product in document["reserves"]:
        product["eligible"] = product["eligible"] or [
            unit.id for unit in alone.thermal_units + alone.psh_plants + alone.batteries
        ]
    # It costs nothing, so that the gap is the island's own.
    document["thermal_units"].append(thermal("large", 0, 2000, 800, bus="city"))
    buses = [{"id": "site", "demand_mw": alone.demand_mw}, {"id": "city", "demand_mw": [1900] * 4}]
    together = solved(parse_case(document | {"network": {"buses": buses}}), gap=1e-7)
    assert together.total_cost == pytest.approx(solved(alone, gap=1e-7).total_cost, rel=1e-5)


def test_lost_opportunity_says_that_it_is_for_the_cut_size():
    (warning,) = solved(case_of([2], [thermal("gas", 20, ENDLESS, startup_cost=5)])).warnings
    assert "The limits of gas" in warning.message
    assert "lost opportunity" in warning.message


@pytest.mark.parametrize("factor", [1e3, 1e7, ENDLESS])
def test_a_users_huge_factor_on_a_commitment_lets_no_power_past(factor):
    # The cheap unit may run only while the other is on, which costs more than it saves.
    units = [thermal("cheap", 10), thermal("guard", 90, startup_cost=5000), thermal("dear", 50)]
    tie = limit(term("cheap"), term("guard", "on", -factor), max=0)
    assert solved(case_of([5, 8], units, constraints=[tie])).total_cost == pytest.approx(13 * 50)
