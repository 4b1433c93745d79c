"""Day-ahead unit commitment with pumped storage hydro. These names are the whole public Python API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .case import Case
from .errors import CaseError, SolveError
from .result import Progress, Result

if TYPE_CHECKING:
    from .carry import carry_over
    from .client import Client, ServiceError
    from .engine import solve
    from .engine.linopy_model import to_linopy
    from .formats import load_case
    from .rolling import RollError, roll
    from .verifier import verify

__version__ = "0.1.0"
__all__ = [
    "Case",
    "CaseError",
    "Client",
    "Progress",
    "Result",
    "RollError",
    "ServiceError",
    "SolveError",
    "carry_over",
    "load_case",
    "roll",
    "solve",
    "to_linopy",
    "verify",
]

# Imported on first use: the API process must not pay for, or even load, the solver stack.
_LAZY = {
    "Client": ".client",
    "RollError": ".rolling",
    "ServiceError": ".client",
    "carry_over": ".carry",
    "load_case": ".formats",
    "roll": ".rolling",
    "solve": ".engine",
    "to_linopy": ".engine.linopy_model",
    "verify": ".verifier",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_LAZY[name], __name__), name)
