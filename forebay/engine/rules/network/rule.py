"""Supply meets demand in every island, within what the lines can carry."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from forebay.arrays import Floats, Ints
from forebay.case import Case
from forebay.case.rules.constraints import Directory
from forebay.case.rules.outages import Wiring
from forebay.engine.model.builder import axis
from forebay.engine.model.linear import Linear, Variable
from forebay.engine.model.parts import NONE, Outcome, Resource, Rule, Setting
from forebay.engine.model.relief import LINE_WEIGHT, NOTICEABLE, Relief, Wording
from forebay.engine.rules.endless_trades import limits_that_end_trades
from forebay.engine.solvers.program import Rows
from forebay.result import BindingLimit, LineSchedule, Reason, Result

from .angles import add_angles
from .buses import Buses
from .flows import INTACT, Flow, Flows
from .limits import Limits

_OVERLOADED = "{periods}: line {id} would have to carry {amount} MW more than its limit{detail}"


class Transmission(Rule):
    @staticmethod
    def applies(case: Case) -> bool:
        return case.network is not None

    def __init__(self, setting: Setting, resources: Sequence[Resource]) -> None:
        super().__init__(setting, resources)
        case = setting.case
        assert case.network is not None
        self._network = network = case.network
        self._wiring = Wiring(network)
        self._buses, self._line_ids = Buses(setting, network, resources), [line.id for line in network.lines]
        self._lines = setting.builder.by_period("line_", axis("line", self._line_ids))
        self._overload_price = np.array([line.overload_per_mwh for line in network.lines], dtype=float)
        is_hard = np.isnan(self._overload_price)
        # A limit with a price is no cause of infeasibility.
        self._flows = Flows(network, self._wiring, case.periods, is_hard | (not setting.elastic))
        self._net_mw, self.capacity_needed_mw = self._buses.net_mw, self._buses.needed_mw
        overload = self._add_overloads()
        self._limits = Limits(self._flows, self._net_mw, overload)
        self._named: dict[Flow, int] = {}
        if setting.complete:
            flow = add_angles(
                self._buses.block, self._lines, self._flows, self._net_mw, overload, self._wiring.outage_ids
            )
        else:
            self.holds_rows_back = bool(
                np.isfinite(np.minimum(self._flows.normal_mw, self._flows.emergency_mw)).any()
            )
            self._add_balances()
            flow = self._add_named_flows()
            self._add_first_limits()
        setting.tables.update(line=lambda *_: flow, link=lambda *_: self._buses.link_mw)

    def _add_overloads(self) -> Variable:
        setting, flows, hours = self.setting, self._flows, self.setting.case.period_hours
        may_exceed = (~np.isnan(self._overload_price) | setting.elastic)[:, None]
        is_rated = np.isfinite(np.minimum(flows.normal_mw, flows.emergency_mw))
        overload = self._lines.variable("overload_mw", where=is_rated & may_exceed)
        self._overload_cost = np.nan_to_num(self._overload_price)[:, None] * hours
        setting.builder.pay(self._overload_cost * overload)
        self.dormant_columns = np.append(self._buses.dormant_columns, overload.column)
        wording = Wording(_OVERLOADED, self._line_ids, setting.units.scale.mw)
        self.reliefs = [
            *self._buses.reliefs,
            Relief(overload, LINE_WEIGHT, wording, hours, self._limit_in_words),
        ]
        return overload

    def _add_balances(self) -> None:
        island = self._flows.island
        numbers = np.arange(island.max() + 1)
        block = self.setting.builder.by_period("island_", axis("island", numbers))
        by_island = self._net_mw.into(island, len(numbers))
        self.energy_rows = self.priced_rows = block.require(
            "balance", by_island.equals(0), numbers[:, None] <= island.max(axis=0)
        )

    def _add_named_flows(self) -> Variable:
        """Variables for the lines that users' constraints name, so that their prices reach the buses."""
        case, named = self.setting.case, np.zeros(self._flows.normal_mw.shape, dtype=bool)
        if terms := [term for item in case.constraints for term in item.terms if term.quantity == "flow_mw"]:
            targets = map(Directory(case).target, terms)
            named[[target.member for target in targets if target.owner == "line"]] = True
        if self.setting.extension:
            named |= self.setting.extension.named("line_flow_mw")
        flow = self._lines.variable("flow_mw", lower=-np.inf, where=named)
        if flows := [Flow(line, INTACT, period) for line, period in np.argwhere(named).tolist()]:
            listed = self._limits.expressions(flows)
            constant = np.zeros(named.shape)
            constant[named] = listed.constant
            in_place = Linear(constant, flow.cell[listed.cell], listed.column, listed.coefficient)
            rows = self._lines.require("flow", in_place.equals(flow), named)[named]
            self._named = dict(zip(flows, rows.tolist(), strict=True))
            self.priced_rows = np.append(self.priced_rows, rows)
        return flow

    def _add_first_limits(self) -> None:
        """Those without which trade between markets would have no end. They cannot wait to be broken."""
        if chosen := limits_that_end_trades(self.setting, self._flows):
            excess, keys = self._limits.excess(chosen)
            axes = (axis("limit", range(len(chosen))),)
            self.roomy_rows = rows = self.setting.builder.add_rows("line_limit", axes, excess <= 0, True)
            self.priced_rows = np.append(self.priced_rows, rows)
            self.dormant_columns = np.setdiff1d(self.dormant_columns, self._limits.took(keys, rows[0]))

    def broken_rows(self, x: Floats) -> Rows | None:
        return self._limits.broken(x) if self.holds_rows_back else None

    def reached_rows(self, x: Floats) -> Rows | None:
        return self._limits.broken(x, NOTICEABLE) if self.holds_rows_back else None

    def more_demand(self, row_count: int) -> tuple[sparse.sparray, float | None]:
        """It is spread over each island as its load is, or evenly if it has none."""
        island, periods = self._flows.island, self.setting.case.periods
        direction = (np.cumsum(self.energy_rows >= 0) - 1)[island * periods + np.arange(periods)]
        share = np.maximum(self._buses.demand_mw, 0) + 1e-12
        share /= np.bincount(direction.ravel(), share.ravel())[direction]
        flows = [(row, flow, sign) for (flow, sign), row in self._limits.rows.items()]
        flows += [(row, flow, 1) for flow, row in self._named.items()]
        in_balances, _ = super().more_demand(row_count)
        in_flows = sparse.dok_array(in_balances.shape)
        for row, flow, sign in flows:
            own = direction[self._wiring.ends[flow.line, 0], flow.period]
            is_own = direction[:, flow.period] == own
            in_flows[row, own] = sign * self._flows.by_bus(flow)[0] @ (share[:, flow.period] * is_own)
        price = self.setting.case.penalties.shortfall_per_mwh
        return in_balances + in_flows, None if price is None else price * self.setting.case.period_hours

    def took(self, rows: Rows, first_row: int) -> Ints:
        return NONE if rows.keys is None else self._limits.took(rows.keys, first_row)

    def conflicts(self) -> Iterator[Reason]:
        return self._buses.conflicts(self._flows)

    def _limit_in_words(self, x: Floats, line: int, period: int) -> str:
        flows, ends = self._flows, [self._buses.ids[bus] for bus in self._wiring.ends[line]]
        worst = flows.worst(flows.before_outages(self._net_mw.value(x)))
        flow = Flow(line, int(worst.outage[line, period]), period)
        start, end = ends if worst.flow_mw[line, period] > 0 else ends[::-1]
        after = "" if flow.outage == INTACT else f" after the outage {self._outage_id(flow)}"
        limit_mw = flows.limit_mw(flow) * self.setting.units.scale.mw
        return f" of {limit_mw:.6g} MW, from bus {start} to bus {end}{after}"

    def _outage_id(self, flow: Flow) -> str | None:
        return None if flow.outage == INTACT else self._wiring.outage_ids[flow.outage]

    def write(self, x: Floats, outcomes: Sequence[Outcome], result: Result) -> dict[str, Floats]:
        units, costs = self.setting.units, self._buses.write(x, result)
        flow_mw = self._flows.before_outages(self._net_mw.value(x))
        excess_mw = np.maximum(self._flows.worst(flow_mw).excess_mw, 0)
        overload_mw = excess_mw * (excess_mw > NOTICEABLE)
        result.lines = [
            LineSchedule(id=id, flow_mw=mw, overload_mw=units.mw(over) if is_over else [])
            for id, mw, over, is_over in zip(
                self._line_ids,
                units.mw(flow_mw.round(9)),
                overload_mw,
                overload_mw.max(axis=1, initial=0),
                strict=True,
            )
        ]
        return costs | {"overloads": (self._overload_cost * excess_mw).sum(axis=0)}

    def prices(self, x: Floats, row_duals: Floats) -> dict[str, Any]:
        units, flows = self.setting.units, self._flows
        per_mwh = row_duals / self.setting.case.period_hours
        nodal = np.take_along_axis(per_mwh[self.energy_rows], flows.island, axis=0)
        # A row that came after these duals did not bind.
        limits = {
            key: per_mwh[row] for key, row in self._limits.rows.items() if row < len(per_mwh) and per_mwh[row]
        }
        duals = [(flow, direction * dual) for (flow, direction), dual in limits.items()]
        for flow, dual in duals + [(flow, per_mwh[row]) for flow, row in self._named.items()]:
            nodal[:, flow.period] += dual * flows.by_bus(flow)[0]
        load = np.maximum(self._buses.demand_mw, 0)
        energy = np.average(nodal, axis=0, weights=load + (load.sum(axis=0) == 0))
        flow_mw = flows.before_outages(self._net_mw.value(x))
        binding = [
            BindingLimit(
                line=self._line_ids[flow.line],
                outage=self._outage_id(flow),
                period=flow.period,
                flow_mw=units.mw(np.round(self._limits.value_mw(flow, flow_mw), 7)),
                price_per_mwh=price,
            )
            for (flow, _), dual in sorted(limits.items(), key=lambda item: (item[0][0].period, item[0]))
            if (price := units.per_mwh(-dual)) > 0
        ]
        return {
            "energy_per_mwh": units.per_mwh(energy),
            "nodal_per_mwh": dict(zip(self._buses.ids, units.per_mwh(nodal), strict=True)),
            "congestion_per_mwh": dict(zip(self._buses.ids, units.per_mwh(nodal - energy), strict=True)),
            "binding_limits": binding,
        }
