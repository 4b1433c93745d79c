"""What a varied case is made from."""

from dataclasses import dataclass
from random import Random
from typing import Literal

_DAY_MINUTES = 1440


@dataclass(frozen=True)
class Recipe:
    seed: str
    thermal: int
    period_minutes: int = 60
    days: int = 1
    ramps: Literal["none", "some", "all", "slow"] = "none"
    """With `all` come start and stop limits. `slow` units take hours to load, and start at their minimum."""
    costs: Literal["quadratic", "piecewise", "both"] = "quadratic"
    start_tiers: bool = False
    twins: bool = False
    """Stations of one to four identical units."""
    kinds: int | None = None
    """The whole fleet is copies of so many units, and only just covers the peak and its reserve."""
    reserve_share: float = 0
    """The reserve is this share of the demand."""
    wind_share: float = 0
    """The wind's capacity is this share of the peak demand."""
    plants: Literal["none", "identical", "mixed"] = "none"
    """The units of a plant are alike or not. All pump at a fixed speed."""
    plant_start_costs: bool = True

    @property
    def periods(self) -> int:
        return self.days * _DAY_MINUTES // self.period_minutes

    @property
    def period_hours(self) -> float:
        return self.period_minutes / 60

    def random(self, part: str) -> Random:
        """Each part has its own stream, so that a longer horizon keeps the fleet, and the reverse."""
        return Random(f"{self.seed} {part}")

    def __str__(self) -> str:
        starts = "with" if self.plant_start_costs else "without"
        traits = (
            f"{self.thermal} units" + (f" of {self.kinds} kinds" if self.kinds else ""),
            f"{self.periods} periods of {self.period_minutes} minutes",
            f"ramps {self.ramps}",
            f"costs {self.costs}",
            self.start_tiers and "start tiers",
            self.twins and "twins",
            self.reserve_share and f"{self.reserve_share:.0%} reserve",
            self.wind_share and f"{self.wind_share:.0%} wind",
            self.plants != "none" and f"plants of {self.plants} units {starts} start costs",
        )
        return f"{self.seed}: {', '.join(str(trait) for trait in traits if trait)}"
