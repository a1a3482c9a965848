"""Writing instances, so that reading them gives the same instance."""

import csv
import io
import re
from collections.abc import Iterator

import numpy as np

from sopcore.formats.pairs import guard
from sopcore.formats.table import CLOSED_TITLE
from sopcore.problem.instance import BEFORE, FORBIDDEN, Instance

TEMPLATE = """\
Changeover minutes from the row's job to the column's job
,White,Yellow,Red,Black
White,-,4,6,8
Yellow,12,-,5,7.5
Red,25,15,-,6
Black,inf,30,18,-

before,after
Red,Yellow
White,Black
"""


def one_line(text: str) -> str:
    return " ".join(text.split())


def file_name(name: str, ending: str) -> str:
    """A name that is safe as a file's on every system."""
    return (re.sub(r"[^\w.-]+", "_", name).strip("._-")[:80] or "untitled") + ending


def cost_rows(instance: Instance) -> Iterator[list[str]]:
    scale = 10**instance.decimals

    def cell(units: int) -> str:
        if units < 0:
            return "inf" if units == FORBIDDEN else "-1"
        return f"{units // scale}.{units % scale:0{instance.decimals}}" if scale > 1 else str(units)

    for row in instance.matrix:
        yield list(map(str if scale == 1 and row.min() >= BEFORE else cell, row.tolist()))


def to_sop(instance: Instance) -> str:
    """TSPLIB. Names and free ends, which TSPLIB cannot express, use two extensions of ours."""
    n, matrix = instance.nodes, instance.matrix
    fixed = (matrix[1:, 0] == BEFORE).all() and (matrix[-1, :-1] == BEFORE).all()
    lines = [
        f"NAME: {one_line(instance.name)}",
        f"TYPE: {'ATSP' if instance.closed else 'SOP'}",
        "COMMENT: Written by SOP Lab",
        f"DIMENSION: {n}",
        "EDGE_WEIGHT_TYPE: EXPLICIT",
        "EDGE_WEIGHT_FORMAT: FULL_MATRIX",
        *([] if fixed or instance.closed else ["FIXED_ENDS: NO"]),
        "EDGE_WEIGHT_SECTION",
        *([] if instance.closed else [str(n)]),
        *(" ".join(row) for row in cost_rows(instance)),
    ]
    if instance.coordinates is not None:
        points = np.asarray(instance.coordinates).tolist()
        lines += ["DISPLAY_DATA_SECTION", *(f"{k} {x!r} {y!r}" for k, (x, y) in enumerate(points, 1))]
    if instance.labels:
        lines += ["NODE_NAME_SECTION", *(f"{k} {one_line(x)}" for k, x in enumerate(instance.labels, 1))]
    return "\n".join([*lines, "EOF", ""])


def to_csv(instance: Instance) -> str:
    """A named matrix with -1 marks. CSV has no place for coordinates."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_MINIMAL)
    labels = [guard(instance.label(node)) for node in range(instance.nodes)]
    if instance.closed:
        writer.writerow([CLOSED_TITLE])
    writer.writerow(["from/to", *labels])
    writer.writerows([label, *row] for label, row in zip(labels, cost_rows(instance), strict=True))
    return out.getvalue()
