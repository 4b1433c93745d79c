"""From a case to a result. `flow.py` reads as the whole of it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .entry import solve, solve_with, warm_up

__all__ = ["solve", "solve_with", "warm_up"]


def __getattr__(name: str) -> Any:
    """On first use: the API process checks cases with a part of the engine, and never loads a solver."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".entry", __name__), name)
