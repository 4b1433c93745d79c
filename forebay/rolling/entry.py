"""A roll from start to end: window → piece → checkpoint, and at last one verified result."""

import os
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Literal

from ..case import Case, parse_case
from ..errors import CaseError, Finding, SolveError
from ..result import Reason, Result, Window
from .checkpoint import Checkpoint
from .notes import shifted, warnings_of, warnings_on_resuming
from .pieces import Piece, pieces_of
from .series import opening
from .spans import Calendar, Settings, Span, WindowEnd, spans_of
from .whole import first_periods, verified_whole
from .windows import Attempt, Start, Windows

Cause = Literal["infeasible", "no_solution", "stopped", "failed"]

# Further back, a dead end is seldom the cause, and the solves that look for one grow too long.
_MOST_HOURS_BACK = 7 * 24
_WORDS: dict[Cause, str] = {
    "infeasible": "has no schedule",
    "no_solution": "ran out of time before it had a schedule",
    "stopped": "was not finished when the roll was stopped",
    "failed": "could not be solved",
}
_WENT_BACK = "Earlier windows had led to a dead end, and were solved again together with this one."


class RollError(SolveError):
    """A roll ended early. `result` holds the days that were done, and verifies against `case`."""

    def __init__(self, message: str, cause: Cause, case: Case, result: Result) -> None:
        super().__init__(message, cause, case, result)
        self.cause, self.case, self.result = cause, case, result

    def __str__(self) -> str:
        return str(self.args[0])


def roll(
    case: Case,
    *,
    step_hours: float = 24,
    look_ahead_hours: float = 24,
    window_end: WindowEnd = "level",
    checkpoint: str | os.PathLike[str] | None = None,
    on_window: Callable[[Window], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Solve a long case window by window, and return one result that has been verified as a whole.

    The case's gap and time limit hold for each window. `window_end="free"` lets windows end with their
    stores as low as later periods allow. Each window is added to the file `checkpoint`, from which the
    same call resumes, and is then handed to `on_window`.

    Raises RollError, which holds the days done, if a window fails or `should_stop` returns true.
    """
    # A Case can be changed after it was made, so it is checked again, and copied by that.
    case = parse_case(case.model_dump(warnings=False) if isinstance(case, Case) else case)
    settings = Settings(step_hours, look_ahead_hours, window_end)
    rolling = Roll(case, settings, None if checkpoint is None else Path(checkpoint), should_stop)
    for window in rolling.advance():
        if on_window:
            on_window(window)
    return rolling.result()


class Roll:
    """Run `advance` to its end, then ask for the `result`."""

    def __init__(
        self, case: Case, settings: Settings, checkpoint: Path | None, should_stop: Callable[[], bool] | None
    ) -> None:
        settings.check(case)
        self._case, self._calendar = case, Calendar(case)
        self._asks_to_stop, self._is_stopped = should_stop, False
        self._windows = Windows(case, settings, self._should_stop)
        self.spans = list(spans_of(case, settings))
        self.pieces: list[Piece] = []
        """One for each span that is done."""
        self.notices: list[Finding] = []
        self._checkpoint = checkpoint and Checkpoint(checkpoint, case, settings)
        if self._checkpoint:
            for piece in self._checkpoint.read():
                self._keep(piece)
            self.notices += warnings_on_resuming(case, self._checkpoint, self.pieces)

    def advance(self) -> Iterator[Window]:
        while len(self.pieces) < len(self.spans):
            began = time.monotonic()
            spans, attempt = self._solve_next()
            pieces = list(pieces_of(self._windows, attempt, spans, self._calendar, time.monotonic() - began))
            if self._checkpoint:
                self._checkpoint.append(pieces)
            for piece in pieces:
                self._keep(piece)
                yield piece.window

    def result(self) -> Result:
        return self._with_warnings(verified_whole(self._case, self.pieces, self._windows.budgets))

    def _should_stop(self) -> bool:
        self._is_stopped = self._is_stopped or bool(self._asks_to_stop and self._asks_to_stop())
        return self._is_stopped

    def _keep(self, piece: Piece) -> None:
        while self.pieces and self.pieces[-1].window.first_period >= piece.window.first_period:
            self.pieces.pop()
        if self.pieces:
            self.pieces[-1].ahead = None
        self.pieces.append(piece)

    def _solve_next(self) -> tuple[list[Span], Attempt]:
        """At a dead end, go back and solve ever more of the earlier windows together with it."""
        index, back, reasons = len(self.pieces), 0, list[Reason]()
        while True:
            spans = self.spans[index - back : index + 1]
            first = spans[0].first
            attempt = self._solve(Span(first, spans[-1].edge, spans[-1].stop), index - back)
            if attempt.result.has_schedule:
                attempt.result.warnings += [Finding(pointer="", message=_WENT_BACK)] * (back > 0)
                return spans, attempt
            if attempt.result.status == "no_solution":
                raise self._ended("infeasible" if back else "no_solution", reasons)
            reasons = [shifted(reason, first) for reason in attempt.result.diagnosis]
            hours_back = (spans[-1].first - first) * self._case.period_hours
            # A clock change may make the week an hour short.
            if back == index or hours_back >= _MOST_HOURS_BACK - 1:
                raise self._ended("infeasible", reasons)
            back = min(2 * back + 1, index)

    def _solve(self, span: Span, index: int) -> Attempt:
        start = Start()
        if index:
            last = self.pieces[index - 1]
            warm_start = last.ahead and opening(
                last.ahead, last.window.look_ahead_periods, span.stop - span.first
            )
            start = Start(last.result.final_state, last.used, warm_start)
        try:
            attempt = None if self._should_stop() else self._windows.solve(span, start)
        except (CaseError, SolveError) as error:
            if not self.pieces:
                raise
            raise self._ended("failed", [Reason(message=line) for line in str(error).split("\n")]) from error
        # A window that was cut short is not kept, so that a resumed roll is as good as an unbroken one.
        if attempt is None or self._is_stopped:
            raise self._ended("stopped", [])
        return attempt

    def _ended(self, cause: Cause, reasons: list[Reason]) -> RollError:
        case, span = self._case, self.spans[len(self.pieces)]
        message = f"The window of {self._calendar.name(span.first, span.stop)} {_WORDS[cause]}."
        if self.pieces:
            case = first_periods(case, span.first)
            result = verified_whole(case, self.pieces, ())
            short = (
                f"The roll ended early: this result has the first {span.first:,} of {self._case.periods:,} "
                "periods, without the final levels and the constraints over the horizon."
            )
            result.warnings.append(Finding(pointer="", message=short))
        else:
            status: Literal["infeasible", "no_solution"] = (
                "infeasible" if cause == "infeasible" else "no_solution"
            )
            result = Result(
                status=status, name=case.name, start=case.start, period_minutes=case.period_minutes
            )
        result.diagnosis = [Reason(message=message, period=span.first), *reasons]
        return RollError(message, cause, case, self._with_warnings(result))

    def _with_warnings(self, result: Result) -> Result:
        result.warnings += self.notices + warnings_of(self._case, self.pieces, self._calendar)
        return result
