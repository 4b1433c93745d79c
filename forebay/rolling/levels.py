"""The level that a window has to leave in a reservoir or a battery."""

from typing import Any

from .spans import Span
from .stores import Store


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
    """For a diagnosis, in which this floor goes by the name of a final level."""
    floor = store.corridor[0][span.stop - 1]
    if span.stop == len(store.lowest) or floor <= store.lowest[span.stop - 1]:
        return None
    return (
        f"{store.id} has to end this window with {floor:.6g} MWh or more, "
        "or its later limits and its final level are out of reach"
    )
