"""A case with one kind of rule taken away, to learn whether that rule leaves it without a schedule."""

from collections.abc import Iterator
from typing import Any

from ..raw import Path
from ..resources.head import units_by_band
from ..resources.storage import Store, nearest_start_mwh
from ..schema import Case
from ..values import values_of
from .window import with_values

_MOST_NAMED = 3
# A link has to have limits, so it gets this many times its own.
_WIDER = 10
# Each rule's name, and the values that lift it.
_THERMAL_RULES: dict[str, dict[str, Any]] = {
    "ramp limits": dict.fromkeys(
        ("ramp_up_mw_per_hour", "ramp_down_mw_per_hour", "startup_limit_mw", "shutdown_limit_mw")
    ),
    "minimum up and down times": {"min_up_hours": 0.0, "min_down_hours": 0.0},
    "must_run": {"must_run": False},
}

_Changes = dict[str, dict[Path, Any]]
"""By the id of each that has the rule: the values that take it away."""


def relaxed_cases(case: Case) -> Iterator[tuple[str, Case]]:
    """Each with the words for what differs. They are not validated again."""
    for words, changes in _rules(case):
        if ids := list(changes):
            more = f" and {len(ids) - _MOST_NAMED} more" * (len(ids) > _MOST_NAMED)
            values = {path: value for own in changes.values() for path, value in own.items()}
            yield words.format(", ".join(ids[:_MOST_NAMED]) + more), with_values(case, values)


def _rules(case: Case) -> Iterator[tuple[str, _Changes]]:
    for words, lifted in _THERMAL_RULES.items():
        yield (
            f"without the {words} of {{}}",
            {
                unit.id: {("thermal_units", index, field): value for field, value in lifted.items()}
                for index, unit in enumerate(case.thermal_units)
                if any(
                    own != value for field, value in lifted.items() for own in values_of(getattr(unit, field))
                )
            },
        )
    peak_mw = max(map(abs, case.demand_mw))
    yield (
        "if the link {} could carry more",
        {
            link.id: {
                ("network", "links", index, field): sign * (_WIDER * most_mw + peak_mw)
                for field, sign in (("min_mw", -1), ("max_mw", 1))
                for most_mw in [max(map(abs, values_of(getattr(link, field))))]
            }
            for index, link in enumerate(case.network.links if case.network else [])
        },
    )
    plants = [(("psh_plants", index), plant) for index, plant in enumerate(case.psh_plants)]
    stores: list[tuple[str, Path, Store]] = [
        (plant.id, (*at, "reservoir"), plant.reservoir) for at, plant in plants
    ]
    stores += [(battery.id, ("batteries", index), battery) for index, battery in enumerate(case.batteries)]
    yield (
        "if {} started within its limits",
        {
            id: {(*at, "initial_mwh"): mwh}
            for id, at, own in stores
            if (mwh := nearest_start_mwh(own)) is not None
        },
    )
    for field in ("min_run_hours", "min_rest_hours"):
        yield (
            f"without the {field} of {{}}",
            {
                f"{plant.id}/{unit.id}": {(*at, "units", position, field): 0.0}
                for at, plant in plants
                for position, unit in enumerate(plant.units)
                if getattr(unit, field)
            },
        )
    yield (
        "if the reservoir below {} (flows_to) set no limit",
        {plant.id: {(*at, "flows_to"): None} for at, plant in plants if plant.flows_to},
    )
    for band, word in ((-1, "highest"), (0, "lowest")):
        yield (
            f"if {{}} always had the {word} head (head_bands)",
            {
                plant.id: {
                    (*at, "units"): units_by_band(plant.units, plant.head_bands)[band],
                    (*at, "head_bands"): [],
                }
                for at, plant in plants
                if plant.head_bands
            },
        )
    for name, field in (
        ("markets", "max_buy_mw"),
        ("markets", "max_sell_mw"),
        ("reserves", "response_minutes"),
    ):
        yield (
            f"without the {field} of {{}}",
            {
                member.id: {(name, index, field): None}
                for index, member in enumerate(getattr(case, name))
                if getattr(member, field) is not None
            },
        )
