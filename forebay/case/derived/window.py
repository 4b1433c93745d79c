"""Some of a case's periods, as a case of their own."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from pydantic import BaseModel

from ..raw import Node, Path
from ..reflection import lists_by_period
from ..schema import Case


def window(case: Case, first: int, stop: int) -> Case:
    """Periods `first` to `stop` − 1. It is not validated again, and shares the parts that hold no list.

    Initial states, final levels and constraints over the horizon stay as they are.
    """
    if not 0 <= first < stop <= case.periods:
        raise ValueError(f"periods {first} to {stop - 1} are not among the case's {case.periods}")
    changes: dict[Path, Any] = {series.path: series.value[first:stop] for series in all_lists(case)}
    if case.start:
        zone = case.times[first].tzinfo if case.times else None
        changes["start",] = _after(case.start, first, case.period_minutes).astimezone(
            zone or case.start.tzinfo
        )
    cut: Case = with_values(case, changes)
    return cut


def start_times(case: Case) -> list[datetime]:
    """When each period begins; empty if the case does not say."""
    if case.times or case.start is None:
        return case.times or []
    return [_after(case.start, period, case.period_minutes) for period in range(case.periods)]


def _after(start: datetime, periods: int, period_minutes: float) -> datetime:
    return (start.astimezone(UTC) + periods * timedelta(minutes=period_minutes)).astimezone(start.tzinfo)


def all_lists(case: Any) -> Iterator[Node]:
    """Every list by period, of a case or of a document that may be malformed."""
    if isinstance((demand := Node(case)["demand_mw"]).value, list):
        yield demand
    yield from lists_by_period(Case, Node(case))


def with_values(holder: Any, changes: Mapping[Path, Any]) -> Any:
    """A copy of a case or a document with other values at these paths."""
    if () in changes:
        return changes[()]
    below: dict[Any, dict[Path, Any]] = defaultdict(dict)
    for path, value in changes.items():
        below[path[0]][path[1:]] = value
    if isinstance(holder, list):
        return [with_values(item, below[at]) if at in below else item for at, item in enumerate(holder)]
    update = {name: with_values(Node(holder)[name].value, inner) for name, inner in below.items()}
    return holder.model_copy(update=update) if isinstance(holder, BaseModel) else holder | update
