"""HiGHS, for MIPs and for LPs that are changed and solved again."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus as Status
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints
from forebay.errors import SolveError

from .interface import Outcome, Request
from .program import Program, Rows

NAME = "highs"
TAKES_QUADRATIC = False

# Every program here is bounded, so the second means the first.
_INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)
_STOPPED = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit, Status.kIterationLimit)

# Unit commitment has short trees and tight LPs. HiGHS's defaults spend most of the time there on a pool
# of dense cuts and on strong branching, and in a small program also on restarts and cuts at nodes.
_LEAN = {"mip_pool_soft_limit": 1, "mip_pscost_minreliable": 1}
_SMALL_COLUMNS = 4000
_LEAN_WHEN_SMALL = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_lp_age_limit": 3,
}

# A shift factor that HiGHS would drop by default can still move a flow by more than the verifier allows.
_SMALLEST_ENTRY = 1e-12
_BASIC = highspy.HighsBasisStatus.kBasic
_ANY_WEIGHTS, _DEVEX = -1, 1
_ROWS_FOR_DEVEX, _ROWS_PER_ITERATION_FOR_DEVEX = 2000, 8
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
# An LP's budget. The simplex method takes a few iterations for each row; the seconds are a backstop,
# wide enough that the iterations decide, which they do alike on every machine.
_LEAST_ITERATIONS, _ITERATIONS_PER_ROW = 2000, 30
_LEAST_SECONDS, _SECONDS_PER_ENTRY = 5, 2e-5


def version() -> str:
    return f"{highspy.HIGHS_VERSION_MAJOR}.{highspy.HIGHS_VERSION_MINOR}.{highspy.HIGHS_VERSION_PATCH}"


def load(program: Program, **options: Any) -> highspy.Highs:
    """Hand over the linear part of a program."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in ({"output_flag": False} | options).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolveError(f"HiGHS {version()} does not accept the option {name}={value}")
    matrix = program.matrix
    status = highs.passModel(
        program.columns,
        program.rows,
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        program.offset,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        program.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise SolveError("HiGHS refused the model; check the case for extremely large numbers")
    return highs


def solve_mip(program: Program, request: Request) -> Outcome:
    if not program.integer.any():
        return _solve_without_integers(program, request)
    highs = load(program, **_mip_options(program, request))
    if request.start is not None:
        highs.setSolution(program.columns, np.arange(program.columns, dtype=np.int32), request.start)
    failures: list[BaseException] = []

    # HiGHS swallows an exception in a callback and loses its incumbent, so they are raised afterwards.
    def on_solution(event: Any) -> None:
        try:
            request.on_solution(np.array(event.data_out.mip_solution))
        except BaseException as error:
            failures.append(error)

    def on_poll(event: Any) -> None:
        try:
            stop = request.should_stop(event.data_out.mip_dual_bound)
        except BaseException as error:
            failures.append(error)
        event.interrupt(bool(failures) or stop)

    def on_asking(event: Any) -> None:
        try:
            if request.better_start and (x := request.better_start()) is not None:
                event.data_in.setSolution(x)
        except BaseException as error:
            failures.append(error)

    if request.better_start:
        highs.cbMipUserSolution.subscribe(on_asking)
    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_poll)
    highs.run()
    if failures:
        raise failures[0]

    status, info = highs.getModelStatus(), highs.getInfo()
    nodes = max(info.mip_node_count, 0)
    if status in _INFEASIBLE:
        return Outcome(None, math.inf, finished=True, nodes=nodes)
    if status == Status.kMemoryLimit:
        raise MemoryError
    if status != Status.kOptimal and status not in _STOPPED:
        return Outcome(None, -math.inf, finished=True, nodes=nodes)
    found = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    x = np.array(highs.getSolution().col_value) if found else None
    return Outcome(x, info.mip_dual_bound, status == Status.kOptimal, nodes)


def _mip_options(program: Program, request: Request) -> dict[str, Any]:
    options: dict[str, Any] = {
        "threads": request.threads,
        "time_limit": max(request.seconds, 1e-3),
        "mip_rel_gap": request.gap,
        "mip_abs_gap": request.absolute_gap or min(request.gap, 1e-6),
        "parallel": "choose" if request.parallel else "off",
        "mip_detect_symmetry": request.detect_symmetry,
    }
    if request.max_nodes is not None:
        options["mip_max_nodes"] = request.max_nodes
    small = program.columns <= _SMALL_COLUMNS
    options |= _LEAN | (_LEAN_WHEN_SMALL if small else {})
    if request.for_schedule_only or request.start is not None:
        options |= {"mip_find_analytic_centre": False, "mip_heuristic_run_feasibility_jump": False}
    if request.for_schedule_only:
        options["mip_allow_restart"] = False
    elif small and request.start is not None:
        options |= {"mip_heuristic_run_rens": False, "mip_heuristic_run_root_reduced_cost": False}
    if request.careful:
        options |= {"presolve": "off", "mip_feasibility_tolerance": 1e-9}
    return options


def _solve_without_integers(program: Program, request: Request) -> Outcome:
    if not program.columns:
        return Outcome(np.zeros(0), program.offset, finished=True)
    lp = Lp(program, request.threads, lambda: request.should_stop(-math.inf))
    solution = lp.solve(request.seconds)
    if solution is None:
        return Outcome(None, math.inf if lp.infeasible else -math.inf, finished=lp.infeasible)
    return Outcome(solution.x, solution.objective, finished=True)


@dataclass(frozen=True)
class LpSolution:
    x: Floats
    row_duals: Floats
    reduced_costs: Floats
    objective: float


@dataclass(frozen=True)
class Basis:
    """Which columns and rows are basic, and which columns are at their upper bounds."""

    columns: Flags
    rows: Flags
    at_upper: Flags

    def part(self, rows: Ints, columns: Ints) -> "Basis":
        """Rows that came since are slack."""
        is_known = rows < len(self.rows)
        return Basis(self.columns[columns], self.rows[rows * is_known] | ~is_known, self.at_upper[columns])


class Lp:
    """A linear program that is changed and solved again from its last basis."""

    def __init__(
        self, program: Program, threads: int, should_stop: Callable[[], bool], *, presolve: bool = True
    ) -> None:
        options = {"presolve": "choose" if presolve else "off"}
        self._highs = load(program.relaxed(), threads=threads, small_matrix_value=_SMALLEST_ENTRY, **options)
        self._iterations: float = program.rows
        """Those of the last solve, and about as many as the rows that came since."""
        for callback in (self._highs.cbSimplexInterrupt, self._highs.cbIpmInterrupt):
            callback.subscribe(lambda event: event.interrupt(should_stop()))

    @property
    def infeasible(self) -> bool:
        return self._highs.getModelStatus() in _INFEASIBLE

    def solve(self, seconds: float, *, primal: bool = False) -> LpSolution | None:
        """None unless solved to optimality, within the time and within a budget that follows its size."""
        highs, give_up = self._highs, time.monotonic() + seconds
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX if primal else _DUAL_SIMPLEX)
        # Exact edge weights save iterations, but after each change they cost a solve for every row.
        expects_few = self._iterations * _ROWS_PER_ITERATION_FOR_DEVEX < self.shape[0] - _ROWS_FOR_DEVEX
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX if expects_few else _ANY_WEIGHTS)
        self._run(seconds)
        self._iterations = highs.getInfo().simplex_iteration_count
        if highs.getModelStatus() not in (Status.kOptimal, Status.kInterrupt, *_INFEASIBLE):
            # A stale basis, or the primal method, can stall where a cold start of the dual one does not.
            highs.clearSolver()
            highs.setOptionValue("simplex_dual_edge_weight_strategy", _ANY_WEIGHTS)
            highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
            self._run(give_up - time.monotonic())
        if highs.getModelStatus() == Status.kMemoryLimit:
            raise MemoryError
        if highs.getModelStatus() != Status.kOptimal:
            return None
        solution = highs.getSolution()
        values = (solution.col_value, solution.row_dual, solution.col_dual)
        x, row_duals, reduced_costs = map(np.array, values)
        return LpSolution(x, row_duals, reduced_costs, highs.getObjectiveValue())

    def _run(self, seconds: float) -> None:
        highs = self._highs
        rows, entries = highs.getNumRow(), highs.getNumNz()
        iterations = _LEAST_ITERATIONS + _ITERATIONS_PER_ROW * rows + highs.getNumCol()
        seconds = min(seconds, _LEAST_SECONDS + _SECONDS_PER_ENTRY * entries * math.log2(2 + rows))
        highs.setOptionValue("simplex_iteration_limit", min(iterations, 2**31 - 1))
        # The limit counts the time of earlier solves too.
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 1e-3))
        highs.run()

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper)  # type: ignore[attr-defined]

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost)

    @property
    def shape(self) -> tuple[int, int]:
        return self._highs.getNumRow(), self._highs.getNumCol()

    @property
    def entries(self) -> int:
        return self._highs.getNumNz()

    def ray(self) -> Floats:
        """After an infeasible solve: row duals that prove it, or else zeros."""
        if self.infeasible:
            _, exists, values = self._highs.getDualRay()  # type: ignore[attr-defined]
            if exists:
                return np.asarray(values / np.abs(values).max())
        return np.zeros(self.shape[0])

    def basic(self) -> tuple[Flags, Flags]:
        """By column, and by row."""
        statuses = self._highs.getBasis()
        columns, rows = (
            np.array([own.value for own in side]) == _BASIC.value
            for side in (statuses.col_status, statuses.row_status)
        )
        return columns, rows

    def start_from(self, basis: Basis) -> None:
        """It need not be a proper one: HiGHS mends it."""
        kinds, given = highspy.HighsBasisStatus, highspy.HighsBasis()
        choices = np.array([kinds.kNonbasic, kinds.kUpper, _BASIC], dtype=object)
        columns = np.where(basis.columns, 2, basis.at_upper)
        given.col_status = choices[np.pad(columns, (0, self.shape[1] - len(columns)))].tolist()
        given.row_status, given.alien, given.valid = choices[2 * basis.rows].tolist(), True, True
        self._highs.setBasis(given)
        self._iterations = 0

    def delete_columns(self, columns: Ints) -> Ints:
        """Returns each old column's new position."""
        stays = np.ones(self.shape[1], dtype=bool)
        stays[columns] = False
        self._highs.deleteCols(len(columns), columns.astype(np.int32))
        return np.asarray(np.cumsum(stays) - 1)

    def add_rows(self, rows: Rows) -> Ints:
        """Returns their positions."""
        first, count = self.shape[0], len(rows.lower)
        self._iterations += count
        self._highs.addRows(count, rows.lower, rows.upper, rows.entries.nnz, *_packed(rows.entries))
        return first + np.arange(count)

    def add_columns(self, entries: sparse.csc_array, cost: Floats, upper: Floats | float = np.inf) -> Ints:
        """Append non-negative columns, and return their positions."""
        first, zeros = self.shape[1], np.zeros(len(cost))
        self._highs.addCols(len(cost), cost, zeros, zeros + upper, entries.nnz, *_packed(entries))
        return first + np.arange(len(cost))


def _packed(entries: sparse.csr_array | sparse.csc_array) -> tuple[Any, Any, Any]:
    return entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32), entries.data
