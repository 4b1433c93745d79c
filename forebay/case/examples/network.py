"""A meshed network for an example case: secure against any outage of a line, but not in merit order."""

import math
from random import Random
from typing import Any

import numpy as np

from forebay.arrays import Floats

# The limits come from dense shift factors.
MOST_BUSES = 2000
_BUSES_PER_CHORD = 3
_LINES_PER_BOTTLENECK = 25
# A bottleneck carries the safe dispatch, and this share of what the merit order would add.
_BOTTLENECK_SHARE = 0.25
_MARGIN = 1.2
_DAY_HOURS = 24


def with_network(document: dict[str, Any], bus_count: int, random: Random) -> dict[str, Any]:
    """The cheapest units stand at one side of a ring, and the plant among the load at the other."""
    ids = [f"b{number}" for number in range(1, bus_count + 1)]
    remote = math.ceil(bus_count / 3)
    weights = [random.uniform(0.5, 1.5) * (0.3 if bus < remote else 1) for bus in range(bus_count)]
    shares = [round(weight / sum(weights), 10) for weight in weights]
    units = sorted(document["thermal_units"], key=lambda unit: unit["cost"]["linear"])
    sites = [
        random.randrange(remote) if 3 * rank < len(units) else random.randrange(remote, bus_count)
        for rank in range(len(units))
    ]
    demand_mw = np.array(document["demand_mw"])
    # Flows grow with the demand, so the first day and the peak stand for all periods.
    demand_mw = np.append(demand_mw[:_DAY_HOURS], demand_mw.max())
    safe_mw, merit_mw = (-np.outer(shares, demand_mw) for _ in range(2))
    if units:
        np.add.at(safe_mw, sites, _safe_dispatch_mw(units, demand_mw))
        np.add.at(merit_mw, sites, _merit_dispatch_mw(units, demand_mw))
    else:
        safe_mw[0] += demand_mw
        merit_mw[0] += demand_mw
    for unit, site in zip(units, sites, strict=True):
        unit["bus"] = ids[site]
    for wind in document.get("renewable_units", []):
        wind["bus"] = ids[0]
    for plant in document["psh_plants"]:
        plant["bus"] = ids[(remote + bus_count) // 2]
    plant_mw = sum(unit["gen_max_mw"] for plant in document["psh_plants"] for unit in plant["units"])
    ends = _ring_with_chords(bus_count, random)
    reactances = [round(random.uniform(0.02, 0.12), 4) for _ in ends]
    limits = _limits_mw(_Flows(ends, reactances, bus_count), safe_mw, merit_mw, plant_mw)
    lines = [
        {"id": f"l{index + 1}", "from_bus": ids[start], "to_bus": ids[end], "reactance_pu": reactances[index]}
        | limits[index]
        for index, (start, end) in enumerate(ends)
    ]
    buses = [{"id": id, "demand_share": share} for id, share in zip(ids, shares, strict=True)]
    network = {"buses": buses, "lines": lines, "contingencies": "all"}
    return document | {"name": f"{document['name']}, {bus_count} buses", "network": network}


def _ring_with_chords(bus_count: int, random: Random) -> list[tuple[int, int]]:
    """No single outage splits a ring."""
    ring = [(bus, (bus + 1) % bus_count) for bus in range(bus_count)]
    starts = range(0, bus_count, _BUSES_PER_CHORD) if bus_count > 3 else ()
    return ring + [(bus, (bus + random.randint(2, bus_count // 2)) % bus_count) for bus in starts]


def _safe_dispatch_mw(units: list[dict[str, Any]], demand_mw: Floats) -> Floats:
    """By unit and period. It keeps every rule: units start at their minimum, then run equally loaded."""
    max_mw, min_mw = (np.array([unit[name] for unit in units], dtype=float) for name in ("max_mw", "min_mw"))
    was_on = np.array([unit["initial"]["on"] for unit in units])
    dispatch_mw = np.outer(max_mw / max_mw.sum(), demand_mw)
    loading = (demand_mw[0] - min_mw[~was_on].sum()) / max_mw[was_on].sum()
    dispatch_mw[:, 0] = np.where(was_on, loading * max_mw, min_mw)
    return dispatch_mw


def _merit_dispatch_mw(units: list[dict[str, Any]], demand_mw: Floats) -> Floats:
    """`units` are sorted by cost."""
    max_mw = np.array([[unit["max_mw"]] for unit in units], dtype=float)
    left_mw: Floats = demand_mw - (max_mw.cumsum(axis=0) - max_mw)
    return left_mw.clip(0, max_mw)


class _Flows:
    def __init__(self, ends: list[tuple[int, int]], reactances: list[float], bus_count: int) -> None:
        incidence = np.zeros((len(ends), bus_count))
        for row, (start, end) in zip(incidence, ends, strict=True):
            row[start], row[end] = 1, -1
        weighted = incidence[:, 1:] / np.array(reactances)[:, None]
        self._by_injection = np.linalg.solve(incidence[:, 1:].T @ weighted, weighted.T).T
        by_transfer = self._by_injection @ incidence[:, 1:].T
        self._by_outage = by_transfer / (1 - by_transfer.diagonal())
        np.fill_diagonal(self._by_outage, -1)

    def largest_mw(self, injections_mw: Floats) -> tuple[Floats, Floats]:
        """By line: with all lines in service, and with at most one out."""
        flows_mw = self._by_injection @ injections_mw[1:]
        intact_mw = np.abs(flows_mw).max(axis=1)
        after_mw = [np.abs(mw[:, None] + self._by_outage * mw).max(axis=1) for mw in flows_mw.T]
        return intact_mw, np.max([intact_mw, *after_mw], axis=0)


def _limits_mw(flows: _Flows, safe_mw: Floats, merit_mw: Floats, plant_mw: float) -> list[dict[str, int]]:
    (intact_mw, needed_mw), (_, wanted_mw) = flows.largest_mw(safe_mw), flows.largest_mw(merit_mw)
    emergency_mw = _MARGIN * (np.maximum(needed_mw, wanted_mw) + plant_mw)
    # Rounded, so that a tie falls the same way on every machine.
    extra_mw = np.maximum(wanted_mw - needed_mw, 0).round(3)
    tight = np.argsort(-extra_mw, kind="stable")[: math.ceil(len(extra_mw) / _LINES_PER_BOTTLENECK)]
    emergency_mw[tight] = needed_mw[tight] + _BOTTLENECK_SHARE * extra_mw[tight]
    normal_mw = np.maximum(intact_mw, emergency_mw / _MARGIN)
    return [
        {"limit_mw": round(normal) + 1, "emergency_limit_mw": round(emergency) + 1}
        for normal, emergency in zip(normal_mw.tolist(), emergency_mw.tolist(), strict=True)
    ]
