"""Checking a route against an instance."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sopcore.problem.errors import SopError
from sopcore.problem.instance import BEFORE, FORBIDDEN, Instance
from sopcore.problem.plurals import counted

MAX_LISTED = 1000


@dataclass(frozen=True)
class Verdict:
    """``cost`` is None where the route is incomplete, or takes an arc that has no cost."""

    feasible: bool
    cost: float | None
    violations: list[str]


def arcs_of(route: Sequence[int], closed: bool) -> list[tuple[int, int]]:
    return list(pairwise([*route, *route[:1]] if closed else route))


def check(instance: Instance, route: Iterable[int]) -> Verdict:
    """The cost of a route (nodes count from 0), and everything that is wrong with it."""
    nodes, label = [int(node) for node in route], instance.label
    for node in nodes:
        if not 0 <= node < instance.nodes:
            raise SopError(f"The route has the index {node}; indices run from 0 to {instance.nodes - 1}.")
    visits = Counter(nodes)
    faults = [f"{label(node)} is visited {count} times" for node, count in visits.items() if count > 1]
    faults += [f"{label(node)} is missing" for node in range(instance.nodes) if node not in visits]
    complete = not faults

    once = np.array(list(visits), dtype=np.intp)
    broken = np.argwhere(np.triu(instance.matrix[once][:, once] == BEFORE))
    faults += [f"{label(once[j])} must come before {label(once[i])}" for i, j in broken[:MAX_LISTED]]
    if len(broken) > MAX_LISTED:
        faults.append(f"and {counted(len(broken) - MAX_LISTED, 'more broken precedence')}")

    costs = {arc: int(instance.matrix[arc]) for arc in arcs_of(nodes, instance.closed)}
    faults += [f"{label(i)} → {label(j)} is forbidden" for (i, j), c in costs.items() if c == FORBIDDEN]
    priced = complete and min(costs.values()) >= 0
    return Verdict(not faults, instance.value(sum(costs.values())) if priced else None, faults)


def route_text(instance: Instance, route: Sequence[int]) -> str:
    return " → ".join(instance.label(node) for node in [*route, *route[: int(instance.closed)]])
