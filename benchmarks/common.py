"""What the benchmarks share."""

import csv
import os
import sys
from pathlib import Path

import sopcore
from sopcore.problem.instance import Instance


def data_folder() -> Path:
    folder = os.environ.get("SOPCORE_BENCHMARKS")
    if not folder:
        sys.exit("Set SOPCORE_BENCHMARKS to the folder that holds tsplib/ and soplib/.")
    return Path(folder)


def instance_path(name: str) -> Path:
    return data_folder() / ("soplib" if name.startswith("R.") else "tsplib") / f"{name}.sop"


def load(name: str) -> Instance:
    return sopcore.read(instance_path(name))


def table(file_name: str) -> list[dict[str, str]]:
    with (data_folder() / file_name).open(newline="") as stream:
        return list(csv.DictReader(stream))


def peer_params(algorithm: str, local_search: str, cooling: float) -> sopcore.Params:
    """The paper's settings, with the two constants that the author's program has otherwise."""
    return sopcore.Params(
        algorithm=algorithm,
        local_search=local_search,
        cooling=cooling,
        best_update=0.001 if algorithm == "eacs-sa" else 0.01,
        ls_sample=10_000,
    )
