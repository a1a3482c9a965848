"""The one reader of instances. It goes by content, never by a file's ending."""

from dataclasses import replace
from pathlib import Path

from sopcore.formats import text
from sopcore.formats.grid import Grid, text_grid, workbook_grids
from sopcore.formats.pairs import read_pairs
from sopcore.formats.table import read_table
from sopcore.formats.tsplib import is_tsplib, read_tsplib
from sopcore.problem.errors import SopError
from sopcore.problem.instance import BEFORE, Instance


def read(path: str | Path, *, precedences: str | Path | None = None, fix_ends: bool = False) -> Instance:
    """Read an instance, and optionally a second file of before/after pairs.

    ``fix_ends`` makes the first node first and the last node last, where the file leaves that end free.
    """
    pairs = None if precedences is None else text.load(precedences)
    return read_bytes(text.load(path), Path(path).name, pairs, fix_ends)


def read_bytes(data: bytes, file_name: str, pairs: bytes | None = None, fix_ends: bool = False) -> Instance:
    return completed(_read(text.unpack(data), text.stem(file_name)), pairs, fix_ends)


def completed(instance: Instance, pairs: bytes | None, fix_ends: bool) -> Instance:
    """With the precedences of a second file, and with fixed ends if they are asked for."""
    if pairs is not None:
        try:
            instance = _with_pairs(instance, text.unpack(pairs))
        except SopError as error:
            raise SopError(f"In the precedence file: {error}") from None
    return instance.with_fixed_ends() if fix_ends else instance


def _is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise SopError("This is an old-style or password-protected workbook. Save it as plain xlsx or CSV.")
    return data.startswith(b"PK\x03\x04")


def _read(data: bytes, name: str) -> Instance:
    if _is_workbook(data):
        return read_table(workbook_grids(data), name)
    lines, notes = text.decode(data)
    instance = read_tsplib(lines, name) if is_tsplib(lines) else read_table([text_grid(lines)], name)
    if notes and not "".join(instance.labels or ()).isascii():
        return replace(instance, notes=(*notes, *instance.notes))
    return instance


def _with_pairs(instance: Instance, data: bytes) -> Instance:
    if instance.closed:
        raise SopError("a closed tour cannot have precedences.")
    grids: list[Grid] = workbook_grids(data) if _is_workbook(data) else [text_grid(text.decode(data)[0])]
    matrix, notes, found = instance.matrix.copy(), list(instance.notes), 0
    for grid in grids:
        pairs, more = read_pairs(grid, instance.nodes, instance.labels)
        matrix[pairs[:, 1], pairs[:, 0]] = BEFORE
        notes += more
        found += len(pairs)
    if not found:
        raise SopError("there are no before/after pairs.")
    return replace(instance, matrix=matrix, notes=tuple(notes))
