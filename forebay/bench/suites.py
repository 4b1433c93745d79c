"""From what the user chose to the list of runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..case import Options, parse
from ..errors import CaseError, Finding
from .congested_plants import CongestedPlants
from .instances import Addition, Instance, file_instances, generated_instances
from .names import Contender, Suite
from .paper import PAPER_PLANTS, PaperPlant
from .pypsa_peer import is_pypsa_file
from .records import Settings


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
}


def plan(suite: Suite, choices: Choices) -> Plan:
    defaults = _DEFAULTS[suite]
    horizons: list[int | None] = list(dict.fromkeys(choices.periods or defaults.periods)) or [None]
    plants = [_addition(name) for name in choices.plants or defaults.plants]
    if suite == Suite.NETWORK and not choices.sources:
        raise CaseError(
            [Finding(pointer="", message="the network suite needs case files or a folder of them")]
        )
    if choices.sources:
        sizes = choices.thermal or (defaults.thermal if suite in _FROM_PAPER else ())
        instances = file_instances(choices.sources, sizes, choices.fleets, horizons, plants)
    else:
        seeds = range(choices.seed, choices.seed + (choices.fleets or defaults.fleets))
        instances = generated_instances(choices.thermal or defaults.thermal, seeds, horizons, plants)

    runs: list[tuple[Instance, Contender]] = []
    for instance in {instance.sha256: instance for instance in instances}.values():
        contenders = choices.contenders or _contenders(suite, instance)
        runs += [(instance, contender) for contender in dict.fromkeys(contenders)]
    if not runs:
        raise CaseError(
            [Finding(pointer="", message="there is no case to run; check the paths and --thermal")]
        )
    settings = Settings(
        gap=defaults.gap if choices.gap is None else choices.gap,
        time_limit_s=choices.time_limit_s or defaults.time_limit_s,
        threads=choices.threads or defaults.threads,
    )
    parse(Options, settings.model_dump())
    return Plan(settings, runs)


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
