"""What a user has added to a case's linopy model, as plain arrays in the case's units."""

from dataclasses import dataclass

from forebay.arrays import Flags

from ..solvers.program import Program
from .builder import Family


@dataclass(frozen=True)
class Extension:
    """Its families give the columns and rows of its own program, so it fits any model of the case."""

    program: Program
    """The added rows and costs, over the borrowed variables and the added ones."""
    borrowed: dict[str, Family]
    """The built-in variables that it names. Only the cells that it names have a column."""
    variables: dict[str, Family]
    constraints: dict[str, Family]

    def named(self, variable: str) -> Flags | bool:
        """The cells of a built-in variable that it names."""
        return variable in self.borrowed and self.borrowed[variable].positions >= 0
