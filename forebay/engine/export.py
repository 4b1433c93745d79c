"""Writing the model for another solver, under names that people can read."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

import highspy
import numpy as np

from ..case import Case
from .build import complete_model
from .model.builder import Family
from .solvers import highs

_LONGEST_LABEL = 60


def write_model(case: Case, path: Path) -> None:
    """Write the true model, quadratic cost included, as .mps or .lp."""
    model = complete_model(case)
    program, builder = model.program, model.setting.builder
    native = highs.load(program)
    curved = np.flatnonzero(program.quadratic)
    if len(curved):
        starts = np.searchsorted(curved, np.arange(program.columns + 1)).astype(np.int32)
        native.passHessian(
            program.columns,
            len(curved),
            int(highspy.HessianFormat.kTriangular),
            starts,
            curved.astype(np.int32),
            2 * program.quadratic[curved],  # HiGHS halves its quadratic term.
        )
    for index, name in _names(builder.variables):
        native.passColName(index, name)
    for index, name in _names(builder.rows):
        native.passRowName(index, name)
    if native.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError(f"cannot write {path}")


def _names(families: dict[str, Family]) -> Iterable[tuple[int, str]]:
    """As in thermal_on(coal_1,17)."""
    for title, family in zip(_plain(families, 2 * _LONGEST_LABEL), families.values(), strict=True):
        labels = [_plain(axis.labels, _LONGEST_LABEL) for axis in family.axes]
        for cell in np.argwhere(family.positions >= 0).tolist():
            place = ",".join(own[index] for own, index in zip(labels, cell, strict=True))
            yield int(family.positions[tuple(cell)]), f"{title}({place})"


def _plain(labels: Iterable[object], longest: int) -> list[str]:
    """In the few characters that both file formats take. Labels that end up alike get their position."""
    seen: dict[str, None] = {}
    for position, label in enumerate(labels):
        text = "".join(
            char for char in unicodedata.normalize("NFKD", str(label)) if not unicodedata.combining(char)
        )
        text = re.sub(r"[^A-Za-z0-9.#]+", "_", text)
        text = text if len(text) <= longest else text[: longest // 2] + text[-longest // 2 :]
        seen[f"{text}~{position}" if text in seen else text] = None
    return list(seen)
