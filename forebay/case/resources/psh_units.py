"""A PSH unit, as a case states it: a pump-turbine, a turbine or a pump."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from ..kind import Doubt, Horizon
from ..raw import Node, Problem, ordered
from ..values import Amount, Charge, Efficiency, Id, Mode, Mw, Part, Series, not_boolean, values_of

_LOWEST_USUAL_ROUND_TRIP = 0.4

Drawn = Annotated[float, Field(gt=0, le=10), not_boolean]

GEN_EFFICIENCIES = ("gen_efficiency", "drawn_per_mwh_generated")
MACHINE_FIELDS = {
    "turbine": ("gen_min_mw", "gen_max_mw", *GEN_EFFICIENCIES),
    "pump": ("pump_min_mw", "pump_max_mw", "pump_efficiency"),
}
_NEEDING = {"turbine": ("gen_start_cost", "offline_reserve_mw"), "pump": ("pump_start_cost", "pump_trips")}
_MODES = {"turbine": "gen", "pump": "pump"}


class PshUnit(Part):
    """Without the pump's range and efficiency it is a turbine, and without the turbine's a pump."""

    id: Id
    gen_min_mw: Mw | None = None
    """With a minimum of 0, a unit may stay in a mode at 0 MW."""
    gen_max_mw: Mw | None = None
    pump_min_mw: Mw | None = None
    """For a fixed-speed pump, the same as `pump_max_mw`."""
    pump_max_mw: Mw | None = None
    pump_efficiency: Efficiency | None = None
    """MWh stored for each MWh pumped: a fraction, at most 1."""
    gen_efficiency: Efficiency | None = None
    """MWh generated for each MWh drawn. A round trip that gains energy is refused."""
    drawn_per_mwh_generated: Drawn | None = None
    """The inverse of `gen_efficiency`; give one of the two."""
    available: Series[bool] = True
    """False forces the unit off."""
    initial_mode: Mode = "off"
    """The mode just before period 0."""
    gen_start_cost: Charge = 0.0
    """Paid whenever the unit begins to generate."""
    pump_start_cost: Charge = 0.0
    """Paid whenever it begins to pump."""
    min_run_hours: Amount = 0.0
    """How long it stays in a mode that it has entered."""
    min_rest_hours: Amount = 0.0
    """How long it stays off after a run, before it enters either mode."""
    initial_hours: Amount | None = None
    """How long it has been in `initial_mode`. Left out: longer than any limit."""
    pump_trips: bool = False
    """Whether its whole pumping load counts as upward reserve."""
    offline_reserve_mw: Series[Mw] = 0.0
    """What it can generate from rest, for upward products that admit units that are off."""


def drawn_per_mwh(unit: PshUnit) -> float:
    """Zero for a unit without a turbine."""
    return unit.drawn_per_mwh_generated or (1 / unit.gen_efficiency if unit.gen_efficiency else 0)


def has_machine(unit: Node, machine: str) -> bool:
    """A range of 0 to 0 MW without an efficiency is how a spreadsheet says that there is none."""
    return any(unit[name].value for name in MACHINE_FIELDS[machine])


def unit_contradictions(unit: Node) -> Iterator[Problem]:
    if not isinstance(unit.value, dict):
        return
    machines = [machine for machine in MACHINE_FIELDS if has_machine(unit, machine)]
    if not machines:
        yield unit.problem("needs a range and an efficiency for generating, for pumping or for both")
        return
    for machine, names in MACHINE_FIELDS.items():
        if machine in machines:
            yield from ordered(unit, *names[:2])
            for name in names:
                if name not in GEN_EFFICIENCIES and not unit[name].given:
                    yield unit[name].problem(f"is required, unless the unit has no {machine} fields at all")
            continue
        needing = [name for name in _NEEDING[machine] if any(values_of(unit[name].value))]
        for name in needing + ["initial_mode"] * (unit["initial_mode"].value == _MODES[machine]):
            yield unit[name].problem(f"needs a {machine}, and this unit has none")
    efficiency, drawn = (unit[name] for name in GEN_EFFICIENCIES)
    if "turbine" in machines and efficiency.given == drawn.given:
        yield efficiency.problem("give exactly one of gen_efficiency and drawn_per_mwh_generated")
    if gains_energy(unit["pump_efficiency"], drawn):
        yield drawn.problem(
            f"is below pump_efficiency ({unit['pump_efficiency'].number:.10g}), so a round trip would "
            "create energy; for a turbine's efficiency use gen_efficiency"
        )


def gains_energy(stored: Node, drawn: Node) -> bool:
    return stored.number is not None and drawn.number is not None and 0 < drawn.number < stored.number <= 1


def unit_doubts(unit: PshUnit, horizon: Horizon) -> Iterator[Doubt]:
    if unit.pump_efficiency and drawn_per_mwh(unit):
        field = "gen_efficiency" if unit.gen_efficiency else "drawn_per_mwh_generated"
        round_trip = unit.pump_efficiency / drawn_per_mwh(unit)
        if round_trip > 1 - 1e-9:
            hint = "" if unit.gen_efficiency else "; for a turbine's efficiency use gen_efficiency"
            yield (field,), f"the unit is lossless: a round trip returns all the energy pumped{hint}"
        elif round_trip < _LOWEST_USUAL_ROUND_TRIP:
            yield (field,), f"a round trip returns only {round_trip:.0%} of the energy; 70 to 85% is usual"
    if (outage := trip_period(unit, horizon.period_hours)) is not None:
        message = f"the outage from period {outage} is taken as a trip, which cuts its minimum run short"
        yield ("available",), message


def trip_period(unit: PshUnit, period_hours: float) -> int | None:
    """The first period of an outage that comes before the initial run can end."""
    available = values_of(unit.available)
    if unit.initial_mode == "off" or unit.initial_hours is None or all(available):
        return None
    outage = available.index(False)
    return outage if outage < (unit.min_run_hours - unit.initial_hours) / period_hours - 1e-9 else None
