"""The file's objects, under its own names and with its own defaults."""

from typing import Annotated, Any

from pydantic import Field, Tag, model_validator

from forebay.case.values import LIST, ONE, FlagSeries, one_or_list

from ..foreign import Real, Record, Whole

Series = Annotated[Annotated[Real, Tag(ONE)] | Annotated[list[Real], Tag(LIST)], one_or_list]
_Status = Annotated[Annotated[bool, Tag(ONE)] | Annotated[list[bool | None], Tag(LIST)], one_or_list]


class _Record(Record):
    @model_validator(mode="before")
    @classmethod
    def _null_means_default(cls, value: Any) -> Any:
        return (
            {key: item for key, item in value.items() if item is not None}
            if isinstance(value, dict)
            else value
        )


class Parameters(_Record):
    version: Any = Field("0.2", alias="Version")
    horizon_hours: Real | None = Field(None, alias="Time horizon (h)")
    old_horizon_hours: Real | None = Field(None, alias="Time (h)")
    horizon_minutes: Real | None = Field(None, alias="Time horizon (min)")
    step_minutes: Whole = Field(60, alias="Time step (min)")
    balance_penalty: Series = Field(1000.0, alias="Power balance penalty ($/MW)")
    old_reserve_penalty: Series = Field(-1.0, alias="Reserve shortfall penalty ($/MW)")
    # These have no bearing on one scenario without flexiramp products.
    flexiramp_penalty: Any = Field(None, alias="Flexiramp penalty ($/MW)")
    scenario_name: Any = Field(None, alias="Scenario name")
    scenario_weight: Any = Field(None, alias="Scenario weight")


class Bus(_Record):
    load_mw: Series = Field(alias="Load (MW)")


class Line(_Record):
    source: str = Field(alias="Source bus")
    target: str = Field(alias="Target bus")
    susceptance: Real = Field(alias="Susceptance (S)")
    limit_mw: Series | None = Field(None, alias="Normal flow limit (MW)")
    emergency_limit_mw: Series | None = Field(None, alias="Emergency flow limit (MW)")
    penalty: Series = Field(5000.0, alias="Flow limit penalty ($/MW)")
    # That package's flows follow the susceptance alone.
    reactance: Any = Field(None, alias="Reactance (ohms)")


class Contingency(_Record):
    lines: list[str] = Field([], alias="Affected lines")
    # Its format guide has the first name, and its reader the second.
    generators: list[str] = Field([], alias="Affected generators")
    units: list[str] = Field([], alias="Affected units")


class AtBus(_Record):
    bus: Any = Field(None, alias="Bus")


class Thermal(AtBus):
    kind: Any = Field(None, alias="Type")
    curve_mw: list[Series] = Field(alias="Production cost curve (MW)", min_length=1)
    curve_cost: list[Series] = Field(alias="Production cost curve ($)", min_length=1)
    startup_costs: list[Real] = Field([0.0], alias="Startup costs ($)", min_length=1)
    startup_delays: list[Real] = Field([1.0], alias="Startup delays (h)", min_length=1)
    min_up_hours: Real = Field(1.0, alias="Minimum uptime (h)")
    min_down_hours: Real = Field(1.0, alias="Minimum downtime (h)")
    ramp_up_mw: Real | None = Field(None, alias="Ramp up limit (MW)")
    ramp_down_mw: Real | None = Field(None, alias="Ramp down limit (MW)")
    startup_limit_mw: Real | None = Field(None, alias="Startup limit (MW)")
    shutdown_limit_mw: Real | None = Field(None, alias="Shutdown limit (MW)")
    initial_hours: Real = Field(alias="Initial status (h)")
    initial_mw: Real = Field(alias="Initial power (MW)")
    must_run: FlagSeries = Field(False, alias="Must run?")
    commitment: _Status | None = Field(None, alias="Commitment status")
    reserves: list[str] = Field([], alias="Reserve eligibility")
    old_provides_reserve: FlagSeries = Field(True, alias="Provides spinning reserves?")
    # Eligibility for products that are refused on their own.
    provides_non_spinning: Any = Field(None, alias="Provides non-spinning reserves?")
    provides_flexiramp: Any = Field(None, alias="Provides flexible capacity?")


class Profiled(AtBus):
    kind: Any = Field(None, alias="Type")
    cost: Series = Field(alias="Cost ($/MW)")
    min_mw: Series = Field(0.0, alias="Minimum power (MW)")
    max_mw: Series = Field(alias="Maximum power (MW)")


class Storage(AtBus):
    min_mwh: Series = Field(0.0, alias="Minimum level (MWh)")
    max_mwh: Series = Field(alias="Maximum level (MWh)")
    simultaneous: FlagSeries = Field(True, alias="Allow simultaneous charging and discharging")
    charge_cost: Series = Field(alias="Charge cost ($/MW)")
    discharge_cost: Series = Field(alias="Discharge cost ($/MW)")
    charge_efficiency: Series = Field(1.0, alias="Charge efficiency")
    discharge_efficiency: Series = Field(1.0, alias="Discharge efficiency")
    loss_factor: Series = Field(0.0, alias="Loss factor")
    charge_min_mw: Series = Field(0.0, alias="Minimum charge rate (MW)")
    charge_max_mw: Series = Field(alias="Maximum charge rate (MW)")
    discharge_min_mw: Series = Field(0.0, alias="Minimum discharge rate (MW)")
    discharge_max_mw: Series = Field(alias="Maximum discharge rate (MW)")
    initial_mwh: Real = Field(0.0, alias="Initial level (MWh)")
    final_min_mwh: Real | None = Field(None, alias="Last period minimum level (MWh)")
    final_max_mwh: Real | None = Field(None, alias="Last period maximum level (MWh)")


class FlexibleLoad(AtBus):
    revenue: Series = Field(alias="Revenue ($/MW)")
    demand_mw: Series = Field(alias="Demand (MW)")


class Reserve(_Record):
    kind: str = Field(alias="Type")
    amount_mw: Series = Field(alias="Amount (MW)")
    penalty: Series = Field(-1.0, alias="Shortfall penalty ($/MW)")


class OldReserves(_Record):
    """Before version 0.3 there was one product of each kind."""

    spinning_mw: Series = Field(0.0, alias="Spinning (MW)")


class File(_Record):
    """The members of each section are parsed one by one, by their kind."""

    parameters: Parameters = Field(alias="Parameters")
    buses: dict[str, Any] = Field(alias="Buses")
    generators: dict[str, Any] = Field(alias="Generators")
    storage: dict[str, Any] = Field({}, alias="Storage units")
    reserves: dict[str, Any] = Field({}, alias="Reserves")
    lines: dict[str, Any] = Field({}, alias="Transmission lines")
    contingencies: dict[str, Any] = Field({}, alias="Contingencies")
    flexible_loads: dict[str, Any] = Field({}, alias="Price-sensitive loads")
    licence: Any = Field(None, alias="LICENSE")
    credit: Any = Field(None, alias="SOURCE")

    @property
    def has_network(self) -> bool:
        return bool(self.lines) and len(self.buses) > 1
