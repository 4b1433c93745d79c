"""Which formulation each plant gets."""

from forebay.case import Case, Formulation
from forebay.case.derived.scale import restated, scale_of
from forebay.engine.model.products import Products
from forebay.errors import CaseError, Finding, pointer_to

from .intervals import MAX_INTERVALS, TooManyIntervalsError
from .plant import Plant, plants_of

# In such a fleet the time goes to finding a schedule, not to a tree, and intervals are slower to round.
_LARGE_FLEET = 50


def choose_formulations(case: Case) -> dict[str, Formulation]:
    """By plant id. Raises CaseError where the formulation that was asked for would not be exact."""
    if not case.psh_plants:
        return {}
    scale = scale_of(case)
    plants = [restated(plant, scale) for plant in case.psh_plants]
    return formulations_of(case, plants_of(case.model_copy(update={"psh_plants": plants}), Products(case)))


def formulations_of(case: Case, plants: list[Plant]) -> dict[str, Formulation]:
    asked = case.options.formulation
    if asked == "auto":
        is_large = len(case.thermal_units) >= _LARGE_FLEET and case.options.extra_stages
        return {plant.id: "aggregated" if is_large else _fastest_exact(plant) for plant in plants}
    if asked == "presolved":
        faults = [
            Finding(
                pointer=pointer_to("psh_plants", index, *path),
                message=f"the presolved formulation cannot express {feature}; use auto or aggregated",
            )
            for index, plant in enumerate(plants)
            for path, feature in _obstacles_to_presolve(plant)
        ]
        if faults:
            raise CaseError(faults)
    return {plant.id: asked for plant in plants}


def _fastest_exact(plant: Plant) -> Formulation:
    # Counts already break all symmetry when each group is one class.
    if len(plant.classes) == len(plant.groups) or _obstacles_to_presolve(plant):
        return "aggregated"
    return "presolved"


def _obstacles_to_presolve(plant: Plant) -> list[tuple[tuple[str | int, ...], str]]:
    """Merged intervals forget which units run, so nothing may depend on that."""
    obstacles: list[tuple[tuple[str | int, ...], str]] = []
    for direction, side in plant.sides.items():
        field = f"{direction}_start_cost"
        obstacles += [
            (("units", unit, field), f"start costs ({field})")
            for unit, cost in enumerate(side.start_cost)
            if cost
        ]
        if side.max_starts is not None:
            field = "max_pump_starts_per_period"
            obstacles.append(((field,), f"a cap on pump starts ({field})"))
    for field, words, binds in (
        ("min_run_hours", "a minimum run", plant.run_binds),
        ("min_rest_hours", "a minimum rest", plant.rest_periods > 0),
    ):
        obstacles += [(("units", unit, field), f"{words} ({field})") for unit, own in enumerate(binds) if own]
    if plant.shares_units:
        obstacles.append((("short_circuit",), "a short circuit with units that can both pump and generate"))
    if plant.reserve_periods.any():
        obstacles.append(((), "reserve from this plant, as headroom depends on which units run"))
    if plant.modes_are_named:
        obstacles.append(((), "a constraint on which of this plant's units are on or start"))
    if not _intervals_fit(plant):
        obstacles.append((("units",), f"these ranges: they merge into more than {MAX_INTERVALS} intervals"))
    return obstacles


def _intervals_fit(plant: Plant) -> bool:
    try:
        return all(
            len(intervals) <= MAX_INTERVALS
            for side in plant.sides.values()
            for band in plant.bands
            for group in plant.groups
            for intervals in side.intervals(band, group)
        )
    except TooManyIntervalsError:
        return False
