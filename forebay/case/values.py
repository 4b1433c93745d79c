"""The kinds of value that a case is made of."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag

# Beyond this, solver tolerances stop meaning anything.
LARGEST = 1e9
# Money may be in any currency, so what limits it is its proportion to the case's usual price.
LARGEST_MONEY = 1e18

# Pydantic puts a union's tag into an error's path; these are taken out again.
ONE, LIST, POINTS, POLYNOMIAL = UNION_TAGS = ("<one>", "<list>", "<points>", "<polynomial>")

Mode = Literal["off", "gen", "pump"]
Formulation = Literal["standard", "aggregated", "presolved"]


class Part(BaseModel):
    """A part of a case: closed to unknown fields, NaN and infinity."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


@dataclass(frozen=True)
class Dimension:
    """How a field grows with the case's powers, and with its prices per MWh."""

    power: int
    price: int


POWER, PRICE, MONEY, CURVATURE = Dimension(1, 0), Dimension(0, 1), Dimension(1, 1), Dimension(-1, 1)
SERIES = "series"
"""Marks a field that holds one value for all periods, or a list with one for each."""


def _refuse_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


one_or_list = Discriminator(lambda value: LIST if isinstance(value, list | tuple) else ONE)
not_boolean = BeforeValidator(_refuse_boolean)

Id = Annotated[str, Field(min_length=1, max_length=500)]
Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST), not_boolean]
Amount = Annotated[float, Field(ge=0, le=LARGEST), not_boolean]
Count = Annotated[int, Field(ge=0, le=int(LARGEST)), not_boolean]
Efficiency = Annotated[float, Field(gt=0, le=1), not_boolean]
Share = Annotated[float, Field(ge=0, le=1), not_boolean]
Signed = Annotated[float, Field(ge=-LARGEST_MONEY, le=LARGEST_MONEY), not_boolean]
Unsigned = Annotated[float, Field(ge=0, le=LARGEST_MONEY), not_boolean]

Value = TypeVar("Value")
Series = Annotated[Annotated[Value, Tag(ONE)] | Annotated[list[Value], Tag(LIST)], one_or_list, SERIES]

Mw = Annotated[Amount, POWER]
Mwh = Annotated[Amount, POWER]
NetMw = Annotated[Number, POWER]
NetMwh = Annotated[Number, POWER]
Price = Annotated[Signed, PRICE]
Penalty = Annotated[Unsigned, PRICE]
Money = Annotated[Signed, MONEY]
Charge = Annotated[Unsigned, MONEY]

FlagSeries = Series[bool]


def values_of(series: Value | list[Value]) -> list[Value]:
    """A series' values, without repeating a single one."""
    return series if isinstance(series, list) else [series]


def value_at(series: Value | list[Value], period: int) -> Value:
    return series[period] if isinstance(series, list) else series
