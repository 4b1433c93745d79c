"""Gurobi, which takes the quadratic cost as it is."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from forebay.errors import SolveError

from .interface import Outcome, Request
from .program import Program

NAME = "gurobi"
TAKES_QUADRATIC = True


def _gurobipy() -> Any:
    try:
        import gurobipy
    except ImportError:
        raise SolveError(
            "Gurobi needs the gurobipy package: install Forebay with its gurobi extra, or use highs."
        ) from None
    return gurobipy


def version() -> str:
    return ".".join(map(str, _gurobipy().gurobi.version()))


def solve_mip(program: Program, request: Request) -> Outcome:
    gurobipy = _gurobipy()
    codes = gurobipy.GRB.Error
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
            return _solve(gurobipy.GRB, model, program, request)
    except gurobipy.GurobiError as error:
        if error.errno == codes.OUT_OF_MEMORY:
            raise MemoryError from error
        # Gurobi's own text can name licence files and keys, so it is not passed on.
        if error.errno == codes.SIZE_LIMIT_EXCEEDED:
            reason = "This case exceeds the size limit of the Gurobi licence: use a full licence, or highs."
        elif error.errno == codes.NO_LICENSE:
            reason = "Gurobi found no valid licence: install one, or use highs."
        else:
            reason = f"Gurobi failed with its error code {error.errno}: check its licence, or use highs."
        raise SolveError(reason) from error


def _solve(grb: Any, model: Any, program: Program, request: Request) -> Outcome:
    x = model.addMVar(
        program.columns, program.lower, program.upper, vtype=np.where(program.integer, "I", "C")
    )
    equal = program.row_lower == program.row_upper
    for sense, rows, limit in (
        ("=", equal, program.row_upper),
        ("<", ~equal & np.isfinite(program.row_upper), program.row_upper),
        (">", ~equal & np.isfinite(program.row_lower), program.row_lower),
    ):
        if rows.any():
            model.addMConstr(sparse.csr_matrix(program.matrix[rows]), x, sense, limit[rows])
    quadratic = sparse.diags(program.quadratic).tocsr() if program.quadratic.any() else None
    model.setMObjective(quadratic, program.cost, program.offset, x, x, x)
    if request.start is not None:
        x.Start = request.start
    model.Params.MIPGap = request.gap
    model.Params.MIPGapAbs = request.absolute_gap or model.Params.MIPGapAbs
    model.Params.TimeLimit = max(request.seconds, 1e-3)
    model.Params.Threads = request.threads if request.parallel else 1
    model.Params.Symmetry = -1 if request.detect_symmetry else 0
    if request.max_nodes is not None:
        model.Params.NodeLimit = request.max_nodes
    if request.careful:
        model.Params.Presolve = 0
        model.Params.IntFeasTol = 1e-9

    failures: list[BaseException] = []

    # Gurobi swallows an exception in a callback and carries on, so it is raised afterwards.
    def watch(model: Any, where: int) -> None:
        if failures:
            return
        try:
            if where == grb.Callback.MIPSOL:
                request.on_solution(np.array(model.cbGetSolution(x)))
            bound = model.cbGet(grb.Callback.MIP_OBJBND) if where == grb.Callback.MIP else -math.inf
            if request.should_stop(_finite_or_unknown(bound)):
                model.terminate()
        except BaseException as error:
            failures.append(error)
            model.terminate()

    model.optimize(watch)
    if failures:
        raise failures[0]
    if model.Status in (grb.INFEASIBLE, grb.INF_OR_UNBD):
        return Outcome(None, math.inf, finished=True)
    solved = model.Status == grb.OPTIMAL
    unproven = model.ObjVal if solved else -math.inf
    bound = _finite_or_unknown(model.ObjBound) if model.IsMIP else unproven
    values = np.array(x.X) if model.SolCount else None
    return Outcome(values, bound, solved, int(model.NodeCount))


def _finite_or_unknown(bound: float) -> float:
    """Gurobi writes "none yet" as ±1e100."""
    return bound if abs(bound) < 1e90 else -math.inf
