"""The peer for networks: PyPSA on the same HiGHS, from its own file to its solved network."""

import time
import zipfile
from collections.abc import Callable
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import Any

from ..names import UnsupportedError
from ..records import Outcome, Settings


def is_pypsa_file(path: Path | None) -> bool:
    """PyPSA writes its snapshots into every CSV export."""
    if path is None:
        return False
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return any(PurePosixPath(name).name == "snapshots.csv" for name in archive.namelist())
    return path.suffix.lower() == ".nc" or (path / "snapshots.csv").exists()


def prepare_pypsa(file: Path | None, settings: Settings) -> Callable[[], Outcome]:
    """Imports PyPSA and warms it up; what is returned reads, builds, solves and loads the schedule."""
    if not is_pypsa_file(file):
        raise UnsupportedError("PyPSA is run on its own files, with no plant added")
    try:
        pypsa = import_module("pypsa")
    except ImportError:
        raise UnsupportedError("PyPSA is not installed; install pypsa") from None
    pypsa.Network(str(file))
    tiny = pypsa.Network()
    tiny.add("Bus", "bus")
    tiny.add("Load", "load", bus="bus", p_set=1)
    tiny.add("Generator", "unit", bus="bus", p_nom=1, marginal_cost=1)
    _optimise(tiny, settings, settings.time_limit_s)

    def run() -> Outcome:
        began = time.perf_counter()
        network = pypsa.Network(str(file))
        read_s = time.perf_counter() - began
        outcome = _optimise(network, settings, max(settings.time_limit_s - read_s, 0.0))
        outcome.phase_seconds = {"read": read_s}
        return outcome

    return run


def _optimise(network: Any, settings: Settings, time_limit_s: float) -> Outcome:
    options = {"threads": settings.threads, "mip_rel_gap": settings.gap, "time_limit": time_limit_s}
    # The direct interface spares PyPSA the writing of an LP file.
    _, condition = network.optimize(solver_name="highs", solver_options=options, io_api="direct")
    if condition == "infeasible":
        return Outcome(status="infeasible")
    if condition != "optimal":
        return Outcome(status="no_solution", detail=str(condition))
    cost = float(network.objective)
    has_integers = len(network.model.binaries) + len(network.model.integers) > 0
    bound = network.model.solver_model.getInfo().mip_dual_bound if has_integers else cost
    return Outcome(status="optimal", cost=cost, lower_bound=bound)
