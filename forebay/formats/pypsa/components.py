"""A list of components, with each attribute read from its column, its series or its default."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from forebay.arrays import Floats

from ..draft import Draft
from .attributes import DEFAULTS, MAY_VARY, Default
from .files.export import Cell, Export, Table, read_flag, read_number, read_text

# Elsewhere, infinity has no meaning.
_MAY_BE_ENDLESS = re.compile(r"[pse]_nom|e_sum_m..|v_ang_max|ramp_limit_\w+|max_hours|\w+_time_before")
_NEVER_NEGATIVE = re.compile(r"[pse]_nom|v_ang_max|ramp_limit_\w+|max_hours|\w+_time(_before)?|num_parallel")


class Components:
    def __init__(self, name: str, export: Export, periods: int, draft: Draft) -> None:
        self.name, self.periods, self.draft = name, periods, draft
        self.table = export.lists.get(name) or Table(name, [], {})
        self.series_tables = {
            attribute: table
            for (owner, attribute), table in export.series.items()
            if owner == name and attribute in MAY_VARY
        }
        self._columns: dict[str, list[Any]] = {}

    def __iter__(self) -> Iterator["Component"]:
        """Components that are not active are skipped."""
        for row, name in enumerate(self.table.labels):
            if "active" not in DEFAULTS[self.name] or self.column("active")[row]:
                yield Component(self, row, name)

    def column(self, attribute: str) -> list[Any]:
        if attribute not in self._columns:
            # A carrier may have any attribute for a global constraint to count.
            default = DEFAULTS[self.name].get(attribute, 0.0)
            cells = self.table.columns.get(attribute)
            self._columns[attribute] = (
                [default] * len(self.table.labels)
                if cells is None
                else [self._read(cell, default, row, attribute) for row, cell in enumerate(cells)]
            )
        return self._columns[attribute]

    def series(self, attribute: str, name: str) -> Floats | None:
        table = self.series_tables.get(attribute)
        if table is None or name not in table.columns:
            return None
        try:
            values = np.array(table.columns[name], dtype=float)
            if np.isfinite(values).all():
                return values
        except ValueError:
            pass
        default = float(DEFAULTS[self.name][attribute])
        values = np.full(self.periods, default)
        for row, cell in enumerate(table.columns[name]):
            try:
                number = _checked(read_number(cell), attribute)
                if math.isnan(number) and not math.isnan(default):
                    raise ValueError("a number is required")
                values[row] = number
            except ValueError as error:
                self.fault(table.at(row, name), str(error))
        return values

    def fault(self, place: str, message: str) -> None:
        self.draft.fault(f"{place}: {message}")

    def _read(self, cell: Cell, default: Default, row: int, attribute: str) -> Default:
        try:
            if isinstance(default, str):
                return read_text(cell, default)
            if isinstance(default, bool):
                return read_flag(cell, default)
            number = read_number(cell)
            return default if math.isnan(number) else _checked(number, attribute)
        except ValueError as error:
            self.fault(self.table.at(row, attribute), str(error))
            return default


def _checked(number: float, attribute: str) -> float:
    if math.isinf(number) and not _MAY_BE_ENDLESS.fullmatch(attribute):
        raise ValueError("must be a finite number")
    if number < 0 and _NEVER_NEGATIVE.fullmatch(attribute):
        raise ValueError("must not be negative")
    return number


@dataclass(frozen=True)
class Component:
    owner: Components
    row: int
    name: str

    def number(self, attribute: str) -> float:
        return float(self.owner.column(attribute)[self.row])

    def flag(self, attribute: str) -> bool:
        return bool(self.owner.column(attribute)[self.row])

    def text(self, attribute: str) -> str:
        return str(self.owner.column(attribute)[self.row])

    def series(self, attribute: str) -> Floats:
        own = self.owner.series(attribute, self.name)
        return np.full(self.owner.periods, self.number(attribute)) if own is None else own

    def gives(self, attribute: str) -> bool:
        """An attribute is given if it is ever other than its default."""
        default = float(DEFAULTS[self.owner.name][attribute])
        own = self.owner.series(attribute, self.name)
        values = [self.number(attribute)] if own is None else own.tolist()
        return not all(value == default or math.isnan(value) for value in values)

    def series_table(self, attribute: str | None) -> Table | None:
        table = self.owner.series_tables.get(attribute or "")
        return table if table and self.name in table.columns else None

    def at(self, attribute: str | None = None) -> str:
        table = self.series_table(attribute)
        return (
            f"{table.place}, column {self.name[:100]}" if table else self.owner.table.at(self.row, attribute)
        )

    def fault(self, attribute: str | None, message: str) -> None:
        self.owner.fault(self.at(attribute), message)

    def unsupported(self, attribute: str | None, what: str, instead: str = "left out") -> None:
        self.owner.draft.cannot_hold(what, place=self.at(attribute), instead=instead)

    def refuse(self, features: dict[str, str]) -> None:
        """Note each of these attributes that is given as unsupported, in the words beside it."""
        for attribute, what in features.items():
            if self.gives(attribute):
                self.unsupported(attribute, what)

    def capacity(self, attribute: str) -> float:
        if self.flag(f"{attribute}_extendable"):
            self.unsupported(f"{attribute}_extendable", "capacity expansion", "the capacity stays as it is")
        return self.number(attribute)

    def scaled(self, attribute: str, capacity: float) -> Floats:
        """A per-unit series in MW or MWh. None of an endless capacity is 0."""
        shares = self.series(attribute)
        return np.where(shares == 0, 0, shares * capacity) if math.isinf(capacity) else shares * capacity

    def within(self, attribute: str, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Limits narrowed to a set point, in the snapshots that have one."""
        if not self.gives(attribute):
            return low, high
        fixed = self.series(attribute)
        return np.fmax(low, fixed), np.fmin(high, fixed)

    def limits(self, quantity: str, capacity: float) -> tuple[Floats, Floats]:
        """Give the least and the most of the power p or the energy e in each snapshot, in MW or MWh."""
        low, high = (self.scaled(f"{quantity}_{side}_pu", capacity) for side in ("min", "max"))
        return self.within(f"{quantity}_set", low, high)

    def steady(self, attribute: str, values: Floats, what: str) -> float:
        """Reduce a series to one value, for a field that cannot change over time."""
        if np.allclose(values, values[0], rtol=1e-12, atol=0):
            return float(values[0])
        self.unsupported(attribute, f"{what} that changes over time", "its mean is used")
        return float(values.mean())
