"""A result as one long table: a row for each number."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..case import Case
from ..formats.csv_text import guard_text
from ..result import PlantSchedule, Result
from .labels import period_starts


class _Series(NamedTuple):
    kind: str
    id: str
    variable: str
    values: Sequence[float]
    plant: str = ""
    product: str = ""


def result_csv(case: Case, result: Result) -> str:
    """Every series of the result. Without a schedule there is only the header."""
    times = [time.isoformat() for time in period_starts(case)]
    when = [(period, times[period]) if times else (period,) for period in range(case.periods)]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(
        ["period", *["time"] * bool(times), "kind", "plant", "id", "product", "variable", "value"]
    )
    for series in _all_series(case, result) if result.has_schedule else ():
        names = (series.kind, *map(guard_text, (series.plant, series.id, series.product)), series.variable)
        writer.writerows((*when[period], *names, value + 0) for period, value in enumerate(series.values))
    return text.getvalue()


def _all_series(case: Case, result: Result) -> Iterator[_Series]:
    yield _Series("system", "", "demand_mw", case.demand_mw)
    yield _Series("system", "", "shortfall_mw", result.shortfall_mw)
    yield _Series("system", "", "surplus_mw", result.surplus_mw)
    if result.prices:
        yield _Series("system", "", "price_per_mwh", result.prices.energy_per_mwh)
    for thermal in result.thermal_units:
        yield _Series("thermal", thermal.id, "on", thermal.on)
        yield _Series("thermal", thermal.id, "mw", thermal.mw)
    for renewable in result.renewable_units:
        yield _Series("renewable", renewable.id, "mw", renewable.mw)
        yield _Series("renewable", renewable.id, "curtailed_mw", renewable.curtailed_mw)
    for plant in result.psh_plants:
        yield from _plant_series(plant, result)
    for product in result.reserves:
        prices = result.prices.reserve_per_mwh.get(product.id, []) if result.prices else []
        yield _Series("reserve", product.id, "shortfall_mw", product.shortfall_mw, product=product.id)
        yield _Series("reserve", product.id, "price_per_mwh", prices, product=product.id)
        for award in product.awards:
            kind = "thermal" if award.plant is None else "psh_unit"
            yield _Series(kind, award.id, "reserve_mw", award.mw, award.plant or "", product.id)


def _plant_series(plant: PlantSchedule, result: Result) -> Iterator[_Series]:
    water_values = result.prices.water_value_per_mwh.get(plant.id, []) if result.prices else []
    for variable in ("level_mwh", "gen_mw", "pump_mw", "spill_mwh"):
        yield _Series("psh_plant", plant.id, variable, getattr(plant, variable), plant.id)
    yield _Series("psh_plant", plant.id, "water_value_per_mwh", water_values, plant.id)
    for unit in plant.units:
        # Flags instead of the mode's name keep the value column numeric.
        yield _Series("psh_unit", unit.id, "generating", [mode == "gen" for mode in unit.mode], plant.id)
        yield _Series("psh_unit", unit.id, "pumping", [mode == "pump" for mode in unit.mode], plant.id)
        yield _Series("psh_unit", unit.id, "gen_mw", unit.gen_mw, plant.id)
        yield _Series("psh_unit", unit.id, "pump_mw", unit.pump_mw, plant.id)
