"""The solver object that the dashboard, the command line and experiments all drive."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from sopcore.colony import iteration
from sopcore.colony.cooling import EPISODE, FROZEN
from sopcore.colony.params import SEED, Act, Budget, Params
from sopcore.engine import trace
from sopcore.engine.layout import lay_out
from sopcore.engine.setup import new_colony
from sopcore.problem.instance import Instance

if TYPE_CHECKING:
    import pandas as pd

SLICE_SECONDS = 0.04
_ROWS_PER_SLICE = 2048


@dataclass(frozen=True, eq=False)
class Result:
    """The best route of a run. Nodes count from 0; ``cost`` is infinite if the route needs a forbidden arc."""

    cost: float
    route: list[int]
    iterations: int
    seconds: float
    seed: int
    params: Params
    _rows: trace.Rows = field(repr=False)

    @property
    def feasible(self) -> bool:
        return math.isfinite(self.cost)

    @cached_property
    def trace(self) -> "pd.DataFrame":
        return trace.to_frame(self._rows)


class Solver:
    """A run that advances in slices. Under an iteration budget, the slicing never changes its course."""

    def __init__(self, instance: Instance, params: Params, budget: Budget, seed: int, acts: Iterable[Act] = ()) -> None:
        self.instance, self.params, self.budget = instance, params, budget
        self.seed: int = SEED.parse("seed", seed)
        layout = lay_out(instance, params)
        self.path = layout.path
        self.colony = new_colony(instance, layout, params, budget, self.seed)
        self.seconds = 0.0  # of this thread's CPU time, spent searching
        self.seconds_to_best = 0.0
        self.acts: list[Act] = []  # those that have been carried out
        self.chunks: list[trace.Rows] = []
        self.latest: trace.Rows | None = None
        self._script = sorted(acts, key=lambda act: act.iteration)
        self._buffer = np.empty((_ROWS_PER_SLICE, len(trace.COLUMNS)))
        self._last_row = np.zeros(len(trace.COLUMNS))
        self._work_per_second = 2e7  # a low guess, corrected by every slice
        # Compile, or load from the cache, off the clock.
        iteration.advance(self.colony, 0, 0, self._buffer, self._last_row)

    @property
    def iteration(self) -> int:
        return int(self.colony.status.iteration)

    @property
    def progress(self) -> float:
        return self.budget.progress(self.iteration, self.seconds)

    @property
    def cost(self) -> float:
        units = int(self.colony.status.best_cost)
        return math.inf if units >= self.path.penalty else self.instance.value(units)

    @property
    def all_acts(self) -> list[Act]:
        return self.acts + self._script

    @property
    def done(self) -> bool:
        """A run ends with at least one route, however small its budget."""
        reached = self.colony.status.best_cost <= self.colony.settings.target
        return self.iteration > 0 and bool(reached or self.progress >= 1)

    def advance(self, until: int | None = None, seconds: float = SLICE_SECONDS) -> None:
        """Search for about ``seconds``, but not beyond iteration ``until``."""
        status, limit = self.colony.status, self.budget.time_limit
        self._carry_out_acts()
        stops = (until, self.budget.iterations, self._script[0].iteration or 1 if self._script else None)
        last = min((stop for stop in stops if stop is not None), default=2**62)
        status.work = 0
        if limit:
            seconds = min(seconds, limit / 50, max(limit - self.seconds, 0.001))
            status.time_share, status.time_rate = self.seconds / limit, 1 / (limit * self._work_per_second)
        work_limit = int(2 * seconds * self._work_per_second) + 1

        wall, cpu = time.perf_counter(), time.thread_time()
        written = iteration.advance(self.colony, last, work_limit, self._buffer, self._last_row)
        wall, cpu = time.perf_counter() - wall, time.thread_time() - cpu

        if written:
            self.chunks.append(self._in_user_units(self._buffer[:written], cpu))
            if status.best_iteration >= self.chunks[-1][0, trace.ITERATION]:
                self.seconds_to_best = trace.seconds_to_best(self.chunks[-1])
        if self._last_row[trace.ITERATION]:
            self.latest = self._in_user_units(self._last_row[None], cpu)[0]
            self._last_row[:] = 0
        if written and (self.latest is None or self.latest[0] < self.chunks[-1][-1, 0]):
            self.latest = self.chunks[-1][-1]
        self.seconds += cpu
        if 4 * status.work >= work_limit:
            # Windows counts CPU time in ticks of 16 ms, so a short slice is judged by the wall clock.
            measured = status.work / (cpu if 0 < cpu <= wall else wall)
            self._work_per_second = min(measured, 8 * self._work_per_second)

    def _in_user_units(self, rows: trace.Rows, cpu: float) -> trace.Rows:
        rows = rows.copy()
        rows[:, trace.SECONDS] = self.seconds + cpu * rows[:, trace.SECONDS] / max(self.colony.status.work, 1)
        rows[:, trace.IN_COST_UNITS] /= 10**self.instance.decimals
        return rows

    def act(self, kind: str, value: float = 0.0) -> None:
        """Reheat, quench or change λ before the next iteration ends."""
        self._script = sorted([*self._script, Act(self.iteration, kind, value)], key=lambda act: act.iteration)
        self._carry_out_acts()

    def _carry_out_acts(self) -> None:
        status = self.colony.status
        while self._script and self._script[0].iteration <= self.iteration:
            if status.sampled < self.colony.settings.sample:
                return  # T0 is not known yet
            act = self._script.pop(0)
            self.acts.append(act)
            if act.kind == "cooling":
                status.cooling = act.value
            elif act.kind == "quench":
                status.temperature = min(status.temperature, FROZEN)
            else:
                status.temperature = act.value * status.initial_temperature
                status.annealing, status.episode = 1, EPISODE

    def rows(self) -> trace.Rows:
        return trace.with_latest(np.concatenate([trace.no_rows(), *self.chunks]), self.latest)

    def result(self) -> Result:
        """The best route so far; there is one after the first iteration."""
        route = self.path.route(self.colony.best.route)
        return Result(self.cost, route, self.iteration, self.seconds, self.seed, self.params, self.rows())

    def finish(self) -> Result:
        while not self.done:
            self.advance()
        return self.result()


def solve(
    instance: Instance,
    params: Params | None = None,
    *,
    iterations: int | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    seed: int = 1,
) -> Result:
    """Run a colony until the first limit is met. ``time_limit`` is CPU seconds, and 10 if no budget is given."""
    return Solver(instance, params or Params(), Budget(iterations, time_limit, target), seed).finish()
