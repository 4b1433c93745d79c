"""Switches for benchmarks and tests. They are not part of the public API."""

from dataclasses import dataclass

TECHNIQUES = frozenset({"explicit_units", "held_outputs", "identical_units", "stretches"})
"""Ways of working within the steps. They are switched by name, as steps are."""


@dataclass(frozen=True)
class Tuning:
    detect_symmetry: bool = True
    without: frozenset[str] = frozenset()
    """The names of steps and techniques to leave out."""
    forced: frozenset[str] = frozenset()
    """The names of those to use wherever they can be, also on cases that are too small to gain from them."""

    def uses(self, name: str, is_worthwhile: bool = True) -> bool:
        return name not in self.without and (is_worthwhile or name in self.forced)
