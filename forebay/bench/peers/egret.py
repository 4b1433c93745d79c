"""The peer: Egret's tight model (Knueven, Ostrowski and Watson) on the same HiGHS.

Egret reads the PGLib-UC file itself. Its cost is its own objective, which is exact for piecewise curves.
"""

import math
import time
from collections.abc import Callable
from pathlib import Path

from ..names import UnsupportedError
from ..records import Outcome, Settings


def prepare_egret(pglib_file: Path | None, settings: Settings) -> Callable[[], Outcome]:
    """Imports Egret and reads the file; what is returned builds, solves and loads the schedule."""
    if pglib_file is None or pglib_file.is_dir() or b'"thermal_generators"' not in pglib_file.read_bytes():
        raise UnsupportedError("Egret is run on plain PGLib-UC files, with no plant added")
    try:
        from egret.models.unit_commitment import create_tight_unit_commitment_model
        from egret.parsers.pglib_uc_parser import create_ModelData
        from pyomo.contrib.appsi.base import TerminationCondition
        from pyomo.contrib.appsi.solvers import Highs
    except ImportError:
        raise UnsupportedError("Egret is not installed; install forebay[bench]") from None
    data = create_ModelData(str(pglib_file))
    solver = Highs()
    solver.available()

    def run() -> Outcome:
        began = time.perf_counter()
        model = create_tight_unit_commitment_model(data, network_constraints="copperplate_power_flow")
        solver.config.load_solution = False
        solver.config.mip_gap = settings.gap
        solver.highs_options = {"threads": settings.threads}
        solver.set_instance(model)
        # The model does not change after this, so Pyomo need not search it for changes.
        for check in solver.update_config:
            if check.startswith(("check_", "update_")):
                solver.update_config[check] = False
        built_s = time.perf_counter() - began
        solver.config.time_limit = max(settings.time_limit_s - built_s, 0.0)
        answer = solver.solve(model)

        cost, bound = answer.best_feasible_objective, answer.best_objective_bound
        outcome = Outcome(status="no_solution", phase_seconds={"build": built_s})
        outcome.lower_bound = bound if bound is not None and math.isfinite(bound) else None
        if answer.termination_condition == TerminationCondition.infeasible:
            outcome.status = "infeasible"
        elif cost is not None and math.isfinite(cost):
            answer.solution_loader.load_vars()
            proven = answer.termination_condition == TerminationCondition.optimal
            outcome.status, outcome.cost = "optimal" if proven else "feasible", cost
        return outcome

    return run
