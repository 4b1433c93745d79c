"""One timed run. It is the whole life of a process: `python -m forebay.bench.trial FOLDER`."""

import json
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

from ..case import Case, parse_case
from ..case.generator import example_case
from ..errors import CaseError
from ..formats import load_case
from ..result import Result
from ..service.lifeline import end_with_parent
from ..verifier import verify
from .egret_peer import prepare_egret
from .names import Contender, UnsupportedError
from .processes import Exchange, Request, peak_memory_mb
from .pypsa_peer import prepare_pypsa
from .records import Outcome


def measure(request: Request, on_start: Callable[[], None]) -> Outcome:
    """Imports, warming up and the benchmark's own verification stay outside the clock."""
    options = request.settings.model_dump() | _formulation_options(request.contender)
    case = parse_case(json.loads(request.case_json), options)
    try:
        run = _prepare(request, case)
    except (UnsupportedError, CaseError) as refusal:
        return Outcome(status="unsupported", detail=str(refusal))
    on_start()
    began = time.perf_counter()
    answer = run()
    seconds = time.perf_counter() - began
    outcome = _judge(case, answer) if isinstance(answer, Result) else answer
    outcome.seconds, outcome.peak_memory_mb = seconds, peak_memory_mb()
    if outcome.cost is not None and outcome.lower_bound is not None:
        outcome.true_gap = max(outcome.cost - outcome.lower_bound, 0) / max(abs(outcome.cost), 1)
    return outcome


def _formulation_options(contender: Contender) -> dict[str, object]:
    formulation = contender.removesuffix("-no-symmetry")
    if formulation in ("standard", "aggregated", "presolved"):
        return {"formulation": formulation, "extra_stages": False}
    return {"extra_stages": False} if contender == Contender.USUAL else {}


def _prepare(request: Request, case: Case) -> Callable[[], Result | Outcome]:
    """Each contender imports only its own code, so that its peak memory is its own."""
    match request.contender:
        case Contender.PYPSA:
            return prepare_pypsa(request.original, request.settings)
        case Contender.FOREBAY_FROM_FILE:
            return _prepare_from_file(request.original, case)
        case Contender.EGRET if case.network:
            raise UnsupportedError("Egret is run on one bus, and the case has a network")
        case Contender.EGRET:
            return prepare_egret(request.original, request.settings)
        case Contender.TEXTBOOK:
            return _prepare_textbook(case)
        case Contender.BUILD:
            return _prepare_hand_over(request.case_json)
    return _prepare_engine(case, detect_symmetry=request.contender != Contender.STANDARD_NO_SYMMETRY)


def _prepare_textbook(case: Case) -> Callable[[], Result]:
    from .textbook import require_paper_features, solve_textbook

    require_paper_features(case)
    tiny = example_case(thermal=2, psh_units=1, periods=2)
    solve_textbook(tiny.model_copy(update={"options": case.options}))
    return lambda: solve_textbook(case)


def _prepare_engine(case: Case, *, detect_symmetry: bool) -> Callable[[], Result]:
    from ..engine.entry import solve_with, warm_up
    from ..engine.resources.psh.choice import choose_formulations
    from ..engine.search.tuning import Tuning

    choose_formulations(case)
    warm_up()
    return lambda: solve_with(case, Tuning(detect_symmetry=detect_symmetry))


def _prepare_from_file(file: Path | None, case: Case) -> Callable[[], Result]:
    from ..engine.entry import solve_with, warm_up
    from ..engine.search.tuning import Tuning

    if file is None:
        raise UnsupportedError("no file holds the case, as it was generated or changed")
    options = case.options.model_dump()
    load_case(file)  # Imports its reader.
    warm_up()
    return lambda: solve_with(load_case(file, options=options), Tuning())


def _prepare_hand_over(case_json: str) -> Callable[[], Outcome]:
    from ..engine import warm_up
    from ..engine.build import build_model
    from ..engine.solvers import highs

    def hand_over() -> Outcome:
        began = time.perf_counter()
        case = parse_case(json.loads(case_json))
        validated = time.perf_counter()
        program = build_model(case).program
        built = time.perf_counter()
        highs.load(program)
        loaded = time.perf_counter()
        phases = {"validate": validated - began, "build": built - validated, "hand_over": loaded - built}
        return Outcome(status="built", phase_seconds=phases)

    warm_up()
    return hand_over


def _judge(case: Case, result: Result) -> Outcome:
    outcome = Outcome(
        status=result.status,
        lower_bound=result.lower_bound,
        nodes=result.stats.nodes,
        phase_seconds=result.stats.seconds,
    )
    if result.has_schedule:
        verification = verify(case, result)
        outcome.cost, outcome.verified = verification.total_cost, verification.valid
        outcome.detail = "; ".join(violation.message for violation in verification.violations[:3])
    return outcome


if __name__ == "__main__":
    end_with_parent(os.getppid())
    exchange = Exchange(Path(sys.argv[1]))
    measured = measure(Request.model_validate_json(exchange.request.read_bytes()), exchange.started.touch)
    exchange.outcome.write_text(measured.model_dump_json(), encoding="utf-8")
