"""What a roll has to say: each warning once, and reasons in the periods of the whole case."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from ..case import Case
from ..case.warnings import case_warnings, horizon_warnings
from ..errors import Finding, pointer_to
from ..result import Reason, Window
from ..result.reasons import periods_in_words
from .checkpoint import Checkpoint
from .pieces import Piece
from .spans import Calendar
from .stores import without_cycles

_UNPROVEN = Finding(
    pointer="/options/time_limit_s", message="A window's time ran out before its gap was proven."
)


def warnings_of(case: Case, pieces: Sequence[Piece], calendar: Calendar) -> list[Finding]:
    too_long = horizon_warnings(case)
    warnings = [warning for warning in case_warnings(case) if warning not in too_long]
    if not pieces or pieces[0].window.periods + pieces[0].window.look_ahead_periods < case.periods:
        warnings += _of_the_ends(case)
    return warnings + list(_of_the_windows(pieces, calendar))


def warnings_on_resuming(case: Case, checkpoint: Checkpoint, pieces: Sequence[Piece]) -> Iterator[Finding]:
    if checkpoint.has_others and not pieces:
        message = (
            f"{checkpoint.path} is of another case or other settings, or from another version of Forebay, "
            "so the roll starts afresh"
        )
        yield Finding(pointer="", message=message)
    if others := [piece for piece in pieces if piece.time_limit_s != case.options.time_limit_s]:
        yield Finding(
            pointer="/options/time_limit_s",
            message=f"{len(others):,} of the windows in {checkpoint.path} had another time limit, and are "
            "kept as they are; delete the file to solve them again",
        )


def _of_the_ends(case: Case) -> Iterator[Finding]:
    for index, (battery, opened) in enumerate(
        zip(case.batteries, without_cycles(case).batteries, strict=True)
    ):
        if battery.cyclic and battery.final_mwh is None:
            yield Finding(
                pointer=pointer_to("batteries", index, "cyclic"),
                message=f"{battery.id}: in a roll it starts and ends at {opened.initial_mwh:g} MWh; "
                "set final_mwh for another level",
            )
    for index, constraint in enumerate(case.constraints):
        if constraint.over == "horizon":
            yield Finding(
                pointer=pointer_to("constraints", index, "over"),
                message=f"{constraint.id}: each window gets an even share of what is left of its limits",
            )


def _of_the_windows(pieces: Sequence[Piece], calendar: Calendar) -> Iterator[Finding]:
    """Warnings that differ only in their figures are one."""
    alike: dict[str, list[tuple[Finding, Window]]] = defaultdict(list)
    for piece in pieces:
        for warning in piece.result.warnings + [_UNPROVEN] * (piece.window.status != "optimal"):
            alike[re.sub(r"\d[\d.,e+-]*", "", str(warning))].append((warning, piece.window))
    for (warning, window), *others in alike.values():
        name = calendar.name(window.first_period, window.first_period + window.periods)
        place = f"{name}, and {len(others):,} more" if others else name
        yield Finding(pointer=warning.pointer, message=f"{place}: {warning.message}")


def shifted(reason: Reason, first: int) -> Reason:
    """Restate a window's reason in the periods of the whole case, given the window's first."""
    if reason.period is None:
        return reason
    periods = [first + period for period in reason.periods]
    old, new = (
        periods_in_words(own)
        for own in (reason.periods or [reason.period], periods or [first + reason.period])
    )
    message = re.sub(rf"\b{old}\b", new, reason.message, count=1)
    return reason.model_copy(update={"period": first + reason.period, "periods": periods, "message": message})
