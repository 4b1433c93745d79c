"""One timed run. It is the whole life of a process: `python -m forebay.bench.trial FOLDER`."""

import json
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..case import Case, parse_case
from ..case.examples.system import example_case
from ..errors import CaseError
from ..formats import load_case
from ..result import Result
from ..service.lifeline import end_with_parent
from .names import Contender, UnsupportedError
from .peers.egret import prepare_egret
from .peers.pypsa import prepare_pypsa
from .processes import Request
from .public_trial import Stopwatch, run_trial
from .records import Outcome


def measure(request: Request, on_start: Callable[[], None]) -> dict[str, Any]:
    """Imports and warming up stay outside the clock."""
    options = request.settings.options() | _formulation_options(request.contender)
    case = parse_case(json.loads(request.case_json), options)
    try:
        run = _prepare(request, case)
    except (UnsupportedError, CaseError) as refusal:
        return {"status": "unsupported", "detail": str(refusal)}
    on_start()
    stopwatch = Stopwatch(watches_schedules=request.settings.watches_schedules)
    return stopwatch.answer(run(stopwatch))


def _formulation_options(contender: Contender) -> dict[str, object]:
    formulation = contender.removesuffix("-no-symmetry")
    if formulation in ("standard", "aggregated", "presolved"):
        return {"formulation": formulation, "extra_stages": False}
    return {"extra_stages": False} if contender == Contender.USUAL else {}


def _prepare(request: Request, case: Case) -> Callable[[Stopwatch], Result | Outcome]:
    """Each contender imports only its own code, so that its peak memory is its own."""
    run: Callable[[], Result | Outcome]
    match request.contender:
        case Contender.PYPSA:
            run = prepare_pypsa(request.original, request.settings)
        case Contender.FOREBAY_FROM_FILE:
            run = _prepare_from_file(request.original, case)
        case Contender.EGRET if case.network:
            raise UnsupportedError("Egret is run on one bus, and the case has a network")
        case Contender.EGRET:
            run = prepare_egret(request.original, request.settings)
        case Contender.TEXTBOOK:
            run = _prepare_textbook(case)
        case Contender.BUILD:
            run = _prepare_hand_over(request.case_json)
        case _:
            return _prepare_engine(case, detect_symmetry=request.contender != Contender.STANDARD_NO_SYMMETRY)
    return lambda stopwatch: run()


def _prepare_textbook(case: Case) -> Callable[[], Result]:
    from .peers.textbook import solve_textbook
    from .peers.textbook_scope import require_modelled

    require_modelled(case)
    tiny = example_case(thermal=2, psh_units=1, periods=2)
    solve_textbook(tiny.model_copy(update={"options": case.options}))
    return lambda: solve_textbook(case)


def _prepare_engine(case: Case, *, detect_symmetry: bool) -> Callable[[Stopwatch], Result]:
    from ..engine.entry import solve_with, warm_up
    from ..engine.resources.psh.choice import choose_formulations
    from ..engine.search.tuning import Tuning

    choose_formulations(case)
    warm_up()
    return lambda stopwatch: solve_with(
        case, Tuning(detect_symmetry=detect_symmetry), **stopwatch.listeners()
    )


def _prepare_from_file(file: Path | None, case: Case) -> Callable[[], Result]:
    from ..engine import solve, warm_up

    if file is None:
        raise UnsupportedError("no file holds the case, as it was generated or changed")
    options = case.options.model_dump()
    load_case(file)  # Imports its reader.
    warm_up()
    return lambda: solve(load_case(file, options=options))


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


if __name__ == "__main__":
    end_with_parent(os.getppid())
    run_trial(lambda request, on_start: measure(Request(**request), on_start))
