"""What the verifier reports."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel, ConfigDict

from .tables import Flags, Table
from .tolerances import Tolerances

MOST_LISTED_PER_RULE = 100


class Violation(BaseModel):
    """One broken rule."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    rule: str
    message: str
    period: int | None = None
    id: str | None = None
    """The resource, reserve product, constraint, bus, line or link; a PSH unit is `plant/unit`."""
    amount: float | None = None
    """By how much the rule is missed, in the unit that the message names."""


class Verification(BaseModel):
    """Whether a schedule keeps every rule of its case, and what it costs."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    valid: bool
    violations: list[Violation]
    total_cost: float | None
    """Recomputed from the schedule; null when the schedule does not fit the case's shape."""


class Violations:
    """Collects violations from tables with a row for each id and a column for each period."""

    def __init__(self, tolerances: Tolerances) -> None:
        self.tolerances = tolerances
        self._listed: list[Violation] = []
        self._counts: Counter[str] = Counter()

    def add(
        self,
        rule: str,
        text: str,
        *,
        id: str | None = None,
        period: int | None = None,
        amount: float | None = None,
    ) -> None:
        self._counts[rule] += 1
        if self._counts[rule] <= MOST_LISTED_PER_RULE:
            place = ", ".join(filter(None, (id, None if period is None else f"period {period}")))
            message = f"{place}: {text}" if place else text
            self._listed.append(Violation(rule=rule, message=message, period=period, id=id, amount=amount))

    def where(
        self, rule: str, ids: Sequence[str | None], broken: Flags, text: str, amounts: Table | None = None
    ) -> None:
        """Report each true cell of `broken`; `{}` in the text stands for its amount."""
        cells = np.argwhere(np.atleast_2d(broken))
        for row, period in cells[:MOST_LISTED_PER_RULE].tolist():
            amount = None if amounts is None else float(np.atleast_2d(amounts)[row, period])
            filled = text if amount is None else text.format(f"{amount:.6g}")
            self.add(rule, filled, id=ids[row], period=period, amount=amount)
        self.count_unlisted(rule, len(cells[MOST_LISTED_PER_RULE:]))

    def count_unlisted(self, rule: str, count: int) -> None:
        self._counts[rule] += count

    def at_most(
        self,
        rule: str,
        ids: Sequence[str | None],
        value: Table | float,
        limit: Table | float,
        text: str,
        when: Flags | bool = True,
        beside: Table | float = 0.0,
        cancelled: Table | float = 0.0,
    ) -> None:
        """For MW and MWh only. The last two arguments are those of `Tolerances.mw`."""
        excess = np.where(when, np.subtract(value, limit), 0.0)
        if (excess > 0).any():
            allowed = self._allowed(value, limit, beside, cancelled)
            self.where(rule, ids, excess > allowed, text, excess)

    def equal(
        self,
        rule: str,
        ids: Sequence[str | None],
        value: Table,
        expected: Table | float,
        text: str,
        when: Flags | bool = True,
        beside: Table | float = 0.0,
        cancelled: Table | float = 0.0,
    ) -> None:
        miss = np.where(when, np.abs(value - expected), 0.0)
        self.where(rule, ids, miss > self._allowed(value, expected, beside, cancelled), text, miss)

    def _allowed(
        self, one: Table | float, other: Table | float, beside: Table | float, cancelled: Table | float
    ) -> Table:
        """The smaller side is the row's size, so a huge limit is not. Against 0, the other side stands in."""
        smaller, larger = np.sort(np.abs(np.broadcast_arrays(one, other)), axis=0)
        is_zero = ~(smaller + np.abs(beside)).any(axis=-1, keepdims=True)
        return self.tolerances.mw(smaller, np.where(is_zero, larger, beside), cancelled)

    def verdict(self, total_cost: float | None) -> Verification:
        unlisted = [
            Violation(rule=rule, message=f"and {count - MOST_LISTED_PER_RULE} more of the kind {rule}")
            for rule, count in self._counts.items()
            if count > MOST_LISTED_PER_RULE
        ]
        return Verification(valid=not self._listed, violations=self._listed + unlisted, total_cost=total_cost)
