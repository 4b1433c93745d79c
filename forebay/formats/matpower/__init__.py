"""MATPOWER's `.m` case files, read as data and never run."""

from .system import FORMAT

__all__ = ["FORMAT"]
