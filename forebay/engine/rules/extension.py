"""The variables, rows and costs that a user has added to the linopy model, as one more rule."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints
from forebay.case.derived.scale import rounded
from forebay.errors import CaseError, Finding, SolveError
from forebay.result import ExtensionSchedule, Labelled, Result

from ..model.builder import Block, Family, axis
from ..model.extension import Extension
from ..model.linear import Linear, Variable
from ..model.parts import Outcome, Resource, Rule, Setting
from ..model.relief import CONSTRAINT_WEIGHT, Relief, Wording
from ..solvers.program import Program, Rows

_WIDEST_RATIO = 1e9
_ROUNDS_OF_SIZING = 5
_TOLERANCE = 1e-6
_NO_PERIOD = -1
_rounded = np.vectorize(rounded, otypes=[float])


class Extended(Rule):
    """Arrays are by the extension's columns or rows. Its costs are no account's, as with a penalty."""

    def __init__(self, setting: Setting, resources: Sequence[Resource], extension: Extension) -> None:
        super().__init__(setting, resources)
        self._extension, given, scale = extension, extension.program, setting.units.scale
        self._period, unit = _periods(extension, setting.case.periods), np.full(given.columns, np.nan)
        columns, is_power = np.full(given.columns, -1), np.zeros(given.columns, dtype=bool)
        for name, family in extension.borrowed.items():
            own = setting.builder.variables.get(name)
            if own is None or own.axes != family.axes:
                message = (
                    f"extend: {name} differs between the case and the search, which rounds it to 12 digits"
                )
                raise CaseError([Finding(pointer="", message=message)])
            places = family.positions[named := family.positions >= 0]
            columns[places], is_power[places] = own.positions[named], name.endswith(("mw", "mwh"))
            unit[places] = np.where(is_power[places], scale.mw, 1)

        is_borrowed = ~np.isnan(unit)
        program, period = _with_costs_as_rows(given, is_borrowed, self._period)
        more = program.columns - given.columns
        is_added = np.pad(~is_borrowed, (0, more), constant_values=True)
        is_amount = np.pad(is_power, (0, more)) | (is_added & ~program.integer)
        unit, size = _sizes(program, np.pad(unit, (0, more), constant_values=np.nan), is_amount)
        self._unit, self._size = unit[: given.columns], size[: given.rows]

        columns = np.pad(columns, (0, more))
        columns[is_added] = self._add_columns(program, unit, period, is_added)
        self._values = Variable(columns[: given.columns])
        setting.builder.pay(Variable(columns) * (program.cost * unit / scale.money))
        setting.builder.pay(Linear.constants(np.array([given.offset / scale.money])))
        self._add_rows(program, columns, unit, size)
        pushes_up = np.isfinite(given.row_lower) @ (given.matrix > 0) | np.isfinite(given.row_upper) @ (
            given.matrix < 0
        )
        self.held_columns = self._values.only(pushes_up | (given.cost < 0)).column

    def _add_columns(self, program: Program, unit: Floats, period: Ints, is_added: Flags) -> Ints:
        """They are laid out by period, for the steps that take a few periods at a time."""
        periods = self.setting.case.periods
        order = np.argsort(period := period[is_added] % periods, kind="stable")
        slot = np.zeros(len(period), dtype=int)
        slot[order] = np.arange(len(order)) - np.searchsorted(period[order], period[order])
        place = np.full((slot.max(initial=-1) + 1, periods), -1)
        place[slot, period] = np.flatnonzero(is_added)
        added = self.setting.builder.by_period(
            "extension_", axis("extension_slot", range(len(place)))
        ).variable(
            "value",
            lower=(program.lower / unit)[place],
            upper=(program.upper / unit)[place],
            integer=program.integer[place],
            where=place >= 0,
        )
        return np.asarray(added.columns[slot, period])

    def _add_rows(self, program: Program, columns: Ints, unit: Floats, size: Floats) -> None:
        setting, entries = self.setting, program.matrix.tocoo()
        is_floor, is_equality = np.isfinite(program.row_lower), program.row_lower == program.row_upper
        limit = np.where(is_floor, program.row_lower, program.row_upper)
        is_needed = np.isfinite(limit) & (np.diff(program.matrix.indptr) > 0)
        # Each row becomes a floor or an equality.
        self._factor = factor = np.where(is_floor, 1, -1) / size
        row, column, value = (
            part[columns[entries.col] >= 0] for part in (entries.row, entries.col, entries.data)
        )
        excess = factor * Linear(-np.where(is_needed, limit, 0), row, columns[column], value * unit[column])

        block = Block(setting.builder, "extension_", (axis("extension_row", range(program.rows)),))
        may_give = is_needed & setting.elastic & (np.arange(program.rows) < len(self._size))
        under, over = (
            block.variable("under", where=may_give),
            block.variable("over", where=may_give & is_equality),
        )
        self._rows = np.maximum(
            block.require("floor", excess + under >= 0, is_needed & ~is_equality),
            block.require("equality", (excess + under - over).equals(0), is_equality & is_needed),
        )
        self.priced_rows = self.roomy_rows = self._rows[is_needed]
        if setting.elastic:
            names = [*self._row_names(), *[""] * (program.rows - len(self._size))]
            wording = Wording(
                "the added constraint {id} cannot be kept; it is missed by {amount}", names, size
            )
            hours = setting.case.period_hours
            self.reliefs = [Relief(slack, CONSTRAINT_WEIGHT, wording, hours) for slack in (under, over)]

    def _row_names(self) -> list[str]:
        return [
            family.name_of(name, cell)
            for name, family in self._extension.constraints.items()
            for cell in np.flatnonzero(family.positions >= 0).tolist()
        ]

    def _in_case_units(self, x: Floats) -> Floats:
        given, values = self._extension.program, self._values.value(x)
        return np.clip(
            np.where(given.integer, values.round(), values.round(9) * self._unit), given.lower, given.upper
        )

    def _costs(self, x: Floats) -> Floats:
        """What belongs to no period, and then by period."""
        given = self._extension.program
        costs = np.bincount(
            self._period + 1, given.cost * self._in_case_units(x), self.setting.case.periods + 1
        )
        return np.asarray(
            (costs + given.offset * (np.arange(len(costs)) == 0)) / self.setting.units.scale.money
        )

    def write(self, x: Floats, outcomes: Sequence[Outcome], result: Result) -> dict[str, Floats]:
        """The verifier knows only the case, so the added rows are checked here, as the user wrote them."""
        given, values, costs = self._extension.program, self._in_case_units(x), self._costs(x)
        activity = given.matrix @ values
        missed = np.maximum(given.row_lower - activity, activity - given.row_upper)
        # A count is exact, so its factor, however large, must not hide a miss in the other terms.
        allowed = _TOLERANCE * (self._size + abs(given.matrix) @ np.abs(values * ~given.integer))
        if len(broken := np.flatnonzero(~(missed <= allowed))):
            found = f"{self._row_names()[broken[0]]} by {missed[broken[0]]:.6g}"
            raise SolveError(f"The solver's schedule misses the added constraint {found}, and is withheld.")
        result.extension = ExtensionSchedule(
            cost=self.setting.units.money(costs.sum()),
            variables=_labelled(self._extension.variables, values, 12),
        )
        return {"extension": costs[1:]}

    def costs_over_horizon(self, x: Floats) -> dict[str, float]:
        return {"extension": float(self._costs(x)[0])}

    def prices(self, x: Floats, row_duals: Floats) -> dict[str, Any]:
        duals = (
            (row_duals[self._rows] * (self._rows >= 0)).round(9)
            * self._factor
            * self.setting.units.scale.money
        )
        return {"extension": _labelled(self._extension.constraints, duals, 9)}


def _periods(extension: Extension, periods: int) -> Ints:
    period = np.full(extension.program.columns, _NO_PERIOD)
    for family in (extension.borrowed | extension.variables).values():
        for index, own in enumerate(family.axes):
            if own.name == "period" and set(own.labels) <= set(range(periods)):
                cells = np.nonzero(family.positions >= 0)
                period[family.positions[cells]] = np.array(own.labels)[cells[index]]
    return period


def _with_costs_as_rows(program: Program, is_borrowed: Flags, period: Ints) -> tuple[Program, Ints]:
    """Costs on built-in variables move to a new column for each period. Also returns every column's period.

    A unit's own program knows only its own costs, and learns of anything else through the price of a row.
    """
    paid = np.flatnonzero(is_borrowed & (program.cost != 0))
    periods, row = np.unique(period[paid], return_inverse=True)
    zero, endless = np.zeros(len(periods)), np.full(len(periods), np.inf)
    sums = sparse.csr_array((program.cost[paid], (row, paid)), (len(periods), program.columns))
    rows = Rows(sparse.hstack([sums, -sparse.eye_array(len(periods))], format="csr"), zero, zero)
    program = replace(program, cost=program.cost * ~is_borrowed).with_columns(zero + 1, -endless, endless)
    return program.with_rows(rows), np.append(period, periods)


def _sizes(program: Program, unit: Floats, is_amount: Flags) -> tuple[Floats, Floats]:
    """What one of the search's units stands for, by column and by row. `unit` is NaN for added columns.

    An added amount has no known unit, so it takes the size of the terms that it shares a row with.
    """
    entries, unit = abs(program.matrix).tocoo(), np.where(program.integer, 1, unit)

    def largest(wanted: Flags) -> Floats:
        by_row = np.zeros(program.rows)
        np.fmax.at(by_row, entries.row, entries.data * unit[entries.col] * wanted)
        return by_row

    # In an inequality, the factor on a count may be a big M, which says nothing of the others' size.
    tells = is_amount[entries.col] | (program.row_lower == program.row_upper)[entries.row]
    for _ in range(_ROUNDS_OF_SIZING):
        matching, suits = largest(tells)[entries.row] / entries.data, np.full(len(unit), np.nan)
        np.fmin.at(suits, entries.col, np.where(matching > 0, matching, np.nan))
        unit = np.where(np.isnan(unit), 2 ** np.round(np.log2(suits)), unit)
    unit = np.nan_to_num(unit, nan=1)
    amounts, counts = largest(is_amount[entries.col]), largest(~is_amount[entries.col])
    size = np.where(amounts > 0, np.maximum(amounts, counts / _WIDEST_RATIO), counts)
    return unit, np.where(size > 0, size, 1)


def _labelled(families: dict[str, Family], values: Floats, digits: int) -> dict[str, Labelled]:
    listed = np.array([*_rounded(values, digits).tolist(), None], dtype=object)
    return {
        name: Labelled(
            dims=[own.name for own in family.axes],
            coords=[
                [label if isinstance(label, int | float | str) else str(label) for label in own.labels]
                for own in family.axes
            ],
            values=np.asarray(listed[family.positions]).tolist(),
        )
        for name, family in families.items()
    }
