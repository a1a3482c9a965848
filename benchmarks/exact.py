"""The exact solver on the 36 SOPLIB instances with 15% or more precedences (120 s), and on TSPLIB (60 s)."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.common import load
from sopcore.exact.solver import ExactResult, ExactSearch
from sopcore.formats.tours import to_tour
from sopcore.library.published import Published, catalogue


def search(entry: Published) -> tuple[ExactResult, float | None]:
    """The result, and when it first had the published cost or better."""
    exact, reached = ExactSearch(load(entry.name), 120 if entry.collection == "soplib" else 60), None
    seen = -1.0
    for _ in exact.steps():
        if reached is None and exact.has_route and exact.seconds_to_best != seen:
            seen = exact.seconds_to_best
            reached = seen if exact.result().cost <= entry.cost else None
    result = exact.result()
    return result, exact.seconds_to_best if reached is None and result.cost <= entry.cost else reached


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=1, help="each search uses one core")
    parser.add_argument("--tours", type=Path, help="a folder for the routes of open SOPLIB instances")
    arguments = parser.parse_args()
    for collection in ("soplib", "tsplib"):
        entries = [e for e in catalogue().values() if e.collection == collection]
        entries = [e for e in entries if collection == "tsplib" or not e.name.endswith(".1")]
        proved = 0
        with ProcessPoolExecutor(arguments.workers) as pool:
            for entry, (result, reached) in zip(entries, pool.map(search, entries), strict=True):
                proved += result.optimal
                gap = "proved" if result.optimal else f"gap {1 - result.lower_bound / result.cost:.1%}"
                print(
                    f"{entry.name:15}published {entry.cost:7}  cost {result.cost:7}  bound {result.lower_bound:7} "
                    f" {gap:10}{result.seconds:6.1f} s  published cost"
                    f" {'not reached' if reached is None else f'at {reached:.1f} s'}",
                    flush=True,
                )
                if arguments.tours and collection == "soplib" and entry.lower_bound < entry.cost:
                    (arguments.tours / f"{entry.name}.tour").write_text(to_tour(load(entry.name), result.route))
        print(f"{collection}: {proved} of {len(entries)} proved", flush=True)


if __name__ == "__main__":
    main()
