"""The JSON of Argonne National Laboratory's UnitCommitment.jl, versions 0.2 to 0.4."""

from .system import FORMAT

__all__ = ["FORMAT"]
