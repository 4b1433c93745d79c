"""Congested lines and nodal prices, and the network's tables, each cut to the rows that matter most."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from forebay.arrays import Floats, Ints
from forebay.case import Case, Network
from forebay.case.periods import by_period
from forebay.case.rules.network import Line
from forebay.result import Result
from forebay.result.network import BindingLimit, LineSchedule

from ..labels import period_runs
from ..precision import Precision
from ..tables import Table, span, table_of

WORDED_COLUMNS = ("Line", "Periods", "After outage", "Direction")
"""Those of the congestion table that may be folded. They come first."""
_MOST_ROWS = 500
_MOST_LOADED_LINES = 50
_MOST_LISTED_BUSES, _BUSES_AT_EACH_END = 200, 10


@dataclass(frozen=True)
class CongestedLine:
    """Arrays are by period."""

    line: Line
    limits: list[BindingLimit]
    """The dearest first. A result without prices has none."""
    price_per_mwh: Floats
    """The limits' prices, added up over the outages."""
    overload_mw: Floats

    @property
    def periods(self) -> list[int]:
        return sorted({limit.period for limit in self.limits} | {*np.flatnonzero(self.overload_mw).tolist()})


def congested_lines(case: Case, result: Result, negligible_mw: float) -> list[CongestedLine]:
    """The lines that bind or are overloaded: the most overloaded first, then by what a MW more saves."""
    if case.network is None or not result.has_schedule:
        return []
    limits_by_line = defaultdict(list)
    for limit in dearest_limits(result):
        limits_by_line[limit.line].append(limit)
    congested = [
        _congested(line, schedule, limits_by_line[line.id], negligible_mw)
        for line, schedule in zip(case.network.lines, result.lines, strict=True)
        if line.id in limits_by_line or max(schedule.overload_mw, default=0) > negligible_mw
    ]
    return sorted(congested, key=lambda item: (-item.overload_mw.sum(), -item.price_per_mwh.sum()))


def dearest_limits(result: Result) -> list[BindingLimit]:
    limits = result.prices.binding_limits if result.prices else []
    return sorted(limits, key=lambda limit: -limit.price_per_mwh)


def limit_mw(line: Line, period: int, *, after_outage: bool) -> float | None:
    has_own = after_outage and line.emergency_limit_mw is not None
    limit = line.emergency_limit_mw if has_own else line.limit_mw
    return limit[period] if isinstance(limit, list) else limit


def _congested(
    line: Line, schedule: LineSchedule, limits: list[BindingLimit], negligible_mw: float
) -> CongestedLine:
    price_per_mwh = np.zeros(len(schedule.flow_mw))
    for limit in limits:
        price_per_mwh[limit.period] += limit.price_per_mwh
    overload_mw = np.array(schedule.overload_mw or np.zeros_like(price_per_mwh))
    return CongestedLine(line, limits, price_per_mwh, np.where(overload_mw > negligible_mw, overload_mw, 0))


@dataclass(frozen=True)
class NodalPrices:
    buses: list[str]
    per_mwh: Floats
    """By bus and period."""
    energy_per_mwh: Floats

    @property
    def dearest_first(self) -> Ints:
        """The buses' indices, by their mean price over the horizon."""
        return np.argsort(-self.per_mwh.mean(axis=1), kind="stable")


def nodal_prices(result: Result) -> NodalPrices | None:
    if result.prices is None or not (by_bus := result.prices.nodal_per_mwh):
        return None
    return NodalPrices(list(by_bus), np.array(list(by_bus.values())), np.array(result.prices.energy_per_mwh))


def prices_differ(prices: NodalPrices, precision: Precision) -> bool:
    return round(float(np.ptp(prices.per_mwh, axis=0).max()), precision.price_decimals) > 0


def price_spread(prices: NodalPrices, precision: Precision) -> str:
    if not prices_differ(prices, precision):
        return "Prices are the same at every bus."
    period = int(np.ptp(prices.per_mwh, axis=0).argmax())
    by_bus = prices.per_mwh[:, period]
    low, high = (
        f"{precision.price(by_bus[bus])} at {prices.buses[bus]}" for bus in (by_bus.argmin(), by_bus.argmax())
    )
    return f"Prices spread most in period {period}: from {low} to {high}."


def congestion_table(
    case: Case, lines: list[CongestedLine], precision: Precision, most_rows: int = _MOST_ROWS
) -> Table:
    """A line's outage, flow and limit are those of its top price."""
    rows = [
        {"Line": item.line.id, "Periods": period_runs(item.periods)}
        | (_limit_cells(item.line, item.limits[0], precision) if item.limits else {})
        | {
            "Top price": precision.price(item.limits[0].price_per_mwh) if item.limits else "",
            "Overload MWh": _energy(item.overload_mw.sum(), case, precision),
        }
        for item in lines[:most_rows]
    ]
    return table_of("Congested lines", rows, _cut(len(rows), len(lines), "most congested"))


def binding_limit_table(network: Network, result: Result, precision: Precision) -> Table:
    lines, limits = {line.id: line for line in network.lines}, dearest_limits(result)
    rows = [
        {"Line": limit.line, "Period": str(limit.period)}
        | _limit_cells(lines[limit.line], limit, precision)
        | {"Price": precision.price(limit.price_per_mwh)}
        for limit in limits[:_MOST_ROWS]
    ]
    return table_of("Binding limits by period", rows, _cut(len(rows), len(limits), "dearest"))


def _limit_cells(line: Line, limit: BindingLimit, precision: Precision) -> dict[str, str]:
    rating_mw = limit_mw(line, limit.period, after_outage=limit.outage is not None)
    start, end = (line.from_bus, line.to_bus) if limit.flow_mw >= 0 else (line.to_bus, line.from_bus)
    return {
        "After outage": limit.outage or "",
        "Direction": f"{start} to {end}",
        "Flow MW": precision.power(abs(limit.flow_mw)),
        "Limit MW": "" if rating_mw is None else precision.power(rating_mw),
    }


def loading_table(case: Case, network: Network, result: Result, precision: Precision) -> Table:
    """Each line in its fullest period. Those without a limit come last, by flow."""
    flow_mw = np.abs(by_period([line.flow_mw for line in result.lines], case.periods))
    limits = [math.inf if line.limit_mw is None else line.limit_mw for line in network.lines]
    rating_mw = by_period(limits, case.periods)
    loading = flow_mw / np.maximum(rating_mw, precision.negligible_mw)
    rows = []
    for index in np.lexsort((-flow_mw.max(axis=1), -loading.max(axis=1)))[:_MOST_LOADED_LINES]:
        line, period = network.lines[index], np.lexsort((-flow_mw[index], -loading[index]))[0]
        is_rated = 0 < rating_mw[index, period] < math.inf
        rows.append(
            {
                "Line": line.id,
                "Between": f"{line.from_bus} and {line.to_bus}",
                "Period": str(period),
                "Flow MW": precision.power(flow_mw[index, period]),
                "Limit MW": "" if line.limit_mw is None else precision.power(rating_mw[index, period]),
                "Loading": f"{loading[index, period]:.0%}" if is_rated else "",
            }
        )
    return table_of("Peak loading before any outage", rows, _cut(len(rows), len(limits), "most loaded"))


def link_table(case: Case, network: Network, result: Result, precision: Precision) -> Table:
    rows = []
    for link, schedule in zip(network.links[:_MOST_ROWS], result.links, strict=False):
        limits_mw = by_period([link.min_mw, link.max_mw], case.periods)
        at_limit = (np.abs(limits_mw - schedule.flow_mw) <= precision.negligible_mw).any(axis=0)
        rows.append(
            {
                "Link": link.id,
                "Direction": f"{link.from_bus} to {link.to_bus}",
                "Flow MW": span(schedule.flow_mw, precision.power),
                "Limits MW": span(limits_mw.flat, precision.power),
                "At limit": f"{at_limit.sum()} of {case.periods}",
                "Net MWh": precision.power(sum(schedule.flow_mw) * case.period_hours),
            }
        )
    return table_of("Flows against limits", rows, _cut(len(rows), len(network.links), "first"))


def bus_miss_table(case: Case, result: Result, precision: Precision) -> Table:
    buses = sorted(result.buses, key=lambda bus: (-sum(bus.shortfall_mw), -sum(bus.surplus_mw)))
    rows = []
    for bus in buses[:_MOST_ROWS]:
        missed_mw = by_period([bus.shortfall_mw or 0, bus.surplus_mw or 0], case.periods)
        rows.append(
            {
                "Bus": bus.id,
                "Periods": period_runs(np.flatnonzero(missed_mw.any(axis=0)).tolist()),
                "Shortfall MWh": _energy(sum(bus.shortfall_mw), case, precision),
                "Surplus MWh": _energy(sum(bus.surplus_mw), case, precision),
            }
        )
    return table_of("Shortfall and surplus by bus", rows, _cut(len(rows), len(buses), "largest"))


def bus_price_table(prices: NodalPrices, precision: Precision) -> Table:
    order, title, note = prices.dearest_first, "Prices by bus", ""
    if len(order) > _MOST_LISTED_BUSES:
        title = "Dearest and cheapest buses"
        note = _cut(_BUSES_AT_EACH_END, len(order), f"dearest and the {_BUSES_AT_EACH_END} cheapest")
        order = np.concatenate([order[:_BUSES_AT_EACH_END], order[-_BUSES_AT_EACH_END:]])
    rows = [
        {
            "Bus": prices.buses[bus],
            "Mean price": precision.price(per_mwh.mean()),
            "Of which congestion": precision.price((per_mwh - prices.energy_per_mwh).mean()),
            "Lowest": precision.price(per_mwh.min()),
            "Highest": precision.price(per_mwh.max()),
        }
        for bus, per_mwh in zip(order, prices.per_mwh[order], strict=True)
    ]
    return table_of(title, rows, note)


def _energy(summed_mw: float, case: Case, precision: Precision) -> str:
    return precision.never_zero(summed_mw * case.period_hours) if summed_mw else ""


def _cut(shown: int, count: int, which: str) -> str:
    if shown == count:
        return ""
    return f"These are the {shown:,} {which} of {count:,}; the JSON and CSV results have them all."
