"""A case with one kind of rule taken away, to learn whether that rule leaves it without a schedule."""

from collections.abc import Iterable, Iterator
from typing import Any

from ..raw import Node, Path
from ..resources.head import units_by_band
from ..resources.storage import nearest_start_mwh
from ..rules.network import Link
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

_Changes = list[tuple[Node, dict[str, Any]]]
"""Each part that has a rule, with the values that take it away."""


def relaxed_cases(case: Case) -> Iterator[tuple[str, Case]]:
    """Each with the words for what differs. They are not validated again."""
    for words, changes in _rules(case):
        if ids := list(dict.fromkeys(_name(case, part.path) for part, _ in changes)):
            more = f" and {len(ids) - _MOST_NAMED} more" * (len(ids) > _MOST_NAMED)
            values = {(*part.path, field): value for part, own in changes for field, value in own.items()}
            yield words.format(", ".join(ids[:_MOST_NAMED]) + more), with_values(case, values)


def _rules(case: Case) -> Iterator[tuple[str, _Changes]]:
    root = Node(case)
    plants, links = root["psh_plants"], root["network"]["links"]
    units = [unit for plant in plants for unit in plant["units"]]
    stores = [*(plant["reservoir"] for plant in plants), *root["batteries"]]

    for words, lifted in _THERMAL_RULES.items():
        yield f"without the {words} of {{}}", _lift(root["thermal_units"], lifted)
    yield "if the link {} could carry more", [(link, _wider(link.value, case)) for link in links]
    starts = [(store, nearest_start_mwh(store.value)) for store in stores]
    outside = [(store, {"initial_mwh": mwh}) for store, mwh in starts if mwh is not None]
    yield "if {} started within its limits", outside
    for field in ("min_run_hours", "min_rest_hours"):
        yield f"without the {field} of {{}}", _lift(units, {field: 0.0})
    yield "if the reservoir below {} (flows_to) set no limit", _lift(plants, {"flows_to": None})
    for band, word in ((-1, "highest"), (0, "lowest")):
        in_one_band = [
            (plant, {"units": units_by_band(plant["units"].value, bands)[band], "head_bands": []})
            for plant in plants
            if (bands := plant["head_bands"].value)
        ]
        yield f"if {{}} always had the {word} head (head_bands)", in_one_band
    for field in ("max_buy_mw", "max_sell_mw"):
        yield f"without the {field} of {{}}", _lift(root["markets"], {field: None})
    yield "without the response_minutes of {}", _lift(root["reserves"], {"response_minutes": None})


def _lift(parts: Iterable[Node], lifted: dict[str, Any]) -> _Changes:
    """A part that has these values already does not have the rule."""
    return [
        (part, lifted)
        for part in parts
        if any(own != value for field, value in lifted.items() for own in values_of(part[field].value))
    ]


def _wider(link: Link, case: Case) -> dict[str, float]:
    peak_mw = max(map(abs, case.demand_mw))
    back_mw, forth_mw = (max(map(abs, values_of(limit))) for limit in (link.min_mw, link.max_mw))
    return {"min_mw": -(_WIDER * back_mw + peak_mw), "max_mw": _WIDER * forth_mw + peak_mw}


def _name(case: Case, path: Path) -> str:
    """The ids along a path, as in plant/unit."""
    part: Any = case
    ids = []
    for key in path:
        part = part[key] if isinstance(key, int) else getattr(part, key)
        ids.append(getattr(part, "id", ""))
    return "/".join(filter(None, ids))
