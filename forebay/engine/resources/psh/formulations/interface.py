"""What a formulation is given, and what it hands back. Each is called once per direction and band."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Protocol

from forebay.arrays import Flags, Floats, Ints
from forebay.engine.model.builder import Axis, Block, axis
from forebay.engine.model.linear import Linear, Variable
from forebay.engine.solvers.program import Program

from ..plant import Plant, Side


@dataclass(frozen=True)
class Context:
    by_period: Block
    plant: Plant
    side: Side
    band: int
    active: Variable
    """By period: whether the plant may run in this direction, and is in this band of head."""

    def axis(self, name: str, labels: Iterable[Hashable]) -> Axis:
        """Named for the plant too, since linopy takes axes of one name to be the same."""
        return axis(self.by_period.prefix + name, labels)

    def by_block(self, blocks: list[Ints]) -> Block:
        return self.by_period.by(self.plant.axis(self.by_period.prefix, blocks))


class Units(Protocol):
    """A plant's turbines or pumps, in blocks of equal efficiency. Arrays are by block and period."""

    blocks: list[Ints]
    mw: Variable
    least_mw: Linear
    most_mw: Linear
    """The range that the integers allow. Only under counts is it that of the running units."""

    def count(self) -> Linear:
        """How many units run."""

    def by_class(self, x: Floats) -> Floats:
        """By class and period: how many units run in one way to make the solution's power."""

    def pin(self, program: Program, running: Flags) -> Program:
        """Narrow the program to exactly these units running."""
