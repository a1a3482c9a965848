"""Time per iteration, peak memory and reading time from 50 to 5,000 nodes; start-up."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import sopcore
from sopcore.formats.writer import to_sop
from sopcore.problem.generator import generate


def write(path: Path, nodes: int, density: float) -> None:
    path.write_text(to_sop(generate("random", nodes, density=density)))


def measure(path: Path) -> str:
    """In a process of its own, so that the peak is this size's alone."""
    started = time.perf_counter()
    instance = sopcore.read(path)
    reading = time.perf_counter() - started
    paces = []
    for search in ("none", "sop3-sa"):
        trace = sopcore.solve(
            instance, sopcore.Params(local_search=search), iterations=max(200, 200_000 // instance.nodes)
        ).trace
        paces.append(1000 * (trace["seconds"].iloc[-1] - trace["seconds"][0]) / (trace["iteration"].iloc[-1] - 1))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return (
        f"read {reading:6.2f} s  EACS-SA {paces[0]:7.3f} ms, with SOP-3-exchange-SA {paces[1]:7.3f} ms  peak"
        f" {peak:5.0f} MB"
    )


def sizes(folder: Path) -> None:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for nodes in (50, 200, 700, 2000, 5000):
            for density in (0.0, 0.15):
                pool.submit(write, folder / "x.sop", nodes, density).result()
                print(
                    f"{nodes:5} nodes, density {density:4}: {pool.submit(measure, folder / 'x.sop').result()}",
                    flush=True,
                )


def start_up(folder: Path) -> None:
    command = [sys.executable, "-m", "sopcore", "solve", "delivery-10", "--iterations", "1"]
    seconds = []
    for _ in range(6):
        started = time.perf_counter()
        subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": str(folder)}, check=True, capture_output=True)
        seconds.append(time.perf_counter() - started)
    print(f"sopcore solve: {seconds[0]:.1f} s with the first compilation, then {statistics.median(seconds[1:]):.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in (sizes, start_up):
            if part.__name__ in (sys.argv[1:] or [part.__name__]):
                part(Path(scratch))
