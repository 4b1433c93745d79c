"""Every member's true best response to prices."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from forebay.arrays import Flags, Floats, Ints

from ..compiled import machine_code
from ..resources.psh.plants import Plants
from ..resources.psh.response.programs import PlantProgram
from ..resources.psh.response.states import can_express
from ..resources.thermal.response.programs import UnitPrograms, unit_prices
from ..resources.thermal.tangents import Tangents
from ..search.state import Search
from ..solvers import highs
from ..solvers.interface import Request
from ..solvers.program import Program, reduce
from .members import Members

_MOST_TANGENT_ROUNDS = 30
_LEAST_NODES = 100


@dataclass(frozen=True)
class Responses:
    x: Floats
    """The best schedules found. Of a thermal unit's columns, those that only price it may be missing."""
    value: Floats
    """By member: their cost less revenue."""
    bound: Floats
    """No schedule has less."""


@dataclass(frozen=True)
class Effort:
    """For each member that needs a solver."""

    error: float
    relative_error: float
    most_work: int | None
    """Nodes times columns. Without a limit, a stop of the search ends it too."""
    deadline: float
    is_one_of_many: bool = False
    """Whether more rounds follow, at other prices."""


class Responder:
    """Without the unit programs, thermal units too go to the solver."""

    def __init__(self, search: Search, members: Members, programs: UnitPrograms | None) -> None:
        self._search, self._members, self._programs = search, members, programs
        self._thermal, model = search.thermal, search.model
        self.program = replace(model.program, integer=model.program.integer | model.may_become_integer)
        self.is_convex: Flags = members.totals(self.program.integer) == 0
        self._tangents = Tangents(search.thermal)
        self._plant_programs: dict[int, PlantProgram | None] = {}

    def costs(self, x: Floats) -> Floats:
        """Each member's true cost at a point."""
        thermal, fleet = self._thermal, self._thermal.fleet
        costs, on = self._members.totals(self.program.cost * x), thermal.on.value(x) > 0.5
        held = thermal.reserve_limits.cost * (thermal.awards + thermal.offline_awards).value(x)
        running = fleet.costs.at(on, thermal.above_min.value(x)) + held.sum(axis=0)
        costs[: fleet.size] = (running + fleet.start_cost(on) + fleet.stop_cost(on)).sum(axis=1)
        return costs

    def values(self, x: Floats, paid: Floats) -> Floats:
        return self.costs(x) - self._members.totals(paid * x)

    def quickly(self, paid: Floats, known: Floats) -> Responses:
        """Respond by the unit programs alone. Everyone else keeps the known schedule, and has no bound."""
        x, thermal, bound = known.copy(), self._thermal, np.full(len(self._members.accounts), -np.inf)
        if self._programs:
            response = self._programs.respond(unit_prices(thermal, paid))
            response.write(thermal, x)
            bound[: thermal.fleet.size] = response.value
        return Responses(x, self.values(x, paid), bound)

    def exactly(
        self,
        paid: Floats,
        so_far: Responses,
        wanted: Flags,
        effort: Effort,
        also: list[tuple[int, Floats]] | None = None,
    ) -> Responses:
        """Ask the solver for those whose best is still in doubt. `also` gains each solution on the way."""
        members, x, bound = self._members, so_far.x.copy(), so_far.bound.copy()
        net = replace(self.program, cost=self.program.cost - paid, offset=0.0)
        in_doubt = np.flatnonzero(
            wanted & (so_far.value - bound > effort.error + 1e-12 * np.abs(so_far.value))
        )
        # One LP gives everyone a bound before any plant can use up the time. Rounds seldom gain by it.
        if effort.is_one_of_many:
            in_doubt = self._left_by_programs(net, in_doubt, so_far.value, x, bound, effort)
        others = in_doubt[in_doubt >= self._thermal.fleet.size]
        in_doubt = np.setdiff1d(in_doubt, self._by_one_lp(net, others, x, bound, effort.deadline))
        if not effort.is_one_of_many:
            in_doubt = self._left_by_programs(net, in_doubt, so_far.value, x, bound, effort)
        for member in in_doubt.tolist():
            if time.monotonic() > effort.deadline or self._search.clock.abandoned:
                break
            found, least = self._by_mip(net, member, x, effort, also)
            bound[member] = max(bound[member], least)
            if found is not None:
                x[members.columns[member]] = found
        value = self.values(x, paid)
        is_worse = np.append(value > so_far.value, False)[members.of_column]
        value = np.minimum(value, so_far.value)
        return Responses(np.where(is_worse, so_far.x, x), value, np.minimum(bound, value))

    def _left_by_programs(
        self, net: Program, wanted: Ints, known: Floats, x: Floats, bound: Floats, effort: Effort
    ) -> Ints:
        """Ask the plants' own programs. Fills in `x` and `bound`; returns those still in doubt."""
        settled = []
        for member in wanted.tolist():
            if plant := self.plant_program(member):
                # A profit can only grow from here, but a loss may shrink to nothing.
                error = max(effort.error, effort.relative_error * -known[member])
                response = plant.respond(
                    net, known[member], error, effort.deadline, lambda: self._stops(effort)
                )
                bound[member] = max(bound[member], response.bound)
                if response.x is not None:
                    x[self._members.columns[member]] = response.x
                if response.value - bound[member] <= error:
                    settled.append(member)
        return np.setdiff1d(wanted, np.array(settled, dtype=int))

    def _stops(self, effort: Effort) -> bool:
        clock = self._search.clock
        return clock.abandoned or (clock.stop_search and effort.most_work is None)

    def plant_program(self, member: int) -> PlantProgram | None:
        """If the member is a plant that one can express, and the compiled code is at hand."""
        search, members, (plants, index) = self._search, self._members, self._members.accounts[member]
        if member not in self._plant_programs and isinstance(plants, Plants):
            is_able = can_express(plants, index) and machine_code.obtain(0, lambda: search.clock.abandoned)
            own = self.program, members.rows[member], members.columns[member], search.threads
            self._plant_programs[member] = PlantProgram(plants, index, *own) if is_able else None
        return self._plant_programs.get(member)

    def _by_one_lp(self, net: Program, wanted: Ints, x: Floats, bound: Floats, deadline: float) -> Ints:
        """Most members' relaxations are exact. Fills in `x` and `bound`; returns those that it settled."""
        members, search = self._members, self._search
        if not len(wanted):
            return wanted
        rows, columns = (
            np.concatenate([own[member] for member in wanted]) for own in (members.rows, members.columns)
        )
        part = net.with_only_rows(rows).with_only_columns(columns)
        if not part.columns:
            bound[wanted] = 0
            return wanted
        solution = highs.Lp(part, search.threads, lambda: search.clock.abandoned).solve(
            deadline - time.monotonic()
        )
        if solution is None:
            return wanted[:0]
        relaxed = x.copy()
        relaxed[columns] = solution.x
        bound[wanted] = np.maximum(bound, members.totals(net.cost * relaxed))[wanted]
        whole = search.model.decided(relaxed)
        activity = net.matrix @ whole
        is_broken = np.maximum(net.row_lower - activity, activity - net.row_upper) > 1e-7
        is_dearer = members.totals(net.cost * (whole - relaxed)) > 1e-7
        settled = [
            member for member in wanted if not (is_broken[members.rows[member]].any() or is_dearer[member])
        ]
        for member in settled:
            x[members.columns[member]] = whole[members.columns[member]]
        return np.array(settled, dtype=int)

    def _by_mip(
        self,
        net: Program,
        member: int,
        known: Floats,
        effort: Effort,
        also: list[tuple[int, Floats]] | None,
    ) -> tuple[Floats | None, float]:
        columns, own = self._members.columns[member], net.with_only_rows(self._members.rows[member])
        request = Request(
            gap=effort.relative_error,
            absolute_gap=effort.error / 2,
            seconds=effort.deadline - time.monotonic(),
            threads=self._search.threads,
            parallel=False,
            max_nodes=effort.most_work and max(effort.most_work // max(len(columns), 1), _LEAST_NODES),
            should_stop=lambda bound: self._stops(effort),
        )
        if own.quadratic[columns].any():
            return self._by_tangents(own, columns, request, effort.error)
        reduction = reduce(own.with_only_columns(columns))
        if reduction is None:
            return None, -math.inf
        if member >= self._thermal.fleet.size:
            request = replace(request, start=self._search.model.decided(known)[columns][reduction.columns])
        if also is not None:
            request = replace(request, on_solution=lambda x: also.append((member, reduction.expand(x))))
        outcome = self._search.solve_mip(reduction.program, request)
        return None if outcome.x is None else reduction.expand(outcome.x), outcome.bound

    def _by_tangents(
        self, own: Program, columns: Ints, request: Request, error: float
    ) -> tuple[Floats | None, float]:
        is_own = np.isin(np.arange(own.columns), columns)
        alone = replace(own, lower=np.where(is_own, own.lower, 0), upper=np.where(is_own, own.upper, 0))
        best, bound = None, -math.inf
        for _ in range(_MOST_TANGENT_ROUNDS):
            linearised = self._tangents.linearised(alone)
            if (
                not linearised
                or (outcome := self._search.solve_mip(linearised.reduction.program, request)).x is None
            ):
                break
            x, bound = linearised.reduction.expand(outcome.x)[: own.columns], max(bound, outcome.bound)
            best = x if best is None else min(best, x, key=alone.objective)
            if alone.objective(best) - bound <= error or not self._tangents.refine_at(x, error / 4):
                break
        return None if best is None else best[columns], bound
