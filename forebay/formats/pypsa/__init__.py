"""PyPSA networks."""

from ..draft import Draft, Format

FORMAT = Format("PyPSA", lambda source: False, lambda source: Draft())
