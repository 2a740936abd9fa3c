"""The cells of a CSV file or a workbook's sheet, as text, with the decimal mark that the file uses."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from seqopt.case import limits, syntax
from seqopt.errors import InvalidInput

_DELIMITERS = "\t;,|"
# A number in which the mark cannot be grouping thousands: 0.250, 12.5, 1.2500 or 1,250.500.
_SURE_DECIMAL = {
    mark: re.compile(rf"(?<![\d.,])((0|\d+(\{group}\d{{3}})+)\{mark}\d+|\d+\{mark}(\d\d?|\d{{4,}}))(?![\d.,-])")
    for mark, group in (".,", ",.")
}


class Sheet(NamedTuple):
    rows: list[tuple[int, list[str]]]  # each with its line; none is empty
    decimal: str | None  # the decimal mark, if the file shows it; "?" if a point may well group thousands


def read_sheet(path: Path, sheet: str | None) -> Sheet:
    content = syntax.read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InvalidInput(f"{path}: this is an old .xls workbook, or has a password. Save it as .xlsx or CSV.")
    found = _workbook(content, path, sheet) if content.startswith(b"PK") else _text(content, path)
    rows = [(line, [" ".join(cell.split()) for cell in cells]) for line, cells in found.rows]
    return found._replace(rows=[(line, cells) for line, cells in rows if any(cells)])


def _text(content: bytes, path: Path) -> Sheet:
    lines = syntax.decode(content, str(path)).split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0].strip("\ufeff "), re.IGNORECASE)
    if declared:
        lines[0] = ""
    filled = [line for line in lines if re.search(r"\d", line)]
    # A comma may also be a decimal mark or part of a name, so any other delimiter that most lines have wins.
    common = (mark for mark in _DELIMITERS if 2 * sum(mark in line for line in filled) >= max(len(filled), 1))
    delimiter = declared[1] if declared else next(common, None)
    if delimiter is None:
        lines, delimiter = [re.sub(r" {2,}", "\t", line.strip()) for line in lines], "\t"
    _check_size(sum(line.count(delimiter) + 1 for line in lines), path)
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, cells) for cells in reader]
    except csv.Error as problem:
        raise InvalidInput(f"{path}, line {reader.line_num}: this is not valid CSV: {problem}.") from None
    numbers = [cell for _, cells in rows for cell in cells if re.match(r"\s*[+-]?\d[\d.,]*\s*($|[%eE ])", cell)]
    marks = [mark for mark, pattern in _SURE_DECIMAL.items() if any(map(pattern.search, numbers))]
    return Sheet(rows, marks[0] if len(marks) == 1 else "?" if delimiter == ";" and not marks else None)


def _workbook(content: bytes, path: Path, sheet: str | None) -> Sheet:
    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()) > limits.UNPACKED_BYTES:
            raise InvalidInput(f"{path}: unpacked, it is larger than the limit of {limits.UNPACKED_BYTES / 1e6:g} MB.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            pages = [page for page in book.worksheets if sheet is None or page.title.casefold() == sheet.casefold()]
            if not pages:
                raise InvalidInput(f"{path}: there is no sheet '{sheet}'. It has: {', '.join(book.sheetnames)}.")
            filled = {page.title: rows for page in pages if (rows := _rows(page, path))}
    except InvalidInput:
        raise
    except Exception as problem:  # openpyxl raises whatever its parsers do
        raise InvalidInput(f"{path}: this workbook cannot be read ({type(problem).__name__}). Save it again.") from None
    if len(filled) > 1:
        raise InvalidInput(f"{path}: it has several sheets, {', '.join(filled)}. Name one with `sheet`.")
    return Sheet(next(iter(filled.values()), []), None)


def _rows(page: Any, path: Path) -> list[tuple[int, list[str]]]:
    rows, count = [], 0
    for line, cells in enumerate(page.iter_rows(), 1):
        count += len(cells) or 1
        _check_size(count, path)
        if any(cell.value is not None for cell in cells):
            rows.append((line, [_shown(cell) for cell in cells]))
    return rows


def _shown(cell: Any) -> str:
    if isinstance(cell.value, int | float) and "%" in cell.number_format:
        return f"{100.0 * cell.value:.15g}%"
    return "" if cell.value is None else str(cell.value)


def _check_size(cells: int, path: Path) -> None:
    if cells > limits.TABLE_CELLS:
        raise InvalidInput(f"{path}: the table is larger than the limit of {limits.TABLE_CELLS} cells.")
