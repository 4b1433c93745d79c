"""The transmission network, as a case states it."""

from collections.abc import Iterator
from itertools import chain
from statistics import median_high
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import Discriminator, Field, Tag

from forebay.arrays import Floats

from ..kind import Doubt, Rule
from ..raw import Node, Problem, duplicate_ids, ordered
from ..resources.kinds import RESOURCES
from ..values import LIST, ONE, POWER, Id, Mw, NetMw, Number, Part, Penalty, Series, not_boolean, values_of
from .outages import skipped_outages

if TYPE_CHECKING:
    from ..schema import Case

# Buses, lines, links or outages, times periods. A result holds a few numbers for each.
MOST_CELLS = 10_000_000
# Between the total demand and the buses' sum, as a share of them.
_NO_MISMATCH = 1e-6
# Up to the first share it is always rounding, and beyond the second never.
_ROUNDING = (1e-3, 1e-2)
# Against the typical one. Below it, flows lose the digits that the verifier asks for.
_LEAST_REACTANCE = 1e-8


class Bus(Part):
    """With neither kind of demand, it has no load."""

    id: Id
    demand_mw: Series[NetMw] | None = None
    demand_share: Number | None = None
    """Of the case's demand_mw."""


class Line(Part):
    """A line or transformer. Its flow from from_bus is base_mva × (θ_from − θ_to − shift) / reactance_pu."""

    id: Id
    from_bus: Id
    to_bus: Id
    reactance_pu: Number
    """The flow from `from_bus` is `base_mva` × (θ_from − θ_to − shift) / `reactance_pu`. It may be negative.
    Zero is refused, as is one under 10⁻⁸ of the median, and so are reactances that cancel and leave the flows
    undetermined."""
    limit_mw: Series[Mw] | None = None
    """It holds either way."""
    emergency_limit_mw: Series[Mw] | None = None
    """It holds after an outage. Left out: `limit_mw`."""
    phase_shift_deg: Annotated[float, Field(ge=-360, le=360), not_boolean] = 0.0
    available: Series[bool] = True
    """False takes the line out."""
    overload_per_mwh: Penalty | None = None
    """Paid once a period, on the worst excess before or after any outage. Left out: the limits are hard."""


class Link(Part):
    """A controllable flow without losses: HVDC, or a border between zones. It is positive from from_bus."""

    id: Id
    from_bus: Id
    to_bus: Id
    min_mw: Series[NetMw]
    max_mw: Series[NetMw]


class Contingency(Part):
    id: Id
    lines: list[Id] = Field(min_length=1)
    """They fail together."""


class Network(Part):
    """Lossless DC power flow."""

    base_mva: Annotated[float, Field(gt=0, le=1e9), not_boolean, POWER] = 100.0
    """The base of the reactances."""
    buses: list[Bus] = Field(min_length=1)
    """`demand_mw` is a series, and `demand_share` a share of the case's `demand_mw`. With neither, a bus has
    no load."""
    lines: list[Line] = []
    """Lines and transformers. Parallel ones stay apart."""
    links: list[Link] = []
    """Controllable flows, for HVDC or the borders of zones. The limits are series."""
    contingencies: Annotated[
        Annotated[Literal["all"], Tag(ONE)] | Annotated[list[Contingency], Tag(LIST)],
        Discriminator(lambda value: ONE if isinstance(value, str) else LIST),
    ] = []
    """Outages that the schedule must survive as it is: `"all"` for every single line, under its own id, or a
    list of `{id, lines}` that fail together."""

    @property
    def outages(self) -> list[Contingency]:
        if isinstance(self.contingencies, list):
            return self.contingencies
        return [Contingency.model_construct(id=line.id, lines=[line.id]) for line in self.lines]


def bus_demand_mw(network: Network, demand_mw: list[float]) -> Floats:
    """By bus and period."""
    table = np.outer([bus.demand_share or 0 for bus in network.buses], demand_mw).astype(float)
    for row, bus in zip(table, network.buses, strict=True):
        if bus.demand_mw is not None:
            row[:] = bus.demand_mw
    return table


def settle_demand(case: "Case", was_given: bool) -> Iterator[Problem]:
    """Fill in the case's demand from its buses', or hold the two together."""
    if case.network is None:
        return
    if not was_given and any(bus.demand_share for bus in case.network.buses):
        yield ("demand_mw",), "is required when a bus has a demand_share"
        return
    by_bus = bus_demand_mw(case.network, case.demand_mw)
    total = by_bus.sum(axis=0)
    sum_mw = [float(f"{mw:.15g}") for mw in total]
    if not was_given:
        case.demand_mw = sum_mw
        return
    apart_mw, size_mw = np.abs(total - case.demand_mw), np.abs(by_bus).sum(axis=0)
    if (apart_mw <= _NO_MISMATCH * size_mw).all():
        return
    allowed_mw = np.clip(
        _rounding_mw(case.network, case.demand_mw),
        *np.outer(_ROUNDING, np.maximum(size_mw, np.abs(case.demand_mw))),
    )
    is_mismatch = apart_mw > allowed_mw * (1 + _NO_MISMATCH)
    period = int((is_mismatch if is_mismatch.any() else apart_mw).argmax())
    words = f"is {case.demand_mw[period]:.10g} MW, but the buses' demands add up to {total[period]:.10g}"
    if is_mismatch.any():
        advice = "give each bus its demand_share, or its own demand_mw and leave this one out"
        yield ("demand_mw", period), f"{words}; {advice}"
        return
    warning = f"demand_mw in period {period} {words}; as that is rounding, the buses' sum is taken throughout"
    case.import_warnings = [*case.import_warnings, warning]
    case.network = case.network.model_copy(update={"buses": _with_same_demand(case.network.buses, by_bus)})
    case.demand_mw = sum_mw


def _rounding_mw(network: Network, total_mw: list[float]) -> Floats:
    """By period: how far the digits that were typed could put the total and the buses' sum apart."""
    own = [values_of(bus.demand_mw) for bus in network.buses if bus.demand_mw]
    shares = [bus.demand_share for bus in network.buses if bus.demand_share]
    of_shares = len(shares) * _half_a_digit(shares) * np.abs(total_mw)
    return np.asarray(of_shares + len(own) * _half_a_digit([*chain(*own)]) + _half_a_digit(total_mw))


def _half_a_digit(typed: list[float]) -> float:
    """In the last decimal place that any of them uses."""
    values = np.array(typed, dtype=float)
    return next((10.0**-places / 2 for places in range(7) if (values.round(places) == values).all()), 0)


def _with_same_demand(buses: list[Bus], by_bus: Floats) -> list[Bus]:
    """Once the total has become their sum, of which the old shares would give another demand."""
    only_shares, whole = not any(bus.demand_mw for bus in buses), sum(bus.demand_share or 0 for bus in buses)
    return [
        bus.model_copy(
            update={"demand_share": bus.demand_share / whole}
            if only_shares and whole
            else {"demand_share": None, "demand_mw": mw.tolist()}
        )
        if bus.demand_share
        else bus
        for bus, mw in zip(buses, by_bus, strict=True)
    ]


def _contradictions(case: Node) -> Iterator[Problem]:
    network = case["network"]
    if not isinstance(network.value, dict):
        return
    bus_ids, line_ids = ({str(item["id"].value) for item in network[name]} for name in ("buses", "lines"))

    reactances = [abs(line["reactance_pu"].number or 0) for line in network["lines"]]
    least_reactance = _LEAST_REACTANCE * median_high(reactances or [0])

    def unknown_bus(bus: Node) -> Iterator[Problem]:
        if isinstance(bus.value, str) and bus.value not in bus_ids:
            yield bus.problem(f"{bus.value!r} is not the id of a bus")

    for name in ("buses", "lines", "links", "contingencies"):
        yield from duplicate_ids(network[name])
    for bus in network["buses"]:
        if bus["demand_mw"].given and bus["demand_share"].given:
            yield bus["demand_share"].problem("cannot be combined with demand_mw")
    for member in (member for resource in RESOURCES for member in case[resource.field]):
        yield from unknown_bus(member["bus"])
        if isinstance(member.value, dict) and not member["bus"].given and len(bus_ids) > 1:
            yield member["bus"].problem("is required, as the case has a network")
    for branch in (*network["lines"], *network["links"]):
        start, end = branch["from_bus"], branch["to_bus"]
        yield from (*unknown_bus(start), *unknown_bus(end), *ordered(branch, "min_mw", "max_mw"))
        if start.given and start.value == end.value:
            yield end.problem("is the same as from_bus")
        if (reactance := branch["reactance_pu"].number) is not None and abs(reactance) <= least_reactance:
            yield branch["reactance_pu"].problem(
                f"line {branch['id'].value!r} has no reactance, or next to none; "
                "merge its two buses, or give it 1e-5"
            )
    for line in (line for outage in network["contingencies"] for line in outage["lines"]):
        if isinstance(line.value, str) and line.value not in line_ids:
            yield line.problem(f"{line.value!r} is not the id of a line")


def too_large(case: Node, periods: int) -> Iterator[Problem]:
    """Before anything is laid out by period."""
    for name in ("buses", "lines", "links", "contingencies"):
        items = case["network"][name]
        if isinstance(items.value, list) and len(items.value) * periods > MOST_CELLS:
            yield items.problem(
                f"{len(items.value):,} {name} × {periods:,} periods is more than the limit of {MOST_CELLS:,}"
            )


def _doubts(case: "Case") -> Iterator[Doubt]:
    network = case.network
    if network is None:
        if any(member.bus for resource in RESOURCES for member in resource.members(case)):
            yield (), "resources name their buses, but the case has no network, so all are on one bus"
        return
    if skipped := skipped_outages(network, case.periods):
        listed = ", ".join(skipped[:10]) + ", ..." * (len(skipped) > 10)
        yield (
            ("network", "contingencies"),
            f"outages that would split the network are skipped, in the periods when they would "
            f"({len(skipped):,}): {listed}",
        )
    for index, line in enumerate(network.lines):
        if line.limit_mw is not None and not any(values_of(line.limit_mw)):
            yield (
                ("network", "lines", index, "limit_mw"),
                f"{line.id}: a limit of 0 allows no flow; leave it out for none",
            )
        elif (
            line.emergency_limit_mw is not None and np.less(line.emergency_limit_mw, line.limit_mw or 0).any()
        ):
            yield ("network", "lines", index, "emergency_limit_mw"), f"{line.id}: it is below limit_mw"


NETWORK = Rule("network", _contradictions, _doubts)
