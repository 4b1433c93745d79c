"""The RCUC `.mod` files of Frangioni and Gentile's generator, as published in OR-Library."""

import math
from dataclasses import dataclass, field
from typing import Any

from ..errors import CaseError, refusal
from .draft import Draft, Format
from .source import Source

_KEYWORDS = (
    *("ProblemNum", "HorizonLen", "NumThermal", "NumHydro", "NumCascade"),
    *("LoadCurve", "MinSystemCapacity", "MaxSystemCapacity", "MaxThermalCapacity", "Loads"),
    *("SpinningReserve", "ThermalSection", "HydroSection", "HydroCascadeSection"),
)
_RAMPS = "RampConstraints"
_THERMAL_ROW_LENGTH = 16


@dataclass
class _Line:
    place: str
    words: list[str]

    def fault(self, message: str) -> CaseError:
        return refusal(f"{self.place}: {message}")

    def numbers(self, count: int | None = None, *, skip: int = 0) -> list[float]:
        words = self.words[skip:]
        if count is not None and len(words) != count:
            raise self.fault(f"expected {count} numbers but found {len(words)}")
        numbers = []
        for word in words:
            try:
                numbers.append(float(word))
            except ValueError:
                raise self.fault(f"{word[:40]!r} is not a number") from None
            if not math.isfinite(numbers[-1]):
                raise self.fault(f"{word[:40]!r} is not a finite number")
        return numbers


@dataclass
class _Section:
    """A keyword's line and the lines up to the next keyword."""

    head: _Line
    body: list[_Line] = field(default_factory=list)

    @property
    def count(self) -> int:
        (number,) = self.head.numbers(1, skip=1)
        if number < 0 or not number.is_integer():
            raise self.head.fault(f"{self.head.words[0]} must be a whole number")
        return int(number)

    @property
    def values(self) -> list[float]:
        return [number for line in self.body for number in line.numbers()]


def _recognises(source: Source) -> bool:
    return source.text.lstrip().startswith(("ProblemNum", "HorizonLen"))


def _read(source: Source) -> Draft:
    sections = _sections(source)
    periods, unit_count = sections["HorizonLen"].count, sections["NumThermal"].count
    source.limits.check_size(unit_count, periods)
    loads, fleet = sections["Loads"], sections["ThermalSection"]
    demand_mw = loads.values
    if len(demand_mw) != periods:
        raise loads.head.fault(f"there are {len(demand_mw)} loads but HorizonLen is {periods}")
    if len(fleet.body) != 2 * unit_count:
        raise fleet.head.fault(
            f"NumThermal is {unit_count}, which takes {2 * unit_count} lines "
            f"(a unit, then its {_RAMPS}), but there are {len(fleet.body)}"
        )
    draft = Draft({"demand_mw": demand_mw, "thermal_units": []}, places={"/demand_mw": loads.head.place})
    for row, ramps in zip(fleet.body[::2], fleet.body[1::2], strict=True):
        with draft.noting_faults():
            pointer = draft.add("thermal_units", _thermal_unit(row, ramps, draft), row.place)
            draft.places |= {f"{pointer}/ramp_{way}_mw_per_hour": ramps.place for way in ("up", "down")}
    if draft.faults:
        raise CaseError(draft.faults)
    for keyword, what in (("NumHydro", "conventional hydro"), ("NumCascade", "hydro cascades")):
        if keyword in sections and sections[keyword].count:
            draft.cannot_hold(what, place=sections[keyword].head.place)
    if "SpinningReserve" in sections and any(sections["SpinningReserve"].values):
        what = "a spinning reserve whose unit the file does not state"
        draft.cannot_hold(what, place=sections["SpinningReserve"].head.place)
    return draft


def _sections(source: Source) -> dict[str, _Section]:
    sections: dict[str, _Section] = {}
    current = None
    for number, text in enumerate(source.text.splitlines(), start=1):
        line = _Line(f"{source.name}, line {number}" if source.name else f"line {number}", text.split())
        if not line.words:
            continue
        first = line.words[0]
        if first in sections:
            raise line.fault(f"{first} is given twice")
        if first in _KEYWORDS:
            current = sections[first] = _Section(line)
        elif current is None or (first[0].isalpha() and first != _RAMPS and not _in_hydro(sections)):
            raise line.fault(f"{first[:40]!r} is not a keyword of the RCUC format")
        else:
            current.body.append(line)
    missing = [
        name for name in ("HorizonLen", "NumThermal", "Loads", "ThermalSection") if name not in sections
    ]
    if missing:
        hint = "; if its line breaks were lost, use curl --data-binary" if len(sections) == 1 else ""
        raise refusal(f"the RCUC file has no {', '.join(missing)}{hint}")
    return sections


def _in_hydro(sections: dict[str, _Section]) -> bool:
    return next(reversed(sections)).startswith("Hydro")


def _thermal_unit(row: _Line, ramps: _Line, draft: Draft) -> dict[str, Any]:
    values = row.numbers(_THERMAL_ROW_LENGTH)
    index, quadratic, linear, no_load, min_mw, max_mw, state_hours, min_up, min_down = values[:9]
    cooling, standby, _, _, startup_cost, _, initial_mw = values[9:]
    if ramps.words[0] != _RAMPS:
        raise ramps.fault(f"expected {_RAMPS}")
    ramp_up, ramp_down = ramps.numbers(2, skip=1)
    if state_hours == 0:
        raise row.fault("the initial state must be hours on (positive) or hours off (negative), not 0")
    if cooling or standby:
        draft.cannot_hold("cooling and hot-standby start costs", place=row.place)
    return {
        "id": f"g{index:.15g}",
        "min_mw": min_mw,
        "max_mw": max_mw,
        "cost": {"quadratic": quadratic, "linear": linear, "no_load": no_load},
        "startup_cost": startup_cost,
        "min_up_hours": min_up,
        "min_down_hours": min_down,
        "ramp_up_mw_per_hour": ramp_up,
        "ramp_down_mw_per_hour": ramp_down,
        # The format has no start-up or shut-down limit: units start and stop at minimum power.
        "startup_limit_mw": min_mw,
        "shutdown_limit_mw": min_mw,
        "initial": {"on": state_hours > 0, "hours": abs(state_hours), "mw": initial_mw},
    }


FORMAT = Format("RCUC .mod", _recognises, _read)
