"""The kinds of value that a case is made of."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag

# Beyond this, solver tolerances stop meaning anything.
LARGEST = 1e9

# Pydantic puts a union's tag into an error's path; these are taken out again.
ONE, LIST, POINTS, POLYNOMIAL = UNION_TAGS = ("<one>", "<list>", "<points>", "<polynomial>")

Mode = Literal["off", "gen", "pump"]
Formulation = Literal["standard", "aggregated", "presolved"]


class Part(BaseModel):
    """A part of a case: closed to unknown fields, NaN and infinity."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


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

NumberSeries = Annotated[Annotated[Number, Tag(ONE)] | Annotated[list[Number], Tag(LIST)], one_or_list]
AmountSeries = Annotated[Annotated[Amount, Tag(ONE)] | Annotated[list[Amount], Tag(LIST)], one_or_list]
FlagSeries = Annotated[Annotated[bool, Tag(ONE)] | Annotated[list[bool], Tag(LIST)], one_or_list]
