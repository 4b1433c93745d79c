"""The query parameters of the routes. Helper processes load them too, so they need no FastAPI."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from forebay.case import Options
from forebay.service.jobs.job import Priority, State

Label = Annotated[str, Field(min_length=1, max_length=200)]
JobIdText = Annotated[str, Field(pattern="^[0-9a-f]{32}$")]


class _Query(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, use_attribute_docstrings=True)


class ReadingQuery(_Query):
    no_network: bool = False
    """Put everything on one bus, without the case's lines."""
    price_column: str | None = Field(default=None, max_length=500)
    """Which column of the form's `prices` to use."""
    day: date | None = None
    """Take this day out of the prices, RTS-GMLC or a case with dates."""
    days: int | None = Field(default=None, ge=1)
    """This many days from `day`."""


class CaseQuery(ReadingQuery):
    formulation: Literal["auto", "standard", "aggregated", "presolved"] | None = None
    """This and the next six override the case's `options`."""
    solver: Literal["highs", "gurobi"] | None = None
    gap: float | None = Field(default=None, ge=0, le=1)
    time_limit_s: float | None = Field(default=None, gt=0)
    threads: int | None = Field(default=None, ge=1, le=1024)
    extra_stages: bool | None = None
    pricing: Literal["fixed_commitment", "convex_hull"] | None = None
    drop_unsupported: bool = False
    """Leave out, with a warning, what a foreign format holds and Forebay cannot represent."""

    @property
    def options(self) -> dict[str, Any]:
        return self.model_dump(include=set(Options.model_fields), exclude_none=True)


class SubmitQuery(CaseQuery):
    name: str | None = Field(default=None, min_length=1, max_length=1000)
    """What to call the job if the case has no name, such as its file's."""
    priority: Priority = "normal"
    label: list[Label] = Field(default=[], max_length=16)
    """Free text to find the job by. Repeat it for several."""
    warm_start: JobIdText | None = None
    """The id of an earlier job whose schedule to start from."""
    webhook: str | None = Field(default=None, max_length=2000)
    """A URL to call when the job ends, on a host that the operator allows."""


class ListQuery(_Query):
    state: State | None = None
    label: Label | None = None
    limit: int = Field(default=50, ge=1, le=500)
    cursor: JobIdText | None = None
    """The `next_cursor` of the page before."""


class WaitQuery(_Query):
    wait: float = Field(default=0, ge=0, le=86_400)
    """Hold the reply until the job ends, for at most this many seconds."""


class RowsQuery(_Query):
    search: str = Field(default="", max_length=500)
    """Part of a row's id, or of a name that it is tied to, in any case. An exact id comes first."""
    kind: list[Label] = Field(default=[], max_length=16)
    """Only rows of this kind. Repeat it for several."""
    sort: Label | None = None
    """`id` or the name of a figure; with `-` in front, the largest first."""
    offset: int = Field(default=0, ge=0)
    limit: int = Field(default=50, ge=1, le=500)


class ExampleQuery(_Query):
    format: Literal["json", "xlsx"] = "json"
    """A workbook serves as a template."""
