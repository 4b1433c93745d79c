"""Branch and bound on our own simplex method.

A solver spends seconds on cuts at the root of a small MIP. A plain tree with cheap nodes is through sooner.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from forebay.arrays import Flags, Floats, Ints

from ..program import Program
from .branching import UP, WHOLE, Branch, Branching, fractional
from .simplex import Simplex
from .standard_form import Optimum


@dataclass(order=True)
class Node:
    turn: float
    limits: NDArray[np.floating] = field(compare=False)
    """The integers' lower and upper bounds."""
    basis: Flags = field(compare=False)
    bound: float = field(compare=False, default=-math.inf)
    share: float = field(compare=False, default=1)
    """Of the whole tree, if every branch halved it."""
    branch: Branch | None = field(compare=False, default=None)


@dataclass(frozen=True)
class _Dive:
    rank: Ints
    rounded_up: Flags


class Tree:
    """It takes the simplex method at its word, so it finds good solutions but proves nothing.

    Work is counted in pivots, which are the same on every machine. Objectives leave out the program's offset.
    """

    _trusts_trials = True
    """Whether a side that a few trial pivots have cut off is dropped."""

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
        self._least_closed, self._closed_share, self.nodes = math.inf, 0.0, 0

    @property
    def excess(self) -> float:
        """How far the best solution is above the LP. Zero once the whole tree has been searched."""
        return 0 if self._is_exhausted else self._best_objective - self._root_objective

    def dive(self, rank: Ints, rounded_up: Flags, pivots: int) -> None:
        """Search depth first and lowest rank first, until there is a solution. Both arrays are by column.

        In the order of time, a dead end is met soon after its cause, and takes few steps back.
        """
        if self.best is None and not self._is_exhausted:
            self._is_exhausted = self._explore(
                self._root(), 0, pivots, _Dive(rank[self._integers], rounded_up[self._integers])
            )

    def improve(self, tolerance: float, pivots: int) -> None:
        """Search the whole tree, and then only where the best solution and the LP differ (RINS)."""
        if self.excess <= tolerance:
            return
        self._is_exhausted = self._explore(self._root(), tolerance, pivots // 2)
        if not self._is_exhausted and self.best is not None:
            root, values = self._root(), np.rint(self.best[self._integers])
            agrees = np.abs(values - self._relaxed[self._integers]) <= WHOLE
            root.limits[:, agrees] = values[agrees]
            self._explore(root, tolerance, pivots // 2)

    def _root(self) -> Node:
        return Node(
            0, np.array([self._program.lower, self._program.upper])[:, self._integers], self._root_basis
        )

    def _explore(self, root: Node, tolerance: float, pivots: int, dive: _Dive | None = None) -> bool:
        """Returns whether no node is left. A dive's first plunge does not count against the pivots."""
        nodes, end = [root], self._lp.pivots + pivots
        while nodes and self._lp.pivots < end and not self._should_stop():
            node, enough = heapq.heappop(nodes), self._best_objective - tolerance
            self._plunge(node, enough, enough, nodes, dive)
            if dive and self.best is not None:
                return False
            if dive and node is root:
                end = self._lp.pivots + pivots
        return not nodes and not self._should_stop()

    def _plunge(
        self, node: Node, enough: float, cutoff: float, nodes: list[Node], dive: _Dive | None
    ) -> None:
        """Take the cheaper side, down to a solution or a bound that is enough. The others join the nodes."""
        lp, integers, (lower, upper) = self._lp, self._integers, node.limits.astype(float, order="C")
        branch, bound, share = node.branch, node.bound, node.share
        if bound < enough:
            lp.set_bounds(integers, lower, upper)
            lp.start_from(node.basis)
        while bound < enough and not self._should_stop():
            self.nodes += 1
            own_bound, steps = self._solve_node(lower, upper, enough, cutoff)
            bound = max(bound, own_bound)
            if branch:
                self._branching.learn(branch, cutoff if steps is None else lp.objective)
            if steps is None:
                break
            if not len(candidates := fractional(lp.values(integers))):
                self._take_solution()
                break
            is_settled = (own_bound + np.abs(steps) >= enough) & (lower < upper)
            is_settled[candidates] = False
            if is_settled.any():
                self._least_closed = min(self._least_closed, own_bound + np.abs(steps[is_settled]).min())
                lower[is_settled] = upper[is_settled] = np.where(steps > 0, lower, upper)[is_settled]
            if dive:
                candidates = candidates[dive.rank[candidates] == dive.rank[candidates].min()]
            branch, other = self._branching.choose(candidates, cutoff, at_low_effort=dive is not None)
            if self._trusts_trials and branch.estimate == math.inf:
                break
            if not self._trusts_trials or other.estimate < math.inf:
                if dive and dive.rounded_up[other.integer] and other.side == UP:
                    branch, other = other, branch
                # A side that its trial has lost is quickly closed, and says how far the tree has come.
                turn = -len(nodes) if dive else other.estimate if other.estimate < math.inf else -math.inf
                limits, share = np.array(other.within(lower, upper), dtype=np.float32), share / 2
                heapq.heappush(nodes, Node(turn, limits, lp.basis, bound, share, other))
            lower, upper = branch.within(lower, upper)
            lp.set_bounds(integers, lower, upper)
        self._least_closed, self._closed_share = min(self._least_closed, bound), self._closed_share + share

    def _solve_node(
        self, lower: Floats, upper: Floats, enough: float, cutoff: float
    ) -> tuple[float, Floats | None]:
        """The node's bound, and the integers' reduced costs if its LP has an optimum under the cutoff."""
        if self._lp.solve(cutoff):
            return self._lp.objective, self._lp.reduced_costs(self._integers)
        return math.inf, None

    def _take_solution(self) -> None:
        self.best, self._best_objective = self._lp.x, self._lp.objective
