"""A result, laid out for a terminal."""

from collections.abc import Iterable
from dataclasses import replace

from rich.console import Console

from ..case import Case
from ..output.congestion import congested_lines
from ..output.constraints import constraint_figures
from ..output.flows import system_flows
from ..output.labels import STATUS_WORDS, clock_labels, horizon, percent
from ..output.misses import misses
from ..output.network_tables import WORDED_COLUMNS, congestion_table
from ..output.nodal_prices import nodal_prices, price_spread
from ..output.precision import Precision, precision_of
from ..output.tables import Table, constraint_table
from ..result import Result
from .summary_layout import print_table
from .summary_resources import print_resources
from .terminal import console, say

_MOST_PERIODS = 48
_MOST_CONSTRAINTS = 20
_MOST_LINES = 5
_MOST_WARNINGS = 20
_STATUS_STYLES = {"optimal": "green", "feasible": "yellow", "infeasible": "red", "no_solution": "red"}


def print_summary(case: Case, result: Result) -> None:
    out, precision = console(), precision_of(case)
    if result.has_schedule:
        # Piped output has no width to fit, so nothing in it is folded.
        out.width = out.width if out.is_terminal else 2000
        _print_periods(out, case, result, precision)
        print_resources(out, case, result, precision)
        _print_constraints(out, case, result)
        _print_network(out, case, result, precision)
    # The verdict comes last, where it stays on the screen.
    for warning in result.warnings[:_MOST_WARNINGS]:
        say(f"Warning: {warning}", style="yellow")
    if len(result.warnings) > _MOST_WARNINGS:
        say(f"{len(result.warnings) - _MOST_WARNINGS} more warnings are in the result: use --json or -o.")
    say(f"{case.name} ({horizon(case)})" if case.name else horizon(case), style="bold")
    say(f"{result.status}: {STATUS_WORDS[result.status]}", style=f"bold {_STATUS_STYLES[result.status]}")
    for reason in result.diagnosis:
        say(f"  {reason.message}")
    for name, amount in misses(case, result, precision):
        say(f"{name}: {amount}", style="red")
    say(", ".join(_headline_figures(result, precision)))


def _headline_figures(result: Result, precision: Precision) -> Iterable[str]:
    if result.total_cost is not None:
        yield f"total cost {precision.money(result.total_cost)}"
    if result.lower_bound is not None:
        yield f"lower bound {precision.money(result.lower_bound)}"
    if result.gap is not None:
        yield f"gap {percent(result.gap)}"
    if "total" in result.stats.seconds:
        yield f"solve time {result.stats.seconds['total']:.1f} s"


def _print_periods(out: Console, case: Case, result: Result, precision: Precision) -> None:
    if case.periods > _MOST_PERIODS:
        return
    columns = {"Period": [str(period) for period in range(case.periods)]}
    if case.start or case.times:
        columns["Time"] = clock_labels(case)
    columns["Demand"] = list(map(precision.power, case.demand_mw))
    for flow in system_flows(case, result, precision):
        columns[flow.label] = list(map(precision.power, flow.mw))
    if result.prices:
        columns["Price/MWh"] = list(map(precision.price, result.prices.energy_per_mwh))
    if prices := nodal_prices(result):
        columns["Lowest price"] = list(map(precision.price, prices.per_mwh.min(axis=0)))
        columns["Highest price"] = list(map(precision.price, prices.per_mwh.max(axis=0)))
    table = Table("System, in MW", list(columns), list(zip(*columns.values(), strict=True)))
    print_table(out, table, text_columns=0)


def _print_constraints(out: Console, case: Case, result: Result) -> None:
    if constraints := constraint_figures(case, result):
        shown = constraints[:_MOST_CONSTRAINTS]
        note = f"These are the {len(shown)} most pressing of {len(constraints)}; --json and -o give them all."
        table = replace(constraint_table(shown), note=note * (len(shown) < len(constraints)))
        print_table(out, table, text_columns=1)


def _print_network(out: Console, case: Case, result: Result, precision: Precision) -> None:
    if congested := congested_lines(case, result, precision.negligible_mw):
        table = congestion_table(case, congested, precision, _MOST_LINES)
        print_table(out, table, text_columns=sum(header in WORDED_COLUMNS for header in table.headers))
    if prices := nodal_prices(result):
        say(price_spread(prices, precision))
    if case.network and result.settlement:
        say(f"Congestion rent: {precision.money(result.settlement.congestion_rent)}")
        out.line()
