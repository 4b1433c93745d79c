"""The JSON of UnitCommitment.jl (Xavier, Kazachkov, Yurdakul and Qiu), versions 0.2 to 0.4."""

from .system import FORMAT

__all__ = ["FORMAT"]
