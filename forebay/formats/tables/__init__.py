"""A case as tables: the sheets of an .xlsx workbook, or CSV files in a folder or a zip."""

from .read import FORMAT, advice_on_a_lone_table, read_demand

__all__ = ["FORMAT", "advice_on_a_lone_table", "read_demand"]
