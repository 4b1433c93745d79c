"""The dual simplex method's steps, on `matrix · x = 0` with a slack for each row and finite bounds.

With finite bounds every basis is dual feasible, once each other variable is at the bound that its reduced
cost asks for. So there is no first phase, and the objective only rises.
"""

from typing import NamedTuple

import numpy as np

from forebay.arrays import Floats, Ints

from ...compiled.bits import lowest_bit
from ...compiled.machine_code import compiled, compiled_inner
from .factors import Factors, solve, solve_transposed, update
from .vectors import ONE, Lines, Marks, Places, Vector, add, clear, gather, mark, no_marks, zero_vector

OPTIMAL, CUT_OFF, INFEASIBLE, UNFINISHED, STALE = range(5)
ENDLESS = 1e7
"""Stands for an infinite bound."""
_TOLERANCE = 1e-7
_NOT_WORTH_GOING_FAR = 1e-5
_LEAST_WEIGHT = 1e-4
_ROWS_TO_CHOOSE_FROM = 150


class Problem(NamedTuple):
    columns: Lines
    rows: Lines
    cost: Floats
    """It is shifted wherever rounding has given a reduced cost the wrong sign."""
    lower: Floats
    upper: Floats


class Vertex(NamedTuple):
    """By variable, unless said."""

    x: Floats
    reduced_costs: Floats
    way: Floats
    """In which it could move: 1 at its lower bound, −1 at its upper, and 0 if basic or fixed."""
    weights: Floats
    objective: Floats
    """One number."""
    place: Places
    """In the basis, and past its end for the others."""
    basic: Places
    """By place."""


class Work(NamedTuple):
    doubtful: Marks
    """The places whose variables may be out of bounds."""
    moved: Vector
    """What variables outside the basis have added to the rows, and the basic ones have yet to make up for."""
    inverse_row: Vector
    pivot_row: Vector
    pivot_column: Vector
    candidates: Places
    ray: Floats
    """By row, once the LP is found infeasible: the sum of rows that shows it."""


def new_work(rows: int, variables: int) -> Work:
    moved, inverse_row, pivot_column = (zero_vector(rows) for _ in range(3))
    pivot_row, candidates = zero_vector(variables), np.zeros(variables, np.uint32)
    return Work(no_marks(rows), moved, inverse_row, pivot_row, pivot_column, candidates, np.zeros(rows))


@compiled
def set_bounds(
    problem: Problem,
    vertex: Vertex,
    work: Work,
    row_places: Places,
    columns: Ints,
    lower: Floats,
    upper: Floats,
) -> None:
    for k, variable in enumerate(columns):
        if problem.lower[variable] != lower[k] or problem.upper[variable] != upper[k]:
            problem.lower[variable], problem.upper[variable] = lower[k], upper[k]
            if vertex.place[variable] < len(vertex.basic):
                mark(work.doubtful, vertex.place[variable])
            else:
                way = 1.0 if vertex.reduced_costs[variable] >= 0 else -1.0
                _move(problem, vertex, row_places, work.moved, variable, way)


@compiled
def recompute(problem: Problem, factors: Factors, vertex: Vertex, work: Work) -> None:
    """All that follows from a basis that has just been factorised."""
    duals, reduced_costs, size = work.inverse_row, vertex.reduced_costs, len(vertex.basic)
    clear(work.moved, gather(work.moved))
    for variable, cost in enumerate(problem.cost):
        reduced_costs[variable], vertex.place[variable], vertex.x[variable] = cost, size, 0
    for place, variable in enumerate(vertex.basic):
        vertex.place[variable], duals.values[place] = place, problem.cost[variable]
        mark(duals.marks, np.uint32(place))
        mark(work.doubtful, np.uint32(place))
    count = solve_transposed(factors, duals)
    for k in range(count):
        row, dual = factors.row_at[duals.places[k]], duals.values[duals.places[k]]
        for entry in range(problem.rows.starts[row], problem.rows.starts[row + 1]):
            reduced_costs[problem.rows.places[entry]] -= dual * problem.rows.values[entry]
    clear(duals, count)

    vertex.objective[0] = 0
    for variable, reduced_cost in enumerate(reduced_costs):
        if vertex.place[variable] < size:
            reduced_costs[variable] = vertex.way[variable] = 0
            continue
        way = vertex.way[variable]
        if way == 0 or abs(reduced_cost) > 10 * _TOLERANCE:
            way = 1.0 if reduced_cost >= 0 else -1.0
        is_endless = abs(problem.lower[variable] if way > 0 else problem.upper[variable]) == ENDLESS
        if is_endless and abs(reduced_cost) < _NOT_WORTH_GOING_FAR:
            way = -way
        _make_optimal(problem, vertex, variable, way)
        _move(problem, vertex, factors.place_of_row, work.moved, variable, way)


@compiled
def pivot(
    problem: Problem, factors: Factors, vertex: Vertex, work: Work, cutoff: float, most: int
) -> tuple[int, int]:
    """Returns how it ended, and after how many pivots."""
    inverse_row, row, column = work.inverse_row, work.pivot_row, work.pivot_column
    _shift_basic(vertex, work.doubtful, work.moved, solve(factors, work.moved), 1.0)
    place = 0
    for done in range(most):
        if vertex.objective[0] >= cutoff:
            return CUT_OFF, done
        place = _leaving(problem, vertex, work.doubtful, place // 64)
        if place < 0:
            return OPTIMAL, done
        if factors.wear[factors.update_count[0]] >= 1:
            return STALE, done
        leaving = vertex.basic[place]
        sign = 1.0 if vertex.x[leaving] > problem.upper[leaving] else -1.0
        bound = problem.upper[leaving] if sign > 0 else problem.lower[leaving]

        inverse_row.values[place], weight = 1, 0.0
        mark(inverse_row.marks, np.uint32(place))
        inverse_count = solve_transposed(factors, inverse_row)
        for k in range(inverse_count):
            other = inverse_row.places[k]
            add(problem.rows, factors.row_at[other], inverse_row.values[other], row)
            weight += inverse_row.values[other] ** 2
        row_count = gather(row)
        entering, flips = _entering(problem, vertex, work, row_count, vertex.x[leaving] - bound)
        if entering < 0:
            for index in range(len(work.ray)):
                work.ray[index] = inverse_row.values[factors.place_of_row[index]]
            clear(row, row_count)
            clear(inverse_row, inverse_count)
            return INFEASIBLE, done
        _add_column(problem.columns, factors.place_of_row, entering, 1.0, column)
        column_count = solve(factors, column)
        entry = column.values[place]
        if not abs(entry - row.values[entering]) < 1e-5 * abs(entry):
            clear(row, row_count)
            clear(inverse_row, inverse_count)
            clear(column, column_count)
            return STALE, done

        if flips:
            for k in range(flips):
                flipped = work.candidates[k]
                _move(problem, vertex, factors.place_of_row, work.moved, flipped, -vertex.way[flipped])
            _shift_basic(vertex, work.doubtful, work.moved, solve(factors, work.moved), 1.0)
        for k in range(inverse_count):
            mark(inverse_row.marks, inverse_row.places[k])
        inverse_count = solve(factors, inverse_row)
        for k in range(column_count):
            other = column.places[k]
            variable, ratio = vertex.basic[other], column.values[other] / entry
            change = ratio * (ratio * weight - 2 * inverse_row.values[other])
            vertex.weights[variable] = max(vertex.weights[variable] + change, _LEAST_WEIGHT)
        vertex.weights[entering] = max(weight / entry**2, _LEAST_WEIGHT)
        clear(inverse_row, inverse_count)

        _make_optimal(problem, vertex, entering, vertex.way[entering])
        dual_step, step = vertex.reduced_costs[entering] / entry, (vertex.x[leaving] - bound) / entry
        vertex.objective[0] += vertex.reduced_costs[entering] * step
        for k in range(row_count):
            vertex.reduced_costs[row.places[k]] -= dual_step * row.values[row.places[k]]
        clear(row, row_count)
        update(factors, place, column, column_count)
        _shift_basic(vertex, work.doubtful, column, column_count, step)
        vertex.x[entering] += step
        vertex.reduced_costs[entering] = vertex.way[entering] = 0
        vertex.x[leaving] = bound
        vertex.way[leaving] = -sign if problem.lower[leaving] < problem.upper[leaving] else 0.0
        vertex.basic[place], vertex.place[entering], vertex.place[leaving] = (
            entering,
            place,
            len(vertex.basic),
        )
    return UNFINISHED, most


@compiled_inner
def _add_column(columns: Lines, row_places: Places, variable: int, factor: float, vector: Vector) -> None:
    for entry in range(columns.starts[variable], columns.starts[variable + 1]):
        place = row_places[columns.places[entry]]
        vector.values[place] += factor * columns.values[entry]
        mark(vector.marks, place)


@compiled_inner
def _move(
    problem: Problem, vertex: Vertex, row_places: Places, moved: Vector, variable: int, way: float
) -> None:
    """To the bound from which it could go this way."""
    lower, upper = problem.lower[variable], problem.upper[variable]
    vertex.way[variable], bound = way if lower < upper else 0.0, lower if way > 0 else upper
    step = bound - vertex.x[variable]
    if step != 0:
        vertex.x[variable] = bound
        vertex.objective[0] += vertex.reduced_costs[variable] * step
        _add_column(problem.columns, row_places, variable, step, moved)


@compiled_inner
def _make_optimal(problem: Problem, vertex: Vertex, variable: int, way: float) -> None:
    if way * vertex.reduced_costs[variable] < 0:
        problem.cost[variable] -= vertex.reduced_costs[variable]
        vertex.objective[0] -= vertex.reduced_costs[variable] * vertex.x[variable]
        vertex.reduced_costs[variable] = 0


@compiled_inner
def _shift_basic(vertex: Vertex, doubtful: Marks, solved: Vector, count: int, step: float) -> None:
    for k in range(count):
        place = solved.places[k]
        vertex.x[vertex.basic[place]] -= step * solved.values[place]
        solved.values[place] = 0
        mark(doubtful, place)


@compiled_inner
def _leaving(problem: Problem, vertex: Vertex, doubtful: Marks, word: int) -> int:
    """The place that is farthest out of bounds, of those that follow this word of the marks."""
    best, chosen, seen = 0.0, -1, 0
    for _ in range(len(doubtful)):
        word = word + 1 if word + 1 < len(doubtful) else 0
        bits = doubtful[word]
        while bits:
            bit = lowest_bit(bits)
            bits &= bits - ONE
            variable = vertex.basic[np.uint64(64 * word) + bit]
            x = vertex.x[variable]
            beyond = max(problem.lower[variable] - x, x - problem.upper[variable])
            if beyond <= _TOLERANCE:
                doubtful[word] ^= ONE << bit
                continue
            seen += 1
            if beyond**2 > best * vertex.weights[variable]:
                best, chosen = beyond**2 / vertex.weights[variable], 64 * word + int(np.int64(bit))
        if seen >= _ROWS_TO_CHOOSE_FROM:
            break
    return chosen


@compiled_inner
def _entering(problem: Problem, vertex: Vertex, work: Work, count: int, excess: float) -> tuple[int, int]:
    """And how many of the first candidates go to their other bound, as they cannot remove the excess."""
    candidates, entries, found = work.candidates, work.pivot_row.values, 0
    sign, excess = 1.0 if excess > 0 else -1.0, abs(excess)
    for k in range(count):
        variable = work.pivot_row.places[k]
        if sign * entries[variable] * vertex.way[variable] > _TOLERANCE:
            candidates[found] = variable
            found += 1
    passed = 0
    while passed < found:
        # Of those whose ratios are about the least, the largest entry is the safest (Harris).
        ratio, end, largest = np.inf, passed, -1
        for k in range(passed, found):
            variable = candidates[k]
            cost = vertex.reduced_costs[variable] * vertex.way[variable] + _TOLERANCE
            if cost < ratio * abs(entries[variable]):
                ratio = cost / abs(entries[variable])
        for k in range(passed, found):
            variable = candidates[k]
            if vertex.reduced_costs[variable] * vertex.way[variable] <= ratio * abs(entries[variable]):
                candidates[k], candidates[end], end = candidates[end], variable, end + 1
                excess -= abs(entries[variable]) * (problem.upper[variable] - problem.lower[variable])
                if largest < 0 or abs(entries[variable]) > abs(entries[largest]):
                    largest = variable
        if excess <= _TOLERANCE or end == passed:
            return largest, passed
        passed = end
    return -1, 0
