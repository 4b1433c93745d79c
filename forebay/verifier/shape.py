"""Whether a result has one well-formed schedule for everything in the case."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

import numpy as np

from .violations import Violations

# Far above any case's numbers, and low enough that no cost overflows.
_LARGEST = 1e30


class _Named(Protocol):
    id: str


Named = TypeVar("Named", bound=_Named)


def in_order_of(wanted: Iterable[_Named], schedules: Iterable[Named]) -> list[Named]:
    by_id = {schedule.id: schedule for schedule in schedules}
    return [by_id[item.id] for item in wanted]


class Shape:
    """Reports ids and lists that do not fit the case, under the rule `shape`."""

    def __init__(self, periods: int, violations: Violations) -> None:
        self._periods = periods
        self._violations = violations

    def fault(self, id: str | None, text: str) -> None:
        self._violations.add("shape", text, id=id)

    def check_ids(
        self, noun: str, wanted: Sequence[_Named], given: Sequence[_Named], *, all_needed: bool = True
    ) -> None:
        counts = Counter(item.id for item in given)
        known = {item.id for item in wanted}
        for item in wanted:
            if all_needed and item.id not in counts:
                self.fault(item.id, f"the result has no schedule for this {noun}")
        for id, count in counts.items():
            if id not in known:
                self.fault(id, f"the case has no such {noun}")
            elif count > 1:
                self.fault(id, f"the result has {count} schedules for this {noun}")

    def check_series(self, id: str | None, *, optional: bool = False, **fields: Sequence[float]) -> None:
        self._check_lists(id, fields, optional, self._periods, f"the case has {self._periods} periods")

    def check_totals(self, id: str | None, *, optional: bool = False, **fields: Sequence[float]) -> None:
        self._check_lists(id, fields, optional, 1, "must have one, for the horizon")

    def _check_lists(
        self, id: str | None, fields: dict[str, Sequence[float]], optional: bool, length: int, reason: str
    ) -> None:
        for name, values in fields.items():
            if len(values) != length and (values or not optional):
                self.fault(id, f"{name} has {len(values)} values but {reason}")
            elif not (np.abs(np.asarray(values, dtype=float)) < _LARGEST).all():
                self.fault(id, f"{name} holds a number that is not finite or far too large")
