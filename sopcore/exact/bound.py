"""The assignment bound: every node but the last picks one successor, and no two pick the same."""

from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from sopcore.problem.path import PathForm

_UNUSABLE = 2**62
_BLOCK = 128


def assignment_bound(path: PathForm) -> Generator[None, None, tuple[int, NDArray[np.int64]]]:
    """The bound, and the reduced costs c − u − v that go with it. Yields now and then, so that it can be stopped.

    Reduced costs are never negative, and every route costs the bound plus its reduced costs.
    """
    from scipy.optimize import linear_sum_assignment

    cost, usable = path.cost[:-1, 1:], path.adjacent[:-1, 1:]
    rows, columns = linear_sum_assignment(np.where(usable, cost, np.inf))
    reduced = np.full(path.cost.shape, _UNUSABLE, np.int64)
    inner = reduced[:-1, 1:]
    np.copyto(inner, cost, where=usable)

    # scipy gives no dual values. They are shortest paths in the assignment's residual graph (Bellman-Ford).
    assigned, v, changed = inner[rows, columns], np.zeros(len(rows), np.int64), rows
    for _ in rows:
        before = v.copy()
        for block in np.split(changed, range(_BLOCK, len(changed), _BLOCK)):
            u = assigned[block] - v[columns[block]]
            v = np.minimum(v, (inner[block] - u[:, None]).min(axis=0))
        changed = np.flatnonzero((v < before)[columns])
        if not len(changed):
            break
        yield
    # Taking u as each row's minimum makes the bound valid whatever v is, in exact integers.
    inner -= v
    u = inner.min(axis=1)
    inner -= u[:, None]
    return sum(u.tolist()) + sum(v.tolist()), reduced
