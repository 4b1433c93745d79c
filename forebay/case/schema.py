"""The case: one power system over one horizon, and how to solve it."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AwareDatetime, Field, ModelWrapValidatorHandler, ValidationError, model_validator
from pydantic_core import InitErrorDetails, PydanticCustomError

from .balance import Penalties
from .batteries import Battery
from .bids import DemandBid
from .checks import contradictions, horizon_setter
from .constraints import Constraint
from .endless_trades import endless_trades
from .loose import Node
from .markets import Market
from .network import Network, settle_demand, too_large
from .psh import PshPlant
from .renewables import RenewableUnit
from .reserves import ReserveProduct
from .scale import out_of_proportion
from .thermal import ThermalUnit
from .values import LARGEST, SERIES, NetMw, Part, not_boolean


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
    pricing: Literal["fixed_commitment", "convex_hull"] = "fixed_commitment"
    """Marginal costs with every commitment held, or the prices that leave the least uplift."""


class Case(Part):
    """Demand, resources and rules. A series is one value for all periods or a list with one for each."""

    schema_version: Literal[1] = 1
    name: Annotated[str, Field(max_length=1000)] | None = None
    start: AwareDatetime | None = None
    """Time of the first period, with its UTC offset. It only labels outputs."""
    times: Annotated[list[datetime], SERIES] | None = None
    """When each period begins, for labels that `start` cannot give, as across a clock change."""
    period_minutes: Annotated[float, Field(ge=1, le=1440), not_boolean] = 60.0
    demand_mw: list[NetMw] = Field(default=[], min_length=1)
    """Net load by period; its length is the horizon. Left out: the buses' sum, or zero."""
    thermal_units: list[ThermalUnit] = []
    psh_plants: list[PshPlant] = []
    renewable_units: list[RenewableUnit] = []
    batteries: list[Battery] = []
    demand_bids: list[DemandBid] = []
    markets: list[Market] = []
    reserves: list[ReserveProduct] = []
    constraints: list[Constraint] = []
    network: Network | None = None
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
