"""Writing the model for another solver."""

from pathlib import Path

import highspy
import numpy as np

from ..arrays import Ints
from ..case import Case
from .build import build_model
from .solvers import highs


def write_model(case: Case, path: Path) -> None:
    """Write the true model, quadratic cost included, as .mps or .lp. Names carry indices, not ids."""
    model = build_model(case)
    program = model.program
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
    columns = {name: variable.columns for name, variable in model.builder.variables.items()}
    for index, name in _names(columns):
        native.passColName(index, name)
    for index, name in _names(model.builder.rows):
        native.passRowName(index, name)
    if native.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError(f"cannot write {path}")


def _names(families: dict[str, Ints]) -> list[tuple[int, str]]:
    return [
        (int(indices[tuple(cell)]), "_".join([family, *map(str, cell)]))
        for family, indices in families.items()
        for cell in np.argwhere(indices >= 0)
    ]
