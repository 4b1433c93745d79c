"""Generators as thermal units."""

from forebay.errors import CaseError

from ..draft import Draft
from .costs import Cost, cost_of
from .matrices import Record


def add_unit(id: str, gen: Record, gencost: Record | None, draft: Draft) -> bool:
    """Returns whether it is in the case."""
    is_on = gen["GEN_STATUS"] > 0
    if not is_on and not _could_run(gen, gencost):
        draft.note(
            "units that are out of service, and whose limits or costs are unusable, are left out",
            gen.row.line,
        )
        return False
    cost = _cost(gen, gencost)
    unit = {
        "id": id,
        "bus": gen.bus("GEN_BUS"),
        "min_mw": gen["PMIN"],
        "max_mw": gen["PMAX"],
        "cost": cost.fields,
        "initial": {"on": is_on},
        "must_run": is_on,
        "available": is_on,
    }
    pointer = draft.add("thermal_units", unit, gen.row.place)
    if gencost:
        unit |= {"startup_cost": gencost["STARTUP"], "shutdown_cost": gencost["SHUTDOWN"]}
        for field in ("cost", "startup_cost", "shutdown_cost"):
            draft.places[f"{pointer}/{field}"] = gencost.row.place
        if cost.unsupported:
            draft.cannot_hold(cost.unsupported, place=gencost.row.place, instead=cost.instead)
        if cost.warning:
            draft.note(cost.warning, gencost.row.line)
    return True


def _cost(gen: Record, gencost: Record | None) -> Cost:
    return cost_of(gencost, gen["PMIN"], gen["PMAX"]) if gencost else Cost({})


def _could_run(gen: Record, gencost: Record | None) -> bool:
    try:
        return gen["PMIN"] <= gen["PMAX"] and not _cost(gen, gencost).unsupported
    except CaseError:
        return False
