"""The case: one power system over one horizon, and how to solve it."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AwareDatetime, Field, ModelWrapValidatorHandler, ValidationError, model_validator
from pydantic_core import InitErrorDetails, PydanticCustomError

from .checks import contradictions
from .psh import PshPlant
from .thermal import ThermalUnit
from .values import LARGEST, Amount, AmountSeries, Id, Number, NumberSeries, Part, not_boolean


class RenewableUnit(Part):
    id: Id
    max_mw: AmountSeries
    """Power on offer; what is not taken is curtailed."""
    min_mw: AmountSeries = 0.0
    cost_per_mwh: NumberSeries = 0.0


class ReserveProduct(Part):
    """Upward spinning reserve. Products share each unit's headroom."""

    id: Id
    requirement_mw: AmountSeries
    eligible: list[Id] | None = None
    """Ids of thermal units and plants. Left out: all of them."""
    shortfall_per_mwh: Amount | None = None
    """Price of missing reserve. Left out: the requirement is hard."""


class Penalties(Part):
    """Prices for missing the demand. A side without a price is hard."""

    shortfall_per_mwh: Amount | None = None
    surplus_per_mwh: Amount | None = None


class Options(Part):
    formulation: Literal["auto", "standard", "aggregated", "presolved"] = "auto"
    solver: Literal["highs", "gurobi"] = "highs"
    gap: Annotated[float, Field(ge=0, le=1), not_boolean] = 0.001
    """Relative gap to prove, on the true cost."""
    time_limit_s: Annotated[float, Field(gt=0, le=LARGEST), not_boolean] = 600.0
    """For the whole solve, model building and pricing included."""
    threads: Annotated[int, Field(ge=1, le=1024), not_boolean] | None = None
    extra_stages: bool = True
    """False hands the whole model straight to the solver, to compare formulations on their own."""


class Case(Part):
    """Demand, a fleet and PSH plants. A series is one value for all periods or a list with one for each."""

    schema_version: Literal[1] = 1
    name: Annotated[str, Field(max_length=1000)] | None = None
    start: AwareDatetime | None = None
    """Time of the first period, with its UTC offset. It only labels outputs."""
    times: list[datetime] | None = None
    """When each period begins, for labels that `start` cannot give, as across a clock change."""
    period_minutes: Annotated[float, Field(ge=1, le=1440), not_boolean] = 60.0
    demand_mw: list[Number] = Field(min_length=1)
    """Net load by period; its length is the horizon."""
    thermal_units: list[ThermalUnit] = []
    psh_plants: list[PshPlant] = []
    renewable_units: list[RenewableUnit] = []
    reserves: list[ReserveProduct] = []
    penalties: Penalties = Field(default_factory=Penalties)
    options: Options = Field(default_factory=Options)
    import_warnings: list[Annotated[str, Field(max_length=2000)]] = []
    """What was left out when the case was read from another format; repeated in the result."""

    @property
    def periods(self) -> int:
        return len(self.demand_mw)

    @property
    def period_hours(self) -> float:
        return self.period_minutes / 60

    @model_validator(mode="wrap")
    @classmethod
    def _check_between_fields(cls, document: Any, validate_fields: ModelWrapValidatorHandler[Self]) -> Self:
        """Report contradictions together with field faults, so that one reply lists everything."""
        errors: list[Any] = []
        try:
            case = validate_fields(document)
            document = case.model_dump()
        except ValidationError as error:
            errors = error.errors()
        errors += [
            InitErrorDetails(
                type=PydanticCustomError("contradiction", "{text}", {"text": text}), loc=path, input=None
            )
            for path, text in contradictions(document)
        ]
        if errors:
            raise ValidationError.from_exception_data(cls.__name__, errors)
        return case
