"""What the readers of other tools' JSON have in common."""

from collections.abc import Iterator
from typing import Annotated, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from ..case import parse
from ..case.values import not_boolean
from ..errors import CaseError, Finding, pointer_to
from .source import Source

Real = Annotated[float, not_boolean]
Whole = Annotated[int, Field(ge=0, le=10**9), not_boolean]


class Record(BaseModel):
    """An object of a foreign file. Keys that the reader does not know are kept, to be refused by name."""

    model_config = ConfigDict(extra="allow", allow_inf_nan=False)


File = TypeVar("File", bound=Record)


def parse_file(model: type[File], source: Source) -> File:
    try:
        return parse(model, source.json.value)
    except CaseError as error:
        raise CaseError(source.json.faults + error.faults) from None


def unknown_keys(record: Record, at: str) -> Iterator[Finding]:
    for key, value in (record.model_extra or {}).items():
        if value not in (None, {}, []):
            yield Finding(pointer=at + pointer_to(key), message=f"the unknown field {key[:100]!r}")


def one_or_all(series: list[float]) -> float | list[float]:
    """A constant series as one number, which keeps converted cases short."""
    return series[0] if len(set(series)) == 1 else series
