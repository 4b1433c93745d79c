"""The varied suites' tables: Forebay against each other contender, and its growth."""

from collections.abc import Sequence

from ..names import Contender, Suite
from ..records import Run
from .scores import grouped, least_speed_up, mean_seconds, paired, shifted_geometric_mean, speed_up

_WORTH_A_SECOND_CORE_S = 5


def against_others(suite: Suite, runs: Sequence[Run]) -> list[dict[str, str]]:
    others = grouped(runs, lambda run: run.contender)
    ours = others.pop(Contender.FOREBAY, [])
    if suite == Suite.THREADS and Contender.ONE_THREAD in others:
        others[f"{Contender.ONE_THREAD}, where it took over {_WORTH_A_SECOND_CORE_S} s"] = [
            run for run in others[Contender.ONE_THREAD] if run.counted_seconds > _WORTH_A_SECOND_CORE_S
        ]
    rows = []
    for name, theirs in others.items():
        if least := least_speed_up(ours, theirs):
            pairs = paired(ours, theirs)
            rows.append(
                {
                    "Forebay against": name,
                    "Cases": str(len(pairs)),
                    "Neither solved": str(sum(not (own.solved or other.solved) for own, other in pairs)),
                    "Speed-up": f"{speed_up(ours, theirs):.2f}×",
                    "Least speed-up": f"{least[0]:.2f}×",
                    "On": least[1].case,
                }
            )
    return rows


def growth(runs: Sequence[Run]) -> list[dict[str, str]]:
    """Compare the largest version of each case with its smallest."""
    rows = []
    for contender, own in grouped(runs, lambda run: run.contender).items():
        versions = [sizes for sizes in grouped(own, lambda run: run.case).values() if len(sizes) > 1]
        pairs = [(min(sizes, key=_unit_periods), max(sizes, key=_unit_periods)) for sizes in versions]
        if not pairs:
            continue
        smaller, larger = zip(*pairs, strict=True)
        times = {large.case: large.counted_seconds / small.counted_seconds for small, large in pairs}
        memories = [
            large.outcome.peak_memory_mb / small.outcome.peak_memory_mb
            for small, large in pairs
            if small.outcome.peak_memory_mb and large.outcome.peak_memory_mb
        ]
        rows.append(
            {
                "Growth of": contender,
                "Both solved": f"{sum(small.solved and large.solved for small, large in pairs)}/{len(pairs)}",
                "Seconds": f"{mean_seconds(smaller):.2f} to {mean_seconds(larger):.2f}",
                "Time": f"{shifted_geometric_mean(times.values(), 0):.2f}×",
                "Worst time": f"{max(times.values()):.2f}×",
                "On": max(times, key=times.__getitem__),
                "Memory": f"{shifted_geometric_mean(memories, 0):.2f}×" if memories else "",
                "Worst memory": f"{max(memories):.2f}×" if memories else "",
            }
        )
    return rows


def _unit_periods(run: Run) -> int:
    return run.setup.thermal * run.setup.periods
