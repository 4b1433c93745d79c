"""Trades that no limit of a market ends: which line limits end them, or that nothing does.

Line limits join the model only once a solution breaks them, and an unbounded LP has no solution. So those
that bound it are found first, from a small LP of the directions in which a schedule could go on for ever.
"""

import math
from dataclasses import replace

import numpy as np

from forebay.arrays import Floats
from forebay.case import Constraint
from forebay.case.rules.constraints import Directory
from forebay.case.rules.endless_trades import could_gain_without_end
from forebay.errors import CaseError, Finding, SolveError, pointer_to

from ..model.builder import Axis, Block, Builder, axis
from ..model.linear import Linear, Variable
from ..model.parts import Setting
from ..model.relief import NOTICEABLE
from ..solvers.highs import Lp
from ..solvers.program import Rows
from ..threads import in_background
from .network.flows import INTACT, Flow, Flows
from .network.limits import Limits

# Per MW, at a usual price of 30. A solver sees no gain in less.
_NOTICEABLE_GAIN = 1e-7
# The limits that a trade reaches first are the likeliest to bind, so it is tried at growing sizes.
_TRIED_MW = 10.0 ** np.arange(2, 12)


def limits_that_end_trades(setting: Setting, flows: Flows | None = None) -> list[tuple[Flow, int]]:
    """Flows and their directions. Raises CaseError if a trade gains without end in spite of all limits."""
    if setting.elastic or setting.complete or not could_gain_without_end(setting.case):
        return []
    directions = _Directions(setting, flows)
    # On a thread of its own, so that the search's thread count is still open.
    return in_background(directions.close).result()


class _Directions:
    """Every market trades up to one MW in the ways that have no limit, and every finite figure is zero."""

    def __init__(self, setting: Setting, flows: Flows | None) -> None:
        self._case = case = setting.case
        self._builder = Builder(case.periods)
        buses, penalties = case.network.buses if case.network else [], case.penalties
        island = flows.island if flows else np.zeros((1, case.periods), dtype=int)
        self._bought = self._builder.by_period("", _numbered(len(case.markets))).variable(
            "bought",
            lower=[[-float(market.max_sell_mw is None)] for market in case.markets],
            upper=[[float(market.max_buy_mw is None)] for market in case.markets],
        )
        self._prices = setting.series(case.markets, "price_per_mwh")
        self._builder.pay(self._prices * self._bought)

        bus_at = {bus.id: index for index, bus in enumerate(buses)}
        net_mw = self._bought.into(
            np.array([bus_at.get(market.bus or "", 0) for market in case.markets]), len(island)
        )
        net_mw += self._missed("shortfall", [None if flows else penalties.shortfall_per_mwh] * len(island))
        net_mw -= self._missed("surplus", [penalties.surplus_per_mwh] * len(island))
        islands = int(island.max()) + 1
        self._builder.by_period("", _numbered(islands)).require(
            "balance", net_mw.into(island, islands).equals(0)
        )
        self._limits = None
        if flows and case.network:
            overload = self._missed("overload", [line.overload_per_mwh for line in case.network.lines])
            self._limits = Limits(flows, net_mw, overload)
        directory = Directory(case)
        for index, constraint in enumerate(case.constraints):
            self._add_constraint(str(index), constraint, directory, setting.units.scale.mw)

    def _missed(self, name: str, prices: list[float | None]) -> Variable:
        by_row = np.array(prices, dtype=float)[:, None]
        missed = self._builder.by_period("", _numbered(len(prices))).variable(name, where=~np.isnan(by_row))
        self._builder.pay(np.nan_to_num(by_row) * missed)
        return missed

    def _add_constraint(
        self, name: str, constraint: Constraint, directory: Directory, unit_mw: float
    ) -> None:
        """A user's, on those of its terms that can grow without limit."""
        case = self._case
        terms = [(term.factor, directory.target(term)) for term in constraint.terms]
        terms = [(factor, target) for factor, target in terms if target.owner in ("market", "line")]
        if not (size := max((np.abs(factor).max() for factor, _ in terms), default=0)):
            return
        total = Linear.zeros(case.periods)
        for factor, target in terms:
            mw: Linear
            if self._limits and target.owner == "line":
                mw = self._limits.expressions([Flow(target.member, INTACT, t) for t in range(case.periods)])
            else:
                mw = self._bought[target.member]
            total += mw * np.divide(factor, size)
        price = (constraint.penalty_per_unit or 0) * size * unit_mw
        if constraint.over == "horizon":
            total = total.over_horizon()
        else:
            price /= case.period_hours
        for side, sign, limit in (("min", 1, constraint.min), ("max", -1, constraint.max)):
            block = Block(self._builder, f"{name}_{side}_", tuple(map(_numbered, total.shape)))
            missed = block.variable("missed", where=constraint.penalty_per_unit is not None)
            self._builder.pay(price * missed)
            block.require("kept", sign * (total - total.constant) + missed >= 0, limit is not None)

    def close(self) -> list[tuple[Flow, int]]:
        lp = Lp(self._builder.take_program(), 1, lambda: False)
        while solution := lp.solve(math.inf):
            if solution.objective > -_NOTICEABLE_GAIN:
                return list(self._limits.rows) if self._limits else []
            if not (rows := self._limits_in_the_way(solution.x)):
                raise self._refusal(self._bought.value(solution.x))
            lp.add_rows(replace(rows, upper=np.zeros(len(rows.upper))))
        raise SolveError("The solver cannot tell whether the markets' trade has an end; give them limits.")

    def _limits_in_the_way(self, x: Floats) -> Rows | None:
        for mw in _TRIED_MW:
            if self._limits and (rows := self._limits.broken(mw * x)) and rows.keys is not None:
                self._limits.took(rows.keys, len(self._limits.rows))
                return rows
        return None

    def _refusal(self, bought: Floats) -> CaseError:
        period = int(np.argmax((self._prices * bought).sum(axis=0) < -_NOTICEABLE_GAIN / bought.size))
        trading = np.flatnonzero(np.abs(bought[:, period]) > NOTICEABLE).tolist()
        trades = " and ".join(
            f"{'buying from' if bought[index, period] > 0 else 'selling to'} {self._case.markets[index].id!r}"
            for index in sorted(trading, key=lambda index: -bought[index, period])
        )
        limit = "max_buy_mw" if bought[trading[0], period] > 0 else "max_sell_mw"
        message = (
            f"in period {period}, {trades} would gain without limit, as no line, constraint "
            "or penalty stops it; give this limit"
        )
        return CaseError([Finding(pointer=pointer_to("markets", trading[0], limit), message=message)])


def _numbered(count: int) -> Axis:
    return axis("number", range(count))
