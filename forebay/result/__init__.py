"""What is answered: one file for each resource and rule."""

from .batteries import BatterySchedule, BatteryState
from .bids import BidSchedule
from .constraints import ConstraintSchedule
from .extension import ExtensionSchedule, Labelled
from .markets import MarketSchedule
from .money import Account, CostBreakdown, CostItem, Prices, Settlement
from .network import BindingLimit, BusMiss, LineSchedule, LinkSchedule
from .psh import PlantSchedule, PlantState, PshUnitSchedule, PshUnitState
from .reasons import Reason
from .renewables import RenewableSchedule
from .reserves import ReserveAward, ReserveSchedule
from .schema import FinalState, Opening, Progress, Result, Stats, Status, StepStats, Window
from .thermal import ThermalSchedule, ThermalState

__all__ = [
    "Account",
    "BatterySchedule",
    "BatteryState",
    "BidSchedule",
    "BindingLimit",
    "BusMiss",
    "ConstraintSchedule",
    "CostBreakdown",
    "CostItem",
    "ExtensionSchedule",
    "FinalState",
    "Labelled",
    "LineSchedule",
    "LinkSchedule",
    "MarketSchedule",
    "Opening",
    "PlantSchedule",
    "PlantState",
    "Prices",
    "Progress",
    "PshUnitSchedule",
    "PshUnitState",
    "Reason",
    "RenewableSchedule",
    "ReserveAward",
    "ReserveSchedule",
    "Result",
    "Settlement",
    "Stats",
    "Status",
    "StepStats",
    "ThermalSchedule",
    "ThermalState",
    "Window",
]
