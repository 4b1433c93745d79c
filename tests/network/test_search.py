"""What the search does only on large networks, made to happen on small ones."""

import math
from dataclasses import replace
from functools import partial

import pytest

from forebay import CaseError, solve, to_linopy
from forebay.case import parse_case
from forebay.engine import solve_with
from forebay.engine.lagrangian.fleet_master import FleetMaster
from forebay.engine.rules.network import buses, limits, security
from forebay.engine.search.bounds import column_generation
from forebay.engine.search.bounds.rounding_cuts import RoundingCuts
from tests.engine.parts import EVERY_STEP
from tests.search.forcing import STAGES, after

from ..engine.parts import case_of, thermal
from .oracle import cheapest_by_milp
from .random_networks import random_networked_case


@pytest.mark.parametrize("seed", range(40, 54))
def test_every_shortcut_at_once_reaches_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(
        column_generation, "FleetMaster", partial(FleetMaster, small_share=0.4, worth_dropping=0)
    )
    monkeypatch.setattr(buses, "_MOST_AWAKE_CELLS", 0)
    monkeypatch.setattr(limits, "_MOST_NEW_ROWS_PER_PERIOD", 1)
    monkeypatch.setattr(security, "_LARGE_FACTOR", 0.6)
    monkeypatch.setattr(security, "_OUTAGES_AT_ONCE", 2)
    case = random_networked_case(seed, always_feasible=seed % 4 > 0)
    optimum, result = (
        cheapest_by_milp(case),
        solve_with(case, replace(EVERY_STEP, forced=EVERY_STEP.forced | {"explicit_units"})),
    )
    assert result.status == ("infeasible" if optimum == math.inf else "optimal")
    if result.has_schedule:
        assert result.total_cost == pytest.approx(optimum, rel=2e-6, abs=1e-4)
        assert result.prices


def two_buses(demand_mw, *units, contingencies=(), circuits=1, **line):
    lines = [
        {"id": f"c{n}", "from_bus": "hill", "to_bus": "town", "reactance_pu": 0.1} | line
        for n in range(circuits)
    ]
    network = {
        "buses": [{"id": "hill"}, {"id": "town", "demand_mw": demand_mw}],
        "lines": lines,
        "contingencies": contingencies or [],
    }
    return case_of(demand_mw, units, network=network)


def test_a_cut_makes_a_unit_behind_a_small_line_pay_all_its_fixed_cost():
    """Half on at full load it would cost 500 + 1,000. Whole, it costs 1,000 + 1,000."""
    large = thermal("large", 10, 200, min_mw=20, bus="hill", cost={"linear": 10, "no_load": 1000})
    document = two_buses([150], large, thermal("local", 50, bus="town"), limit_mw=100).model_dump()
    document["network"]["buses"].append({"id": "suburb"})
    document["network"]["lines"].append(
        {"id": "feeder", "from_bus": "town", "to_bus": "suburb", "reactance_pu": 1}
    )
    search, _ = after(parse_case(document), RoundingCuts, tuning=STAGES["neighbourhoods"])
    assert search.bound == pytest.approx(2000 + 50 * 50, rel=1e-5)


def test_the_diagnosis_names_the_bus_the_line_and_the_outage():
    case = two_buses(
        [150],
        thermal("a", 10, 300, bus="hill"),
        circuits=2,
        contingencies=[{"id": "storm", "lines": ["c1"]}],
        limit_mw=110,
    )
    assert [reason.message for reason in solve(case).diagnosis] == [
        "period 0: line c0 would have to carry 40 MW more than its limit of 110 MW, "
        "from bus hill to bus town after the outage storm",
        "or, within the lines' limits, period 0: demand at bus town exceeds what can be delivered by 40 MW",
    ]


def test_load_that_is_cut_off_is_named():
    case = two_buses([50, 50], thermal("a", 10, bus="hill"), available=[True, False])
    assert [(reason.period, reason.id, reason.amount) for reason in solve(case).diagnosis] == [
        (1, "town", 50)
    ]


@pytest.mark.parametrize("seed", range(4))
def test_the_linopy_model_holds_the_whole_network(seed):
    case = random_networked_case(seed, always_feasible=True)
    model = to_linopy(case)
    model.solve("highs", io_api="direct", output_flag=False, mip_rel_gap=1e-7)
    assert model.objective.value == pytest.approx(solve(case).total_cost, rel=2e-6)


@pytest.mark.parametrize(("demand_mw", "price"), [(100, 30), (150, 90)])
def test_the_price_behind_a_line_at_its_limit_is_that_of_the_next_mwh(demand_mw, price):
    local = [thermal("b", 30, 50, bus="town", must_run=True), thermal("c", 90, bus="town", must_run=True)]
    case = two_buses([demand_mw], thermal("a", 10, 300, bus="hill"), *local, limit_mw=100)
    assert solve(case).prices.nodal_per_mwh == {"hill": pytest.approx([10]), "town": pytest.approx([price])}


def test_where_nothing_runs_and_there_is_no_load_the_next_mwh_would_be_shed():
    case = two_buses([50, 0], thermal("a", 10, min_mw=20, bus="hill"))
    case.penalties.shortfall_per_mwh, case.penalties.surplus_per_mwh = 1000, 500
    assert solve(case).prices.nodal_per_mwh["town"] == pytest.approx([10, 1000])


@pytest.mark.parametrize("line", [{"limit_mw": 1}, {"available": False}])
def test_dormant_shortfall_wakes_where_nothing_else_can_serve_a_bus(line, monkeypatch):
    monkeypatch.setattr(buses, "_MOST_AWAKE_CELLS", 0)
    document = two_buses([50], thermal("a", 10, bus="hill")).model_dump(exclude={"demand_mw"})
    document["network"]["buses"].append({"id": "farm", "demand_mw": 2})
    document["network"]["lines"].append(
        {"id": "spur", "from_bus": "town", "to_bus": "farm", "reactance_pu": 1} | line
    )
    case, shed_mw = (
        parse_case(document | {"penalties": {"shortfall_per_mwh": 100}}),
        2 - line.get("limit_mw", 0),
    )
    result = solve_with(case, EVERY_STEP)
    assert result.total_cost == pytest.approx(520 + 90 * shed_mw)
    assert result.stats.seconds.keys().isdisjoint({"diagnosis", "proof"})
    assert solve(case, warm_start=result).warnings == []


def test_a_reactance_of_next_to_nothing_is_refused_by_name():
    document = two_buses([50], circuits=3).model_dump()
    document["network"]["lines"][1]["reactance_pu"] = 1e-10
    with pytest.raises(CaseError, match="lines/1/reactance_pu: line 'c1' has no reactance"):
        parse_case(document)
