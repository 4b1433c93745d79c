"""From what the user chose to the list of runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..case import Options, parse
from ..errors import refusal
from .congested_plants import CongestedPlants
from .instances import (
    Addition,
    Instance,
    file_instances,
    generated_instances,
    multiplied_instances,
    varied_instances,
)
from .names import Contender, Split, Suite
from .paper import PAPER_PLANTS, PaperPlant
from .peers.pypsa import is_pypsa_file
from .records import Settings, usable_cores
from .sets import VARIED_SUITES, recipes


@dataclass(frozen=True)
class Choices:
    """Whatever is left empty comes from the suite."""

    sources: Sequence[Path] = ()
    contenders: Sequence[Contender] = ()
    thermal: Sequence[int] = ()
    periods: Sequence[int] = ()
    plants: Sequence[str] = ()
    fleets: int | None = None
    seed: int = 0
    gap: float | None = None
    time_limit_s: float | None = None
    threads: int | None = None
    split: Split | None = None
    jobs: int = 1
    release_python: Path | None = None
    watches_schedules: bool = False


@dataclass(frozen=True)
class _Defaults:
    contenders: tuple[Contender, ...]
    thermal: tuple[int, ...]
    periods: tuple[int, ...] = ()
    plants: tuple[str, ...] = ("none",)
    fleets: int = 3
    gap: float = 0.001
    time_limit_s: float = 120
    threads: int = 1


@dataclass(frozen=True)
class Plan:
    settings: Settings
    runs: list[tuple[Instance, Contender]]
    split: Split | None = None
    """Only a varied set has a split."""
    jobs: int = 1
    release_python: Path | None = None

    def settings_for(self, contender: Contender) -> Settings:
        return self.settings.model_copy(update={"threads": 1} if contender == Contender.ONE_THREAD else {})


_FORMULATIONS = (
    Contender.STANDARD_NO_SYMMETRY,
    Contender.STANDARD,
    Contender.AGGREGATED,
    Contender.PRESOLVED,
)
_COMPARED_ON_MIXED_UNITS = (Contender.STANDARD, Contender.PRESOLVED)
_FROM_PAPER = (Suite.PAPER, Suite.PAPER_FULL)
_PAPER = _Defaults(
    _FORMULATIONS, thermal=(10,), periods=(24,), plants=PAPER_PLANTS, gap=1e-4, time_limit_s=60
)
_VARIED = _Defaults((Contender.FOREBAY,), thermal=(), fleets=10, threads=2)
_DEFAULTS = {
    Suite.CASES: _Defaults((Contender.FOREBAY, Contender.TEXTBOOK), thermal=(10, 50)),
    Suite.PAPER: _PAPER,
    Suite.PAPER_FULL: replace(_PAPER, thermal=(10, 20), periods=(24, 36), fleets=5, time_limit_s=1800),
    Suite.SCALING: _Defaults(
        (Contender.FOREBAY,), thermal=(50,), plants=tuple(f"same{k}-lossy" for k in (1, 2, 3, 4, 6, 8, 12))
    ),
    Suite.BUILD: _Defaults((Contender.BUILD,), thermal=(100, 200, 500, 1000), periods=(48,)),
    Suite.NETWORK: _Defaults(
        (Contender.FOREBAY, Contender.USUAL),
        thermal=(),
        plants=("none", "congested"),
        time_limit_s=600,
        threads=2,
    ),
    Suite.FIRST_SCHEDULE: replace(_VARIED, fleets=20, time_limit_s=20),
    Suite.QUARTER_HOURS: _VARIED,
    Suite.WEEKS: replace(_VARIED, time_limit_s=180),
    Suite.SMALL_FLEETS: replace(
        _VARIED, contenders=(Contender.FOREBAY, Contender.USUAL), fleets=16, time_limit_s=60
    ),
    Suite.IDENTICAL: replace(_VARIED, gap=1e-4, time_limit_s=60),
    Suite.HOURLY: replace(_VARIED, contenders=(Contender.FOREBAY, Contender.TEXTBOOK)),
    Suite.SCALING_PERIODS: replace(_VARIED, time_limit_s=180),
    Suite.SCALING_UNITS: replace(_VARIED, time_limit_s=180),
    Suite.THREADS: replace(_VARIED, contenders=(Contender.FOREBAY, Contender.ONE_THREAD)),
}


def plan(suite: Suite, choices: Choices) -> Plan:
    settings = _settings(suite, choices)
    if Contender.RELEASE in choices.contenders and not choices.release_python:
        raise refusal("the contender release needs --release-python, the Python of another Forebay")
    is_varied = suite in VARIED_SUITES and not choices.sources
    if choices.split and not is_varied:
        raise refusal(f"--split is for the generated cases of the suites {', '.join(VARIED_SUITES)}")
    split = (choices.split or Split.MEASURED) if is_varied else None
    instances = _varied_set(suite, split, choices) if split else _instances(suite, choices)

    runs: list[tuple[Instance, Contender]] = []
    release = [Contender.RELEASE] if choices.release_python else []
    for instance in {instance.sha256: instance for instance in instances}.values():
        contenders = choices.contenders or [*_contenders(suite, instance), *release]
        runs += [(instance, contender) for contender in dict.fromkeys(contenders)]
    if not runs:
        raise refusal("there is no case to run; check the paths and --thermal")
    # Not resolved: a virtual environment's Python is a link, and is known by where the link stands.
    python = choices.release_python.absolute() if choices.release_python else None
    return Plan(settings, runs, split, choices.jobs, python)


def _settings(suite: Suite, choices: Choices) -> Settings:
    defaults, side_by_side = _DEFAULTS[suite], choices.jobs > 1
    settings = Settings(
        gap=defaults.gap if choices.gap is None else choices.gap,
        time_limit_s=choices.time_limit_s or defaults.time_limit_s,
        threads=choices.threads or (1 if side_by_side and suite != Suite.THREADS else defaults.threads),
        watches_schedules=choices.watches_schedules or suite == Suite.FIRST_SCHEDULE,
    )
    parse(Options, settings.options())
    if side_by_side and (needed := choices.jobs * settings.threads) > usable_cores():
        raise refusal(
            f"{choices.jobs} jobs with threads {settings.threads} need {needed} cores, not {usable_cores()}"
        )
    return settings


def _varied_set(suite: Suite, split: Split, choices: Choices) -> Iterator[Instance]:
    if choices.periods or choices.plants:
        raise refusal(f"the {suite} suite sets its own periods and plants; leave out --periods and --plant")
    indices = range(choices.seed, choices.seed + (choices.fleets or _DEFAULTS[suite].fleets))
    return varied_instances(own for index in indices for own in recipes(suite, split, index, choices.thermal))


def _instances(suite: Suite, choices: Choices) -> Iterator[Instance]:
    defaults = _DEFAULTS[suite]
    horizons: list[int | None] = list(dict.fromkeys(choices.periods or defaults.periods)) or [None]
    plants = [_addition(name) for name in choices.plants or defaults.plants]
    if not choices.sources:
        if suite == Suite.NETWORK:
            raise refusal("the network suite needs case files or a folder of them")
        seeds = range(choices.seed, choices.seed + (choices.fleets or defaults.fleets))
        return generated_instances(choices.thermal or defaults.thermal, seeds, horizons, plants)
    if suite == Suite.IDENTICAL and choices.thermal:
        if choices.periods or choices.plants or choices.fleets:
            raise refusal(
                "a file that is multiplied to --thermal units takes no --periods, --plant or --fleets"
            )
        return multiplied_instances(choices.sources, choices.thermal)
    sizes = choices.thermal or (defaults.thermal if suite in _FROM_PAPER else ())
    return file_instances(choices.sources, sizes, choices.fleets, horizons, plants)


def _addition(name: str) -> Addition:
    if name == "none":
        return None
    return CongestedPlants() if name == "congested" else PaperPlant.named(name)


def _contenders(suite: Suite, instance: Instance) -> Sequence[Contender]:
    if suite in _FROM_PAPER and "mixed" in instance.setup.plant:
        return _COMPARED_ON_MIXED_UNITS
    if suite == Suite.NETWORK and str(CongestedPlants()) in instance.setup.plant:
        return (Contender.FOREBAY,)
    if suite == Suite.NETWORK and is_pypsa_file(instance.original):
        return (Contender.FOREBAY, Contender.FOREBAY_FROM_FILE, Contender.PYPSA)
    return _DEFAULTS[suite].contenders
