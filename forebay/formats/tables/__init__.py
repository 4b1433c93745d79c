"""A case as tables: the sheets of an .xlsx workbook, or CSV files in a folder or a zip."""

from .read import FORMAT

__all__ = ["FORMAT"]
