"""The cases to run: files or generated fleets, at chosen horizons and with plants added."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, islice, product
from pathlib import Path
from typing import Any

from ..case import Case, case_document, parse_case
from ..case.derived.window import all_lists, with_values
from ..case.examples.system import example_case
from ..errors import CaseError, refusal
from ..formats import load_case
from .congested_plants import CongestedPlants
from .copies import multiplied
from .paper import PaperPlant
from .recipe import Recipe
from .records import Setup
from .varied import varied

_CASE_SUFFIXES = (".json", ".gz", ".mod", ".xlsx", ".zip", ".m", ".nc")
_GENERATED_PSH_UNITS = 4
_GENERATED_PERIODS = 24

Addition = PaperPlant | CongestedPlants | None


@dataclass(frozen=True)
class Instance:
    name: str
    setup: Setup
    case_json: str
    original: Path | None
    """The file, when the case is exactly what it holds. A peer reads this with its own parser."""

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.case_json.encode()).hexdigest()


def file_instances(
    sources: Sequence[Path],
    sizes: Sequence[int],
    fleets: int | None,
    horizons: Sequence[int | None],
    plants: Sequence[Addition],
) -> Iterator[Instance]:
    """Take the first `fleets` files (all, if None) of each fleet size in `sizes` (any, if empty)."""
    taken: Counter[int] = Counter()
    for path in _case_files(sources):
        case = _load(path)
        size = len(case.thermal_units)
        taken[size] += 1
        if (sizes and size not in sizes) or (fleets is not None and taken[size] > fleets):
            continue
        for periods, plant in product(horizons, plants):
            unchanged = plant is None and periods in (None, case.periods)
            yield from _instance(path.name, stretched(case, periods), plant, path if unchanged else None)


def generated_instances(
    sizes: Sequence[int], seeds: range, horizons: Sequence[int | None], plants: Sequence[Addition]
) -> Iterator[Instance]:
    for size, seed, periods, plant in product(sizes, seeds, horizons, plants):
        case = example_case(size, 0 if plant else _GENERATED_PSH_UNITS, periods or _GENERATED_PERIODS, seed)
        yield from _instance(f"seed {seed}", case, plant)


def varied_instances(recipes: Iterable[Recipe]) -> Iterator[Instance]:
    for recipe in recipes:
        yield from _instance(recipe.seed, varied(recipe).case)


def multiplied_instances(sources: Sequence[Path], sizes: Sequence[int]) -> Iterator[Instance]:
    for path in _case_files(sources):
        case = _load(path)
        for size in sizes:
            yield from _instance(path.name, multiplied(case, size, path.name))


def write_cases(instances: Iterable[Instance], folder: Path) -> list[Path]:
    """Cases of one name are told apart by their setups."""
    distinct = list({instance.sha256: instance for instance in instances}.values())
    uses, paths = Counter(instance.name for instance in distinct), []
    folder.mkdir(parents=True, exist_ok=True)
    for instance in distinct:
        name = instance.name.removesuffix(".json")
        label = name if uses[instance.name] == 1 else f"{name} {instance.setup}"
        path = folder / (re.sub(r"[^\w.-]+", "-", label) + ".json")
        if path.exists() and path.read_text(encoding="utf-8", errors="replace") != instance.case_json:
            raise refusal(f"{path} already holds another case; choose another folder")
        path.write_text(instance.case_json, encoding="utf-8")
        paths.append(path)
    return paths


def stretched(case: Case, periods: int | None) -> Case:
    """The case over `periods` periods: every series is cut, or repeated from its beginning."""
    if periods in (None, case.periods):
        return case
    document = case_document(case)
    changes = {series.path: list(islice(cycle(series.value), periods)) for series in all_lists(document)}
    return parse_case(with_values(document, changes))


def _case_files(sources: Sequence[Path]) -> Iterator[Path]:
    for source in sources:
        # A folder of CSV tables is one case.
        if source.is_dir() and not any(source.glob("*.csv")):
            yield from sorted(path for path in source.iterdir() if path.suffix.lower() in _CASE_SUFFIXES)
        else:
            yield source


def _load(path: Path) -> Case:
    try:
        return load_case(path)
    except CaseError as error:
        raise refusal(*(f"{path}: {fault}" for fault in error.faults)) from None


def _instance(name: str, case: Case, plant: Addition = None, file: Path | None = None) -> Iterator[Instance]:
    """Yields nothing if the case has no congested bus for the plants."""
    document = case_document(case)
    # Every contender gets the benchmark's settings, never a file's own.
    document.pop("options", None)
    psh_units = sum(len(own.units) for own in case.psh_plants)
    labels = [f"{psh_units} PSH units"] if psh_units else []
    if plant:
        added = _plant_documents(name, case, plant)
        if not added:
            return
        document["psh_plants"] = [*document.get("psh_plants", []), *added]
        psh_units += sum(len(each["units"]) for each in added)
        labels.append(str(plant))
    setup = Setup(
        thermal=len(case.thermal_units),
        periods=case.periods,
        psh_units=psh_units,
        plant=" + ".join(labels) or "no plant",
        buses=len(case.network.buses) if case.network else 1,
        period_minutes=case.period_minutes,
    )
    yield Instance(name, setup, json.dumps(document), file.resolve() if file else None)


def _plant_documents(name: str, case: Case, plant: PaperPlant | CongestedPlants) -> list[dict[str, Any]]:
    if isinstance(plant, CongestedPlants):
        return plant.documents(case)
    if case.network:
        raise refusal(f"{name} has a network, in which the paper's plant has no bus; use --plant congested")
    return [plant.document()]
