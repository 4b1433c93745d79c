"""Contradictions between the fields of a case."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from ..errors import pointer_to
from .raw import Node, Problem, duplicate_ids
from .reflection import lists_by_period
from .resources.kinds import RESOURCES
from .rules.kinds import RULES


def horizon_setter(model: type[BaseModel], document: Any) -> Node | None:
    """The list whose length is the horizon: the demand if it is given, or else the first other series."""
    case = Node(document)
    candidates = [case["demand_mw"]] if case["demand_mw"].given else lists_by_period(model, case)
    return next((series for series in candidates if isinstance(series.value, list) and series.value), None)


def contradictions(model: type[BaseModel], document: Any, setter: Node | None) -> Iterator[Problem]:
    case = Node(document)
    if setter:
        periods, name = len(setter.value), pointer_to(*setter.path)[1:]
        for series in lists_by_period(model, case):
            if len(series.value) != periods:
                yield series.problem(
                    f"has {len(series.value)} values but {name} has {periods}; "
                    f"give one for each period{', or a single value for all' * (series.path != ('times',))}"
                )
    for resource in RESOURCES:
        yield from duplicate_ids(case[resource.field])
        for member in case[resource.field]:
            yield from resource.contradictions(member)
    for rule in RULES:
        yield from rule.contradictions(case)
