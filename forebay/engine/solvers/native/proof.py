"""Our own tree as a MIP solver. Each of its bounds is certified, so none relies on our simplex method."""

import heapq
import math
import time

from forebay.arrays import Floats

from ..interface import Outcome, Request
from ..program import Program
from .certificate import Certifier, with_limits
from .tree import Tree

NAME = "native"
TAKES_QUADRATIC = False

# Beyond so many rows, its nodes are no cheaper than a solver's.
_MOST_ROWS = 25_000
# It gives way if it looks like needing more pivots in all, but not before this share of them.
_MOST_PIVOTS, _TRIAL = 600_000, 0.04
_MOST_BYTES_OF_NODES, _NODE_OVERHEAD_BYTES = 10**8, 1000
# Of the gap: what disturbed costs may take off a certificate.
_MARGIN = 0.02


def solve_mip(program: Program, request: Request) -> Outcome:
    """It gives way, unfinished, to a program that is too large or a tree that looks like being so."""
    if not program.integer.any() or program.rows > _MOST_ROWS:
        return Outcome(None, -math.inf, finished=False)
    return CertifiedTree(program, request).prove(_MOST_PIVOTS)


class CertifiedTree(Tree):
    _trusts_trials = False

    def __init__(self, program: Program, request: Request) -> None:
        self._request, self._bound, deadline = request, -math.inf, time.monotonic() + request.seconds
        super().__init__(
            with_limits(program),
            lambda: request.should_stop(self._bound) or time.monotonic() > deadline,
            start=request.start,
        )
        self._certifier = Certifier(self._program, self._integers)

    def prove(self, most_pivots: float) -> Outcome:
        """Search until the gap is met, looks like needing more pivots or memory, or cannot be certified."""
        nodes, first, offset = [self._root()], 0, self._program.offset
        node_bytes = 8 * len(self._integers) + len(self._root_basis) + _NODE_OVERHEAD_BYTES
        while nodes and not self._should_stop():
            enough = self._enough
            margin = _MARGIN * self._request.gap * abs(enough)
            self._plunge(heapq.heappop(nodes), enough - offset, enough - offset + margin, nodes, None)
            self._bound = offset + min([self._least_closed, *(node.bound for node in nodes)])
            first = first or self._lp.pivots
            is_hopeless = self._lp.pivots - first > most_pivots * max(self._closed_share, _TRIAL)
            if (
                is_hopeless
                or self._least_closed < self._enough - offset
                or len(nodes) * node_bytes > _MOST_BYTES_OF_NODES
            ):
                break
        return Outcome(self.best, self._bound, finished=self._bound >= self._enough, nodes=self.nodes)

    @property
    def _enough(self) -> float:
        request, cost = self._request, math.inf if self.best is None else self._program.objective(self.best)
        return min(request.enough(), cost - request.gap * abs(cost) if cost < math.inf else cost)

    def _solve_node(
        self, lower: Floats, upper: Floats, enough: float, cutoff: float
    ) -> tuple[float, Floats | None]:
        lp = self._lp
        while True:
            is_solved = lp.solve(cutoff)
            if lp.ray is not None and self._certifier.is_infeasible(lp.ray, lower, upper):
                return math.inf, None
            bound, steps = self._certifier.bound(lp.row_duals, lower, upper)
            if is_solved or bound >= enough or lp.objective < cutoff or self._should_stop():
                return bound, steps if is_solved else None
            # The disturbed objective was high enough, but not the true one.
            cutoff = lp.objective + 2 * (enough - bound)

    def _take_solution(self) -> None:
        x = self._lp.x
        if self.best is None or self._program.objective(x) < self._program.objective(self.best):
            self.best = x
            self._request.on_solution(x)
