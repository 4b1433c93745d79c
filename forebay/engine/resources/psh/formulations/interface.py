"""What a formulation is given, and what it hands back. Each is called once per direction."""

from dataclasses import dataclass
from typing import Protocol

from forebay.arrays import Flags, Floats, Ints
from forebay.engine.model.builder import Builder
from forebay.engine.model.linear import Linear, Variable
from forebay.engine.solvers.program import Program

from ..plant import Plant, Side


@dataclass(frozen=True)
class Context:
    builder: Builder
    name: str
    """Prefix for the names of variables and constraints."""
    plant: Plant
    side: Side
    active: Variable
    """By period: whether the plant may run in this direction."""


class Units(Protocol):
    """A plant's turbines or pumps, in blocks of equal efficiency. Arrays are by block and period."""

    blocks: list[Ints]
    mw: Variable
    least_mw: Linear
    most_mw: Linear
    """The range that the integers allow. Only under counts is it that of the running units."""

    def running(self, x: Floats) -> Flags:
        """By unit and period: one way to make the solution's power."""

    def pin(self, program: Program, running: Flags) -> Program:
        """Narrow the program to exactly these units running."""
