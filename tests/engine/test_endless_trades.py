"""A trade that gains without end is refused by name, and one that anything ends is solved."""

from itertools import combinations
from random import Random

import numpy as np
import pytest

from forebay import CaseError, solve
from forebay.case import parse_case
from forebay.case.rules.meshes import meshes

from ..network.oracle import cheapest_by_milp
from ..network.random_networks import random_networked_case
from .parts import case_of, limit, solved, term
from .random_markets import add_markets, without_markets
from .test_markets import assert_every_way_reaches, market

TWO = [market([30, 20], "west", bus="a"), market([30, 50], "east", bus="b")]


def line(ends, **fields):
    return {"id": ends, "from_bus": ends[0], "to_bus": ends[1], "reactance_pu": 0.1} | fields


def grid(*lines, **fields):
    return {"network": {"buses": [{"id": id} for id in "abc"], "lines": list(lines)} | fields}


def refusal(action):
    with pytest.raises(CaseError) as caught:
        action()
    (fault,) = caught.value.faults
    return str(fault)


BETWEEN = (
    "/markets/1/max_sell_mw: in period 1, power could be bought from 'west' at 20 and sold to 'east' at 50"
)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({}, BETWEEN),
        (grid(line("ab"), line("bc", limit_mw=10)), BETWEEN),
        (grid(line("ac"), line("bc"), line("ab", limit_mw=10, available=[True, False])), BETWEEN),
        (grid(*(line(ends, limit_mw=9, overload_per_mwh=14) for ends in ("ac", "bc"))), "costs at most 28"),
        (
            {"markets": TWO[1:], "penalties": {"shortfall_per_mwh": 40}},
            "shortfall at 40 could be sold to 'east'",
        ),
        (
            {"markets": [market([5, -9], bus="c")], "penalties": {"surplus_per_mwh": 8}} | grid(),
            "/markets/0/max_buy_mw: in period 1, power could be bought from 'spot' at -9 and dumped",
        ),
    ],
)
def test_refused_at_validation(fields, words):
    assert words in refusal(lambda: case_of(None, **{"markets": TWO} | fields))


@pytest.mark.parametrize(
    "fields",
    [
        # Two thirds take the direct line and a third the other two: 20 per MWh, against a gain of 30.
        grid(*(line(ends, limit_mw=9, overload_per_mwh=15) for ends in ("ab", "ac", "bc"))),
        {"constraints": [limit(term("west"), min=-10)]},
        {"constraints": [limit(term("west"), max=10, penalty_per_unit=14)], "period_minutes": 30},
    ],
)
def test_refused_before_the_search(fields):
    case = case_of(None, markets=TWO, **fields)
    assert "in period 1, buying from 'west' and selling to 'east' would" in refusal(lambda: solve(case))


@pytest.mark.parametrize(
    ("fields", "profit"),
    [
        (grid(), 0),
        (grid(line("ab", limit_mw=10)), 300),
        (grid(line("ab", limit_mw=10, overload_per_mwh=31)), 300),
        (grid(line("ab"), line("ac"), line("bc", limit_mw=10)), 900),
        (grid(line("ab"), line("ac"), line("bc", emergency_limit_mw=10), contingencies="all"), 300),
        (grid(links=[{"id": "k", "from_bus": "a", "to_bus": "b", "min_mw": 0, "max_mw": 10}]), 300),
        (grid(line("ab")) | {"constraints": [limit(term("ab", "flow_mw"), max=10)]}, 300),
        ({"constraints": [limit(term("west"), max=10, penalty_per_unit=16)], "period_minutes": 30}, 150),
        ({"markets": [TWO[0], TWO[1] | {"max_sell_mw": 10}]}, 300),
    ],
)
def test_whatever_ends_the_trade_is_enough(fields, profit):
    result = solved(case_of(None, **{"markets": TWO} | fields))
    assert -result.total_cost == pytest.approx(profit, abs=1e-5)


def test_the_line_between_two_markets_earns_their_spread():
    result = solved(case_of(None, markets=TWO, **grid(line("ab", limit_mw=10), line("bc"))))
    assert result.prices.nodal_per_mwh == {"a": [30, 20], "b": [30, 50], "c": [30, 50]}
    assert [(item.line, item.period, item.price_per_mwh) for item in result.prices.binding_limits] == [
        ("ab", 1, 30)
    ]
    assert result.settlement.congestion_rent == pytest.approx(300)


def is_refused_rightly(seed):
    """To an oracle with large limits in place of none, an endless trade gains more when they grow."""
    document = random_networked_case(seed, always_feasible=True, thermal=2, periods=2).model_dump()
    add_markets(Random(seed), document, may_be_endless=True)
    cost, with_more_room = (cheapest_by_milp(without_markets(document, mw)) for mw in (2e4, 4e4))
    if with_more_room < cost - 1:
        assert "without limit" in refusal(lambda: solve(parse_case(document)))
        return True
    assert_every_way_reaches(parse_case(document), cost)
    return False


def test_random_networks_are_refused_exactly_if_the_gain_has_no_end():
    assert {is_refused_rightly(seed) for seed in range(12)} == {True, False}


@pytest.mark.parametrize("seed", range(10))
def test_two_lines_share_a_mesh_exactly_if_no_bus_parts_them(seed):
    random = Random(seed)
    ends = [random.sample(range(8), 2) for _ in range(9)]

    def are_joined(first, second, without_bus):
        reached = set(ends[first]) - {without_bus}
        for _ in ends:
            reached |= {bus for pair in ends if reached & set(pair) for bus in pair} - {without_bus}
        return bool(reached & set(ends[second]))

    found = list(meshes(np.array(ends), np.ones(len(ends), dtype=bool)))
    assert sorted(line for mesh in found for line in mesh) == list(range(len(ends)))
    for pair in combinations(range(len(ends)), 2):
        is_shared = any(set(pair) <= set(mesh) for mesh in found)
        assert is_shared == all(are_joined(*pair, bus) for bus in range(8))
