"""An independent check of a schedule against its case. It shares no code with the model."""

from .audit import verify
from .violations import Verification, Violation

__all__ = ["Verification", "Violation", "verify"]
