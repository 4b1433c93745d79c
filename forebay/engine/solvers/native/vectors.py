"""Sparse vectors and matrices. A vector's marks, one bit for each place, let a pass skip its zeros."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from forebay.arrays import Floats

from ...compiled.bits import leading_zeros, lowest_bit
from ...compiled.machine_code import compiled_inner

# Unsigned, so that compiled code does not check each index for a negative one.
Places = NDArray[np.uint32]
Marks = NDArray[np.uint64]

NEGLIGIBLE = 1e-11
ONE = np.uint64(1)


class Vector(NamedTuple):
    values: Floats
    marks: Marks
    places: Places
    """Of the nonzeros, once they have been gathered."""


class Lines(NamedTuple):
    """A matrix by rows, or by columns."""

    starts: Places
    places: Places
    values: Floats


def no_marks(size: int) -> Marks:
    return np.zeros(size // 64 + 1, np.uint64)


def zero_vector(size: int) -> Vector:
    return Vector(np.zeros(size), no_marks(size), np.zeros(size, np.uint32))


def empty_lines(count: int, room: int) -> Lines:
    return Lines(np.zeros(count + 1, np.uint32), np.zeros(room, np.uint32), np.zeros(room))


@compiled_inner
def mark(marks: Marks, place: int | np.uint32) -> None:
    marks[np.uint64(place) >> np.uint64(6)] |= ONE << (np.uint64(place) & np.uint64(63))


@compiled_inner
def add(lines: Lines, line: int | np.uint64, factor: float, vector: Vector) -> None:
    for entry in range(lines.starts[line], lines.starts[line + 1]):
        place = lines.places[entry]
        vector.values[place] += factor * lines.values[entry]
        mark(vector.marks, place)


@compiled_inner
def gather(vector: Vector) -> int:
    """List the nonzeros and wipe the marks. Returns how many there are."""
    count = 0
    for word in range(len(vector.marks)):
        bits, vector.marks[word] = vector.marks[word], 0
        while bits:
            place = np.uint64(64 * word) + lowest_bit(bits)
            bits &= bits - ONE
            if abs(vector.values[place]) > NEGLIGIBLE:
                vector.places[count] = place
                count += 1
            else:
                vector.values[place] = 0
    return count


@compiled_inner
def clear(vector: Vector, count: int) -> None:
    for k in range(count):
        vector.values[vector.places[k]] = 0


@compiled_inner
def solve_forward(triangle: Lines, inverse_diagonal: Floats, vector: Vector) -> None:
    """Each line has its entries in later places."""
    for word in range(len(vector.marks)):
        bits = vector.marks[word]
        while bits:
            bit = lowest_bit(bits)
            place = np.uint64(64 * word) + bit
            if abs(vector.values[place]) > NEGLIGIBLE:
                vector.values[place] *= inverse_diagonal[place]
                add(triangle, place, -vector.values[place], vector)
            bits = vector.marks[word] & (~ONE << bit)


@compiled_inner
def solve_backward(triangle: Lines, inverse_diagonal: Floats, vector: Vector) -> None:
    for word in range(len(vector.marks) - 1, -1, -1):
        bits = vector.marks[word]
        while bits:
            bit = np.uint64(63) - leading_zeros(bits)
            place = np.uint64(64 * word) + bit
            if abs(vector.values[place]) > NEGLIGIBLE:
                vector.values[place] *= inverse_diagonal[place]
                add(triangle, place, -vector.values[place], vector)
            bits = vector.marks[word] & ((ONE << bit) - ONE)


@compiled_inner
def transpose(square: Lines, out: Lines) -> None:
    size = len(square.starts) - 1
    for line in range(size + 1):
        out.starts[line] = 0
    for entry in range(square.starts[size]):
        out.starts[square.places[entry]] += 1
    for line in range(size):
        out.starts[line + 1] += out.starts[line]
    for line in range(size):
        for entry in range(square.starts[line], square.starts[line + 1]):
            place = square.places[entry]
            out.starts[place] -= 1
            out.places[out.starts[place]], out.values[out.starts[place]] = line, square.values[entry]
