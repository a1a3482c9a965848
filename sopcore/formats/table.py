"""Reading a matrix as planners and courses write it: bare or named, with or without precedence pairs."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from sopcore.formats.distances import Floats
from sopcore.formats.grid import Grid, Row
from sopcore.formats.numbers import DASHES, DecimalMark, is_number, parse_costs, whole
from sopcore.formats.pairs import read_pairs, unguard
from sopcore.formats.text import shown
from sopcore.formats.tsplib import read_stream
from sopcore.problem.costs import to_units
from sopcore.problem.errors import SopError
from sopcore.problem.instance import BEFORE, Instance, check_size
from sopcore.problem.names import NodeNames
from sopcore.problem.plurals import counted

CLOSED_TITLE = "Closed tour"


@dataclass
class Table:
    values: Floats
    labels: tuple[str, ...] | None = None
    rest: list[Row] = field(default_factory=list)  # what stands below the matrix
    closed: bool = False
    notes: list[str] = field(default_factory=list)


def read_table(grids: list[Grid], name: str) -> Instance:
    """One grid holds the matrix; any others, and the rows below the matrix, hold before/after pairs."""
    if not any(grid.rows for grid in grids):
        raise SopError("The file is empty.")
    main = max(grids, key=lambda grid: sum(row.width**2 for row in grid.rows if _holds_costs(row)))
    table = _matrix(main)
    lists = [Grid(table.rest, main.delimiter, main.sheet), *(grid for grid in grids if grid is not main)]
    for grid in lists:
        pairs, notes = read_pairs(grid, len(table.values), table.labels)
        table.values[pairs[:, 1], pairs[:, 0]] = BEFORE
        table.notes += notes
    matrix, decimals, rounding = to_units(table.values)
    return Instance(name, matrix, table.labels, None, decimals, table.closed, (*table.notes, *rounding))


def _holds_costs(row: Row) -> bool:
    cells = [cell for cell in row.packed[:2000].split("\0")[:40] if cell not in DASHES]
    numbers, named = sum(map(is_number, cells)), bool(cells) and _is_word(row.packed[:200].split("\0")[0])
    return row.width > 1 and numbers > 0 and 2 * numbers >= len(cells) - named


def _is_word(cell: str) -> bool:
    return cell not in DASHES and not is_number(cell)


def _matrix(grid: Grid) -> Table:
    start = next((k for k, row in enumerate(grid.rows) if _holds_costs(row)), None)
    if start is None:
        raise SopError("No cost matrix was found: expected a TSPLIB header, or rows of numbers.")
    # A title such as "Week;12" holds a number too, but is far narrower than the rows below it.
    while start + 2 < len(grid.rows) and _is_title(*grid.rows[start : start + 3]):
        start += 1
    above, rows = grid.rows[:start], grid.rows[start:]
    size = whole(above[-1].packed) if above else None
    if size is not None:
        check_size(size)
        if grid.delimiter in (None, "\t") and _is_wrapped(rows, size):
            return Table(read_stream([(row.line, " ".join(row.cells)) for row in rows], size))
    header: Row | None = None
    if _is_numbered_header(rows):
        header, rows = rows[0], rows[1:]
    named_rows = _has_row_names(rows, header)
    n = _size(rows, named_rows)
    for candidate in reversed(above[-2:]) if header is None else ():
        if candidate.width > 1 and (abs(candidate.width - n) <= 1 or candidate.width > n):
            header = candidate
            break
    columns = None if header is None else _column_names(grid, header, n, named_rows)
    if size is not None and size != n:
        raise SopError(f"{grid.place(above[-1])} declares {size} nodes, but the rows have {n} values.")
    table = _body(grid, rows, n, named_rows, columns)
    titles = [row.packed.replace("\0", " ").strip() for row in above if row is not header]
    table.closed = CLOSED_TITLE in titles
    return table


def _is_title(row: Row, second: Row, third: Row) -> bool:
    return any(map(_is_word, row.cells)) and row.width < min(second.width, third.width) - 1


def _is_wrapped(rows: list[Row], size: int) -> bool:
    """Whether rows run over several lines, or several rows share one."""
    widths = [row.width for row in rows]
    if any(_is_word(row.cells[0]) for row in rows[:3]) or widths.count(size) > len(rows) / 2:
        return False
    return sum(widths) == size * size or len(rows) != size


def _is_numbered_header(rows: list[Row]) -> bool:
    """A first row of numbers is a header if it repeats the first column, or counts 1, 2, 3 over the rest."""
    top = rows[0].cells
    firsts = [row.packed.split("\0", 1)[0] for row in rows[1 : len(top) + 1]]
    if len(rows) < 3:
        return False
    if not is_number(top[0]) and len(set(top[1:])) == len(top) - 1:
        # Below a blank or worded corner. A symmetric matrix with a blank diagonal repeats its column too.
        blank_diagonal = top[0] in DASHES and [*rows[1].cells, ""][1] in DASHES
        if set(top[1:]) == set(firsts[: len(top) - 1]) and len(top) > 2 and not blank_diagonal:
            return True
    counts = any(top == [str(k) for k in range(base, base + len(top))] for base in (0, 1))
    body = [row for row in rows[1 : len(top) + 2] if row.width >= len(top) - 1 and row.width > 2]
    return counts and len(body) == len(top) and len(top) > 2


def _has_row_names(rows: list[Row], header: Row | None) -> bool:
    width = max(row.width for row in rows[:2])
    firsts = [row.packed.split("\0", 1)[0] for row in rows[: max(2, min(width - 1, 40))]]
    if header is not None:
        return not is_number(header.cells[0]) or width > header.width
    return 2 * sum(map(_is_word, firsts)) > len(firsts)


def _size(rows: list[Row], named_rows: bool) -> int:
    """The usual width of the first rows; pairs further down are narrower, and do not count."""
    sample = rows[: max(2, min(rows[0].width - named_rows - 1, 25))]
    n = Counter(row.width for row in sample).most_common(1)[0][0] - named_rows
    check_size(n)
    return n


def _column_names(grid: Grid, header: Row, n: int, named_rows: bool) -> list[str]:
    names = header.cells[1:] if named_rows and (header.width > n or not header.cells[0]) else header.cells
    if len(names) != n:
        raise SopError(f"{grid.place(header)} names {len(names)} columns, but the rows have {n} values.")
    return _distinct([unguard(name) for name in names], [grid.place(header)] * n, "column")


def _distinct(names: list[str], places: list[str], kind: str) -> list[str]:
    seen = set()
    for position, (name, place) in enumerate(zip(names, places, strict=True), 1):
        if not name:
            raise SopError(f"{place}: {kind} {position} has no name.")
        if name in seen:
            raise SopError(f"{place}: the {kind} name {shown(name)} is repeated.")
        seen.add(name)
    return names


def _refuse_missing_rows(
    body: list[Row], places: list[str], n: int, columns: list[str] | None, targets: list[int], named_rows: bool
) -> None:
    """Fewer rows than columns: either the file is cut short, or a column does not belong to the matrix."""
    lacking = ""
    if columns:
        lacking = f" The column {shown(columns[min(set(range(n)) - set(targets))])} has no row."
    raise SopError(
        f"The matrix has {n} columns, so {n} nodes, and ends early. {places[-1]} is its last: "
        f"row {len(body)}, with {counted(body[-1].width - named_rows, 'value')}.{lacking}"
    )


def _body(grid: Grid, rows: list[Row], n: int, named_rows: bool, columns: list[str] | None) -> Table:
    body, places = rows[:n], [grid.place(row) for row in rows[:n]]
    labels, targets = columns, list(range(n))
    if _is_word(body[0].cells[-1]) and all(_is_word(row.cells[-1]) for row in body[1:2]):
        raise SopError(
            f"{places[0]}, column {body[0].width}: {shown(body[0].cells[-1])} is not a number. "
            "Only the first column may hold names; remove any other that is not a node's."
        )
    if named_rows:
        names = _distinct([unguard(row.packed.split("\0", 1)[0]) for row in body], places, "row")
        labels = columns or names
        targets, index = [], NodeNames(tuple(labels))
        for name, place in zip(names, places, strict=True):
            node = index.find(name)
            if node is None or node in targets:
                fault = "is not among the column names" if node is None else "is repeated"
                raise SopError(f"{place}: the row name {shown(name)} {fault}.")
            targets.append(node)

    mark = DecimalMark(comma_is_usual=grid.delimiter == ";")
    for k, row in enumerate(body):
        found = row.width - named_rows
        ends_on_blank_diagonal = found == n - 1 and targets[k] == n - 1 and grid.delimiter is not None
        if found != n and not ends_on_blank_diagonal and not (k == len(rows) - 1 < n - 1 and found < n):
            raise SopError(f"{places[k]}: row {k + 1} has {counted(found, 'value')} where {n} are needed.")
        mark.observe(row.cells[named_rows:], lambda column: f"{places[k]}, column {column + 1}")  # noqa: B023
    if len(body) < n:
        _refuse_missing_rows(body, places, n, columns if named_rows else None, targets, named_rows)

    values, decimal_mark = np.zeros((n, n)), mark.decide()
    for row, place, node in zip(body, places, targets, strict=True):

        def where(column: int, place: str = place) -> str:
            return f"{place}, column {shown(labels[column]) if labels else column + 1}"

        cells = row.cells[named_rows:]
        cells += [""] * (n - len(cells))
        if cells[node] in DASHES:
            cells[node] = "0"
        values[node] = parse_costs(cells, where, node.__eq__, decimal_mark)
    if labels == [str(node + 1) for node in range(n)]:
        labels = None
    return Table(values, tuple(labels) if labels else None, rows[n:])
