"""What the readers of other tools' files have in common."""

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from ..case.resources.kinds import RESOURCES
from ..case.values import not_boolean
from ..errors import pointer_to
from .draft import Draft
from .source import Source

Value = TypeVar("Value")
Real = Annotated[float, not_boolean]
Whole = Annotated[int, Field(ge=0, le=10**9), not_boolean]


class Record(BaseModel):
    """An object of a foreign file. Keys that the reader does not know are kept, to be refused by name."""

    model_config = ConfigDict(extra="allow", allow_inf_nan=False)


def is_marked(source: Source, marks: set[str]) -> bool:
    """Another format's keys must outnumber ours. A stray one is then named as an unknown field."""
    keys = source.json_object.keys()
    ours = keys & {resource.field for resource in RESOURCES}
    return "demand_mw" not in keys and len(keys & marks) > len(ours)


def note_unknown_keys(record: Record, at: str, draft: Draft) -> None:
    for key, value in (record.model_extra or {}).items():
        if value not in (None, {}, []):
            draft.cannot_hold(f"the field {key[:100]!r}", at + pointer_to(key))


def startup_cost(
    tiers: list[tuple[float, float]], min_down_hours: float, at: str, draft: Draft
) -> float | list[dict[str, float]]:
    """The tiers are pairs of hours off and cost, as PGLib-UC and UnitCommitment.jl both give them."""
    if len(tiers) == 1:
        return tiers[0][1]
    if tiers[0][0] > min_down_hours:
        # Both tools charge such a start at the coldest tier, which rising tiers cannot express.
        what = "a start that comes sooner than the first start-up tier"
        draft.cannot_hold(what, at, instead="charged at the first tier")
    return [{"after_hours": hours, "cost": cost} for hours, cost in tiers]


def varies(series: list[Any]) -> bool:
    return series.count(series[0]) < len(series)


def one_or_all(series: list[Value]) -> Value | list[Value]:
    """A constant series as one value, which keeps converted cases short."""
    return series if varies(series) else series[0]


def term(kind: str, id: str, quantity: str, factor: Any = 1.0) -> dict[str, Any]:
    return {"id": id, "kind": kind, "quantity": quantity, "factor": factor}
