"""The sheets of an .xlsx workbook, as the person who saved it saw them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from forebay.errors import CaseError, refusal

from ..source import Source
from ..text.csv_text import CellBudget
from .cells import Broken, is_blank
from .sheets import Grid
from .table import is_note

_MERGED_RANGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_NOT_CALCULATED = Broken("this formula has no saved value; open the workbook in a spreadsheet and save it")


def read_workbook(files: dict[str, bytes], source: Source) -> list[Grid]:
    """`files` are the members of the workbook's zip, already unpacked within the limits."""
    name = source.name or "the workbook"
    # Packed again uncompressed, because openpyxl would trust the sizes that the upload declares.
    package = io.BytesIO()
    with zipfile.ZipFile(package, "w") as archive:
        for member, content in files.items():
            archive.writestr(member, content)
    try:
        with warnings.catch_warnings():
            # They concern styles and extensions, which do not change a value.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _Reader(package, files).grids(source.name)
    except (CaseError, MemoryError):
        raise
    except Exception:  # openpyxl raises whatever a malformed part happens to cause.
        raise refusal(f"{name} is damaged or is not an .xlsx workbook; save it again as .xlsx") from None


class _Reader:
    def __init__(self, package: io.BytesIO, files: dict[str, bytes]) -> None:
        self._package, self._files = package, files
        self._budget = CellBudget()

    def grids(self, file_name: str | None) -> list[Grid]:
        values, formulas = (
            openpyxl.load_workbook(self._package, read_only=True, data_only=only, keep_links=False).worksheets
            for only in (True, False)
        )
        prefix = f"{file_name}, " if file_name else ""
        return [
            Grid(sheet.title, f"{prefix}sheet {sheet.title}", list(self._rows(sheet, as_typed).items()))
            for sheet, as_typed in zip(values, formulas, strict=True)
            if not is_note(sheet.title)
        ]

    def _rows(self, sheet: Any, as_typed: Any) -> dict[int, list[Any]]:
        # Read-only sheets, the only kind that is safe on an upload, tell nothing of merged cells.
        xml = self._files[sheet._worksheet_path]
        formulas = set()
        if _FORMULA.search(xml):
            formulas = {
                cell.coordinate for _, row in self._scan(as_typed) for cell in row if cell.data_type == "f"
            }
        rows = {}
        for number, row in self._scan(sheet):
            cells = [_value(cell, formulas) for cell in row]
            if not all(map(is_blank, cells)):
                self._budget.spend(0, kept_rows=1)
                rows[number] = cells
        for merged in _MERGED_RANGE.findall(xml):
            self._fill_down(rows, *range_boundaries(merged.decode()))
        return rows

    def _scan(self, sheet: Any) -> Iterator[tuple[int, Any]]:
        sheet.reset_dimensions()  # Some writers state them wrongly.
        for number, row in enumerate(sheet.iter_rows(), start=1):
            self._budget.spend(len(row))
            yield number, row

    def _fill_down(self, rows: dict[int, list[Any]], left: int, top: int, right: int, bottom: int) -> None:
        """A value merged over several rows holds for each of them."""
        if left != right or len(rows.get(top, [])) < left:
            return
        self._budget.spend((bottom - top) * left)
        for number in range(top + 1, bottom + 1):
            if number in rows:
                rows[number] += [None] * (left - len(rows[number]))
                rows[number][left - 1] = rows[top][left - 1]


def _value(cell: Any, formulas: set[str]) -> Any:
    value = cell.value
    if value is None:
        # A formula that gave empty text was calculated, and is typed "str".
        is_uncalculated = getattr(cell, "coordinate", None) in formulas and cell.data_type != "str"
        return _NOT_CALCULATED if is_uncalculated else None
    if cell.data_type == "e":
        return Broken(f"the cell shows the error {value}")
    if type(value) is int and re.fullmatch("0{2,20}", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # An id that is shown as 007.
    return value
