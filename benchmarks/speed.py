"""Our iterations per second against the author's C++ program, in turn on one core, with equal settings."""

import argparse
import math
import re
import statistics
import subprocess
import tempfile

import psutil

import sopcore
from benchmarks.common import instance_path, load, peer_params

VARIANTS = (("acs", "none"), ("eacs-sa", "none"), ("eacs", "sop3"), ("eacs-sa", "sop3-sa"))
# Iterations for each variant: enough to keep the author's program busy for a second or more.
CELLS = {
    "ft53.2": (20_000, 20_000, 10_000, 5_000),
    "kro124p.3": (10_000, 10_000, 5_000, 3_000),
    "rbg378a": (1_000, 1_000, 500, 3),
    "R.200.100.1": (5_000, 5_000, 5_000, 5_000),
    "R.400.1000.15": (2_000, 2_000, 1_000, 1_000),
    "R.700.1000.15": (1_000, 1_000, 500, 500),
    "R.700.100.60": (1_000, 1_000, 500, 500),
}
STALLS = ("rbg378a", "sop3-sa")
PEER_SEARCH = {"none": "none", "sop3": "sop3exchange", "sop3-sa": "sop3exchange-sa"}


def run_peer(binary: str, name: str, params: sopcore.Params, iterations: int, seed: int) -> tuple[float, float]:
    """Its own measure of search time, which leaves out reading and set-up, and its cost."""
    with tempfile.TemporaryDirectory() as folder:
        flags = {
            "test": instance_path(name).resolve(),
            "alg": params.algorithm.replace("-", "_"),
            "ls": PEER_SEARCH[params.local_search],
            "iter": iterations,
            "seed": seed,
            "ants": params.ants,
            "beta": params.beta,
            "q0": 20,
            "phi": params.local_evaporation,
            "rho": params.global_evaporation,
            "cand_list": params.candidates,
            "phmem": "std",
            "sa-cooling-ratio": params.cooling,
            "sa-init-accept-prob": params.initial_acceptance,
            "sa-init-moves": 1000,
            "sop-ls-sa-cooling-ratio": params.ls_cooling,
            "sop-ls-sa-init-accept-prob": params.ls_initial_acceptance,
            "trials": 1,
            "res_dir": folder,
        }
        command = [binary, *(f"--{flag}={value}" for flag, value in flags.items())]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = re.search(r"Calc\. time: (\S+).*Mean\.: (\S+)", output, re.DOTALL)
    if not found:
        raise SystemExit(f"The program printed no time:\n{output}")
    return float(found[1]), float(found[2])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the author's program, built with full optimisation")
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    if hasattr(psutil.Process, "cpu_affinity"):
        psutil.Process().cpu_affinity(psutil.Process().cpu_affinity()[:1])

    ratios = []
    print(f"{'instance':15}{'variant':17}{'iterations':>10}{'C++ s':>8}{'ours s':>8}{'ratio':>8}  mean costs")
    for name, budgets in CELLS.items():
        instance = load(name)
        for (algorithm, search), iterations in zip(VARIANTS, budgets, strict=True):
            params = peer_params(algorithm, search, math.exp(-10 / iterations))
            runs = []
            for seed in range(1, arguments.seeds + 1):
                theirs = run_peer(arguments.binary, name, params, iterations, seed)
                ours = sopcore.solve(instance, params, iterations=iterations, seed=seed)
                runs.append((*theirs, ours.seconds, ours.cost))
            peer_time, peer_cost, our_time, our_cost = map(statistics.mean, zip(*runs, strict=True))
            apart = (name, search) == STALLS
            ratios += [] if apart else [peer_time / our_time]
            print(
                f"{name:15}{algorithm + ' ' + search:17}{iterations:10}{peer_time:8.2f}{our_time:8.3f}"
                f"{peer_time / our_time:8.1f}  {peer_cost:.0f} / {our_cost:.0f}{'  (not in the mean)' * apart}",
                flush=True,
            )
    print(f"geometric mean {statistics.geometric_mean(ratios):.1f}, least {min(ratios):.1f}")


if __name__ == "__main__":
    main()
