"""The power that each kind of resource gives to the system or takes from it."""

from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import numpy as np

from forebay.arrays import Floats
from forebay.case import Case
from forebay.result import Result

from ..labels import title
from ..precision import Precision
from .members import kinds_in, total

THERMAL, RENEWABLE, SHORTFALL = "#c9782a", "#5cae6e", "#d6283b"
GEN, PUMP = "#1668b8", "#7fd0e0"
DISCHARGE, CHARGE, SERVED = "#6f42b5", "#c9b3ec", "#d9679d"
BOUGHT, SOLD = "#56657a", "#bcc7d6"
_SPARE_COLOURS = ("#12908e", "#9a9a2c", "#8a5a44")


class _Look(NamedTuple):
    label: str
    colour: str
    legend: str = ""
    """A longer label, for where there is room."""


# By kind and series. Any other is shown under its own name, in a spare colour.
_LOOKS = {
    ("thermal", "mw"): _Look("Thermal", THERMAL),
    ("renewable", "mw"): _Look("Renewable", RENEWABLE, "Renewables"),
    ("psh_plant", "gen_mw"): _Look("PSH gen", GEN, "PSH generating"),
    ("psh_plant", "pump_mw"): _Look("PSH pump", PUMP, "PSH pumping"),
    ("battery", "discharge_mw"): _Look("Battery discharge", DISCHARGE),
    ("battery", "charge_mw"): _Look("Battery charge", CHARGE),
    ("demand_bid", "mw"): _Look("Bids served", SERVED),
    ("market", "buy_mw"): _Look("Bought", BOUGHT),
    ("market", "sell_mw"): _Look("Sold", SOLD),
}


@dataclass(frozen=True)
class Flow:
    field: str
    """The result's field that it sums."""
    label: str
    colour: str
    mw: Floats
    takes: bool = False
    legend: str = ""

    @property
    def supplied_mw(self) -> Floats:
        return -self.mw if self.takes else self.mw


def system_flows(case: Case, result: Result, precision: Precision) -> list[Flow]:
    """The flows that are not nil. What they supply adds up to the demand."""
    flows, spare_colours = [], cycle(_SPARE_COLOURS)
    for kind in kinds_in(case):
        schedules = kind.members(result)
        for name, sign in schedules[0].power_signs.items():
            own_name = title(f"{kind.field}_{name}".removesuffix("_mw"))
            look = _LOOKS.get((kind.kind, name)) or _Look(own_name, next(spare_colours))
            mw = total((getattr(schedule, name) for schedule in schedules), case.periods)
            flows.append(Flow(kind.field, look.label, look.colour, mw, sign < 0, look.legend))
    flows += [
        Flow("shortfall_mw", "Shortfall", SHORTFALL, total([result.shortfall_mw], case.periods)),
        Flow("surplus_mw", "Surplus", "#8d99a6", total([result.surplus_mw], case.periods), takes=True),
    ]
    return [flow for flow in flows if np.abs(flow.mw).max() > precision.negligible_mw]
