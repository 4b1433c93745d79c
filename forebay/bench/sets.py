"""The suites of varied cases: which recipes each has, in the set to tune on and in the measured set."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from random import Random
from typing import Any

from .names import Split, Suite
from .recipe import Recipe

_SCALE = 10

# A key of several names is a trait whose values go together.
_Traits = Mapping[str, Sequence[Any]]
_ANY: _Traits = {
    "ramps": ("none", "some", "all", "slow"),
    "costs": ("quadratic", "quadratic", "piecewise", "both"),
    "start_tiers": (False, True),
    "twins": (False, False, True),
    "reserve_share": (0, 0, 0.05, 0.08),
    "wind_share": (0, 0, 0.15, 0.35),
    "plants": ("identical", "mixed"),
}
_PLANTS_OR_NONE: _Traits = {"plants": ("none", "identical", "mixed")}
_TRAITS: dict[Suite, _Traits] = {
    Suite.FIRST_SCHEDULE: {
        **_PLANTS_OR_NONE,
        # Up to 10,000 unit-periods.
        "thermal period_minutes days": (
            *((8, 5, 1), (34, 5, 1), (60, 10, 1), (20, 15, 1), (100, 15, 1)),
            *((14, 15, 7), (50, 30, 3), (200, 60, 2), (55, 60, 7), (400, 60, 1)),
        ),
    },
    Suite.QUARTER_HOURS: {"thermal": (20, 30, 50, 70, 100), "period_minutes": (15,)},
    Suite.WEEKS: {"thermal": (50, 70, 100, 140, 200), "days": (7,)},
    Suite.SMALL_FLEETS: {**_PLANTS_OR_NONE, "thermal": range(8, 16), "period_minutes": (15, 30)},
    Suite.IDENTICAL: {
        "thermal": (40, 100),
        "kinds twins ramps costs start_tiers": ((10, False, "none", "quadratic", True),),
        "reserve_share wind_share plants": ((0.1, 0, "none"),),
    },
    Suite.HOURLY: {
        "thermal": (50, 70, 100, 140, 200),
        "plants": ("mixed",),
        "plant_start_costs": (False, True),
    },
    Suite.SCALING_PERIODS: {**_PLANTS_OR_NONE, "thermal": (30, 50)},
    Suite.SCALING_UNITS: {**_PLANTS_OR_NONE, "thermal": (50, 100)},
    Suite.THREADS: {
        "thermal period_minutes days": ((30, 15, 1), (100, 15, 1), (50, 60, 7), (150, 60, 7), (1000, 60, 2)),
    },
}
VARIED_SUITES = tuple(_TRAITS)


def recipes(suite: Suite, split: Split, index: int, sizes: Sequence[int] = ()) -> list[Recipe]:
    """One case of a set, which has no end; for a scaling suite, also the same at ten times the size."""
    traits = {**_ANY, **_TRAITS[suite]}
    fields: dict[str, Any] = {}
    for names, choices in traits.items():
        choice = _dealt(choices, f"{suite} {split} {names}", index)
        fields.update(zip(names.split(), choice if " " in names else [choice], strict=True))
    if sizes:
        fields["thermal"] = sizes[index % len(sizes)]
    recipe = Recipe(seed=f"{suite}-{split}-{index:02}", **fields)
    if suite == Suite.SCALING_PERIODS:
        return [recipe, replace(recipe, days=_SCALE * recipe.days)]
    if suite == Suite.SCALING_UNITS:
        return [recipe, replace(recipe, thermal=_SCALE * recipe.thermal)]
    return [recipe]


def _dealt(choices: Sequence[Any], seed: str, index: int) -> Any:
    """Deal from a deck that is shuffled when it runs out, so that even a few cases cover every choice."""
    deal, card = divmod(index, len(choices))
    return Random(f"{seed} {deal}").sample(choices, len(choices))[card]
