"""Switches for benchmarks and tests. They are not part of the public API."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    detect_symmetry: bool = True
    force_stages: bool = False
    """Run every extra stage, also on cases too small to gain from it."""
