"""Whether a result has one well-formed schedule for everything in the case."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

import numpy as np

from ..case import Case
from ..result import Result
from .violations import Violations

# Far above any case's numbers, and low enough that no cost overflows.
_LARGEST = 1e30


class _Named(Protocol):
    id: str


Named = TypeVar("Named", bound=_Named)


def in_order_of(wanted: Iterable[_Named], schedules: Iterable[Named]) -> list[Named]:
    by_id = {schedule.id: schedule for schedule in schedules}
    return [by_id[item.id] for item in wanted]


def check_shape(case: Case, result: Result, violations: Violations) -> None:
    if not result.has_schedule:
        violations.add("shape", f"the result is {result.status} and holds no schedule")
        return
    _check_ids(violations, "thermal unit", case.thermal_units, result.thermal_units)
    _check_ids(violations, "plant", case.psh_plants, result.psh_plants)
    _check_ids(violations, "renewable unit", case.renewable_units, result.renewable_units)
    _check_ids(violations, "reserve product", case.reserves, result.reserves, all_needed=False)

    def check(id: str | None, *, optional: bool = False, **fields: Sequence[float]) -> None:
        for name, values in fields.items():
            if len(values) != case.periods and (values or not optional):
                text = f"{name} has {len(values)} values but the case has {case.periods} periods"
                violations.add("shape", text, id=id)
            elif not (np.abs(np.asarray(values, dtype=float)) < _LARGEST).all():
                violations.add("shape", f"{name} holds a number that is not finite or far too large", id=id)

    check(None, optional=True, shortfall_mw=result.shortfall_mw, surplus_mw=result.surplus_mw)
    for thermal in result.thermal_units:
        check(thermal.id, on=thermal.on, mw=thermal.mw)
    for renewable in result.renewable_units:
        check(renewable.id, mw=renewable.mw)
        check(renewable.id, optional=True, curtailed_mw=renewable.curtailed_mw)
    units_of = {plant.id: plant.units for plant in case.psh_plants}
    for plant in result.psh_plants:
        check(plant.id, level_mwh=plant.level_mwh, gen_mw=plant.gen_mw, pump_mw=plant.pump_mw)
        check(plant.id, optional=True, spill_mwh=plant.spill_mwh)
        if plant.id in units_of:
            _check_ids(violations, f"unit of plant {plant.id!r}", units_of[plant.id], plant.units)
        for unit in plant.units:
            running = [mode != "off" for mode in unit.mode]
            check(f"{plant.id}/{unit.id}", mode=running, gen_mw=unit.gen_mw, pump_mw=unit.pump_mw)
    providers: set[tuple[str | None, str]] = {(None, unit.id) for unit in case.thermal_units}
    providers |= {(plant.id, unit.id) for plant in case.psh_plants for unit in plant.units}
    for product in result.reserves:
        check(product.id, optional=True, shortfall_mw=product.shortfall_mw)
        for award in product.awards:
            check(award.id, mw=award.mw)
            if (award.plant, award.id) not in providers:
                text = f"has an award of {product.id!r} but is no thermal or PSH unit of the case"
                violations.add("shape", text, id=award.id)


def _check_ids(
    violations: Violations,
    kind: str,
    wanted: Sequence[_Named],
    given: Sequence[_Named],
    *,
    all_needed: bool = True,
) -> None:
    counts = Counter(item.id for item in given)
    known = {item.id for item in wanted}
    for item in wanted:
        if all_needed and item.id not in counts:
            violations.add("shape", f"the result has no schedule for this {kind}", id=item.id)
    for id, count in counts.items():
        if id not in known:
            violations.add("shape", f"the case has no such {kind}", id=id)
        elif count > 1:
            violations.add("shape", f"the result has {count} schedules for this {kind}", id=id)
