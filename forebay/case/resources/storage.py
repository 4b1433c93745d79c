"""The rules on a stored level, which reservoirs and batteries share."""

from collections.abc import Iterator
from typing import Protocol

from ..kind import Doubt
from ..raw import Node, Problem, ordered
from ..values import values_of


class Store(Protocol):
    min_mwh: float | list[float]
    max_mwh: float | list[float]
    final_mwh: float | None
    final_min_mwh: float | None
    final_value_per_mwh: float | None

    @property
    def initial_mwh(self) -> float | None: ...


def level_contradictions(store: Node, noun: str = "reservoir") -> Iterator[Problem]:
    disorder = list(ordered(store, "min_mwh", "max_mwh"))
    yield from disorder
    for name in ("final_min_mwh", "final_value_per_mwh"):
        if store["final_mwh"].given and store[name].given:
            yield store[name].problem("cannot be combined with final_mwh, which fixes the final level")
    limits = list(store["min_mwh"].alongside(store["max_mwh"]))
    lows = [low.number or 0 for low, _ in limits if low.number is not None or not low.given]
    highs = [high.number for _, high in limits if high.number is not None]
    if disorder or not lows or not highs:
        return
    spans = {"final_mwh": (lows[-1], highs[-1]), "final_min_mwh": (0, highs[-1])}
    for name, (lowest, highest) in spans.items():
        level = store[name].number
        if level is not None and not lowest <= level <= highest:
            yield store[name].problem(
                f"{level:.10g} MWh is outside the {noun}'s limits, {lowest:.10g} to {highest:.10g} MWh"
            )


def nearest_start_mwh(store: Store) -> float | None:
    """For a store that starts outside the limits of period 0, the nearest level within them."""
    lowest, highest, level = values_of(store.min_mwh)[0], values_of(store.max_mwh)[0], store.initial_mwh
    return None if level is None or lowest <= level <= highest else min(max(level, lowest), highest)


def level_doubts(store: Store, content: str) -> Iterator[Doubt]:
    if (limit := nearest_start_mwh(store)) is not None:
        side = "below min_mwh" if (store.initial_mwh or 0) < limit else "above max_mwh"
        yield (
            ("initial_mwh",),
            f"the initial level ({store.initial_mwh:.10g} MWh) is {side} ({limit:.10g}); "
            "it is taken as given, and the limits hold from the end of period 0",
        )
    if (store.final_mwh, store.final_min_mwh, store.final_value_per_mwh) == (None, None, None):
        if (store.initial_mwh or 0) > values_of(store.min_mwh)[-1]:
            yield (
                (),
                f"the final level is free, so the stored {content} costs nothing and will be used up; "
                "set final_mwh, final_min_mwh or final_value_per_mwh to keep some",
            )
    elif (store.final_value_per_mwh or 0) < 0:
        yield ("final_value_per_mwh",), f"a negative value pays for getting rid of the stored {content}"
