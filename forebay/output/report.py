"""The report: one HTML file that needs no network and runs no script."""

from itertools import groupby
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .. import __version__
from ..case import Case
from ..result import Result
from . import charts
from .figures import missed_mwh, thermal_figures
from .labels import STATUS_WORDS, counted, horizon, money, percent, printable

_COST_NAMES = {
    "thermal_running": "Thermal running",
    "thermal_starts": "Thermal starts",
    "psh_starts": "PSH starts",
    "renewables": "Renewables",
    "shortfall": "Shortfall penalty",
    "surplus": "Surplus penalty",
    "reserve_shortfall": "Reserve shortfall penalty",
    "stored_water": "Change in stored water",
}


def render_report(case: Case, result: Result) -> str:
    environment = Environment(
        loader=PackageLoader("forebay.output"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_visible,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"money": money, "percent": percent, "counted": counted, "runs": _runs}
    environment.filters["energy"] = "{:z,.1f}".format
    page = _schedule_page(case, result) if result.has_schedule else {"demand": charts.demand_chart(case)}
    return environment.get_template("report.html").render(
        case=case,
        result=result,
        horizon=horizon(case),
        status_words=STATUS_WORDS[result.status],
        version=__version__,
        **page,
    )


def _schedule_page(case: Case, result: Result) -> dict[str, Any]:
    units = thermal_figures(case, result)
    costs = result.cost_breakdown.model_dump() if result.cost_breakdown else {}
    return {
        "units": units,
        "dispatch": charts.dispatch_chart(case, result, units),
        "plants": [
            (schedule, charts.level_chart(case, plant, schedule), charts.mode_chart(case, schedule))
            for plant, schedule in zip(case.psh_plants, result.psh_plants, strict=True)
        ],
        "commitment": charts.commitment_chart(case, units) if units else None,
        "prices": charts.price_chart(case, result.prices) if result.prices else None,
        "costs": {_COST_NAMES[name]: cost for name, cost in costs.items() if cost},
        "missed_mwh": missed_mwh(case, result),
    }


def _visible(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _runs(on: list[bool]) -> str:
    """The periods in which a unit is on, as in 0–5, 17."""
    runs = [list(run) for is_on, run in groupby(range(len(on)), key=on.__getitem__) if is_on]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs) or "none"
