"""How large a case is, from a document that has not been validated."""

from collections.abc import Iterable
from typing import Any

from ..case import Case
from ..case.checks import horizon_setter
from ..case.loose import Node
from ..case.reflection import FieldFacts, fields_of
from ..case.resources import RESOURCES
from ..case.rules import RULES


def units_and_periods(document: Any) -> tuple[int, int]:
    """A reserve or a constraint's term takes room in each period as a unit does; the larger count is told."""
    case = Node(document)
    units = sum(
        max(_length(member["units"]), 1) if resource.unit_kind else 1
        for resource in RESOURCES
        for member in case[resource.field]
    )
    rules = {rule.field for rule in RULES}
    rule_entries = _entries((field for field in fields_of(Case) if field.name in rules), case)
    setter = horizon_setter(Case, document)
    return max(units, rule_entries), _length(setter) if setter else 0


def _length(node: Node) -> int:
    return len(node.value) if isinstance(node.value, list) else 0


def _entries(fields: Iterable[FieldFacts], owner: Node) -> int:
    """Listed objects. One that lists others counts as those, as a constraint does as its terms."""
    count = 0
    for field in fields:
        inner = [inner for part in field.parts for inner in fields_of(part) if inner.parts]
        if field.is_list and field.parts:
            count += sum(max(_entries(inner, item), 1) for item in owner[field.name])
        elif inner:
            count += _entries(inner, owner[field.name])
    return count
