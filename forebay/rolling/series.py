"""Cutting and joining results. What is by period follows from the result's types."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel

from ..result import Opening, Result

Model = TypeVar("Model", bound=BaseModel)

# These say something of a solve as a whole, or name their periods.
_NOT_BY_PERIOD = {
    "binding_limits",
    "cost_breakdown",
    "diagnosis",
    "final_state",
    "settlement",
    "stats",
    "warnings",
    "windows",
}


def cut(result: Result, first: int, stop: int) -> Result:
    """Only the series are cut: totals, settlement and the like are left as they were."""
    part = _with_series(result, lambda values: values[first:stop])
    if part.prices:
        part.prices.binding_limits = [
            limit.model_copy(update={"period": limit.period - first})
            for limit in part.prices.binding_limits
            if first <= limit.period < stop
        ]
    return part


def commitments(result: Result, first: int) -> Result:
    """The schedule from period `first` on, with no more than a warm start reads."""
    kept = Result(status=result.status, thermal_units=result.thermal_units, psh_plants=result.psh_plants)
    return _with_series(kept, lambda values: values[first:])


def opening(known: Result, known_periods: int, periods: int) -> Opening:
    filled = _with_series(known, lambda values: (values + values[-1:] * periods)[:periods])
    return Opening(**dict(filled), known_periods=known_periods)


def _with_series(part: Model, change: Callable[[list[Any]], list[Any]]) -> Model:
    def changed(value: Any) -> Any:
        if isinstance(value, BaseModel):
            return _with_series(value, change)
        if isinstance(value, dict):
            return {key: changed(item) for key, item in value.items()}
        if isinstance(value, list) and value:
            return list(map(changed, value)) if isinstance(value[0], BaseModel) else change(value)
        return value

    return part.model_copy(
        update={name: changed(value) for name, value in part if name not in _NOT_BY_PERIOD}
    )


def joined(parts: Sequence[Model | None], lengths: Sequence[int]) -> Model:
    """Series end to end, with zeros where a part lacks one. Everything else is the first part's."""
    first = next(part for part in parts if part is not None)
    names = [name for name in type(first).model_fields if name not in _NOT_BY_PERIOD]
    return first.model_copy(
        update={name: _joined([getattr(part, name, None) for part in parts], lengths) for name in names}
    )


def _joined(values: list[Any], lengths: Sequence[int]) -> Any:
    sample = next((value for value in values if value), None)
    if isinstance(sample, BaseModel):
        return joined(values, lengths)
    if isinstance(sample, dict):
        keys = dict.fromkeys(key for value in values for key in value or ())
        return {key: _joined([(value or {}).get(key) for value in values], lengths) for key in keys}
    if not isinstance(sample, list):
        return next((value for value in values if value is not None), None)
    if isinstance(sample[0], BaseModel):
        by_identity = [{_identity(item): item for item in value or ()} for value in values]
        return list(_joined(by_identity, lengths).values())
    return [item for value, length in zip(values, lengths, strict=True) for item in value or [0.0] * length]


def _identity(entry: Any) -> tuple[str | None, ...]:
    return tuple(vars(entry).get(name) for name in ("id", "plant", "kind", "part"))
