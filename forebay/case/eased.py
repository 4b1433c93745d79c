"""A case with one kind of rule taken away, to learn whether that rule leaves it without a schedule."""

from collections.abc import Iterator
from typing import Any

from .head import units_by_band
from .loose import Path
from .schema import Case
from .window import with_values

_MOST_NAMED = 3

_Changes = dict[str, dict[Path, Any]]
"""By the id of each that has the rule: the values that take it away."""


def eased_cases(case: Case) -> Iterator[tuple[str, Case]]:
    """Each with the words for what differs. They are not validated again."""
    for words, changes in _rules(case):
        if ids := list(changes):
            more = f" and {len(ids) - _MOST_NAMED} more" * (len(ids) > _MOST_NAMED)
            values = {path: value for own in changes.values() for path, value in own.items()}
            yield words.format(", ".join(ids[:_MOST_NAMED]) + more), with_values(case, values)


def _rules(case: Case) -> Iterator[tuple[str, _Changes]]:
    plants = [(("psh_plants", index), plant) for index, plant in enumerate(case.psh_plants)]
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
