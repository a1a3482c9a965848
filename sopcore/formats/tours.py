"""Reading and writing routes: TSPLIB tours, and lists of numbers or names."""

import csv
import io
import re
from collections.abc import Sequence

from sopcore.formats import text
from sopcore.formats.numbers import whole
from sopcore.formats.pairs import guard, unguard
from sopcore.formats.tsplib import is_tsplib, split_document
from sopcore.formats.writer import one_line
from sopcore.problem.errors import SopError
from sopcore.problem.instance import Instance
from sopcore.problem.names import NodeNames
from sopcore.problem.routes import check

_CSV_HEADER = ["position", "node", "name"]


def to_tour(instance: Instance, route: Sequence[int]) -> str:
    verdict = check(instance, route)
    lines = [
        f"NAME: {one_line(instance.name)}.tour",
        f"COMMENT: {f'Cost {verdict.cost}' if verdict.feasible else 'Infeasible'}",
        "TYPE: TOUR",
        f"DIMENSION: {instance.nodes}",
        "TOUR_SECTION",
    ]
    return "\n".join([*lines, *(str(node + 1) for node in route), "-1", "EOF", ""])


def to_route_csv(instance: Instance, route: Sequence[int]) -> str:
    out = io.StringIO()
    rows = [[k, node + 1, guard(instance.label(node))] for k, node in enumerate(route, 1)]
    csv.writer(out, lineterminator="\n").writerows([_CSV_HEADER, *rows])
    return out.getvalue()


def read_route(data: bytes, instance: Instance) -> list[int]:
    """The nodes that a tour file or a pasted list names, counted from 0."""
    lines, _ = text.decode(text.unpack(data))
    names = NodeNames(instance.labels)
    items = _numbered_items(lines)
    by_name = False
    if items is None:
        items = [(k, item) for k, line in enumerate(lines, 1) for item in _split(line, names)]
        by_name = any(names.find(item) is not None for _, item in items)
    if items and items[-1][1] == "-1" and not by_name:
        items.pop()
    if not items:
        raise SopError("The route is empty. List the nodes in order, by number or by name.")
    route = []
    for line, item in items:
        number = whole(item)
        node = names.find(item) if by_name else None if number is None else number - 1
        if node is None or not 0 <= node < instance.nodes:
            known = "mix no numbers with names" if by_name and number else f"numbers run from 1 to {instance.nodes}"
            raise SopError(f"Line {line}: {text.shown(item)} is not a node of {instance.name} ({known}).")
        route.append(node)
    if instance.closed and len(route) > 1 and route[0] == route[-1]:
        route.pop()
    return route


def _numbered_items(lines: list[str]) -> list[tuple[int, str]] | None:
    """The node numbers of a tour file or of our route CSV; None for any other text."""
    if is_tsplib(lines):
        section = split_document(lines).sections.get("TOUR_SECTION")
        if section is None:
            raise SopError("This TSPLIB file has no TOUR_SECTION, so it holds no route.")
        items = [(line, item) for line, content in section for item in content.split()]
        return items[:-1] if [item for _, item in items[-2:]] == ["-1", "-1"] else items
    rows = [(k, [c.strip('" ') for c in re.split("[,;\t]", line)]) for k, line in enumerate(lines, 1)]
    rows = [(k, cells) for k, cells in rows if any(cells)]
    for start, (_, cells) in enumerate(rows):
        if "node" in (header := [cell.lower() for cell in cells]) and "position" in header:
            column, rank = header.index("node"), header.index("position")
            body = [(k, cells + [""] * len(header)) for k, cells in rows[start + 1 :]]
            body.sort(key=lambda row: whole(row[1][rank]) or 0)
            return [(k, cells[column]) for k, cells in body]
    return None


def _split(line: str, names: NodeNames) -> list[str]:
    """Cut at arrows, then at punctuation, then at blanks, but never inside a node's name."""

    def cut(piece: str, separators: list[str]) -> list[str]:
        piece = piece.strip()
        for candidate in (piece, unguard(piece.strip('"')), piece.strip("[]()'\"")):
            if names.find(candidate) is not None:
                return [candidate]
        if not separators:
            return [bare] if (bare := piece.strip("[]()'\"")) else []
        parts = [item for part in re.split(separators[0], piece) for item in cut(part, separators[1:])]
        known = all(names.find(part) is not None or whole(part) is not None for part in parts)
        return parts if known or len(separators) > 1 else [piece]

    return cut(line, ["→|->", "[,;\t]", r"\s+|(?<=\d)-(?=\d)"])
