"""The report: one HTML file that needs no network and runs no script."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .. import __version__
from ..case import Case
from ..result import Result
from .figures import money
from .figures.members import counted_members, kinds_in
from .figures.money import misses
from .labels import counted, horizon, printable
from .precision import precision_of
from .sections import sections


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
    environment.filters |= {"counted": counted, "money": precision.money}
    return environment.get_template("report.html").render(
        case=case,
        result=result,
        contents=_contents(case),
        money=money,
        sections=list(sections(case, result, precision)),
        misses=misses(case, result, precision),
        precision=precision,
        version=__version__,
    )


def _contents(case: Case) -> list[str]:
    counts = [(len(case.constraints), "constraint", "")]
    if network := case.network:
        counts += [(len(network.buses), "bus", "buses"), (len(network.lines), "line", "")]
        counts += [(len(network.links), "link", ""), (len(network.outages), "outage", "")]
    members = [counted_members(case, kind) for kind in kinds_in(case)]
    return [horizon(case), *members, *(counted(*count) for count in counts if count[0])]


def _visible(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
