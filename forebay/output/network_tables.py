"""The network's tables. Each is cut to the rows that matter most, and says so."""

import math

import numpy as np

from ..case import Case, Network
from ..case.network import Line
from ..case.periods import by_period
from ..result import Result
from ..result.network import BindingLimit
from .congestion import CongestedLine, dearest_limits, limit_mw
from .labels import period_runs
from .nodal_prices import NodalPrices
from .precision import Precision
from .tables import Table, span, table_of

WORDED_COLUMNS = ("Line", "Periods", "After outage", "Direction")
"""Those of the congestion table that may be folded. They come first."""
_MOST_ROWS = 500
_MOST_LOADED_LINES = 50
_MOST_LISTED_BUSES, _BUSES_AT_EACH_END = 200, 10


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
