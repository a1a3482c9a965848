"""Text and workbooks as rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from sopcore.formats.numbers import is_number
from sopcore.formats.text import MAX_BYTES, TOO_LARGE
from sopcore.problem.errors import SopError
from sopcore.problem.instance import MAX_NODES

MAX_COLUMNS = 16_384  # a spreadsheet's own limit
_APART = "\0"  # text holds no NUL, so it can keep cells apart


class Row(NamedTuple):
    """Cells are kept as one string: 25 million small ones would take gigabytes."""

    line: int
    width: int
    packed: str

    @property
    def cells(self) -> list[str]:
        return self.packed.split(_APART)


@dataclass
class Grid:
    """The rows that hold anything, without their trailing blanks."""

    rows: list[Row]
    delimiter: str | None = None  # None for white space
    sheet: str = ""

    def place(self, row: Row) -> str:
        return f"Sheet '{self.sheet}', row {row.line}" if self.sheet else f"Line {row.line}"


def _rows(numbered: Iterator[tuple[int, list[str]]]) -> list[Row]:
    rows = []
    for line, cells in numbered:
        packed = _APART.join(map(str.strip, cells)).rstrip(_APART)
        if packed:
            rows.append(Row(line, packed.count(_APART) + 1, packed))
    return _without_empty_columns(rows)


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    """A column that is blank from top to bottom is a margin or a spacer, not data."""
    empty = set(range(max((row.width for row in rows), default=0)))
    for row in rows:
        cells = row.cells
        empty = {column for column in empty if column >= row.width or not cells[column]}
        if not empty:
            return rows
    kept = ((row.line, [cell for k, cell in enumerate(row.cells) if k not in empty]) for row in rows)
    return [Row(line, len(cells), _APART.join(cells)) for line, cells in kept]


def text_grid(lines: list[str]) -> Grid:
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE)
    if declared:
        lines = ["", *lines[1:]]
    delimiter = declared[1] if declared else _delimiter(lines)
    if delimiter is None:
        return Grid(_rows(enumerate((line.split() for line in lines), 1)))
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        return Grid(_rows((reader.line_num, cells) for cells in reader), delimiter)
    except (csv.Error, ValueError) as error:
        raise SopError(f"Line {reader.line_num}: a quotation mark is not closed ({error}).") from None


def _delimiter(lines: list[str]) -> str | None:
    """The separator of the lines that hold the most numbers; titles and names do not get a say."""
    filled = [line[:4000] for line in lines if line.strip()][:60]
    scores: dict[str | None, int] = {}
    for delimiter in (";", "\t", "|", None, ","):
        rows = [line.split(delimiter) for line in filled]
        scores[delimiter] = sum(is_number(c.strip().strip('"')) for row in rows if len(row) > 1 for c in row)
    if not any(scores.values()):  # a list of names
        return next((d for d in ";\t,|" if sum(d in line for line in filled) > len(filled) / 2), None)
    # "1,5;2,5" also falls into numbers at its commas, and "A 1,2" at its blanks.
    for delimiter in (";", "\t", "|"):
        if scores[delimiter] and scores[delimiter] >= 0.5 * max(scores.values()):
            padded = delimiter == "\t" and any(re.search(r"(^|\t) *-?\d+ +-?\d{1,2}\b", f) for f in filled)
            return None if padded else delimiter
    with_commas = sum("," in line for line in filled)
    return "," if scores[","] > scores[None] or (with_commas and _commas_separate(filled)) else None


def _commas_separate(lines: list[str]) -> bool:
    return sum(bool(re.search(r", |,-|,,|,\d+,|[^\d\s],", line)) for line in lines) > len(lines) / 2


def workbook_grids(data: bytes) -> list[Grid]:
    """The visible sheets of an xlsx file that hold anything."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise SopError(TOO_LARGE)
            if "xl/workbook.xml" not in archive.namelist():
                raise SopError("This is a zip archive, not an instance. Import it into the library instead.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            grids = [Grid(_rows(_sheet_rows(sheet)), "\t", sheet.title) for sheet in sheets]
    except SopError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise SopError(f"The workbook is damaged ({error}).") from None
    return [grid for grid in grids if grid.rows]


def _sheet_rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()
    total = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        total += len(values)
        if len(values) > MAX_COLUMNS or total > 2 * MAX_NODES**2 or line > 2**20:
            raise SopError(f"Sheet '{sheet.title}' is too large; the limit is {MAX_NODES:,} nodes.")
        yield line, [_cell_text(value) for value in values]


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        # Spreadsheets show 15 digits. The exponent keeps 1.234 from looking like a thousand.
        return str(int(value)) if value.is_integer() else f"{value:.14e}"
    return "" if value is None else str(value).replace(_APART, "")
