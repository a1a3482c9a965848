"""Lists of before/after pairs, and finding nodes by what people call them."""

import re

import numpy as np
from numpy.typing import NDArray

from sopcore.formats.grid import Grid, Row
from sopcore.formats.numbers import whole
from sopcore.formats.text import shown
from sopcore.problem.errors import SopError
from sopcore.problem.names import NodeNames
from sopcore.problem.plurals import counted

_EARLIER = re.compile(r"before|pred|first|earlier|from|source", re.IGNORECASE)
_LATER = re.compile(r"after|succ|then|second|later|next|\bto\b|target", re.IGNORECASE)
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def guard(text: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(cell: str) -> str:
    cell = cell.replace("\n", " ")
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def read_pairs(grid: Grid, n: int, labels: tuple[str, ...] | None) -> tuple[NDArray[np.intp], list[str]]:
    """(before, after) rows, and notes on how they were understood."""
    names = NodeNames(labels)

    def is_node(cell: str) -> bool:
        return names.find(cell) is not None or whole(cell) is not None

    entries: list[tuple[Row, list[str]]] = []
    swapped, count = False, None
    for row in grid.rows:
        cells = [unguard(cell) for cell in row.cells if cell]
        if cells == ["EOF"]:
            continue
        if not entries and len(cells) == 1 and count is None and (count := whole(cells[0])) is not None:
            continue
        if not entries and not any(map(is_node, cells)) and (len(cells) != 2 or _is_heading(cells)):
            swapped = len(cells) == 2 and _is_swapped(grid.place(row), cells)
        elif len(cells) != 2:
            raise SopError(
                f"{grid.place(row)} has {counted(len(cells), 'value')}. The matrix has {n} columns, so after its "
                f"{n} rows only before/after pairs may follow."
            )
        else:
            entries.append((row, cells[::-1] if swapped else cells))
    if count is not None and count != len(entries):
        raise SopError(f"{grid.place(grid.rows[0])} announces {count} pairs, but there are {len(entries)}.")
    if not entries:
        if grid.sheet and len(grid.rows) > 2:
            return np.empty((0, 2), np.intp), [f"Sheet '{grid.sheet}' has text but no pairs; it was left out."]
        return np.empty((0, 2), np.intp), []

    cells = [cell for _, pair in entries for cell in pair]
    numbered = labels is None or not any(names.find(cell) is not None for cell in cells)
    numbered = numbered and all(whole(label) is None for label in labels or ())
    base = 0 if any(whole(cell) == 0 for cell in cells) else 1
    pairs = []
    for row, pair in entries:
        nodes = [_numbered(cell, base, n) if numbered else names.find(cell) for cell in pair]
        for cell, node in zip(pair, nodes, strict=True):
            if node is None:
                hint = f" (nodes count from {base} to {n - 1 + base})" if whole(cell) is not None else ""
                raise SopError(f"{grid.place(row)}: {shown(cell)} is not a node of the matrix{hint}.")
        if nodes[0] == nodes[1]:
            raise SopError(f"{grid.place(row)}: {shown(pair[0])} cannot come before itself.")
        pairs.append(nodes)
    note = f"Read {counted(len(pairs), 'precedence pair')} as (before, after), with nodes numbered from {base}."
    return np.array(pairs, np.intp), [note] if numbered else []


def _numbered(cell: str, base: int, n: int) -> int | None:
    value = whole(cell)
    return value - base if value is not None and 0 <= value - base < n else None


def _is_heading(cells: list[str]) -> bool:
    return any(_EARLIER.search(cell) or _LATER.search(cell) for cell in cells)


def _is_swapped(place: str, cells: list[str]) -> bool:
    """Whether the later node stands first. 'Job, predecessor' says so; 'Job, before' could mean either."""
    left, right = (bool(_LATER.search(cell)) - bool(_EARLIER.search(cell)) for cell in cells)
    vague = not (left and right) and re.search("before|after", " ".join(cells), re.IGNORECASE)
    if left == right or vague:
        raise SopError(
            f"{place}: the headings {shown(cells[0])} and {shown(cells[1])} do not say which comes first. "
            "Head the columns 'before' and 'after'."
        )
    return left > right
