"""Trades that would gain without end, as far as prices and the network's wiring show them.

What takes a power flow or a user's constraint to decide is left to the engine, before it searches.
"""

import math
from collections.abc import Iterator, Set
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from forebay.arrays import Floats, Ints

from ..raw import Path, Problem
from .constraints import Directory
from .meshes import meshes
from .network import Line
from .outages import Wiring

if TYPE_CHECKING:
    from ..schema import Case

_Meshes = dict[int, list[tuple[float, list[int]]]]
"""By bus: each mesh that it lies on, as the most that one MWh costs to cross it, and its buses."""


@dataclass(frozen=True)
class _End:
    """Where any amount can be had, or got rid of."""

    market: int | None
    """None for a shortfall or a surplus."""
    bus: int
    price_per_mwh: Floats


def could_gain_without_end(case: "Case") -> bool:
    """Whether in some period power can be had without limit for less than it can be sold without limit."""
    sources, sinks = _ends(case, {}, frozenset())
    if not sources or not sinks:
        return False
    cheapest = np.min([end.price_per_mwh for end in sources], axis=0)
    return bool((cheapest < np.max([end.price_per_mwh for end in sinks], axis=0)).any())


def endless_trades(case: "Case") -> Iterator[Problem]:
    """The first that is found, since one limit often ends several."""
    if not could_gain_without_end(case):
        return
    directory = Directory(case)
    targets = [directory.target(term) for constraint in case.constraints for term in constraint.terms]
    named_markets, named_lines = (
        {target.member for target in targets if target.owner == kind} for kind in ("market", "line")
    )
    bus_at = {bus.id: index for index, bus in enumerate(case.network.buses)} if case.network else {}
    sources, sinks = _ends(case, bus_at, named_markets)
    if not sources or not sinks:
        return
    sale_prices = np.array([sink.price_per_mwh for sink in sinks])
    for periods, meshes_at in _wirings(case, named_lines):
        best_price = sale_prices[:, periods].max(axis=0)
        for source in sources:
            if (widest := (best_price - source.price_per_mwh[periods]).max()) <= 0:
                continue
            toll_at = _tolls(meshes_at, source.bus, widest)
            tolls = np.array([0 if sink.market is None else toll_at.get(sink.bus, np.inf) for sink in sinks])
            gain = sale_prices[:, periods] - source.price_per_mwh[periods] - tolls[:, None]
            for step, sink in np.argwhere(gain.T > 0)[:1].tolist():
                yield _problem(case, source, sinks[sink], int(periods[step]), tolls[sink])
                return


def _ends(case: "Case", bus_at: dict[str, int], left_out: Set[int]) -> tuple[list[_End], list[_End]]:
    """Sources and sinks. On a network a shortfall is at most the demand, so it is no source."""
    sources, sinks, penalties = [], [], case.penalties
    for index, market in enumerate(case.markets):
        end = _End(index, bus_at.get(market.bus or "", 0), np.full(case.periods, market.price_per_mwh))
        sources += [end] * (market.max_buy_mw is None and index not in left_out)
        sinks += [end] * (market.max_sell_mw is None and index not in left_out)
    if penalties.shortfall_per_mwh is not None and case.network is None:
        sources.append(_End(None, 0, np.full(case.periods, penalties.shortfall_per_mwh)))
    if penalties.surplus_per_mwh is not None:
        sinks.append(_End(None, 0, np.full(case.periods, -penalties.surplus_per_mwh)))
    return sources, sinks


def _wirings(case: "Case", named_lines: Set[int]) -> Iterator[tuple[Ints, _Meshes]]:
    """For each set of lines that is ever in service, with its periods."""
    if case.network is None:
        yield np.arange(case.periods), {}
        return
    wiring, lines = Wiring(case.network), case.network.lines
    tolls = [math.inf if index in named_lines else _toll(line) for index, line in enumerate(lines)]
    for in_service, periods in wiring.states(case.periods):
        meshes_at: _Meshes = {}
        for mesh in meshes(wiring.ends, in_service):
            toll, buses = sum(tolls[line] for line in mesh), np.unique(wiring.ends[mesh]).tolist()
            # No line carries more than the whole trade, unless a negative reactance drives it round a loop.
            if toll and len(mesh) > 1 and any(lines[line].reactance_pu < 0 for line in mesh):
                continue
            for bus in buses:
                meshes_at.setdefault(bus, []).append((toll, buses))
        yield periods, meshes_at


def _toll(line: Line) -> float:
    if line.limit_mw is None and line.emergency_limit_mw is None:
        return 0
    return math.inf if line.overload_per_mwh is None else line.overload_per_mwh


def _tolls(meshes_at: _Meshes, start: int, too_dear: float) -> dict[int, float]:
    """By bus: the most that overloads can cost for one MWh carried there."""
    toll_at, waiting, crossed = {start: 0.0}, [start], set()
    for bus in waiting:
        for toll, buses in meshes_at.get(bus, []):
            if toll_at[bus] + toll < too_dear and id(buses) not in crossed:
                crossed.add(id(buses))
                beyond = [other for other in buses if other != bus]
                toll_at |= dict.fromkeys(beyond, toll_at[bus] + toll)
                waiting += beyond
    return toll_at


def _problem(case: "Case", source: _End, sink: _End, period: int, toll: float) -> Problem:
    def market(end: _End) -> str:
        return f"{case.markets[end.market or 0].id!r} at {end.price_per_mwh[period]:.10g}"

    path: Path = ("markets", sink.market or 0, "max_sell_mw")
    if source.market is None:
        trade = f"a shortfall at {source.price_per_mwh[period]:.10g} could be sold to {market(sink)}"
        remedy = "give this limit, or raise shortfall_per_mwh or leave it out"
    elif sink.market is None:
        path = ("markets", source.market, "max_buy_mw")
        trade = (
            f"power could be bought from {market(source)} and dumped as a surplus "
            f"at {case.penalties.surplus_per_mwh:.10g}"
        )
        remedy = "give this limit, or raise surplus_per_mwh or leave it out"
    else:
        trade = f"power could be bought from {market(source)} and sold to {market(sink)}"
        remedy = f"give this limit, or a max_buy_mw for {case.markets[source.market].id!r}"
        if toll:
            trade += f", over lines whose overload costs at most {toll:.10g},"
            remedy += ", or raise their overload_per_mwh"
        elif source.bus != sink.bus:
            remedy += ", or a limit_mw for a line between them"
    return path, f"in period {period}, {trade} without limit; {remedy}"
