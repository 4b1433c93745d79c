"""The report: one HTML file that needs no network and runs no script."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .. import __version__
from ..case import Case
from ..result import Result
from .charts.batteries import battery_charts
from .charts.bids import bid_charts
from .charts.constraints import constraint_charts
from .charts.psh import plant_charts
from .charts.system import demand_chart, dispatch_chart, price_chart
from .charts.thermal import commitment_chart
from .constraints import constraint_figures
from .figures import thermal_figures
from .kinds import counted_members, kinds_in
from .labels import STATUS_WORDS, counted, horizon, percent, printable, title
from .misses import misses
from .network_report import network_sections
from .precision import Precision, precision_of
from .tables import constraint_table, member_table, thermal_table

# Any other part of the cost goes by its field's name.
_COST_NAMES = {
    "shortfall": "Shortfall penalty",
    "surplus": "Surplus penalty",
    "reserve_shortfall": "Reserve shortfall penalty",
    "overloads": "Overload penalty",
    "stored_water": "Change in stored water",
    "demand_bids": "Value of bids served",
}
# Every other kind of resource gets a section with its table, and with its charts if it has any.
_LAID_OUT_BY_THE_TEMPLATE = ("thermal_units", "psh_plants")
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
    environment.filters |= {"percent": percent, "counted": counted}
    environment.filters |= {"money": precision.money, "power": precision.power}
    page = _schedule_page(case, result, precision) if result.has_schedule else {"demand": demand_chart(case)}
    return environment.get_template("report.html").render(
        case=case,
        result=result,
        contents=_contents(case),
        status_words=STATUS_WORDS[result.status],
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
    costs = result.cost_breakdown.model_dump() if result.cost_breakdown else {}
    return {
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
        "prices": price_chart(case, result.prices) if result.prices else None,
        "costs": {_COST_NAMES.get(name) or title(name): cost for name, cost in costs.items() if cost},
        "accounts_by_kind": {title(kind.field): getattr(result.settlement, kind.field, []) for kind in kinds},
    }


def _visible(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
