"""The inverse of a basis: two triangles, and one more factor for each pivot since they were made."""

from typing import NamedTuple

import numpy as np

from forebay.arrays import Floats

from ...compiled.machine_code import compiled_inner
from .vectors import (
    NEGLIGIBLE,
    Lines,
    Places,
    Vector,
    add,
    empty_lines,
    gather,
    mark,
    solve_backward,
    solve_forward,
)

_LEAST_UPDATES, _ROWS_PER_UPDATE = 100, 40
# Making the triangles again takes as long as passing so many entries.
_LEAST_EFFORT, _EFFORT_PER_ROW = 60_000, 40


class Factors(NamedTuple):
    """Rows and basic variables are both numbered by their place in the order of elimination."""

    lower: Lines
    upper: Lines
    lower_by_row: Lines
    upper_by_row: Lines
    ones: Floats
    inverse_pivots: Floats
    place_of_row: Places
    row_at: Places
    updates: Lines
    updated_place: Places
    wear: Floats
    """By number of updates: what they have cost, against making the triangles again."""
    update_count: Places
    """One number."""


def empty_factors(rows: int, room: int) -> Factors:
    lower, upper, lower_by_row, upper_by_row = (empty_lines(rows, room) for _ in range(4))
    most = _LEAST_UPDATES + rows // _ROWS_PER_UPDATE
    return Factors(
        lower,
        upper,
        lower_by_row,
        upper_by_row,
        ones=np.ones(rows),
        inverse_pivots=np.ones(rows),
        place_of_row=np.zeros(rows, np.uint32),
        row_at=np.zeros(rows, np.uint32),
        updates=empty_lines(most, _LEAST_EFFORT + (_EFFORT_PER_ROW + 1) * rows),
        updated_place=np.zeros(most, np.uint32),
        wear=np.zeros(most + 1),
        update_count=np.zeros(1, np.uint32),
    )


@compiled_inner
def solve(factors: Factors, vector: Vector) -> int:
    """The basis's inverse times a column, in place. Returns the number of nonzeros."""
    solve_forward(factors.lower, factors.ones, vector)
    solve_backward(factors.upper, factors.inverse_pivots, vector)
    for update in range(factors.update_count[0]):
        value = vector.values[factors.updated_place[update]]
        if abs(value) > NEGLIGIBLE:
            add(factors.updates, update, value, vector)
    return gather(vector)


@compiled_inner
def solve_transposed(factors: Factors, vector: Vector) -> int:
    """A row times the basis's inverse."""
    updates = factors.updates
    for update in range(factors.update_count[0] - 1, -1, -1):
        total = 0.0
        for entry in range(updates.starts[update], updates.starts[update + 1]):
            total += updates.values[entry] * vector.values[updates.places[entry]]
        if total != 0:
            vector.values[factors.updated_place[update]] += total
            mark(vector.marks, factors.updated_place[update])
    solve_forward(factors.upper_by_row, factors.inverse_pivots, vector)
    solve_backward(factors.lower_by_row, factors.ones, vector)
    return gather(vector)


@compiled_inner
def update(factors: Factors, place: int, solved: Vector, count: int) -> None:
    """Put a column, which has been solved, into the basis at this place. The wear must be under one."""
    updates, number, inverse = factors.updates, factors.update_count[0], 1 / solved.values[place]
    first = updates.starts[number]
    for k in range(count):
        other = solved.places[k]
        updates.places[first + k] = other
        updates.values[first + k] = inverse - 1 if other == place else -solved.values[other] * inverse
    updates.starts[number + 1], factors.updated_place[number] = first + count, place
    effort = (first + count) / (_LEAST_EFFORT + _EFFORT_PER_ROW * len(factors.ones))
    factors.wear[number + 1] = max(factors.wear[number] + effort, (number + 1) / len(factors.updated_place))
    factors.update_count[0] += 1
