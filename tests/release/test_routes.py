"""A seed with an iteration budget keeps its route. routes.json was written by version 1.0.0.

The annealed colonies under Lam's schedule are the exception: 1.0.0 took its target for a share of the uphill moves.
"""

import json
from pathlib import Path

import pytest

from sopcore import Params, solve
from sopcore.library.samples import load_sample

PINNED = json.loads(Path(__file__).with_name("routes.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", PINNED)
def test_a_seed_keeps_its_route(case):
    name, iterations, algorithm, search, schedule = case.split()
    params = Params(algorithm=algorithm, local_search=search, schedule=schedule)
    result = solve(load_sample(name), params, iterations=int(iterations), seed=7)
    last = result.trace.iloc[-1]
    assert [result.cost, last.uphill_offered, last.uphill_accepted, " ".join(map(str, result.route))] == PINNED[case]
