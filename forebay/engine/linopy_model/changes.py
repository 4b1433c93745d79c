"""Running a user's function on the linopy model, and reading off what it has added."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import linopy
import numpy as np
import xarray as xr
from scipy import sparse

from forebay.arrays import Floats, Ints
from forebay.case import Case
from forebay.errors import CaseError, Finding

from ..build import complete_model
from ..model.builder import Family, axis
from ..model.extension import Extension
from ..model.whole import Model
from ..solvers.program import Program, Rows
from .matrix import CONSTANTS, fill, squares_of
from .obstacles import obstacles, without_stops

# linopy warns of a NaN in a factor or a constant, and goes on with zero in its place.
_NAN_WARNING = "NaN in the (?!constraint RHS)"
_CHANGE_THE_CASE = "built-in rules are verified against the case, so change the case instead"


class _Watched(linopy.Model):
    """It refuses the rows that linopy would leave out of a model without a word."""

    __slots__ = ()

    def add_constraints(self, *arguments: Any, **keywords: Any) -> Any:
        keywords["freeze"] = False
        added = super().add_constraints(*arguments, **keywords)
        mask = keywords.get("mask", arguments[5] if len(arguments) > 5 else None)
        is_lost = added.labels == -1
        if mask is not None:
            is_lost &= linopy.alignment.broadcast_to_coords(mask, is_lost.coords, label="mask").astype(bool)
        if is_lost.any():
            place = _family(added.labels).name_of(added.name, int(is_lost.values.argmax()))
            _refuse(f"the constraint {place} has a NaN or missing value; leave rows out with mask=")
        return added


def extension_of(case: Case, extend: Callable[[linopy.Model], object]) -> Extension:
    """Raises CaseError, naming whatever cannot be taken."""
    if case.network:
        # The limits after outages can run to millions of rows. The search takes them as they are broken.
        case = case.model_copy(update={"network": case.network.model_copy(update={"contingencies": []})})
    own, model = complete_model(case), _Watched()
    labels = fill(model, own.setting.builder, own.program)
    variables = {name: (item.labels.values.copy(), _kind(item)) for name, item in model.variables.items()}
    rows, squares = {name: _as_matrix(model, name) for name in model.constraints}, squares_of(model)

    _call(extend, model)
    _refuse(*_changed_variables(model, variables))
    _refuse(*_changed_rows(model, rows), *_not_linear(model, squares))
    added = [name for name in model.variables if name not in variables]
    extension = _Reader(own, model, labels, added).extension(set(rows))
    _refuse(*obstacles(own, extension))
    return _without_unnamed(without_stops(own, extension))


def _refuse(*messages: str) -> None:
    if messages:
        raise CaseError(Finding(pointer="", message=f"extend: {message}") for message in messages)


def _call(extend: Callable[[linopy.Model], object], model: linopy.Model) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("error", _NAN_WARNING, linopy.LinopySemanticsWarning)
        try:
            returned = extend(model)
        except linopy.LinopySemanticsWarning as warning:
            if not str(warning).startswith("NaN"):
                raise
            message = "extend: an expression has a NaN factor or constant; the traceback shows the line"
            raise CaseError([Finding(pointer="", message=message)]) from warning
    if isinstance(returned, linopy.Model) and returned is not model:
        _refuse("the function returned another model; change the one that it is given")


def _kind(variable: linopy.Variable) -> list[str]:
    return [kind for kind in ("binary", "integer") if variable.attrs.get(kind)]


def _as_matrix(model: linopy.Model, name: str) -> list[np.ndarray]:
    entries, *rest = model.constraints[name].to_matrix_with_rhs(model.variables.label_index)
    return [np.array(part) for part in (entries.indptr, entries.indices, entries.data, *rest)]


def _changed_variables(model: linopy.Model, before: dict[str, tuple[Ints, list[str]]]) -> Iterator[str]:
    for name, (labels, kind) in before.items():
        if name not in model.variables or not np.array_equal(model.variables[name].labels, labels):
            yield f"the built-in variable {name} was removed"
        elif _kind(model.variables[name]) != kind:
            yield f"the built-in variable {name} was made {'continuous' if kind else 'integer'}"


def _changed_rows(model: linopy.Model, before: dict[str, list[np.ndarray]]) -> Iterator[str]:
    for name, parts in before.items():
        if name not in model.constraints:
            yield f"the constraint {name} was removed; {_CHANGE_THE_CASE}"
        elif not all(map(np.array_equal, parts, _as_matrix(model, name))):
            yield f"the constraint {name} was changed; {_CHANGE_THE_CASE}"


def _not_linear(model: linopy.Model, squares: sparse.csr_array) -> Iterator[str]:
    if model.objective.sense != "min":
        yield "the objective is maximised; add a gain as a negative cost"
    now = squares_of(model)
    squares.resize(now.shape)
    if len(changed := (now != squares).nonzero()[0]):
        name = model.variables.get_name_by_label(int(changed[0]))
        yield f"the objective's quadratic terms in {name} were changed; only linear costs are taken"
    for name, variable in model.variables.items():
        for mark, words in (("sos_type", "in an SOS constraint"), ("semi_continuous", "semi-continuous")):
            if variable.attrs.get(mark):
                yield f"the variable {name} is {words}; state that with binary variables"
    for name, constraint in model.constraints.items():
        if constraint.is_indicator:
            yield f"the constraint {name} is an indicator constraint; state it with a big M"


def _family(labels: xr.DataArray, first: int = 0) -> Family:
    """Its cells are numbered on from `first`."""
    exists = labels.values >= 0
    axes = tuple(axis(str(dim), labels.get_index(dim).tolist()) for dim in labels.dims)
    return Family(axes, np.where(exists, first - 1 + np.cumsum(exists).reshape(exists.shape), -1))


class _Reader:
    """Columns are the built-in ones, then the added ones, then the constants."""

    def __init__(self, own: Model, model: linopy.Model, labels: Ints, added: list[str]) -> None:
        self._own, self._model, self._variables = own, model, {}
        for name in added:
            cells = model.variables[name].labels
            self._variables[name] = _family(cells, len(labels))
            labels = np.append(labels, cells.values[cells.values >= 0])
        self._count = len(labels)
        labels = np.append(labels, [int(model.variables[name].labels) for name in CONSTANTS])
        self._column = np.full(labels.max() + 2, -1)
        self._column[labels] = np.arange(len(labels))
        self._rows: list[Rows] = []
        self._constraints: dict[str, Family] = {}

    def extension(self, built_in_rows: set[str]) -> Extension:
        own, (lower, upper, integer) = self._own.program, self._bounds()
        for name, constraint in self._model.constraints.items():
            if name not in built_in_rows:
                self._read_constraint(name, constraint.data)
        for name, family in self._own.setting.builder.variables.items():
            self._read_bounds(name, family, lower, upper)
        labels, factors = self._model.objective.linear_terms()
        cost, constant = self._sums("the objective", labels[None], factors[None])
        nothing = Rows(sparse.csr_array((0, self._count)), np.zeros(0), np.zeros(0))
        program = Program(
            cost=cost.toarray()[0] - np.pad(own.cost, (0, self._count - own.columns)),
            quadratic=np.zeros(self._count),
            lower=np.append(own.lower, lower[own.columns :]),
            upper=np.append(own.upper, upper[own.columns :]),
            integer=integer,
            matrix=sparse.vstack([rows.entries for rows in (nothing, *self._rows)], format="csr"),
            row_lower=np.concatenate([rows.lower for rows in (nothing, *self._rows)]),
            row_upper=np.concatenate([rows.upper for rows in (nothing, *self._rows)]),
            offset=float(constant[0]) - own.offset,
        )
        return Extension(program, self._own.setting.builder.variables, self._variables, self._constraints)

    def _bounds(self) -> tuple[Floats, Floats, np.ndarray]:
        lower, upper, integer = np.zeros((3, self._count + len(CONSTANTS)))
        for name, variable in self._model.variables.items():
            exists = variable.labels.values >= 0
            low, high = (
                limit.broadcast_like(variable.labels).values[exists]
                for limit in (variable.lower, variable.upper)
            )
            if is_whole := bool(_kind(variable)):
                low, high = np.ceil(low - 1e-9), np.floor(high + 1e-9)
            if name in CONSTANTS and not low == high == CONSTANTS[name]:
                _refuse(f"the built-in variable {name} is a constant, and its bounds were changed")
            if name in self._variables and not ((low <= high) & (low < np.inf) & (high > -np.inf)).all():
                _refuse(f"the variable {name} has a NaN bound, or no value within its bounds")
            if is_whole and np.isinf(low).any():
                _refuse(f"the integer variable {name} needs a finite lower bound")
            columns = self._column[variable.labels.values[exists]]
            lower[columns], upper[columns], integer[columns] = low, high, is_whole
        return lower[: self._count], upper[: self._count], integer[: self._count] > 0

    def _sums(self, what: str, labels: Ints, factors: Floats) -> tuple[sparse.csr_array, Floats]:
        """From terms by row: their entries by column, and each row's constant."""
        row, term = np.nonzero((labels >= 0) & (factors != 0))
        columns = self._column[np.minimum(labels[row, term], len(self._column) - 1)]
        if not np.isfinite(factors[row, term]).all() or (columns < 0).any():
            _refuse(f"{what} has a factor that is not finite, or a variable that is not in the model")
        entries = sparse.csr_array(
            (factors[row, term], (row, columns)), (len(labels), self._count + len(CONSTANTS))
        )
        entries.eliminate_zeros()
        return entries[:, : self._count], entries[:, self._count :] @ np.array([*CONSTANTS.values()])

    def _read_constraint(self, name: str, data: xr.Dataset) -> None:
        dims, exists = data.labels.dims, data.labels.values >= 0
        labels, factors = (data[part].transpose(*dims, "_term").values[exists] for part in ("vars", "coeffs"))
        sign, limit = (data[part].transpose(*dims).values[exists] for part in ("sign", "rhs"))
        entries, constant = self._sums(f"the constraint {name}", labels, factors)
        lower, upper = (
            np.where(sign == "<=", -np.inf, limit - constant),
            np.where(sign == ">=", np.inf, limit - constant),
        )
        is_empty = np.diff(entries.indptr) == 0
        for is_faulty, words in (
            (~((lower < np.inf) & (upper > -np.inf)), "has a right-hand side that is NaN or out of reach"),
            (is_empty & ((lower > 0) | (upper < 0)), "cannot hold, as it has no variable; see mask="),
        ):
            if is_faulty.any():
                place = _family(data.labels).name_of(name, np.flatnonzero(exists)[is_faulty.argmax()])
                _refuse(f"the constraint {place} {words}")
        self._take(name, _family(data.labels), Rows(entries, lower, upper))

    def _read_bounds(self, name: str, family: Family, lower: Floats, upper: Floats) -> None:
        """A built-in bound that was narrowed is one more row."""
        own, columns = self._own.program, family.positions[family.positions >= 0]
        low, high, own_low, own_high = (limits[columns] for limits in (lower, upper, own.lower, own.upper))
        if not ((low >= own_low) & (high <= own_high)).all():
            _refuse(f"the bounds of {name} were widened; {_CHANGE_THE_CASE}")
        for side, is_narrowed in (("lower", low > own_low), ("upper", high < own_high)):
            if is_narrowed.any():
                entries = sparse.eye_array(self._count, format="csr")[columns[is_narrowed]]
                endless = np.full(entries.shape[0], np.inf)
                limits = (low[is_narrowed], endless) if side == "lower" else (-endless, high[is_narrowed])
                number = np.where(is_narrowed, np.cumsum(is_narrowed) - 1, -1)
                self._take(f"{name}.{side}", family.renumbered(number, columns[0]), Rows(entries, *limits))

    def _take(self, name: str, family: Family, rows: Rows) -> None:
        first = sum(len(earlier.lower) for earlier in self._rows)
        self._constraints[name] = family.renumbered(first + np.arange(len(rows.lower)))
        self._rows.append(rows)


def _without_unnamed(extension: Extension) -> Extension:
    program = extension.program
    is_kept = (np.bincount(program.matrix.indices, minlength=program.columns) > 0) | (program.cost != 0)
    for family in extension.variables.values():
        is_kept[family.positions[family.positions >= 0]] = True
    number = np.where(is_kept, np.cumsum(is_kept) - 1, -1)
    borrowed = {name: family.renumbered(number) for name, family in extension.borrowed.items()}
    return replace(
        extension,
        program=program.with_only_columns(np.flatnonzero(is_kept)),
        borrowed={name: family for name, family in borrowed.items() if (family.positions >= 0).any()},
        variables={name: family.renumbered(number) for name, family in extension.variables.items()},
    )
