"""A rolled result by day, by month and by window."""

from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from forebay.case import Case
from forebay.result import Result

from ..labels import percent, period_starts
from ..precision import Precision
from ..tables import Table, table_of
from .owner import cost_or_profit, is_owners


class Stretch(NamedTuple):
    """A day or a month."""

    name: str
    first: int
    stop: int


def days_of(case: Case) -> list[Stretch]:
    """The days of the horizon, by the case's own clock. Without dates, each has 24 hours."""
    names = [moment.date().isoformat() for moment in period_starts(case) if isinstance(moment, datetime)]
    if len(names) < case.periods:
        names = [f"Day {int(period * case.period_hours / 24 + 1e-9) + 1}" for period in range(case.periods)]
    return _stretches(names)


def months_of(case: Case) -> list[Stretch]:
    """The months of the horizon. A case without dates has none."""
    names = [moment.isoformat()[:7] for moment in period_starts(case) if isinstance(moment, datetime)]
    return _stretches(names) if len(names) == case.periods else []


def _stretches(names: list[str]) -> list[Stretch]:
    stretches, first = [], 0
    for name, own in groupby(names):
        stretches.append(Stretch(name, first, first := first + len(list(own))))
    return stretches


def money_name(case: Case) -> str:
    return "Profit" if is_owners(case) else "Cost"


def money_of(case: Case, result: Result, stretches: list[Stretch]) -> list[float]:
    return [cost_or_profit(case, sum(result.period_cost[first:stop])) for _, first, stop in stretches]


def figures_of(case: Case, result: Result, stretches: list[Stretch]) -> dict[str, list[float]]:
    """Each stretch's money and then its energies, under their headers."""
    powers_mw = {
        "Demand MWh": [] if is_owners(case) else [case.demand_mw],
        "Generated MWh": [plant.gen_mw for plant in result.psh_plants],
        "Pumped MWh": [plant.pump_mw for plant in result.psh_plants],
        "Sold MWh": [market.sell_mw for market in result.markets],
        "Bought MWh": [market.buy_mw for market in result.markets],
    }
    if is_owners(case) and case.psh_plants:
        del powers_mw["Sold MWh"], powers_mw["Bought MWh"]
    return {money_name(case): money_of(case, result, stretches)} | {
        header: [
            sum(sum(mw[first:stop]) for mw in series) * case.period_hours for _, first, stop in stretches
        ]
        for header, series in powers_mw.items()
        if series
    }


def calendar_of(case: Case, result: Result) -> dict[str, list[Stretch]]:
    """The months and the days, under those words. Empty unless the result was rolled."""
    both = {"month": months_of(case), "day": days_of(case)} if result.period_cost else {}
    return {word: stretches for word, stretches in both.items() if stretches}


def calendar_tables(case: Case, result: Result, precision: Precision) -> dict[str, Table]:
    tables = {}
    for word, stretches in calendar_of(case, result).items():
        figures = figures_of(case, result, stretches)
        money, *energies = ([*values, sum(values)] for values in figures.values())
        *rows, total = zip(
            [*(stretch.name for stretch in stretches), "All"],
            map(precision.money, money),
            *(map(precision.power, mwh) for mwh in energies),
            strict=True,
        )
        tables[word] = Table(f"{money_name(case)} by {word}", [word.capitalize(), *figures], rows, total)
    return tables


def window_table(case: Case, result: Result, precision: Precision) -> Table:
    rows = [
        {
            "Periods kept": f"{window.first_period}–{window.first_period + window.periods - 1}",
            "From": f"{window.start:%Y-%m-%d %H:%M}" if window.start else "",
            "Look-ahead": str(window.look_ahead_periods),
            money_name(case): precision.money(cost_or_profit(case, window.cost)),
            "Gap": "" if window.gap is None else percent(window.gap),
            "Seconds": f"{window.seconds:.2f}",
        }
        for window in result.windows
    ]
    return table_of("Windows", rows, "Each gap is that of one window with its look-ahead.")
