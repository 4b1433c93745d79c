"""How a kind of resource or rule is checked. Rules see resources only through their `Operation`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..case import Case
from ..case.kind import Quantity, Resource
from ..result import Result
from .awards import Held
from .shape import Shape
from .tables import Table
from .violations import Violations

Costs = dict[str, float]
"""By part of the cost breakdown."""
Quantities = dict[Quantity, Table]


@dataclass(frozen=True)
class Operation:
    """What one kind of resource does. Tables have a row for each member, in the case's order."""

    costs: Costs
    injection_mw: Table
    """Net power into the grid."""
    quantities: Quantities
    """What a constraint may name."""
    unit_quantities: Sequence[Quantities] = ()
    """For each member that has units, the same with a row for each unit."""


Operations = dict[str, Operation]
"""By kind of resource; with a network, also `line` and `link`."""


@dataclass(frozen=True)
class ResourceCheck:
    resource: Resource[Any]
    check_shape: Callable[[Case, Result, Shape], None]
    check: Callable[[Case, Result, Held, Violations], Operation]
    """Called only once the whole result has the right shape."""


@dataclass(frozen=True)
class RuleCheck:
    check_shape: Callable[[Case, Result, Shape], None]
    check: Callable[[Case, Result, Operations, Violations], Costs]
