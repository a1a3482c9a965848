"""Iterative beam search: passes of doubling width, until one proves its route or a limit is met."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sopcore.beam import search as beam
from sopcore.beam.assignment import assignment_bound
from sopcore.beam.layers import NOTHING
from sopcore.colony.params import BUDGET_SPECS, Budget, Params, Spec
from sopcore.engine.solver import Solver
from sopcore.problem.errors import SopError
from sopcore.problem.instance import Instance
from sopcore.problem.path import path_form

MEMORY = Spec("Memory limit", "The most memory that the search may take, in GB.", interval="(0, 1e4]")
COLONY = Params(algorithm="eacs", local_search="sop3-sa")
COLONY_ITERATIONS = 20_000
FEW_PRECEDENCES = 0.9  # below this density the beam is a poor guide, and a colony supplies a route
_COLONY_WIDTH = 256  # narrower passes go first, as they settle small instances at once
_BYTES_PER_ARC = 20  # the path form, the reduced costs and scipy's copy of the costs
_COLONY_BYTES_PER_ARC = 32


@dataclass(frozen=True)
class ExactResult:
    """``optimal`` is True only where it is proved. ``cost`` is infinite if the route needs a forbidden arc."""

    cost: float
    route: list[int]
    optimal: bool
    lower_bound: float
    seconds: float


class ExactSearch:
    """Iterate over ``steps()``; ``result()`` is valid as soon as ``has_route``."""

    def __init__(self, instance: Instance, time_limit: float = 60.0, memory_limit: float = 4.0) -> None:
        self.instance = instance
        self.time_limit: float = BUDGET_SPECS["time_limit"].parse("time_limit", time_limit)
        self._spare = int(MEMORY.parse("memory_limit", memory_limit) * 2**30) - _BYTES_PER_ARC * instance.nodes**2
        if self._spare < 2**20:
            needed = (_BYTES_PER_ARC * instance.nodes**2 + 2**21) / 2**30
            raise SopError(f"{instance.nodes} nodes need a memory limit of at least {needed:.3f} GB.")
        self._path = path_form(instance)
        self._best: list[int] = []
        self._upper, self._lower = NOTHING, 0
        self.width, self.depth, self.seconds, self.seconds_to_best = 1, 0, 0.0, 0.0

    @property
    def has_route(self) -> bool:
        return bool(self._best)

    def steps(self) -> Iterator[None]:
        """Search, yielding every few milliseconds. The first pass always ends, so that there is a route."""
        warm_up(self._wants_colony)
        self._started = time.thread_time()
        for _ in self._work():
            self.seconds = time.thread_time() - self._started
            if self.has_route and self.seconds >= self.time_limit:
                return
            yield
        self.seconds = time.thread_time() - self._started

    @property
    def _wants_colony(self) -> bool:
        fits = self._spare > _COLONY_BYTES_PER_ARC * self.instance.nodes**2
        return fits and self.instance.order.density < FEW_PRECEDENCES

    def _work(self) -> Iterator[Any]:
        assignment, reduced = yield from assignment_bound(self._path)
        self._lower = assignment
        rules = beam.make_rules(self._path, reduced)
        widest = max(1, int(0.6 * self._spare) // beam.bytes_per_state(rules))
        while True:
            one_pass = beam.search(rules, self.width, self._upper - assignment, int(0.25 * self._spare))
            try:
                while True:
                    self.depth = next(one_pass)
                    yield
            except beam.OutOfMemory:
                return
            except StopIteration as end:
                outcome: beam.Pass = end.value
            self._offer(outcome.path)
            self._lower = max(self._lower, assignment + outcome.floor)
            if self._lower >= self._upper:
                return
            early = self.instance.nodes > 100 or widest < _COLONY_WIDTH
            if self._wants_colony and self.width == (1 if early else _COLONY_WIDTH):
                yield from self._run_colony()
            if self.width >= widest:
                return
            self.width = min(2 * self.width, widest)

    def _run_colony(self) -> Iterator[None]:
        solver = Solver(self.instance, COLONY, Budget(COLONY_ITERATIONS, self.time_limit / 4), seed=1)
        while not solver.done:
            solver.advance()
            if solver.iteration:
                self._offer(solver.colony.best.route.tolist())
            yield

    def _offer(self, path: list[int] | None) -> None:
        if path is not None and (cost := int(self._path.cost[path[:-1], path[1:]].sum(dtype=np.int64))) < self._upper:
            self._best, self._upper = path, cost
            self.seconds_to_best = time.thread_time() - self._started

    def result(self) -> ExactResult:
        def value(units: int) -> float:
            return math.inf if units >= self._path.penalty else self.instance.value(units)

        route, proved = self._path.route(np.array(self._best)), self._lower >= self._upper
        return ExactResult(value(self._upper), route, proved, value(min(self._lower, self._upper)), self.seconds)


def warm_up(colony: bool) -> None:
    """Compile the kernels, or load them from the cache, before any clock starts."""
    tiny = Instance("warm-up", np.ones((3, 3), np.int32))
    path = path_form(tiny)
    for _ in assignment_bound(path):
        pass
    for _ in beam.search(beam.make_rules(path, np.zeros(path.cost.shape, np.int64)), 1, NOTHING, 2**20):
        pass
    if colony:
        Solver(tiny, COLONY, Budget(1), 1)


def solve_exact(instance: Instance, *, time_limit: float = 60.0, memory_limit: float = 4.0) -> ExactResult:
    """The optimum, or the best route and a lower bound. The limits are CPU seconds and GB."""
    search = ExactSearch(instance, time_limit, memory_limit)
    for _ in search.steps():
        pass
    return search.result()
