"""Seeded cases in which everything that has a state meets everything else, and ways to roll them."""

from random import Random

from forebay.case import parse_case

from ..engine.random_cases import FEATURES, feasible_case, random_case
from ..engine.random_markets import add_markets
from ..engine.random_offers import with_offers
from ..network.random_networks import random_networked_case
from ..plants.random_hydro import HYDRO, HYDRO_UNFORCED, add_hydro, trading_document

PERIODS = 8


def composed_case(seed, *, forced=False):
    """Unless `forced`, every miss has a price, so the whole case has a schedule."""
    rng = Random(f"roll {seed}")
    sizes = {"periods": PERIODS, "thermal": 2, "psh_units": 2, "features": FEATURES, "gap": 1e-5}
    if seed % 3 == 0:
        case = random_networked_case(seed, buses=3, always_feasible=not forced, **sizes)
    else:
        case = (random_case if forced else feasible_case)(seed, plants=rng.choice([1, 1, 2]), **sizes)
    if seed % 2 == 0:
        case = with_offers(case, seed, keep_feasible=not forced)
    document = case.model_dump()
    if rng.random() < 0.5:
        add_markets(rng, document)
        for constraint in document["constraints"]:
            constraint["penalty_per_unit"] = constraint["penalty_per_unit"] or (None if forced else 150)
    add_hydro(rng, _without_nulls(document), HYDRO if forced else HYDRO_UNFORCED)
    return parse_case(document)


def hydro_case(seed):
    return parse_case(trading_document(seed, periods=PERIODS))


def _without_nulls(document):
    """The plants' generator tells a turbine from a pump by the fields that a unit has."""
    for plant in document["psh_plants"]:
        plant["units"] = [
            {name: value for name, value in unit.items() if value is not None} for unit in plant["units"]
        ]
    return document


def settings_for(case, seed):
    rng = Random(f"settings {seed}")
    return {
        "step_hours": rng.choice([1, 2, 2, 3, 3]) * case.period_hours,
        "look_ahead_hours": rng.choice([0, 1, 2, 3]) * case.period_hours,
        "window_end": rng.choice(["level", "level", "free"]),
    }
