"""Proving a small program by a plain tree, and by HiGHS.

Where a few large units decide the gap, many cheap nodes close it sooner than a solver's cuts; elsewhere it
is the other way round. Each bound of the tree is a certificate's, so none relies on our simplex method.
"""

import heapq
import math
import time
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from forebay.arrays import Flags, Floats

from ..solvers import highs
from ..solvers.interface import Outcome, Request
from ..solvers.native.branching import Branch, Branching, fractional
from ..solvers.native.certificate import Certifier, with_limits
from ..solvers.native.simplex import Simplex
from ..solvers.program import Program
from ..threads import in_background
from . import thresholds

# Of the gap: what disturbed costs may take off a certificate.
_MARGIN = 0.02
_NODE_OVERHEAD_BYTES = 1000


@dataclass(order=True)
class _Node:
    estimate: float
    bound: float = field(compare=False)
    share: float = field(compare=False)
    """Of the whole tree, if every branch halved it."""
    limits: NDArray[np.floating] = field(compare=False)
    """The integers' lower and upper bounds."""
    basis: Flags = field(compare=False)
    branch: Branch | None = field(compare=False, default=None)


class ProofTree:
    def __init__(self, program: Program, request: Request) -> None:
        self._program, self._request = with_limits(program), request
        self._deadline, self._bound = time.monotonic() + request.seconds, -math.inf
        self._lp, self._integers = Simplex(self._program, self._should_stop), np.flatnonzero(program.integer)
        self._branching = Branching(self._lp, self._integers)
        self._certifier = Certifier(self._program, self._integers)
        self._best, self._least_closed, self._closed_share, self._count = request.start, math.inf, 0.0, 0
        limits = np.array([program.lower, program.upper])[:, self._integers]
        self._nodes = [_Node(0, -math.inf, 1, limits, self._lp.basis)]

    def run(self, most_pivots: float) -> Outcome:
        """It gives up once it looks like needing more pivots, or too much memory, or cannot prove enough."""
        first, node_bytes = 0, 8 * len(self._integers) + len(self._lp.basis) + _NODE_OVERHEAD_BYTES
        while self._nodes and not self._should_stop():
            self._plunge(heapq.heappop(self._nodes))
            self._bound = min([self._least_closed, *(node.bound for node in self._nodes)])
            first, done = first or self._lp.pivots, max(self._closed_share, thresholds.TRIAL_OF_A_PROOF)
            is_hopeless = self._lp.pivots - first > most_pivots * done or self._least_closed < self._enough
            if is_hopeless or len(self._nodes) * node_bytes > thresholds.MOST_BYTES_OF_NODES:
                break
        return Outcome(self._best, self._bound, finished=self._bound >= self._enough, nodes=self._count)

    def _should_stop(self) -> bool:
        return self._request.should_stop(self._bound) or time.monotonic() > self._deadline

    @property
    def _enough(self) -> float:
        request, cost = self._request, math.inf if self._best is None else self._program.objective(self._best)
        return min(request.enough(), cost - request.gap * abs(cost) if cost < math.inf else cost)

    def _plunge(self, node: _Node) -> None:
        lp, integers, (lower, upper) = self._lp, self._integers, node.limits.astype(float)
        branch, bound, share, enough = node.branch, node.bound, node.share, self._enough
        if bound < enough:
            lp.set_bounds(integers, lower, upper)
            lp.start_from(node.basis)
        cutoff = enough + _MARGIN * self._request.gap * abs(enough) - self._program.offset
        while bound < enough and not self._should_stop():
            self._count, is_solved = self._count + 1, lp.solve(cutoff)
            own_bound, steps = self._certifier.bound(lp.row_duals, lower, upper)
            if lp.ray is not None and self._certifier.is_infeasible(lp.ray, lower, upper):
                own_bound = math.inf
            bound = max(bound, own_bound)
            if branch:
                self._branching.learn(branch, lp.objective if is_solved else cutoff)
            if not is_solved:
                # The disturbed objective was high enough, but not the true one.
                if bound < enough and cutoff <= lp.objective:
                    cutoff = lp.objective + 2 * (enough - bound)
                    continue
                break
            if not len(candidates := fractional(lp.values(integers))):
                self._take(lp.x)
                break
            is_settled = (own_bound + np.abs(steps) >= enough) & (lower < upper)
            is_settled[candidates] = False
            if is_settled.any():
                self._least_closed = min(self._least_closed, own_bound + np.abs(steps[is_settled]).min())
                lower[is_settled] = upper[is_settled] = np.where(steps > 0, lower, upper)[is_settled]
            (branch, other), share = self._branching.choose(candidates, cutoff, in_haste=False), share / 2
            limits = np.array(other.within(lower, upper), dtype=np.float32)
            # A side that its trial has lost is quickly closed, and says how far the tree has come.
            turn = other.estimate if other.estimate < math.inf else -math.inf
            heapq.heappush(self._nodes, _Node(turn, bound, share, limits, lp.basis, other))
            lower, upper = branch.within(lower, upper)
            lp.set_bounds(integers, lower, upper)
        self._least_closed, self._closed_share = min(self._least_closed, bound), self._closed_share + share

    def _take(self, x: Floats) -> None:
        if self._best is None or self._program.objective(x) < self._program.objective(self._best):
            self._best = x
            self._request.on_solution(x)


def solve_mip(program: Program, request: Request) -> Outcome:
    """One after the other, or side by side if there are two threads."""
    if not program.integer.any() or program.rows > thresholds.LARGEST_PROOF_TREE or request.start is None:
        return highs.solve_mip(program, request)
    began = time.monotonic()
    if request.threads == 1 or not request.parallel:
        first = ProofTree(program, request).run(thresholds.PROOF_PIVOTS)
        if first.finished or request.should_stop(first.bound):
            return first
        seconds = request.seconds - (time.monotonic() - began)
        return _better(
            program, first, highs.solve_mip(program, replace(request, start=first.x, seconds=seconds))
        )

    is_over = False
    racing = replace(request, parallel=False, should_stop=lambda bound: request.should_stop(bound) or is_over)

    def by_tree() -> Outcome:
        nonlocal is_over
        outcome = ProofTree(program, racing).run(math.inf)
        is_over = is_over or outcome.finished
        return outcome

    program.matrix.sum_duplicates()  # Or scipy may sort it while the other thread reads it.
    tree = in_background(by_tree)
    try:
        by_solver = highs.solve_mip(program, racing)
    finally:
        is_over = True
        by_own = tree.result()
    return _better(program, by_own, by_solver)


def _better(program: Program, one: Outcome, other: Outcome) -> Outcome:
    x = min((x for x in (one.x, other.x) if x is not None), key=program.objective, default=None)
    return Outcome(x, max(one.bound, other.bound), one.finished or other.finished, one.nodes + other.nodes)
