"""Users' constraints in a result."""

from .output import Output


class ConstraintSchedule(Output):
    """Lists by period, or of one number for the horizon."""

    id: str
    value: list[float]
    """The sum of the terms."""
    missed: list[float]
    """How far that sum lies outside the limits."""
