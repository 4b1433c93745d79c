"""The linopy model that users take away: in the case's own units, and with nothing held back."""

from dataclasses import replace

import linopy
import numpy as np
import xarray as xr

from forebay.case import Case, parse_case

from ..build import complete_model
from ..model.linear import Variable
from ..model.whole import Model
from .matrix import fill

# As a share of a unit's running cost at full load. It never takes more than 50 tangents.
_TANGENT_ERROR = 1e-4


def to_linopy(case: Case, *, linear: bool = False) -> linopy.Model:
    """The case as a linopy model, to read, extend or solve yourself. Its optimum is the least total cost.

    Variables and constraints are labelled by id and period. With quadratic costs it needs a solver of MIQPs,
    which HiGHS is not. `linear=True` puts tangents in their place. No schedule then costs less than the
    optimum, and none more than its objective plus `model.parameters["tangent_error"]`.

    Raises CaseError for a case that cannot be modelled as asked.
    """
    own = complete_model(parse_case(case.model_dump(warnings=False) if isinstance(case, Case) else case))
    model, program = linopy.Model(), own.program
    fill(model, own.setting.builder, replace(program, quadratic=program.quadratic * (not linear)))
    if linear:
        error = _add_tangents(model, own) if program.quadratic.any() else 0.0
        model.parameters = xr.Dataset({"tangent_error": error})
    return model


def _add_tangents(model: linopy.Model, own: Model) -> float:
    """Evenly over each unit's range above its minimum. Returns the most by which they miss, in all."""
    on, output = model.variables["thermal_on"], model.variables["thermal_above_min_mw"]
    program, families = own.program, own.setting.builder.variables

    def table(name: str, by_column: np.ndarray) -> xr.DataArray:
        return xr.DataArray(Variable(families[name].positions).value(by_column), on.coords)

    square, slope, room = (
        table(output.name, item) for item in (program.quadratic, program.cost, program.upper)
    )
    at_full_load = abs(table(on.name, program.cost)) + abs(slope) * room + square * room**2
    # Between two tangents that touch a parabola a step apart, it lies at most square × step² / 4 above.
    count = ((square * room**2 / (4 * _TANGENT_ERROR * at_full_load)) ** 0.5 // 1 + 1).where(square > 0, 0)
    step = (room / count).where(square > 0, 0)
    number = xr.DataArray(numbers := np.arange(1, int(count.max()) + 1), {"tangent": numbers})
    touch = step * number
    height = model.add_variables(0, coords=on.coords, name="thermal_quadratic_cost", mask=square > 0)
    tangent = output.fillna(0) * (2 * square * touch) - on * (square * touch**2)
    model.add_constraints(height.fillna(0) - tangent >= 0, name="thermal_tangent", mask=count >= number)
    model.objective += height.fillna(0).sum()
    return float((square * step**2 / 4).sum())
