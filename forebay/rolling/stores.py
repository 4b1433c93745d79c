"""How far the level of each reservoir and battery can move, and where a window has to leave it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats
from ..case import Battery, Case, PshPlant, Reservoir
from ..case.periods import by_period
from ..case.raw import Path
from ..case.resources.head import units_by_band
from ..case.resources.psh_units import drawn_per_mwh
from ..case.values import values_of
from .spans import Span


@dataclass(frozen=True)
class Store:
    """Arrays are by period of the whole case, in MWh. The moves are bounds that no schedule can beat."""

    id: str
    path: Path
    rules: Reservoir | Battery
    lowest: Floats
    highest: Floats
    retained: Floats
    """The share of the level that a period leaves."""
    inflow: Floats
    most_added: Floats
    """Besides the inflow."""
    most_taken: Floats
    """Without spilling any of the inflow."""
    is_worked: bool = True
    """False for a basin without units."""

    @cached_property
    def corridor(self) -> tuple[Floats, Floats]:
        """Outside these levels, a later limit or the final level is out of reach."""
        low, high, rules = self.lowest.copy(), self.highest.copy(), self.rules
        low[-1] = max(low[-1], rules.final_mwh or 0, rules.final_min_mwh or 0)
        high[-1] = high[-1] if rules.final_mwh is None else rules.final_mwh
        for now in range(len(low) - 1, 0, -1):
            if retained := self.retained[now]:
                unspilled = self.inflow[now] * (high[now] < self.highest[now])
                least = (low[now] - self.inflow[now] - self.most_added[now]) / retained
                most = (high[now] - unspilled + self.most_taken[now]) / retained
                limits = self.lowest[now - 1], self.highest[now - 1]
                low[now - 1], high[now - 1] = (min(max(mwh, limits[0]), limits[1]) for mwh in (least, most))
        return low, high

    @cached_property
    def course(self) -> Floats | None:
        """From the initial to the final level, at as even a release as the limits allow.

        None where a value alone says what to keep.
        """
        rules = self.rules
        final = rules.final_min_mwh if rules.final_mwh is None else rules.final_mwh
        if final is None and (rules.final_value_per_mwh is not None or not self.is_worked):
            return None
        initial = np.clip(rules.initial_mwh or 0, self.lowest.min(), self.highest.max())
        share = np.arange(1, len(self.lowest) + 1) / len(self.lowest)
        line = initial + share * (max(final or 0, self.lowest[-1]) - initial)
        swing = np.cumsum(self.inflow) - share * self.inflow.sum()
        room = np.maximum(np.where(swing > 0, self.highest - line, line - self.lowest), 0)
        is_tight = np.abs(swing) > room + 1e-9 * self.highest.max()
        return np.asarray(line + swing * np.min(room[is_tight] / np.abs(swing[is_tight]), initial=1))

    def reach(self, level_mwh: float, first: int, stop: int) -> tuple[float, float]:
        """The lowest and the highest level that these periods could end at."""
        low = high = level_mwh
        for now in range(first, stop):
            low = self.retained[now] * low + self.inflow[now] - self.most_taken[now]
            high = self.retained[now] * high + self.inflow[now] + self.most_added[now]
            low, high = (min(max(mwh, self.lowest[now]), self.highest[now]) for mwh in (low, high))
        return low, high


def stores_of(case: Case) -> Iterator[Store]:
    for index, plant in enumerate(case.psh_plants):
        yield _reservoir(case, index, plant)
    for index, battery in enumerate(case.batteries):
        yield _battery(case, index, battery)


def _reservoir(case: Case, index: int, plant: PshPlant) -> Store:
    own, periods, hours = plant.reservoir, case.periods, case.period_hours
    lowest, highest, inflow_mw, release_mw = by_period(
        [own.min_mwh, own.max_mwh, own.inflow_mw, own.min_release_mw], periods
    )
    inflow = inflow_mw * hours
    for water in own.in_transit:
        times = [water.from_hours, water.until_hours]
        inflow += np.diff(np.interp(np.arange(periods + 1) * hours, times, [0, water.mwh]))
    by_unit = list(zip(*units_by_band(plant.units, plant.head_bands), strict=True))
    stored_mw = [max((at.pump_max_mw or 0) * (at.pump_efficiency or 0) for at in unit) for unit in by_unit]
    drawn_mw = [max((at.gen_max_mw or 0) * drawn_per_mwh(at) for at in unit) for unit in by_unit]
    available = by_period([unit.available for unit in plant.units], periods)
    is_fed = any(other.flows_to and other.flows_to.plant == plant.id for other in case.psh_plants)
    from_above = np.inf if is_fed else 0
    return Store(
        plant.id,
        ("psh_plants", index, "reservoir"),
        own,
        lowest,
        highest,
        retained=np.ones(periods),
        inflow=inflow,
        most_added=(stored_mw @ available - release_mw) * hours + from_above,
        most_taken=(drawn_mw @ available + release_mw) * hours + from_above,
        is_worked=bool(plant.units),
    )


def _battery(case: Case, index: int, battery: Battery) -> Store:
    def series(name: str) -> Floats:
        return np.full(case.periods, getattr(battery, name), dtype=float)

    return Store(
        battery.id,
        ("batteries", index),
        battery,
        series("min_mwh"),
        series("max_mwh"),
        retained=(1 - series("self_discharge_per_hour")) ** case.period_hours,
        inflow=np.zeros(case.periods),
        most_added=series("charge_max_mw") * series("charge_efficiency") * case.period_hours,
        most_taken=series("discharge_max_mw") / series("discharge_efficiency") * case.period_hours,
    )


def without_cycles(case: Case) -> Case:
    """No window sees both ends, so each cyclic battery is given a level to start and to end at."""
    return case.model_copy(update={"batteries": list(map(_without_cycle, case.batteries))})


def _without_cycle(battery: Battery) -> Battery:
    if not battery.cyclic:
        return battery
    middle = (values_of(battery.min_mwh)[-1] + values_of(battery.max_mwh)[-1]) / 2
    mwh = max(middle, battery.final_min_mwh or 0) if battery.final_mwh is None else battery.final_mwh
    return battery.model_copy(
        update={"cyclic": False, "initial_mwh": mwh, "final_mwh": mwh, "final_min_mwh": None}
    )


def end_rules(store: Store, level_mwh: float, span: Span, firmness: float, *, steers: bool) -> dict[str, Any]:
    """The store's fields for a window that starts at this level.

    A firmness of 1 holds it to its course, and one of 0 only to what later periods cannot do without.
    """
    last = span.stop - 1
    if span.stop == len(store.lowest):
        return {}

    floor, ceiling = (float(side[last]) for side in store.corridor)
    lowest, highest = store.reach(level_mwh, span.first, span.stop)
    course = store.course if steers else None
    aim = level_mwh if course is None else course[last]
    aim = max(min(max(aim, lowest), highest, ceiling), floor)
    # A case has no field for a final ceiling, and a lower max_mwh would let a reservoir spill.
    if ceiling < highest and firmness > 0:
        mwh = aim if firmness == 1 else max(ceiling, floor)
        return {"final_mwh": float(mwh), "final_min_mwh": None, "final_value_per_mwh": None}
    if course is not None:
        floor += firmness * (aim - floor)
    return {"final_mwh": None, "final_min_mwh": min(float(floor), float(store.highest[last]))}


def what_is_needed(store: Store, span: Span) -> str | None:
    """Explain the floor that a diagnosis would otherwise call a final level."""
    floor = store.corridor[0][span.stop - 1]
    if span.stop == len(store.lowest) or floor <= store.lowest[span.stop - 1]:
        return None
    return (
        f"{store.id} has to end this window with {floor:.6g} MWh or more, "
        "or its later limits and its final level are out of reach"
    )
