"""The case: one power system over one horizon, and how to solve it."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AwareDatetime, Field, ModelWrapValidatorHandler, ValidationError, model_validator
from pydantic_core import InitErrorDetails, PydanticCustomError

from .checks import contradictions, horizon_setter
from .derived.scale import out_of_proportion
from .raw import Node
from .resources.batteries import Battery
from .resources.bids import DemandBid
from .resources.markets import Market
from .resources.psh import PshPlant
from .resources.renewables import RenewableUnit
from .resources.thermal import ThermalUnit
from .rules.balance import Penalties
from .rules.constraints import Constraint
from .rules.endless_trades import endless_trades
from .rules.network import Network, settle_demand, too_large
from .rules.reserves import ReserveProduct
from .values import LARGEST, SERIES, NetMw, Part, not_boolean


class Options(Part):
    formulation: Literal["auto", "standard", "aggregated", "presolved"] = "auto"
    """`standard`, `aggregated` or `presolved`; `auto` chooses for each plant. All give the same optimum, and
    one that cannot express a plant exactly is refused."""
    solver: Literal["highs", "gurobi"] = "highs"
    """Or `gurobi`, which needs its package and a licence."""
    gap: Annotated[float, Field(ge=0, le=1), not_boolean] = 0.001
    """The search ends once the true cost is proven to be within this fraction of the optimum."""
    time_limit_s: Annotated[float, Field(gt=0, le=LARGEST), not_boolean] = 600.0
    """For everything: building, searching and pricing."""
    threads: Annotated[int, Field(ge=1, le=1024), not_boolean] | None = None
    """Left out: all usable cores. A worker caps it at its own setting."""
    extra_stages: bool = True
    """False hands the whole model straight to the solver, to compare formulations on their own."""
    pricing: Literal["fixed_commitment", "convex_hull"] = "fixed_commitment"
    """Marginal costs with every commitment held, or `convex_hull`: the prices that leave the least uplift.
    For those, the search leaves a quarter of the time limit."""


class Case(Part):
    """Demand, resources and rules. A series is one value for all periods or a list with one for each."""

    schema_version: Literal[1] = 1
    """The version of this format."""
    name: Annotated[str, Field(max_length=1000)] | None = None
    """A label, repeated in the result."""
    start: AwareDatetime | None = None
    """When period 0 begins, in ISO 8601 with a UTC offset. It labels the outputs. For a day of 23 or 25
    hours, give that many periods."""
    times: Annotated[list[datetime], SERIES] | None = None
    """When each period begins, where `start` cannot say: across a clock change, or in local time. It labels
    the outputs. The year 1 means a time of day alone."""
    period_minutes: Annotated[float, Field(ge=1, le=1440), not_boolean] = 60.0
    """From 1 to 1,440."""
    demand_mw: list[NetMw] = Field(default=[], min_length=1)
    """Net load by period, which may be negative. Its length sets the horizon. Where another list does, it may
    be left out, and is then the buses' sum or zero."""
    thermal_units: list[ThermalUnit] = []
    psh_plants: list[PshPlant] = []
    renewable_units: list[RenewableUnit] = []
    batteries: list[Battery] = []
    demand_bids: list[DemandBid] = []
    markets: list[Market] = []
    reserves: list[ReserveProduct] = []
    constraints: list[Constraint] = []
    network: Network | None = None
    """Left out: one bus."""
    penalties: Penalties = Field(default_factory=Penalties)
    """The prices of demand that is not served, and of supply that is not wanted. A side without a price
    cannot be missed."""
    options: Options = Field(default_factory=Options)
    import_warnings: list[Annotated[str, Field(max_length=2000)]] = []
    """What was left out or changed on reading the case. Repeated in the result's warnings."""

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
        setter = horizon_setter(cls, document)
        periods = len(setter.value) if setter else 1
        problems = list(too_large(Node(document), periods))
        if not problems:
            has_demand = not isinstance(document, dict) or document.get("demand_mw") is not None
            if not has_demand:
                document = document | {"demand_mw": [0.0] * periods}
                problems += (
                    [] if setter else [(("demand_mw",), "is required, unless another list sets the horizon")]
                )
            try:
                case = validate_fields(document)
                document = case.model_dump()
                setter = horizon_setter(cls, document) if has_demand else setter
            except ValidationError as error:
                errors = error.errors()
            problems += contradictions(cls, document, setter)
        if not errors and not problems:
            problems += (*settle_demand(case, has_demand), *out_of_proportion(case), *endless_trades(case))
        errors += [
            InitErrorDetails(
                type=PydanticCustomError("contradiction", "{text}", {"text": text}), loc=path, input=None
            )
            for path, text in problems
        ]
        if errors:
            raise ValidationError.from_exception_data(cls.__name__, errors)
        return case
