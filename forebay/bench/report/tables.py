"""The benchmark's report, as Markdown."""

from collections.abc import Iterable, Sequence

from ..names import Contender, Split, Suite
from ..paper import published_speed_up
from ..records import Records, Run, Setup
from ..sets import VARIED_SUITES
from . import comparisons, progress
from .markdown import number, table, text
from .scores import (
    SHIFT_NODES,
    SHIFT_S,
    attempted,
    best_bounds,
    grouped,
    least_speed_up,
    mean_seconds,
    problems,
    shifted_geometric_mean,
    speed_up,
)

_SETS = {Split.MEASURED: "measured set", Split.TUNE: "set to tune on"}
# The first of these that ran is what the others are measured against.
_BASELINES = (
    Contender.TEXTBOOK,
    Contender.RELEASE,
    Contender.EGRET,
    Contender.PYPSA,
    Contender.USUAL,
    Contender.STANDARD_NO_SYMMETRY,
    Contender.STANDARD,
    Contender.ONE_THREAD,
)


def summary(suite: Suite, records: Records, split: Split | None = None) -> str:
    runs, machine = attempted(records.runs), records.environment
    settings = max((run.settings for run in records.runs), key=lambda own: own.threads)
    jobs = max(run.jobs for run in records.runs)
    versions = ", ".join(f"{name} {version}" for name, version in machine.versions.items())
    refusals = {
        (run.contender, run.outcome.detail) for run in records.runs if run.outcome.status == "unsupported"
    }
    parts = [
        (f"The {_SETS[split]}. " if split else "")
        + f"Gap {settings.gap * 100:g}%, time limit {settings.time_limit_s:g} s, threads {settings.threads}"
        + (f", {jobs} runs side by side. " if jobs > 1 else ". ")
        + f"{machine.processor}, {machine.cores} cores, {machine.memory_gb} GB, "
        + f"{machine.system}; {versions}.",
        table(_varied_rows(runs) if suite in VARIED_SUITES else _rows_by_setup(suite, runs)),
        table(comparisons.against_others(suite, runs)) if suite in VARIED_SUITES else "",
        table(comparisons.growth(runs)) if suite in (Suite.SCALING_PERIODS, Suite.SCALING_UNITS) else "",
        f"Seconds and nodes are geometric means shifted by {SHIFT_S:g} s and {SHIFT_NODES} nodes. "
        "An unsolved run counts as the time limit, which understates a speed-up over it.",
        *progress.first_schedules(runs),
        *progress.steps_taken(runs),
        *(f"Not run by {contender}: {text(reason)}." for contender, reason in sorted(refusals)),
        *(f"PROBLEM: {text(problem)}" for problem in problems(runs)),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def _rows_by_setup(suite: Suite, runs: Sequence[Run]) -> list[dict[str, str]]:
    by_setup = grouped(runs, lambda run: run.setup)
    order = sorted(
        by_setup, key=lambda setup: (setup.buses, setup.thermal, setup.periods, setup.psh_units, setup.plant)
    )
    rows = [row for setup in order for row in _mean_rows(by_setup[setup], setup)]
    if suite == Suite.CASES and len(by_setup) > 1:
        rows += _mean_rows(runs, None)
    return rows


def _varied_rows(runs: Sequence[Run]) -> list[dict[str, str]]:
    """Each case has a setup of its own, and the speed-ups have their own table."""
    return [row | {"Setup": "", "Speed-up": "", "Least speed-up": ""} for row in _mean_rows(runs, None)]


def every_run(records: Records) -> str:
    bounds = best_bounds(records.runs)
    rows = (
        {
            "Setup": str(run.setup),
            "Case": run.case,
            "Contender": run.contender,
            "Status": run.outcome.status,
            "Seconds": number(run.outcome.seconds, ".2f"),
            "CPU seconds": number(run.outcome.cpu_seconds, ".2f"),
            **progress.first_schedule_cells(run, bounds),
            "Cost": number(run.outcome.cost, ".2f"),
            "Lower bound": number(run.outcome.lower_bound, ".2f"),
            "True gap": number(run.outcome.true_gap, ".4%"),
            "Nodes": number(run.outcome.nodes, "d"),
            "Peak MB": number(run.outcome.peak_memory_mb, ".0f"),
        }
        for run in records.runs
    )
    return table(list(rows)) + "\n"


def _mean_rows(runs: Sequence[Run], setup: Setup | None) -> list[dict[str, str]]:
    by_contender = grouped(runs, lambda run: run.contender)
    baseline = next((name for name in _BASELINES if name in by_contender), None)
    rows = []
    for contender, own in by_contender.items():
        nodes = [run.outcome.nodes for run in own if run.outcome.nodes is not None]
        row = {
            "Setup": str(setup or "all"),
            "Contender": contender,
            "Solved": f"{sum(run.solved for run in own)}/{len(own)}",
            "Seconds": f"{mean_seconds(own):.2f}",
            "Slowest": f"{max(run.counted_seconds for run in own):.2f}" if len(own) > 1 else "",
            "Speed-up": "",
            "Least speed-up": "",
            "In the paper": "",
            "Nodes": f"{abs(shifted_geometric_mean(nodes, SHIFT_NODES)):.0f}" if nodes else "",
            "Worst true gap": _worst_gap(own),
            "Peak MB": number(_largest(run.outcome.peak_memory_mb for run in own), ".0f"),
        }
        if contender == baseline:
            row["Speed-up"] = "baseline"
        # PyPSA's time includes reading the file, so only a time that does too compares with it.
        elif baseline and (baseline != Contender.PYPSA or contender == Contender.FOREBAY_FROM_FILE):
            row["Speed-up"] = number(speed_up(own, by_contender[baseline]), ".2f", "×")
            if len(own) > 1 and (least := least_speed_up(own, by_contender[baseline])):
                row["Least speed-up"] = f"{least[0]:.2f}×"
            if setup:
                published = published_speed_up(setup.plant, setup.periods, setup.thermal, contender, baseline)
                row["In the paper"] = number(published, ".2f", "×")
        rows.append(row)
    return rows


def _worst_gap(runs: Sequence[Run]) -> str:
    if any(run.outcome.true_gap is None and run.outcome.status != "built" for run in runs):
        return "none reached"
    return number(_largest(run.outcome.true_gap for run in runs), ".4%")


def _largest(values: Iterable[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)
