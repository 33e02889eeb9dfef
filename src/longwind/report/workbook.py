"""A report's tables as an Excel workbook, with numbers as numbers and text as text."""

import math
import re
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from longwind.report.document import Cell, Column, Document, KeyFigures, Paragraph, Table, Warnings
from longwind.report.wording import printable

_BOLD = Font(bold=True)
_TITLE_ROW = 3
_LONGEST_SHEET_NAME = 31


def write_workbook(path: Path, document: Document) -> None:
    """Write a sheet with the summary and its warnings, then a sheet for each table."""
    book = Workbook()
    _summary(book.active, document)
    for table in document.tables():
        _table(book.create_sheet(_sheet_name(table, book.sheetnames)), table)
    book.save(path)


def _summary(sheet: Any, document: Document) -> None:
    lines = [document.title, document.subtitle]
    for block in document.sections[0].blocks:
        if isinstance(block, KeyFigures):
            lines += [
                f"{item.label}: {item.value}" + (f" ({item.note})" if item.note else "")
                for item in block.items
            ]
        elif isinstance(block, Paragraph):
            lines.append(block.text)
        elif isinstance(block, Warnings):
            lines += [f"Warning: {item}" for item in block.items]
    sheet.title = "Summary"
    sheet.column_dimensions["A"].width = 120
    for row, line in enumerate(lines, 1):
        _text(sheet.cell(row, 1), line).alignment = Alignment(wrap_text=True, vertical="top")
    sheet["A1"].font = Font(bold=True, size=14)


def _sheet_name(table: Table, taken: list[str]) -> str:
    name = printable(table.sheet or table.caption.split(". ")[0])
    name = re.sub(r"[\[\]:*?/\\']", " ", name)[: _LONGEST_SHEET_NAME - 4].strip(" .") or "Table"
    used = {entry.casefold() for entry in taken}
    candidates = [name, *(f"{name} {n}" for n in range(2, len(taken) + 2))]
    return next(entry for entry in candidates if entry.casefold() not in used)


def _table(sheet: Any, table: Table) -> None:
    _text(sheet["A1"], table.caption).font = _BOLD
    for place, column in enumerate(table.columns, 1):
        title = _text(sheet.cell(_TITLE_ROW, place), column.heading)
        title.font, title.fill = _BOLD, PatternFill("solid", fgColor="E3ECF3")
        cells = [row[place - 1] for row in table.rows]
        for row, value in enumerate(cells):
            cell = sheet.cell(_TITLE_ROW + 1 + row, place)
            _fill(cell, column, value)
            if table.is_strong(row):
                cell.font = _BOLD
        widest = max(map(len, [column.heading, *map(column.text, cells)]))
        sheet.column_dimensions[get_column_letter(place)].width = min(widest + 4, 70)
    sheet.freeze_panes = f"A{_TITLE_ROW + 1}"
    if table.note:
        _text(sheet.cell(_TITLE_ROW + len(table.rows) + 2, 1), table.note)


def _fill(cell: Any, column: Column, value: Cell) -> None:
    if isinstance(value, str):
        _text(cell, value)
        return
    own = column.number(value)
    if own.value is not None and math.isfinite(own.value):
        pattern = "#,##0" + ("." + "0" * own.digits if own.digits else "")
        unit = "" if own.unit in ("", column.unit) else f'" {own.unit}"'
        cell.value = float(own.value)
        cell.number_format = pattern + ("%" if own.unit == "%" else unit)


def _text(cell: Any, text: str) -> Any:
    cell.value = printable(text)
    if cell.data_type != "s":  # openpyxl took it for a formula or an error code
        cell.data_type, cell.quotePrefix = "s", True
    return cell
