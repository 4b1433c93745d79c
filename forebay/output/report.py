"""The report: one HTML file that needs no network and runs no script."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .. import __version__
from ..case import Case
from ..result import Result
from . import money
from .charts.batteries import battery_charts
from .charts.bids import bid_charts
from .charts.constraints import constraint_charts
from .charts.days import day_chart
from .charts.markets import trade_charts
from .charts.psh import plant_charts
from .charts.reserves import reserve_charts
from .charts.system import demand_chart, dispatch_chart, price_chart
from .charts.thermal import commitment_chart
from .constraints import constraint_figures
from .days import calendar_tables, window_table
from .figures import thermal_figures
from .kinds import counted_members, kinds_in
from .labels import counted, horizon, printable
from .misses import misses
from .network_report import network_sections
from .owner import has_only_market_prices, is_owners, market_table, storage_table
from .precision import Precision, precision_of
from .reserves import reserve_figures, reserve_table
from .tables import constraint_table, member_table, thermal_table

# Every other kind of resource gets a section with its table, and with its charts if it has any.
_LAID_OUT_BY_THE_TEMPLATE = ("thermal_units", "psh_plants", "markets")
_CHARTS = {"batteries": battery_charts, "demand_bids": bid_charts}


def render_report(case: Case, result: Result) -> str:
    environment = Environment(
        loader=PackageLoader("forebay.output"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_visible,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    precision = precision_of(case)
    environment.filters |= {"counted": counted, "money": precision.money, "power": precision.power}
    page = _schedule_page(case, result, precision) if result.has_schedule else {}
    return environment.get_template("report.html").render(
        case=case,
        result=result,
        contents=_contents(case),
        is_owners=is_owners(case),
        status_words=money.status_words(case, result),
        headline=money.headline(case, result),
        demand=None if result.has_schedule or is_owners(case) else demand_chart(case),
        misses=misses(case, result, precision),
        precision=precision,
        version=__version__,
        **page,
    )


def _contents(case: Case) -> list[str]:
    counts = [(len(case.constraints), "constraint", "")]
    if network := case.network:
        counts += [(len(network.buses), "bus", "buses"), (len(network.lines), "line", "")]
        counts += [(len(network.links), "link", ""), (len(network.outages), "outage", "")]
    members = [counted_members(case, kind) for kind in kinds_in(case)]
    return [horizon(case), *members, *(counted(*count) for count in counts if count[0])]


def _schedule_page(case: Case, result: Result, precision: Precision) -> dict[str, Any]:
    units, kinds = thermal_figures(case, result), kinds_in(case)
    constraints = constraint_figures(case, result)
    reserves = reserve_figures(case, result)
    # The chart of an owner's trade has the market's price and the value of water.
    are_prices_shown = is_owners(case) and not reserves and has_only_market_prices(case, result)
    return {
        "by_day": day_chart(case, result) if result.period_cost else None,
        "calendar": calendar_tables(case, result, precision).values(),
        "windows": window_table(case, result, precision),
        "trade": trade_charts(case, result, precision) if case.markets else None,
        "markets": market_table(case, result, precision) if case.markets else None,
        "storage": storage_table(case, result, precision) if is_owners(case) else None,
        "reserves": reserve_table(case, reserves, precision),
        "reserve_charts": reserve_charts(case, reserves, precision),
        "units": thermal_table(units, precision),
        "network": network_sections(case, result, precision),
        "dispatch": dispatch_chart(case, result, units, precision),
        "plants": [
            (schedule, plant_charts(case, plant, schedule))
            for plant, schedule in zip(case.psh_plants, result.psh_plants, strict=True)
        ],
        "commitment": commitment_chart(case, units) if units else None,
        "resources": [
            (
                kind.field,
                member_table(case, result, kind, precision),
                _CHARTS[kind.field](case, result) if kind.field in _CHARTS else [],
            )
            for kind in kinds
            if kind.field not in _LAID_OUT_BY_THE_TEMPLATE
        ],
        "constraints": constraint_table(constraints) if constraints else None,
        "constraint_charts": constraint_charts(case, constraints),
        "prices": price_chart(case, result.prices) if result.prices and not are_prices_shown else None,
        "parts": money.parts(case, result),
        "pricing_rule": money.pricing_rule(result),
        "payments": money.payments(case, result),
        "uplift": money.uplift(case, result),
        "accounts_by_kind": money.accounts_by_kind(case, result),
    }


def _visible(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
