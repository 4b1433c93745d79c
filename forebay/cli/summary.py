"""A result, laid out for a terminal."""

from dataclasses import replace

from ..case import Case
from ..output.figures import money
from ..output.figures.constraints import constraint_figures, constraint_table
from ..output.figures.days import calendar_tables
from ..output.figures.flows import system_flows
from ..output.figures.money import misses
from ..output.figures.network import (
    WORDED_COLUMNS,
    congested_lines,
    congestion_table,
    nodal_prices,
    price_spread,
)
from ..output.figures.owner import (
    has_only_market_prices,
    is_owners,
    market_prices,
    market_table,
    net_sales_mw,
    storage_table,
)
from ..output.figures.reserves import reserve_figures, reserve_table
from ..output.labels import clock_labels, horizon, printable
from ..output.precision import Precision, precision_of
from ..output.tables import Table
from ..result import Result
from .summary_resources import print_resources
from .terminal import print_table, say, warn

_MOST_PERIODS = 48
_MOST_DAYS = 62
_MOST_CONSTRAINTS = 20
_MOST_LINES = 5
_MOST_ROWS = 20
_MOST_PRICE_COLUMNS = 3
_MOST_LOSERS = 5
_MOST_WARNINGS = 20
_STATUS_STYLES = {"optimal": "green", "feasible": "yellow", "infeasible": "red", "no_solution": "red"}


def print_summary(case: Case, result: Result) -> None:
    precision = precision_of(case)
    if result.has_schedule:
        _print_periods(case, result, precision)
        print_resources(case, result, precision)
        _print_trade_and_reserves(case, result, precision)
        _print_constraints(case, result)
        _print_network(case, result, precision)
        _print_calendar(case, result, precision)
        _print_money(case, result, precision)
    # The verdict comes last, where it stays on the screen.
    warn(result.warnings[:_MOST_WARNINGS], stderr=False)
    if len(result.warnings) > _MOST_WARNINGS:
        say(f"{len(result.warnings) - _MOST_WARNINGS} more warnings are in the result: use --json or -o.")
    say(f"{case.name} ({horizon(case)})" if case.name else horizon(case), style="bold")
    say(f"{result.status}: {money.status_words(case, result)}", style=f"bold {_STATUS_STYLES[result.status]}")
    for reason in result.diagnosis:
        say(f"  {reason.message}")
    for name, amount in misses(case, result, precision):
        say(f"{name}: {amount}", style="red")
    figures = _in_words(money.headline(case, result), precision)
    if "total" in result.stats.seconds:
        figures.append(f"solve time {result.stats.seconds['total']:.1f} s")
    say(", ".join(figures))


def _in_words(figures: list[money.Figure], precision: Precision) -> list[str]:
    return [f"{figure.name.lower()} {figure.text(precision)}" for figure in figures]


def _print_periods(case: Case, result: Result, precision: Precision) -> None:
    if case.periods > _MOST_PERIODS:
        return
    columns = {"Period": [str(period) for period in range(case.periods)]}
    if case.start or case.times:
        columns["Time"] = clock_labels(case)
    if not is_owners(case):
        columns["Demand"] = list(map(precision.power, case.demand_mw))
    for flow in system_flows(case, result, precision):
        if flow.field != "markets" or not is_owners(case):
            columns[flow.label] = list(map(precision.power, flow.mw))
    if is_owners(case):
        columns["Net sales"] = list(map(precision.power, net_sales_mw(case, result)))
    for header, values in _price_columns(case, result).items():
        columns[header] = list(map(precision.price, values))
    if prices := nodal_prices(result):
        columns["Lowest price"] = list(map(precision.price, prices.per_mwh.min(axis=0)))
        columns["Highest price"] = list(map(precision.price, prices.per_mwh.max(axis=0)))
    title = f"{'Schedule' if is_owners(case) else 'System'}, in MW"
    print_table(Table(title, list(columns), list(zip(*columns.values(), strict=True))), text_columns=0)


def _price_columns(case: Case, result: Result) -> dict[str, list[float]]:
    columns, prices = {}, result.prices
    if len(case.markets) <= _MOST_PRICE_COLUMNS:
        for market, values in zip(case.markets, market_prices(case).tolist(), strict=True):
            columns["Market price" if len(case.markets) == 1 else f"Price: {printable(market.id)}"] = values
    if prices and not (is_owners(case) and has_only_market_prices(case, result)):
        columns["Local price" if is_owners(case) else "Price/MWh"] = prices.energy_per_mwh
    if prices and is_owners(case) and len(prices.water_value_per_mwh) == 1:
        (columns["Water value"],) = prices.water_value_per_mwh.values()
    return columns


def _print_trade_and_reserves(case: Case, result: Result, precision: Precision) -> None:
    tables = [storage_table(case, result, precision)] if is_owners(case) else []
    tables += [market_table(case, result, precision)] if case.markets else []
    for table in (*tables, reserve_table(case, reserve_figures(case, result), precision)):
        if len(table.rows) > _MOST_ROWS:
            note = f"{table.note} The report has all {len(table.rows):,} rows."
            table = replace(table, rows=table.rows[:_MOST_ROWS], note=note.strip())
        if table.rows:
            print_table(table)


def _print_calendar(case: Case, result: Result, precision: Precision) -> None:
    for word, table in reversed(calendar_tables(case, result, precision).items()):
        if word == "day" and len(table.rows) > _MOST_DAYS:
            say(f"{table.title} is in the report and the workbook: use -o.")
            say()
        elif word == "day" or len(table.rows) > 1:
            print_table(table)


def _print_money(case: Case, result: Result, precision: Precision) -> None:
    if is_owners(case) and (parts := money.parts(case, result)):
        rows = [(part.name, part.text(precision)) for part in parts]
        print_table(Table("Profit", ["From", "Amount"], rows))
    if uplift := money.uplift(case, result):
        if (losers := money.lost_opportunity_table(case, result, precision, _MOST_LOSERS)).rows:
            print_table(losers, text_columns=2)
        say(f"At {money.pricing_rule(result)} prices: {', '.join(_in_words(uplift, precision))}")
        say()


def _print_constraints(case: Case, result: Result) -> None:
    if constraints := constraint_figures(case, result):
        shown = constraints[:_MOST_CONSTRAINTS]
        note = f"These are the {len(shown)} most pressing of {len(constraints)}; --json and -o give them all."
        table = replace(constraint_table(shown), note=note * (len(shown) < len(constraints)))
        print_table(table)


def _print_network(case: Case, result: Result, precision: Precision) -> None:
    if congested := congested_lines(case, result, precision.negligible_mw):
        table = congestion_table(case, congested, precision, _MOST_LINES)
        print_table(table, text_columns=sum(header in WORDED_COLUMNS for header in table.headers))
    if prices := nodal_prices(result):
        say(price_spread(prices, precision))
    if case.network and result.settlement:
        say(f"Congestion rent: {precision.money(result.settlement.congestion_rent)}")
        say()
