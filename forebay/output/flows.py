"""The power that each kind of resource gives to the system or takes from it."""

from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..case import Case
from ..result import Result
from .figures import total
from .kinds import kinds_in, series_of
from .labels import title
from .precision import Precision

THERMAL, RENEWABLE, SHORTFALL = "#c9782a", "#5cae6e", "#d6283b"
GEN, PUMP = "#1668b8", "#7fd0e0"
DISCHARGE, CHARGE, SERVED = "#6f42b5", "#c9b3ec", "#d9679d"
BOUGHT, SOLD = "#56657a", "#bcc7d6"
_SPARE_COLOURS = ("#12908e", "#9a9a2c", "#8a5a44")


class _Look(NamedTuple):
    series: str
    label: str
    colour: str
    takes: bool = False
    legend: str = ""
    """A longer label, for where there is room."""


# A kind that is not listed shows its `mw` as supply, under its own name.
_LOOKS = {
    "thermal_units": [_Look("mw", "Thermal", THERMAL)],
    "renewable_units": [_Look("mw", "Renewable", RENEWABLE, legend="Renewables")],
    "psh_plants": [
        _Look("gen_mw", "PSH gen", GEN, legend="PSH generating"),
        _Look("pump_mw", "PSH pump", PUMP, takes=True, legend="PSH pumping"),
    ],
    "batteries": [
        _Look("discharge_mw", "Battery discharge", DISCHARGE),
        _Look("charge_mw", "Battery charge", CHARGE, takes=True),
    ],
    "demand_bids": [_Look("mw", "Bids served", SERVED, takes=True)],
    "markets": [_Look("buy_mw", "Bought", BOUGHT), _Look("sell_mw", "Sold", SOLD, takes=True)],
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
    """Those that are not nil. What they supply adds up to the demand."""
    flows, spare_colours = [], cycle(_SPARE_COLOURS)
    for kind in kinds_in(case):
        members = [series_of(schedule) for schedule in kind.members(result)]
        for look in _LOOKS.get(kind.field) or [_Look("mw", title(kind.field), next(spare_colours))]:
            mw = total((member.get(look.series, []) for member in members), case.periods)
            flows.append(Flow(kind.field, look.label, look.colour, mw, look.takes, look.legend))
    flows += [
        Flow("shortfall_mw", "Shortfall", SHORTFALL, total([result.shortfall_mw], case.periods)),
        Flow("surplus_mw", "Surplus", "#8d99a6", total([result.surplus_mw], case.periods), takes=True),
    ]
    return [flow for flow in flows if np.abs(flow.mw).max() > precision.negligible_mw]
