"""Fuzz the reader: python -m tests.formats.fuzz -max_total_time=300. Keep each finding in test_forms.py."""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["sopcore"]):
    from sopcore.formats.reader import read_bytes
    from sopcore.formats.tours import read_route, to_tour
    from sopcore.formats.writer import TEMPLATE, to_csv, to_sop
    from sopcore.problem.errors import SopError
    from sopcore.problem.generator import generate
from tests.formats import saved_tables as saved

SMALL = generate("delivery", 4)
SEEDS = [
    TEMPLATE,
    TEMPLATE.replace(",", ";").replace(".", ","),
    to_sop(SMALL),
    to_csv(SMALL),
    to_tour(SMALL, [0, 1, 2, 3]),
    "3\n0 1 2\n-1 0 3\n4 5 0\n1 3\n",
    "TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 1.5 2\n2 3 4\n",
    "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2 3\n",
    *(
        table
        for kind in (saved.MATRICES, saved.TRIANGLES, saved.POINT_TABLES, saved.ORDERED)
        for table in kind.values()
    ),
    *(f"{saved.MATRIX}\n{rules}" for rules in saved.RULES),
    "name,lat,lon\nA,48°8'N,11.5\nB,48.2,11.6\n",
    "id,pickup_x,pickup_y,delivery_x,delivery_y\nr1,0,0,3,4\nr2,6,8,0,1\n",
    "4\n0 1 2 3\n",
    '{"route": [1, 2, 3, 4]}',
]


def one_input(data):
    with suppress(SopError):
        read_route(data, SMALL)
    try:
        instance = read_bytes(data, "file")
    except SopError:
        return
    for write in (to_sop, to_csv):
        assert read_bytes(write(instance).encode(), "file").fingerprint == instance.fingerprint


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(SEEDS):
            Path(corpus, str(number)).write_bytes(seed.encode() if isinstance(seed, str) else seed)
        atheris.Setup([*sys.argv, corpus], one_input)
        atheris.Fuzz()
