"""The two kinds of part that a model has.

A resource owns its variables, rows and costs, and offers quantities. A rule is rows over those
quantities, and knows no kind of resource. Everything here is in the scale's units, until it is read out.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints
from forebay.case import Case, kind
from forebay.case.periods import by_period
from forebay.result import Reason, ReserveAward, Result

from ..solvers.program import Program, Rows
from .builder import Builder, axis
from .extension import Extension
from .linear import Linear
from .products import Products
from .relief import Relief
from .units import Units

NONE = np.zeros(0, dtype=int)


@dataclass(frozen=True)
class Setting:
    """What every part is built from."""

    case: Case
    units: Units
    builder: Builder
    elastic: bool = False
    """Hard limits get slack, so that the model can show what is missing."""
    complete: bool = False
    """No row or integer is held back."""
    extension: Extension | None = None
    tables: dict[str, Callable[[kind.Quantity, int | None], Linear]] = field(default_factory=dict)
    """By kind: a quantity that terms can name, of each member, or of each unit of one member."""

    @cached_property
    def products(self) -> Products:
        return Products(self.case)

    def series(self, members: Sequence[Any], name: str) -> Floats:
        """One field, by member and period."""
        return by_period([getattr(member, name) for member in members], self.case.periods)


@dataclass(frozen=True)
class Outcome:
    """A resource's share of a schedule. Arrays are by member, in the scale's units."""

    schedules: list[Any]
    """The result's entries, in the user's units."""
    costs: dict[str, Floats]
    """By period, under the names of the cost breakdown."""
    awards: list[tuple[int, int, ReserveAward]] = field(default_factory=list)
    """Each after the index of its product, and of the member that is paid for it."""
    costs_over_horizon: dict[str, Floats] = field(default_factory=dict)
    """Those that belong to no period."""


class Part:
    """What resources and rules have in common."""

    reliefs: Sequence[Relief] = ()
    """What could give, in an elastic model."""
    priced_rows: Ints = NONE
    """Those whose duals `prices` reads."""
    implied_rows: Ints = NONE
    """Those that whole integers keep anyway. A dispatch leaves them out, so that they take no price."""
    dormant_columns: Ints = NONE
    """Seldom used, and in priced rows only. They are delayed: held at zero until they are called for."""

    def explain(self, x: Floats) -> Iterator[Reason]:
        """What else there is to say of an elastic model's solution."""
        return iter(())

    def conflicts(self) -> Iterator[Reason]:
        """What proves, without a solver, that there is no schedule."""
        return iter(())

    def prices(self, x: Floats, row_duals: Floats) -> dict[str, Any]:
        """Fields of the result's prices."""
        return {}


class Resource(Part, ABC):
    """All the members of one kind. Expressions are by member and period."""

    declared: ClassVar[kind.Resource[Any]]

    mw: Linear
    """Into the grid."""
    capacity_mw: Linear
    """The most that the integers allow of power plus upward reserve, without `offline` products."""
    reach_mw: tuple[Floats, Floats]
    """Limits that `mw` keeps in any schedule."""
    reserve_mw: Sequence[Linear] = ()
    """By product. Each is a plain sum of columns, which may all be lowered freely."""
    late_integers: Ints = NONE
    """Columns that `undecided` may name."""
    recovered_columns: Ints = NONE
    """Integers that `recover` may decide anew."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.members = self.declared.members(setting.case)
        self.ids: list[str] = [member.id for member in self.members]
        self.block = setting.builder.by_period(f"{self.declared.kind}_", axis(self.declared.kind, self.ids))
        setting.tables[self.declared.kind] = lambda name, member: (
            self.quantity(name) if member is None else self.unit_quantity(name, member)
        )

    @cached_property
    def may_hold(self) -> Flags:
        """By product, member and period: where reserve can be awarded."""
        return self.setting.products.may_hold(self.declared)

    def add_reserve_offers(self) -> None:
        """The prices and limits in the products' offers. Called once `reserve_mw` is set."""
        self.reserve_cost = Linear.zeros(len(self.ids), self.setting.case.periods)
        if self.reserve_mw:
            products, held = self.setting.products, Linear.stacked(self.reserve_mw)
            price, most_mw = products.offers(self.ids)
            limited = self.may_hold & np.isfinite(most_mw)
            self.block.by(products.axis).require(
                "offered_reserve", held <= np.where(limited, most_mw, 0), limited
            )
            self.reserve_cost = (price * held).total()
            self.setting.builder.pay(self.reserve_cost)

    @property
    def expected_mw(self) -> Floats | float:
        """By period: what it is likely to supply at any usual price."""
        return 0.0

    def quantity(self, name: kind.Quantity) -> Linear:
        """What a user's constraint means by the name. Only those that the kind declares are asked for."""
        return self.mw

    def unit_quantity(self, name: kind.Quantity, member: int) -> Linear:
        """The same by unit and period, for a member that has units. Exact for those that a term names."""
        raise NotImplementedError

    def undecided(self, x: Floats) -> Ints:
        """Columns that were left continuous, but that this point shows to be needed as integers."""
        return NONE

    def decide(self, x: Floats) -> None:
        """Give such columns the whole values that suit the point."""

    def recover(self, x: Floats, threads: int) -> Flags:
        """Which single units run, where the model knows only totals."""
        return np.zeros(0, dtype=bool)

    def pin(self, program: Program, recovered: Flags) -> Program:
        """Narrow the program to what was recovered."""
        return program

    def follow(self, program: Program, earlier: Result) -> Program | None:
        """Narrow the program to an earlier result's commitments. None if it does not have them all."""
        return program

    @abstractmethod
    def read(self, x: Floats, recovered: Flags) -> Outcome: ...

    def awards_of(self, held_mw: Floats, **fields: str) -> list[tuple[int, int, ReserveAward]]:
        """From reserve by product, member and period."""
        units = self.setting.units
        return [
            (
                product,
                member,
                ReserveAward(id=self.ids[member], mw=units.mw(held_mw[product, member]), **fields),
            )
            for product, member in np.argwhere(held_mw.any(axis=2)).tolist()
        ]


class Rule(Part, ABC):
    energy_rows: Ints = NONE
    """Equalities of supply and demand, with periods along the last axis; −1 where there is none."""
    roomy_rows: Ints = NONE
    """Where a price is not unique, these get the one for a little more room."""
    capacity_needed_mw: Linear | float = 0.0
    """By period: how much of the resources' capacity it takes up."""
    held_columns: Ints = NONE
    """Those that it needs as high as a solution has them, whatever another rule would tidy away."""
    holds_rows_back = False
    """Whether `broken_rows` can ever return any."""

    def __init__(self, setting: Setting, resources: Sequence[Resource]) -> None:
        self.setting = setting
        self.resources = resources

    @staticmethod
    def applies(case: Case) -> bool:
        return True

    def broken_rows(self, x: Floats) -> Rows | None:
        """Rows that it has held back so far, and that this point breaks. It has no memory of the call."""
        return None

    def reached_rows(self, x: Floats) -> Rows | None:
        """Likewise those that it only just keeps, which the next MWh could break."""
        return None

    def more_demand(self, row_count: int) -> tuple[sparse.sparray, float | None]:
        """What one MW more adds to the rows' limits, by energy row; and its cost if it is not served."""
        rows = self.energy_rows[self.energy_rows >= 0]
        return sparse.eye_array(row_count, format="csc")[:, rows], None

    def took(self, rows: Rows, first_row: int) -> Ints:
        """Told where in the program the rows that it handed over now stand. Returns columns to wake."""
        return NONE

    def tidy(self, x: Floats) -> None:
        """Take out of a solution what is free and would only puzzle a reader."""

    @abstractmethod
    def write(self, x: Floats, outcomes: Sequence[Outcome], result: Result) -> dict[str, Floats]:
        """Fill in its part of the result. Returns its costs by period, by part of the cost breakdown."""

    def costs_over_horizon(self, x: Floats) -> dict[str, float]:
        """The costs that belong to no period, by part of the cost breakdown."""
        return {}
