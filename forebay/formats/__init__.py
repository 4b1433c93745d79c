"""Reading a case from any supported format, recognised by its content."""

from .load import load_case, read_case, read_json
from .source import TooLargeError

__all__ = ["TooLargeError", "load_case", "read_case", "read_json"]
