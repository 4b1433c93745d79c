"""How large a case is, from a document that has not been validated."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..case import Case
from ..case.checks import horizon_setter
from ..case.raw import Node
from ..case.reflection import FieldFacts, fields_of
from ..case.resources.kinds import RESOURCES
from ..case.rules.kinds import RULES
from ..case.rules.network import MOST_CELLS
from ..errors import refusal
from .source import Limits

# In a period, a bus or line takes a number or two, where a unit takes variables and rows.
_ELEMENTS_PER_UNIT = 10


def check_size(document: Any, limits: Limits) -> None:
    """A reserve or a constraint's term takes room in each period as a unit does; the larger count is told."""
    case = Node(document)
    units = sum(
        max(_length(member["units"]), 1) + _length(member["head_bands"]) if resource.unit_kind else 1
        for resource in RESOURCES
        for member in case[resource.field]
    )
    rules = {rule.field for rule in RULES} - {"network"}
    rule_entries = _entries((field for field in fields_of(Case) if field.name in rules), case)
    setter = horizon_setter(Case, document)
    periods = _length(setter) if setter else 0
    limits.check_size(max(units, rule_entries), periods)
    network = case["network"]
    counts = {name: _length(network[name]) for name in ("buses", "lines", "links")}
    outages = network["contingencies"]
    counts["outages"] = counts["lines"] if outages.value == "all" else _length(outages)
    check_network_size(counts, periods, limits)


def check_network_size(counts: Mapping[str, int], periods: int, limits: Limits) -> None:
    """A reader calls this before it lays anything out by period. `counts` goes by plural nouns."""
    for noun, count in counts.items():
        if count * periods > MOST_CELLS:
            raise refusal(f"{count:,} {noun} × {periods:,} periods is more than the limit of {MOST_CELLS:,}")
    elements, most = sum(counts.values()), limits.max_unit_periods
    if most is not None and elements * max(periods, 1) > most * _ELEMENTS_PER_UNIT:
        raise refusal(
            f"the network is too large: {elements:,} buses, lines, links and outages × {periods:,} periods "
            f"is above the limit of {most:,} unit-periods ({_ELEMENTS_PER_UNIT} of them count as a unit)"
        )


def _length(node: Node) -> int:
    return len(node.value) if isinstance(node.value, list) else 0


def _entries(fields: Iterable[FieldFacts], owner: Node) -> int:
    """Count listed objects. One that lists others counts as those, as a constraint does as its terms."""
    count = 0
    for field in fields:
        inner = [inner for part in field.parts for inner in fields_of(part) if inner.parts]
        if field.is_list and field.parts:
            count += sum(max(_entries(inner, item), 1) for item in owner[field.name])
        elif inner:
            count += _entries(inner, owner[field.name])
    return count
