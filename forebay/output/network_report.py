"""The network's sections of the report."""

from dataclasses import dataclass

from ..case import Case
from ..result import Result
from .charts.branches import congestion_chart, link_chart
from .charts.canvas import Chart
from .charts.nodal_prices import nodal_price_charts
from .congestion import congested_lines
from .network_tables import (
    binding_limit_table,
    bus_miss_table,
    bus_price_table,
    congestion_table,
    link_table,
    loading_table,
)
from .nodal_prices import nodal_prices, price_spread, prices_differ
from .precision import Precision
from .tables import Table

_HOW_TO_READ_LINES = (
    "A price is what one MW more of the limit would save in an hour. A line's outage, flow and limit are "
    "those of its top price; with no outage named, the limit binds in the intact network."
)


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    note: str
    charts: list[Chart]
    tables: list[Table]
    """Only the first starts unfolded."""


def network_sections(case: Case, result: Result, precision: Precision) -> list[Section]:
    network, sections = case.network, []
    if network is None:
        return []
    if result.buses:
        tables = [bus_miss_table(case, result, precision)]
        sections.append(Section("bus_misses", "Buses out of balance", "", [], tables))
    if prices := nodal_prices(result):
        charts = nodal_price_charts(case, prices, precision)
        tables = [bus_price_table(prices, precision)] if prices_differ(prices, precision) else []
        note = price_spread(prices, precision)
        sections.append(Section("nodal_prices", "Nodal prices", note, charts, tables))
    if network.lines:
        congested = congested_lines(case, result, precision.negligible_mw)
        tables = [
            congestion_table(case, congested, precision),
            binding_limit_table(network, result, precision),
            loading_table(case, network, result, precision),
        ]
        note = _HOW_TO_READ_LINES if congested else "No line's limit has a price."
        if result.prices is None:
            note = "Without prices, it is not known which limits bind."
        charts = [congestion_chart(case, congested)] if congested else []
        sections.append(Section("lines", "Lines", note, charts, [table for table in tables if table.rows]))
    if network.links:
        tables = [link_table(case, network, result, precision)]
        sections.append(Section("links", "Links", "", [link_chart(case, result)], tables))
    return sections
