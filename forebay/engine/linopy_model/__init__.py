"""The model as linopy's. Nothing else imports linopy, which takes over a second to load."""

from .changes import extension_of
from .matrix import through_linopy
from .public import to_linopy

__all__ = ["extension_of", "through_linopy", "to_linopy"]
