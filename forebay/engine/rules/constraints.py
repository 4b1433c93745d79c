"""The constraints that users write as data."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from forebay.arrays import Floats
from forebay.case import Constraint
from forebay.case.derived.scale import rounded
from forebay.case.kind import Quantity
from forebay.case.rules.constraints import Directory
from forebay.result import ConstraintSchedule, Result

from ..model.builder import Block, axis
from ..model.linear import Linear
from ..model.parts import NONE, Outcome, Resource, Rule, Setting
from ..model.relief import CONSTRAINT_WEIGHT, Relief, Wording

_WIDEST_RATIO = 1e9
_rounded = np.vectorize(rounded, otypes=[float])


class Constraints(Rule):
    def __init__(self, setting: Setting, resources: Sequence[Resource]) -> None:
        super().__init__(setting, resources)
        self._groups = []
        for over in ("period", "horizon"):
            if constraints := [item for item in setting.case.constraints if item.over == over]:
                self._groups.append(_Group(setting, constraints, *self._sums(constraints)))
        self.reliefs = [relief for group in self._groups for relief in group.reliefs]
        self.priced_rows = self.roomy_rows = np.concatenate(
            [NONE, *(group.rows.ravel() for group in self._groups)]
        )

    def _sums(self, constraints: list[Constraint]) -> tuple[Linear, Floats]:
        """By constraint and period, each divided by its size: about its largest factor. Also those sizes."""
        setting, case = self.setting, self.setting.case
        directory, over_horizon = Directory(case), constraints[0].over == "horizon"
        terms = [(index, term) for index, item in enumerate(constraints) for term in item.terms]
        owner = np.array([index for index, _ in terms])
        factors = setting.series([term for _, term in terms], "factor")
        # Terms that read one table are taken from it together.
        by_table: dict[tuple[str, Quantity, int | None], list[tuple[int, int]]] = defaultdict(list)
        for position, (_, term) in enumerate(terms):
            target = directory.target(term)
            of_member, row = (None, target.member) if target.unit is None else (target.member, target.unit)
            by_table[target.owner, term.quantity, of_member].append((position, row))
            factors[position] *= setting.units.scale.mw if term.quantity.endswith("mw") else 1
            factors[position] *= case.period_hours if over_horizon and term.quantity != "start" else 1
        largest = np.zeros((2, len(constraints)))
        is_power = np.array([term.quantity.endswith("mw") for _, term in terms], dtype=int)
        np.maximum.at(largest, (is_power, owner), np.abs(factors).max(axis=1))
        # A huge factor on `on` lifts a limit on power, and must not push that limit under the tolerances.
        sizes = np.where(largest[1] > 0, np.maximum(largest[1], largest[0] / _WIDEST_RATIO), largest[0])
        sizes[sizes == 0] = 1
        factors = _rounded(factors / sizes[owner, None])

        sums = Linear.zeros(len(constraints), case.periods)
        for (kind, name, member), pairs in by_table.items():
            positions, rows = np.transpose(pairs)
            table = setting.tables[kind](name, member)
            sums += (factors[positions] * table.rows(rows)).into(owner[positions], len(constraints))
        return sums, sizes

    def _in_order(self, by_id: dict[str, Any]) -> dict[str, Any]:
        return {item.id: by_id[item.id] for item in self.setting.case.constraints}

    def write(self, x: Floats, outcomes: Sequence[Outcome], result: Result) -> dict[str, Floats]:
        schedules = {schedule.id: schedule for group in self._groups for schedule in group.schedules(x)}
        result.constraints = list(self._in_order(schedules).values())
        costs = (group.cost(x) for group in self._groups if group.is_by_period)
        return {"constraint_penalties": sum(costs, np.zeros(self.setting.case.periods))}

    def costs_over_horizon(self, x: Floats) -> dict[str, float]:
        costs = (float(group.cost(x)) for group in self._groups if not group.is_by_period)
        return {"constraint_penalties": sum(costs)}

    def prices(self, x: Floats, row_duals: Floats) -> dict[str, Any]:
        prices = {id: price for group in self._groups for id, price in group.prices(row_duals).items()}
        return {"constraints": self._in_order(prices)}


class _Group:
    """The constraints by period, or those over the horizon. Arrays are by constraint, then period."""

    def __init__(self, setting: Setting, constraints: list[Constraint], sums: Linear, sizes: Floats) -> None:
        self._setting, self._ids = setting, [item.id for item in constraints]
        over = constraints[0].over
        axes = axis(f"{over}_constraint", self._ids), setting.builder.period
        self.is_by_period = is_by_period = over == "period"
        block = Block(setting.builder, f"{over}_constraint_", axes if is_by_period else axes[:1])
        self._sums = sums = sums if is_by_period else sums.over_horizon()
        by_constraint = (-1, 1) if is_by_period else (-1,)
        self._sizes = sizes.reshape(by_constraint)
        penalties = np.array([item.penalty_per_unit for item in constraints], dtype=float).reshape(
            by_constraint
        )
        is_hard = np.isnan(penalties)
        self._penalties = _rounded(np.nan_to_num(penalties) * self._sizes)

        self._limits, self.reliefs, rows = [], [], []
        for name, sign, side in (("min", 1, "below its minimum"), ("max", -1, "above its maximum")):
            limit = np.empty(sums.shape)
            for index, item in enumerate(constraints):
                limit[index] = -sign * np.inf if getattr(item, name) is None else getattr(item, name)
            limit, given = _rounded(limit / self._sizes), np.isfinite(limit)
            missed = block.variable(f"missed_{name}", where=given & (setting.elastic | ~is_hard))
            setting.builder.pay(self._penalties * missed)
            rows.append(block.require(name, sign * (sums - np.where(given, limit, 0)) + missed >= 0, given))
            text = "{periods}: " * is_by_period + "constraint {id} cannot be kept; it is {amount} " + side
            wording, hours = Wording(text, self._ids, sizes), setting.case.period_hours
            self.reliefs.append(Relief(missed.only(is_hard), CONSTRAINT_WEIGHT, wording, hours))
            self._limits.append(limit)
        self.rows = np.array(rows)

    def _missed(self, x: Floats) -> Floats:
        sums, (lowest, highest) = self._sums.value(x), self._limits
        return np.asarray(np.abs(sums - np.clip(sums, lowest, highest)))

    def cost(self, x: Floats) -> Floats:
        return np.asarray((self._penalties * self._missed(x)).sum(axis=0))

    def _listed(self, values: Floats) -> list[list[float]]:
        listed: list[list[float]] = _rounded(values).reshape(len(self._ids), -1).tolist()
        return listed

    def schedules(self, x: Floats) -> list[ConstraintSchedule]:
        values = self._listed(self._sums.value(x).round(9) * self._sizes)
        missed = self._missed(x)
        misses = self._listed(missed * (missed > 1e-7) * self._sizes)
        return [
            ConstraintSchedule(id=id, value=value, missed=missed)
            for id, value, missed in zip(self._ids, values, misses, strict=True)
        ]

    def prices(self, row_duals: Floats) -> dict[str, list[float]]:
        below, above = np.maximum(row_duals[self.rows], 0) * (self.rows >= 0)
        saving = np.abs(below - above).round(9) / self._sizes * self._setting.units.scale.money
        return dict(zip(self._ids, self._listed(_rounded(saving, 9)), strict=True))
