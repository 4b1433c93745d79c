"""What `solve` and `submit` both take: a case, and the flags that change it."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..case import Case
from . import options as flags
from .delivery import check_outputs
from .inputs import open_case


@dataclass(frozen=True)
class CaseFlags:
    case_file: flags.CaseArgument
    plants: flags.PlantsOption = None
    drop_unsupported: flags.DropUnsupportedOption = False
    no_network: flags.NoNetworkOption = False
    formulation: flags.FormulationOption = None
    solver: flags.SolverOption = None
    gap: flags.GapOption = None
    time_limit: flags.TimeLimitOption = None
    threads: flags.ThreadsOption = None
    no_extra_stages: flags.NoExtraStagesOption = False

    def open_for(self, outputs: list[Path] | None) -> Case:
        """The case, once it is known that its result can be written to these files."""
        check_outputs(outputs, inputs=[self.case_file, self.plants])
        options = flags.overrides(
            self.formulation, self.solver, self.gap, self.time_limit, self.threads, self.no_extra_stages
        )
        return open_case(
            self.case_file,
            plants=self.plants,
            drop_unsupported=self.drop_unsupported,
            no_network=self.no_network,
            options=options,
        )


def with_case_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Typer has no groups of flags, so it is shown CaseFlags' fields in place of the first parameter."""
    _, *own = inspect.signature(command).parameters.values()
    shared = inspect.signature(CaseFlags).parameters

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        case_flags = CaseFlags(**{name: given.pop(name) for name in shared})
        command(case_flags, **given)

    shown = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *shared.values())]
    gathered.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    return gathered
