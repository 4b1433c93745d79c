"""Input that is legal, and is solved as given, but is probably not what was meant."""

from collections.abc import Iterator

from ..errors import Finding, pointer_to
from .psh import PshPlant, PshUnit
from .schema import Case
from .thermal import PiecewiseCost, ThermalUnit

# A path below the part being looked at, and what is suspicious there.
_Doubt = tuple[tuple[str | int, ...], str]

# Published data is rounded: a limit a hair under the minimum is meant to equal it.
_ROUNDING_MW = 1e-6
_LOWEST_USUAL_ROUND_TRIP = 0.4
_WIDEST_USUAL_GAP = 0.1


def case_warnings(case: Case) -> list[Finding]:
    doubts: list[_Doubt] = [((), message) for message in case.import_warnings]
    for index, unit in enumerate(case.thermal_units):
        doubts += _within(("thermal_units", index), unit.id, _thermal_doubts(unit))
    for index, plant in enumerate(case.psh_plants):
        doubts += _within(("psh_plants", index), plant.id, _plant_doubts(case, plant))
        for position, psh_unit in enumerate(plant.units):
            path = ("psh_plants", index, "units", position)
            doubts += _within(path, f"{plant.id}/{psh_unit.id}", _psh_unit_doubts(case, plant, psh_unit))
    doubts += _reserve_doubts(case)
    doubts += _system_doubts(case)
    return [Finding(pointer=pointer_to(*path), message=message) for path, message in doubts]


def _within(path: tuple[str | int, ...], name: str, doubts: Iterator[_Doubt]) -> list[_Doubt]:
    return [(path + below, f"{name}: {message}") for below, message in doubts]


def _values(series: float | list[float]) -> list[float]:
    return series if isinstance(series, list) else [series]


def _thermal_doubts(unit: ThermalUnit) -> Iterator[_Doubt]:
    for field, name, limit, action in (
        ("startup_limit_mw", "start-up", unit.startup_limit_mw, "start"),
        ("shutdown_limit_mw", "shut-down", unit.shutdown_limit_mw, "stop"),
    ):
        if limit is not None and limit < unit.min_mw - _ROUNDING_MW:
            yield (
                (field,),
                f"the {name} limit ({limit:g} MW) is below min_mw ({unit.min_mw:g}), "
                f"so the unit can never {action}",
            )
    for field, ramp, action in (
        ("ramp_up_mw_per_hour", unit.ramp_up_mw_per_hour, "rise"),
        ("ramp_down_mw_per_hour", unit.ramp_down_mw_per_hour, "fall"),
    ):
        if ramp == 0 and unit.min_mw < unit.max_mw:
            yield (field,), f"a ramp of 0 means that output can never {action}; leave it out for no limit"
    if unit.initial.on and unit.initial.mw is not None:
        if unit.initial.mw < unit.min_mw - _ROUNDING_MW:
            yield (
                ("initial", "mw"),
                f"the initial output ({unit.initial.mw:g} MW) is below min_mw ({unit.min_mw:g}); "
                "ramps start from it as given",
            )
        if unit.initial.reserve_mw and unit.initial.mw + unit.initial.reserve_mw > unit.max_mw + _ROUNDING_MW:
            yield ("initial", "reserve_mw"), "the initial output plus reserve is above max_mw"


def _plant_doubts(case: Case, plant: PshPlant) -> Iterator[_Doubt]:
    reservoir = plant.reservoir
    if (reservoir.final_mwh, reservoir.final_min_mwh, reservoir.final_value_per_mwh) == (None, None, None):
        if reservoir.initial_mwh > _values(reservoir.min_mwh)[-1]:
            yield (
                ("reservoir",),
                "the final level is free, so the stored water costs nothing and will be used up; "
                "set final_mwh, final_min_mwh or final_value_per_mwh to keep some",
            )
    elif (reservoir.final_value_per_mwh or 0) < 0:
        yield ("reservoir", "final_value_per_mwh"), "a negative value pays the plant to empty its reservoir"
    if plant.max_pump_starts_per_period == 0:
        yield ("max_pump_starts_per_period",), "no pump can ever start; leave it out for no cap"
    if plant.changeover_hours >= case.periods * case.period_hours:
        yield (
            ("changeover_hours",),
            f"a changeover of {plant.changeover_hours:g} hours spans the horizon, "
            "so the plant cannot both pump and generate",
        )
    if len(plant.units) > 1:
        best_pump = max(unit.pump_efficiency for unit in plant.units)
        if best_pump > min(map(_drawn_per_mwh, plant.units)) * (1 + 1e-9):
            yield ("units",), "pumping with one unit and generating with another would create energy"


def _drawn_per_mwh(unit: PshUnit) -> float:
    return unit.drawn_per_mwh_generated or 1 / (unit.gen_efficiency or 1)


def _psh_unit_doubts(case: Case, plant: PshPlant, unit: PshUnit) -> Iterator[_Doubt]:
    field = "gen_efficiency" if unit.gen_efficiency else "drawn_per_mwh_generated"
    round_trip = unit.pump_efficiency / _drawn_per_mwh(unit)
    if round_trip > 1 - 1e-9:
        hint = "" if unit.gen_efficiency else "; for a turbine's efficiency use gen_efficiency"
        yield (field,), f"the unit is lossless: a round trip returns all the energy pumped{hint}"
    elif round_trip < _LOWEST_USUAL_ROUND_TRIP:
        yield (field,), f"a round trip returns only {round_trip:.0%} of the energy; 70 to 85% is usual"
    reservoir = plant.reservoir
    room_mwh = max(_values(reservoir.max_mwh)) - min(_values(reservoir.min_mwh))
    inflow_mwh = max(_values(reservoir.inflow_mw)) * case.period_hours
    for field, action, least_mwh, most_mwh in (
        ("pump_min_mw", "pump", unit.pump_min_mw * unit.pump_efficiency * case.period_hours, room_mwh),
        (
            "gen_min_mw",
            "generate",
            unit.gen_min_mw * _drawn_per_mwh(unit) * case.period_hours,
            room_mwh + inflow_mwh,
        ),
    ):
        if least_mwh > most_mwh + _ROUNDING_MW:
            yield (
                (field,),
                f"one period at this power moves {least_mwh:g} MWh, more than the reservoir allows "
                f"({most_mwh:g} MWh), so the unit can never {action}",
            )


def _reserve_doubts(case: Case) -> Iterator[_Doubt]:
    flexible = {unit.id for unit in case.thermal_units if unit.max_mw > unit.min_mw}
    flexible |= {
        plant.id
        for plant in case.psh_plants
        if any(u.gen_max_mw > u.gen_min_mw or u.pump_max_mw > u.pump_min_mw for u in plant.units)
    }
    shared_ids = {unit.id for unit in case.thermal_units} & {plant.id for plant in case.psh_plants}
    for index, product in enumerate(case.reserves):
        suppliers = flexible if product.eligible is None else flexible.intersection(product.eligible)
        if not suppliers and max(_values(product.requirement_mw)) > 0:
            yield (
                ("reserves", index) if product.eligible is None else ("reserves", index, "eligible"),
                f"{product.id}: no eligible unit has any headroom, so nobody can supply this reserve",
            )
        for position, provider in enumerate(product.eligible or []):
            if provider in shared_ids:
                yield (
                    ("reserves", index, "eligible", position),
                    f"{product.id}: {provider!r} is both a thermal unit and a plant; both are eligible",
                )
        if product.shortfall_per_mwh == 0:
            yield (
                ("reserves", index, "shortfall_per_mwh"),
                f"{product.id}: missing this reserve is free; leave the price out for a hard requirement",
            )


def _system_doubts(case: Case) -> Iterator[_Doubt]:
    price = case.penalties.shortfall_per_mwh
    if price is not None and case.thermal_units:
        cheapest = min(map(_lowest_marginal_cost, case.thermal_units))
        if price < cheapest:
            yield (
                ("penalties", "shortfall_per_mwh"),
                f"shedding load ({price:g} per MWh) is cheaper than any thermal unit's energy "
                f"({cheapest:g} and up); leave the price out to forbid a shortfall",
            )
    if case.options.gap >= _WIDEST_USUAL_GAP:
        yield ("options", "gap"), f"the gap is a fraction: {case.options.gap:g} means {case.options.gap:.0%}"


def _lowest_marginal_cost(unit: ThermalUnit) -> float:
    if not isinstance(unit.cost, PiecewiseCost):
        return unit.cost.linear + 2 * unit.cost.quadratic * unit.min_mw
    first, *others = unit.cost.points
    if others:
        return (others[0].cost - first.cost) / (others[0].mw - first.mw)
    return first.cost / first.mw if first.mw else float("inf")
