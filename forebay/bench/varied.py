"""Seeded cases in the shapes that users bring. Each is built around a schedule, so it is feasible."""

from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np

from ..arrays import Flags
from ..case import Case, parse_case
from .recipe import Recipe
from .varied_fleet import Station, plants, stations
from .varied_series import load_shares, wind_shares
from .witness import Witness, witness

_PEAK_SHARE_OF_CAPACITY = (0.72, 0.86)
_PEAK_SHARE_WITH_KINDS = (0.87, 0.89)
# Over a short period, ramps can leave the fleet less reserve than its share of the demand.
_MOST_RESERVE_OF_HEADROOM = 0.9


@dataclass(frozen=True)
class Varied:
    case: Case
    witness: Witness
    """The witness has a row for each thermal unit. It leaves the plants idle and the wind unused."""


def varied(recipe: Recipe) -> Varied:
    """The same recipe always gives the same case. Demand and reserve are hard."""
    fleet, random = stations(recipe), recipe.random("system")
    counts = np.array([station.count for station in fleet])
    peak_share = random.uniform(*(_PEAK_SHARE_WITH_KINDS if recipe.kinds else _PEAK_SHARE_OF_CAPACITY))
    peak_mw = peak_share * sum(station.count * station.unit["max_mw"] for station in fleet)
    known = witness(fleet, peak_mw * load_shares(recipe), recipe.reserve_share, recipe.period_hours)

    units = []
    for station, on, mw in zip(fleet, known.on, known.mw, strict=True):
        unit = station.unit | {"initial": _initial_state(random, station, on, mw[0], recipe.period_hours)}
        suffixes = [f"-{copy + 1}" for copy in range(station.count)] if station.count > 1 else [""]
        units += [unit | {"id": station.unit["id"] + suffix} for suffix in suffixes]
    document: dict[str, Any] = {
        "name": str(recipe),
        "period_minutes": recipe.period_minutes,
        "demand_mw": known.demand_mw.tolist(),
        "thermal_units": units,
        "psh_plants": plants(recipe, peak_mw),
    }
    if recipe.reserve_share:
        most_mw = _MOST_RESERVE_OF_HEADROOM * (counts @ known.headroom_mw)
        required_mw = np.minimum(recipe.reserve_share * known.demand_mw, most_mw)
        document["reserves"] = [{"id": "spinning", "requirement_mw": required_mw.round(2).tolist()}]
    if recipe.wind_share:
        offer_mw = recipe.wind_share * peak_mw * wind_shares(recipe)
        document["renewable_units"] = [{"id": "wind", "max_mw": offer_mw.round(1).tolist()}]
    rows = np.arange(len(fleet)).repeat(counts)
    by_unit = Witness(known.on[rows], known.mw[rows], known.headroom_mw[rows], known.demand_mw)
    return Varied(parse_case(document), by_unit)


def _initial_state(
    random: Random, station: Station, on: Flags, first_mw: float, period_hours: float
) -> dict[str, Any]:
    """A unit begins as in the witness's first period, and for long enough to allow its first change."""
    is_on = bool(on[0])
    kept_hours = period_hours * np.argmax(np.append(on, not is_on) != is_on)
    owed_hours = station.unit["min_up_hours" if is_on else "min_down_hours"] - kept_hours
    state = {"on": is_on, "hours": max(random.randint(1, 24 if is_on else 12), int(np.ceil(owed_hours)))}
    return state | {"mw": float(first_mw)} if is_on else state
