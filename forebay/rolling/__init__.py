"""A long case, solved window by window. `entry.py` reads as the whole of it."""

from .entry import Roll, RollError, roll
from .spans import Settings

__all__ = ["Roll", "RollError", "Settings", "roll"]
