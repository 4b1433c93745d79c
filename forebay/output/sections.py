"""The report's sections, in their order, and what each holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..case import Case
from ..result import Result
from .charts.canvas import Chart
from .charts.network import congestion_chart, link_chart, nodal_price_charts
from .charts.rules import constraint_charts, reserve_charts
from .charts.storage import battery_charts, plant_charts
from .charts.system import day_chart, demand_chart, dispatch_chart, price_chart
from .charts.thermal import commitment_chart
from .charts.trade import bid_charts, trade_charts
from .figures import money
from .figures import network as grid
from .figures.constraints import constraint_figures, constraint_table
from .figures.days import calendar_tables, money_name, window_table
from .figures.members import kinds_in, member_table, thermal_figures, thermal_table
from .figures.owner import has_only_market_prices, is_owners, market_table, storage_table
from .figures.reserves import reserve_figures, reserve_table
from .precision import Precision
from .tables import Table

# Every other kind of resource gets a section with its table, and with its charts if it has any.
_OWN_LAYOUTS = ("thermal_units", "psh_plants", "markets")
_CHARTS = {"batteries": battery_charts, "demand_bids": bid_charts}
_MOST_UNFOLDED_ROWS, _MOST_UNFOLDED_DAYS = 12, 14
_HOW_TO_READ_CONSTRAINTS = (
    "The most pressing come first. One that holds in each period shows its range, its periods at a limit and "
    "the sum of its misses. A price is what one unit more room would save."
)
_HOW_TO_READ_LINES = (
    "A price is what one MW more of the limit would save in an hour. A line's outage, flow and limit are "
    "those of its top price; with no outage named, the limit binds in the intact network."
)


class Listing(NamedTuple):
    """A table that can be folded away under a heading, which is by default its title."""

    table: Table
    is_open: bool = True
    heading: str = ""


@dataclass(frozen=True)
class Section:
    id: str
    blocks: Sequence[Chart | Listing]
    title: str = ""
    """Without one, the first chart's title heads the section."""
    note: str = ""
    sums: Sequence[money.Figure] = ()


def sections(case: Case, result: Result, precision: Precision) -> Iterator[Section]:
    """All that comes between the warnings and the settlement. An owner reads profit and trade first."""
    if not result.has_schedule:
        yield from [] if is_owners(case) else [Section("demand", [demand_chart(case)])]
        return
    parts = money.parts(case, result)
    costs = [Section("costs", [], money_name(case), sums=parts)] if parts else []
    markets = [_markets(case, result, precision)] if case.markets else []
    if result.period_cost:
        yield _days(case, result, precision)
    if is_owners(case):
        yield from costs + markets
    yield from _resources(case, result, precision)
    if not is_owners(case):
        yield from markets
    yield from _rules(case, result, precision)
    yield from _network(case, result, precision)
    if not is_owners(case):
        yield from costs


def _open_if_short(table: Table, heading: str = "") -> Listing:
    return Listing(table, len(table.rows) <= _MOST_UNFOLDED_ROWS, heading)


def _days(case: Case, result: Result, precision: Precision) -> Section:
    tables = calendar_tables(case, result, precision).values()
    calendar = [Listing(table, is_open=1 < len(table.rows) <= _MOST_UNFOLDED_DAYS) for table in tables]
    windows = Listing(window_table(case, result, precision), is_open=False)
    return Section("days", [day_chart(case, result), *calendar, windows])


def _markets(case: Case, result: Result, precision: Precision) -> Section:
    tables = [storage_table(case, result, precision)] if is_owners(case) else []
    listings = [
        _open_if_short(table) for table in (*tables, market_table(case, result, precision)) if table.rows
    ]
    return Section("markets", [*trade_charts(case, result, precision), *listings])


def _resources(case: Case, result: Result, precision: Precision) -> Iterator[Section]:
    units = thermal_figures(case, result)
    yield Section("dispatch", [dispatch_chart(case, result, units, precision)])
    for plant, run in zip(case.psh_plants, result.psh_plants, strict=True):
        given, taken = (precision.power(sum(mw) * case.period_hours) for mw in (run.gen_mw, run.pump_mw))
        notes = [f"Generates {given} MWh and pumps {taken} MWh."] if run.units else []
        if precision.shows_power(spilled := sum(run.spill_mwh)):
            notes.append(f"Spills {precision.power(spilled)} MWh.")
        if run.units and run.formulation:
            notes.append(f"Formulation: {run.formulation}.")
        yield Section("", plant_charts(case, plant, run), f"Plant {run.id}", " ".join(notes))
    if units:
        listing = Listing(thermal_table(units, precision), is_open=False)
        yield Section("commitment", [commitment_chart(case, units), listing])
    for kind in kinds_in(case):
        if kind.field not in _OWN_LAYOUTS:
            table = member_table(case, result, kind, precision)
            charts = _CHARTS[kind.field](case, result) if kind.field in _CHARTS else []
            yield Section(
                kind.field, [*charts, _open_if_short(table, "Energy over the horizon")], table.title
            )


def _rules(case: Case, result: Result, precision: Precision) -> Iterator[Section]:
    if reserves := reserve_figures(case, result):
        listing = Listing(reserve_table(case, reserves, precision), heading="Products")
        yield Section("reserves", [listing, *reserve_charts(case, reserves, precision)], "Reserves")
    if constraints := constraint_figures(case, result):
        listing = Listing(constraint_table(constraints), heading="Values against limits")
        charts = constraint_charts(case, constraints)
        yield Section("constraints", [listing, *charts], "Constraints", _HOW_TO_READ_CONSTRAINTS)
    if result.prices is None:
        yield Section("prices", [], "Prices", "This result has no prices or settlement.")
    # The chart of an owner's trade has the market's price and the value of water.
    elif reserves or not (is_owners(case) and has_only_market_prices(case, result)):
        yield Section("prices", [price_chart(case, result.prices)])


def _network(case: Case, result: Result, precision: Precision) -> Iterator[Section]:
    if (network := case.network) is None:
        return
    if result.buses:
        listing = Listing(grid.bus_miss_table(case, result, precision))
        yield Section("bus_misses", [listing], "Buses out of balance")
    if prices := grid.nodal_prices(result):
        blocks: list[Chart | Listing] = []
        if grid.prices_differ(prices, precision):
            blocks = [
                *nodal_price_charts(case, prices, precision),
                Listing(grid.bus_price_table(prices, precision)),
            ]
        yield Section("nodal_prices", blocks, "Nodal prices", grid.price_spread(prices, precision))
    if network.lines:
        congested = grid.congested_lines(case, result, precision.negligible_mw)
        tables = [
            grid.congestion_table(case, congested, precision),
            grid.binding_limit_table(network, result, precision),
            grid.loading_table(case, network, result, precision),
        ]
        tables = [table for table in tables if table.rows]
        note = _HOW_TO_READ_LINES if congested else "No line's limit has a price."
        if result.prices is None:
            note = "Without prices, it is not known which limits bind."
        charts = [congestion_chart(case, congested)] if congested else []
        listings = [Listing(table, is_open=table is tables[0]) for table in tables]
        yield Section("lines", [*charts, *listings], "Lines", note)
    if network.links:
        listing = Listing(grid.link_table(case, network, result, precision))
        yield Section("links", [link_chart(case, result), listing], "Links")
