"""Branch and bound for a small MIP, from which only a good solution is wanted.

A solver spends seconds on cuts at the root of a window. A plain tree with cheap nodes is through sooner.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from forebay.arrays import Flags, Floats, Ints

from ..program import Program
from .branching import UP, WHOLE, Branch, Branching, fractional
from .simplex import Simplex
from .standard_form import Optimum


@dataclass(order=True)
class _Node:
    turn: float
    lower: Floats = field(compare=False)
    upper: Floats = field(compare=False)
    basis: Flags = field(compare=False)
    branch: Branch | None = field(compare=False, default=None)


@dataclass(frozen=True)
class _Dive:
    rank: Ints
    rounded_up: Flags


class Tree:
    """Work is counted in pivots, which are the same on every machine. A node's bounds are by integer."""

    def __init__(
        self,
        program: Program,
        should_stop: Callable[[], bool],
        near: Optimum | None = None,
        start: Floats | None = None,
    ) -> None:
        """`near` is about the optimum of its LP, and `start` a solution to beat."""
        self._program, self._should_stop, self._lp = program, should_stop, Simplex(program, should_stop, near)
        self._integers = np.flatnonzero(program.integer)
        self._branching = Branching(self._lp, self._integers)
        self._is_exhausted = not self._lp.solve()
        self._relaxed, self._root_basis, self._root_objective = self._lp.x, self._lp.basis, self._lp.objective
        self.best, self._best_objective = start, math.inf
        if start is not None:
            self._best_objective = self._root_objective + float(program.cost @ (start - self._relaxed))

    @property
    def excess(self) -> float:
        """Of the best solution over the LP. Zero once the whole tree has been searched."""
        return 0 if self._is_exhausted else self._best_objective - self._root_objective

    def dive(self, rank: Ints, rounded_up: Flags, pivots: int) -> None:
        """Depth first and lowest rank first, until there is a solution. Both arrays are by column.

        In the order of time, a dead end is met soon after its cause, and takes few steps back.
        """
        if self.best is None and not self._is_exhausted:
            self._is_exhausted = self._explore(
                self._root(), 0, pivots, _Dive(rank[self._integers], rounded_up[self._integers])
            )

    def improve(self, tolerance: float, pivots: int) -> None:
        """In the whole tree, and then where the best solution and the LP differ (after Danna et al.)."""
        if self.excess <= tolerance:
            return
        self._is_exhausted = self._explore(self._root(), tolerance, pivots // 2)
        if not self._is_exhausted and self.best is not None:
            root, values = self._root(), np.rint(self.best[self._integers])
            agrees = np.abs(values - self._relaxed[self._integers]) <= WHOLE
            root.lower[agrees] = root.upper[agrees] = values[agrees]
            self._explore(root, tolerance, pivots // 2)

    def _root(self) -> _Node:
        program, integers = self._program, self._integers
        return _Node(0, program.lower[integers], program.upper[integers], self._root_basis)

    def _explore(self, root: _Node, tolerance: float, pivots: int, dive: _Dive | None = None) -> bool:
        """Returns whether no node is left. A dive's first plunge does not count."""
        nodes, end = [root], self._lp.pivots + pivots
        while nodes and self._lp.pivots < end and not self._should_stop():
            node, cutoff = heapq.heappop(nodes), self._best_objective - tolerance
            if node.branch is None or node.branch.parent_objective < cutoff:
                self._plunge(node, cutoff, nodes, dive)
            if dive and self.best is not None:
                return False
            if dive and node is root:
                end = self._lp.pivots + pivots
        return not nodes and not self._should_stop()

    def _plunge(self, node: _Node, cutoff: float, nodes: list[_Node], dive: _Dive | None) -> None:
        """Always to the cheaper side, down to a solution or the cutoff. The other sides join the nodes."""
        lp, integers, lower, upper, branch = self._lp, self._integers, node.lower, node.upper, node.branch
        lp.set_bounds(integers, lower, upper)
        lp.start_from(node.basis)
        while not self._should_stop():
            is_solved = lp.solve(cutoff)
            if branch:
                self._branching.learn(branch, lp.objective if is_solved else cutoff)
            if not is_solved:
                return
            x = lp.values(integers)
            if not len(candidates := fractional(x)):
                self.best, self._best_objective = lp.x, lp.objective
                return
            is_settled = lp.cost_of_a_step(integers) > cutoff - lp.objective
            lower[is_settled] = upper[is_settled] = x[is_settled]
            if dive:
                candidates = candidates[dive.rank[candidates] == dive.rank[candidates].min()]
            branch, other = self._branching.choose(candidates, cutoff, in_haste=dive is not None)
            if branch.estimate == math.inf:
                return
            if other.estimate < math.inf:
                if dive and dive.rounded_up[other.integer] and other.side == UP:
                    branch, other = other, branch
                turn = -len(nodes) if dive else other.estimate
                heapq.heappush(nodes, _Node(turn, *other.within(lower, upper), lp.basis, other))
            lower, upper = branch.within(lower, upper)
            lp.set_bounds(integers, lower, upper)
