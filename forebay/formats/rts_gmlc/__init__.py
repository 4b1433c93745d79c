"""The source tables and day-ahead series of RTS-GMLC, NREL's update of the IEEE Reliability Test System."""

from .system import FORMAT

__all__ = ["FORMAT"]
