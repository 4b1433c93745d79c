"""The flags that commands share: how to read a case, and how to solve it."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ..case import Case
from . import options as flags
from .delivery import check_outputs
from .inputs import open_case


@dataclass(frozen=True)
class ReadingFlags:
    """For every command that reads a case. The flags go by the names of `load_case`'s arguments."""

    case_file: flags.CaseArgument
    plants: flags.PlantsOption = None
    prices: flags.PricesOption = None
    price_column: flags.PriceColumnOption = None
    day: flags.DayOption = None
    days: flags.DaysOption = None
    drop_unsupported: flags.DropUnsupportedOption = False
    no_network: flags.NoNetworkOption = False

    @property
    def files(self) -> list[Path | None]:
        """No output may overwrite these."""
        return [self.case_file, self.plants, self.prices]

    def open(self, **more: Any) -> Case:
        how = {field.name: getattr(self, field.name) for field in fields(ReadingFlags)}
        return open_case(how.pop("case_file"), **how, **more)


@dataclass(frozen=True)
class CaseFlags(ReadingFlags):
    """For those that solve it."""

    formulation: flags.FormulationOption = None
    solver: flags.SolverOption = None
    gap: flags.GapOption = None
    time_limit: flags.TimeLimitOption = None
    threads: flags.ThreadsOption = None
    no_extra_stages: flags.NoExtraStagesOption = False
    pricing: flags.PricingOption = None

    def open_for(self, outputs: list[Path] | None) -> Case:
        """The case, once it is known that its result can be written to these files."""
        check_outputs(outputs, inputs=self.files)
        options = {
            "formulation": self.formulation,
            "solver": self.solver,
            "gap": self.gap,
            "time_limit_s": self.time_limit,
            "threads": self.threads,
            "extra_stages": False if self.no_extra_stages else None,
            "pricing": self.pricing,
        }
        return self.open(options={name: value for name, value in options.items() if value is not None})


def with_case_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Typer has no groups of flags, so it is shown the fields of the first parameter's class instead."""
    group, *own = inspect.signature(command).parameters.values()
    shared = inspect.signature(group.annotation).parameters

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        case_flags = group.annotation(**{name: given.pop(name) for name in shared})
        command(case_flags, **given)

    case_file, *others = shared.values()
    shown = [each.replace(kind=each.KEYWORD_ONLY) for each in (case_file, *own, *others)]
    gathered.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    return gathered
