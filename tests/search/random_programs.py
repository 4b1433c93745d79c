"""Small programs with every kind of bound, and HiGHS's answers to them."""

import math

import numpy as np
from scipy import sparse

from forebay.engine.solvers import highs
from forebay.engine.solvers.interface import Request
from forebay.engine.solvers.program import Program


def random_program(seed, columns=30, rows=20):
    """It is bounded. Most are feasible; one in five has its rows moved, and then seldom is."""
    random = np.random.default_rng(seed)
    integer = random.random(columns) < 0.5
    lower = np.where(random.random(columns) < 0.2, -2.0, 0.0)
    upper = lower + random.integers(0, 4, columns)
    point = np.where(integer, np.rint(random.uniform(lower, upper)), random.uniform(lower, upper))
    is_endless = ~integer & (random.random(columns) < 0.2)
    cost = random.integers(-9, 10, columns) * (random.random(columns) < 0.8)
    entries = random.integers(-5, 6, (rows, columns)) * (random.random((rows, columns)) < 5 / columns)
    entries = entries * 10.0 ** random.integers(-1, 3, (rows, 1))
    entries[-1] = 2 * entries[0]
    activity = entries @ point + (seed % 5 == 4) * random.normal(0, 9, rows)
    below, above = random.choice([0, 0, 1.5, 7, np.inf, np.inf], (2, rows))
    return Program(
        cost=np.where(is_endless, np.abs(cost) + 1.0, cost),
        quadratic=np.zeros(columns),
        lower=lower,
        upper=np.where(is_endless, np.inf, upper),
        integer=integer,
        matrix=sparse.csr_array(entries),
        row_lower=activity - below,
        row_upper=activity + above,
        offset=1000.0,
    )


def optimum(program):
    """Infinite if there is none."""
    x = highs.solve_mip(program, Request(gap=0, seconds=60, threads=1, careful=True)).x
    return math.inf if x is None else program.objective(x)


def keeps(program, x):
    activity, whole = program.matrix @ x, x[program.integer]
    beyond = [
        program.lower - x,
        x - program.upper,
        program.row_lower - activity,
        activity - program.row_upper,
    ]
    return np.concatenate([*beyond, np.abs(whole - np.rint(whole))]).max() < 1e-4
