"""The plants and findings of Li, Wu and Deng, "Variable aggregation-based formulations for pumped
storage hydro model in the day-ahead unit commitment problem"."""

import re
from dataclasses import dataclass
from typing import Any, Self

from ..errors import refusal

# Generating and pumping ranges in MW: the paper's identical unit, and its four mixed ones.
_SAME = (100, 200, 195, 205)
_MIXED = ((95, 195, 195, 205), (100, 200, 193, 208), (105, 205, 192, 204), (110, 210, 197, 210))
_RESERVOIR = {"min_mwh": 1000, "max_mwh": 3500, "initial_mwh": 2600, "final_mwh": 2600}
_LARGEST_PLANT_IN_PAPER = 4

# The published mean times, of which only ratios are shown, for each setting of (periods, thermal units).
_SETTINGS = ((24, 10), (24, 20), (36, 10), (36, 20))
_MEAN_TIMES = {
    "same1": {
        "standard-no-symmetry": (0.816, 2.946, 1.375, 14.892),
        "aggregated": (0.83, 2.866, 1.390, 14.732),
        "presolved": (0.776, 2.876, 1.373, 11.802),
        "standard": (0.820, 2.902, 1.393, 14.548),
    },
    "same2": {
        "standard-no-symmetry": (1.784, 4.006, 2.284, 8.408),
        "aggregated": (0.808, 3.390, 1.296, 7.402),
        "presolved": (1.010, 3.386, 1.670, 7.396),
        "standard": (1.090, 3.968, 1.702, 7.710),
    },
    "same3": {
        "standard-no-symmetry": (7.484, 13.284, 64.523, 364.825),
        "aggregated": (0.854, 3.462, 1.404, 7.910),
        "presolved": (0.884, 3.846, 2.282, 8.830),
        "standard": (1.376, 6.050, 11.098, 9.592),
    },
    "same4": {
        "standard-no-symmetry": (45.808, 41.760, 1165.650, 924.820),
        "aggregated": (0.790, 3.652, 1.528, 7.250),
        "presolved": (1.240, 4.866, 3.998, 9.500),
        "standard": (1.356, 6.648, 3.652, 13.296),
    },
    "mixed2": {"standard": (2.6, 3.5, 2.8, 8.4), "presolved": (0.9, 3.1, 1.7, 7.6)},
    "mixed3": {"standard": (4.7, 24.5, 23.2, 84.1), "presolved": (1.2, 3.8, 3.1, 11.2)},
    "mixed4": {"standard": (15.3, 206.7, 74.0, 28.1), "presolved": (1.1, 3.8, 3.3, 19.3)},
}
PAPER_PLANTS = tuple(_MEAN_TIMES)


@dataclass(frozen=True)
class PaperPlant:
    units: int
    mixed: bool
    lossy: bool
    """The paper's own efficiencies make a lossless plant; a lossy one has a 90% turbine."""

    @classmethod
    def named(cls, name: str) -> Self:
        match = re.fullmatch(r"(same|mixed)([1-9][0-9]?)(?:-(paper|lossy))?", name)
        if not match:
            raise refusal(
                f"unknown plant {name!r}; write, for example, same4, mixed3-lossy, congested or none"
            )
        return cls(units=int(match[2]), mixed=match[1] == "mixed", lossy=match[3] == "lossy")

    def __str__(self) -> str:
        return f"{'mixed' if self.mixed else 'same'}{self.units}-{'lossy' if self.lossy else 'paper'}"

    def document(self) -> dict[str, Any]:
        """Past the paper's four units, the mixed ones repeat and the reservoir grows in proportion."""
        designs = _MIXED if self.mixed else (_SAME,)
        drawn = 1 / 0.9 if self.lossy else 0.9
        fields = ("gen_min_mw", "gen_max_mw", "pump_min_mw", "pump_max_mw")
        units = [
            {"id": f"u{index + 1}", "pump_efficiency": 0.9, "drawn_per_mwh_generated": drawn}
            | dict(zip(fields, designs[index % len(designs)], strict=True))
            for index in range(self.units)
        ]
        scale = max(self.units / _LARGEST_PLANT_IN_PAPER, 1)
        reservoir = {name: mwh * scale for name, mwh in _RESERVOIR.items()}
        return {"id": "paper-plant", "reservoir": reservoir, "units": units}


def published_speed_up(plant: str, periods: int, thermal: int, contender: str, baseline: str) -> float | None:
    """The paper found `contender` this many times faster than `baseline`, if it compared them."""
    times = _MEAN_TIMES.get(plant.removesuffix("-paper"), {})
    if contender not in times or baseline not in times or (periods, thermal) not in _SETTINGS:
        return None
    setting = _SETTINGS.index((periods, thermal))
    return times[baseline][setting] / times[contender][setting]
