"""The whole model. It starts without what is seldom needed, and takes that on as solutions call for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from forebay.arrays import Flags, Floats, Ints

from ..solvers.program import Program, Rows
from .linear import Linear
from .parts import NONE, Part, Resource, Rule, Setting

Kind = TypeVar("Kind", bound=Resource)

NOTICEABLE_GAIN = 1e-7
# A high price calls for every bus around it, when the best few would bring it down.
_MOST_WOKEN = 200


@dataclass(frozen=True)
class Span:
    """A resource's own rows and columns in the program."""

    rows: range
    columns: range


class Model:
    def __init__(self, setting: Setting, spans: dict[Resource, Span], rules: Sequence[Rule]) -> None:
        self.setting, self.case, self.units = setting, setting.case, setting.units
        self.spans = spans
        self.resources = list(spans)
        self.rules = rules
        self.parts: list[Part] = [*spans, *rules]
        self.program = setting.builder.take_program()
        """A relaxation of the true problem. It gains rows and integers, never columns."""
        self.dormant = np.zeros(self.program.columns, dtype=bool)
        self.dormant[np.concatenate([part.dormant_columns for part in self.parts])] = True
        self.late_rows = NONE
        """Those that the rules have handed over since."""
        self.cut_rows = self.implied_rows
        """Those that only cut off fractional points. They are no part of a dispatch, and have no price."""

    def resource(self, kind: type[Kind]) -> Kind:
        return next(resource for resource in self.resources if isinstance(resource, kind))

    @cached_property
    def capacity_rows(self) -> Rows:
        """Committed capacity covers demand and reserve: implied, but a knapsack that a solver cuts from."""
        spare = Linear.zeros(self.case.periods)
        spare = sum((resource.capacity_mw.total() for resource in self.resources), spare)
        for rule in self.rules:
            spare -= rule.capacity_needed_mw
        return Rows(spare.matrix(self.program.columns), -spare.constant, np.full(spare.shape, np.inf))

    @property
    def _columns_by_period(self) -> Ints:
        """A row for each series of columns, with −1 where it has none."""
        builder = self.setting.builder
        families = (own for own in builder.variables.values() if own.axes and own.axes[-1] is builder.period)
        return np.vstack([family.positions.reshape(-1, self.case.periods) for family in families])

    @cached_property
    def period_of_column(self) -> Ints:
        """A column for the whole horizon counts to its last period."""
        period = np.full(self.program.columns + 1, self.case.periods - 1)
        period[self._columns_by_period] = np.arange(self.case.periods)
        return period[:-1]

    @cached_property
    def previous_column(self) -> Ints:
        """By column: that of the same variable one period earlier, or −1."""
        previous, columns = np.full(self.program.columns + 1, -1), self._columns_by_period
        previous[columns[:, 1:]] = columns[:, :-1]
        return previous[:-1]

    @cached_property
    def may_become_integer(self) -> Flags:
        late = np.concatenate([resource.late_integers for resource in self.resources])
        return np.isin(np.arange(self.program.columns), late)

    @cached_property
    def implied_rows(self) -> Ints:
        return np.concatenate([part.implied_rows for part in self.parts])

    @property
    def is_complete(self) -> bool:
        """Whether it holds back no row or column."""
        return not (self.dormant.any() or any(rule.holds_rows_back for rule in self.rules))

    @property
    def priced_rows(self) -> Ints:
        rows = np.concatenate([self.late_rows, *(part.priced_rows.ravel() for part in self.parts)])
        return rows[rows >= 0]

    def within(self, narrowed: Program) -> Program:
        """The program as it stands now, in the bounds of an earlier one."""
        return replace(self.program, lower=narrowed.lower, upper=narrowed.upper)

    def admits(self, x: Floats) -> bool:
        """Whether a solution of the program also keeps all that the program leaves out."""
        return not len(self.undecided(x)) and not any(rule.broken_rows(x) for rule in self.rules)

    def undecided(self, x: Floats) -> Ints:
        return np.concatenate([NONE, *(resource.undecided(x) for resource in self.resources)])

    def decided(self, x: Floats) -> Floats:
        """A copy with whole values in every column that is, or may become, an integer."""
        x = np.where(self.program.integer, np.round(x), x)
        for resource in self.resources:
            resource.decide(x)
        return x

    def tidied(self, x: Floats) -> Floats:
        """A period stays as it is where tidying would lower a column that a rule holds up."""
        tidy, held = x.copy(), np.concatenate([rule.held_columns for rule in self.rules])
        for rule in self.rules:
            rule.tidy(tidy)
        if len(lowered := held[tidy[held] < x[held] - 1e-9]):
            return np.where(np.isin(self.period_of_column, self.period_of_column[lowered]), x, tidy)
        return tidy

    def add_broken_rows(self, x: Floats, *, or_reached: bool = False) -> bool:
        """Returns whether there were any."""
        before = self.program
        for rule in self.rules:
            if rows := rule.reached_rows(x) if or_reached else rule.broken_rows(x):
                self.dormant[rule.took(rows, self.program.rows)] = False
                self.late_rows = np.append(self.late_rows, self._append(rows))
        return self.program is not before

    def add_cuts(self, rows: Rows) -> None:
        self.cut_rows = np.append(self.cut_rows, self._append(rows))

    def _append(self, rows: Rows) -> Ints:
        first, self.program = self.program.rows, self.program.with_rows(rows)
        return np.arange(first, self.program.rows)

    def without_cuts(self, narrowed: Program) -> Program:
        """As `within`, with the cuts' rows left open."""
        # In this order, and once each, as another thread may be adding cuts.
        cuts, program = self.cut_rows, self.within(narrowed)
        lower, upper = program.row_lower.copy(), program.row_upper.copy()
        lower[cuts], upper[cuts] = -np.inf, np.inf
        return replace(program, row_lower=lower, row_upper=upper)

    def wake_gainful(self, row_duals: Floats, *, is_ray: bool = False) -> bool:
        """Wake the dormant columns that would gain most at these prices. Returns whether any would.

        An infeasible LP's ray is prices that dwarf every cost.
        """
        if not self.dormant.any():
            return False
        rows, asleep = np.flatnonzero(row_duals), np.flatnonzero(self.dormant)
        gain = (row_duals[rows] @ self.program.matrix[rows] - (not is_ray) * self.program.cost)[asleep]
        gainful = np.flatnonzero(gain > NOTICEABLE_GAIN)
        self.dormant[asleep[gainful[np.argsort(-gain[gainful], kind="stable")[:_MOST_WOKEN]]]] = False
        return len(gainful) > 0

    def add_integers(self, x: Floats) -> bool:
        """Make whole the columns that this point shows to be needed so. Returns whether there were any."""
        integer = self.program.integer.copy()
        integer[self.undecided(x)] = True
        if (integer == self.program.integer).all():
            return False
        self.program = replace(self.program, integer=integer)
        return True
