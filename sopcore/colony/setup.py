"""Laying out a colony's arrays for an instance."""

import math
from typing import Any

import numpy as np

from sopcore.colony import rng
from sopcore.colony.params import AUTO, LOCAL_SEARCHES, SCHEDULES, Budget, Params
from sopcore.colony.state import (
    ARC,
    MOMENTS,
    NO_ROUTE,
    SEARCH_STATUS,
    STATUS,
    Ants,
    Colony,
    Direction,
    Search,
    Settings,
    Solution,
    Trails,
)
from sopcore.problem.instance import Instance
from sopcore.problem.path import PathForm

T0_SAMPLE = 1000
OR_SEGMENT = 3
BLOCK = 256  # rows handled at once, which keeps numpy's temporaries small at 5,000 nodes


def new_colony(instance: Instance, path: PathForm, params: Params, budget: Budget, seed: int) -> Colony:
    n, m = len(path.nodes), params.ants
    forward = _direction(path, later=True)
    predecessors = np.bincount(path.essential[:, 1], minlength=n).astype(np.uint16)
    if params.initial_pheromone == AUTO:
        tau0 = 1 / (instance.nodes * max(nearest_neighbour_cost(forward, predecessors), 1))
    else:
        tau0 = float(params.initial_pheromone) / 10**instance.decimals

    def nodes(*shape: int) -> Any:
        return np.zeros(shape, np.uint16)

    status = _new_record(STATUS)
    status["best_cost"] = status["active_cost"] = NO_ROUTE
    status["cooling"] = 0.0 if params.cooling == AUTO else params.cooling
    status["annealing"] = params.schedule != "stagnation"
    status["acceptance"] = 0.5
    arcs = np.zeros(n - 1, path.cost.dtype)
    return Colony(
        _settings(instance, params, budget, tau0),
        forward,
        _direction(path, later=False),
        _trails(path, params, tau0),
        Ants(
            routes=nodes(m, n),
            costs=np.zeros(m, np.int64),
            waiting=nodes(m, n),
            ready=nodes(m, n),
            slot=nodes(m, n),
            ready_count=np.zeros(m, np.uint32),
            predecessors=predecessors,
            wheel=np.zeros(n),
        ),
        Search(nodes(n), arcs, np.zeros(n, np.int64), nodes(n + 1), np.zeros(n, bool), nodes(n), arcs.copy()),
        Solution(nodes(n), nodes(n)),
        Solution(nodes(n), nodes(n)),
        rng.seeded(seed),
        status,
        _new_record(SEARCH_STATUS),
        _new_record(MOMENTS),
        _new_record(MOMENTS),
    )


def _new_record(dtype: np.dtype[Any]) -> Any:
    return np.zeros(1, dtype).view(np.recarray)[0]


def _settings(instance: Instance, params: Params, budget: Budget, tau0: float) -> Settings:
    n = instance.nodes
    target = -1 if budget.target is None else math.floor(round(budget.target * 10**instance.decimals, 4))
    return Settings(
        enhanced=params.algorithm.startswith("eacs"),
        ezzat=params.fallback == "ezzat",
        q0=max(0.5, (n - 20) / n) if params.q0 == AUTO else float(params.q0),
        tau0=tau0,
        local_evaporation=params.local_evaporation,
        global_evaporation=params.global_evaporation,
        anneals=params.anneals,
        schedule=list(SCHEDULES).index(params.schedule),
        initial_acceptance=params.initial_acceptance,
        best_update=params.best_update,
        patience=params.patience,
        sample=T0_SAMPLE if params.anneals else 0,
        local_search=list(LOCAL_SEARCHES).index(params.local_search),
        ls_cooling=params.ls_cooling,
        ls_initial_acceptance=params.ls_initial_acceptance,
        ls_sample=params.ls_sample,
        cut_off=params.ls_moves == "cut-off",
        longest_segment=OR_SEGMENT if params.ls_moves == "or-exchange" else n,
        dont_look=params.ls_order == "dont-look",
        iteration_share=1 / budget.iterations if budget.iterations else 0.0,
        target=min(target, NO_ROUTE - 1),
    )


def _direction(path: PathForm, later: bool) -> Direction:
    cost = path.cost if later else np.ascontiguousarray(path.cost.T)
    usable = path.adjacent if later else path.adjacent.T
    cheapest = cost.min(axis=1, where=usable, initial=cost.max()).astype(np.int64)
    return Direction(cost, cheapest, *path.neighbours(later))


def nearest_neighbour_cost(forward: Direction, predecessors: Any) -> int:
    waiting, node, total = predecessors.astype(np.int32), 0, 0
    for _ in range(len(waiting) - 1):
        waiting[node] = -1
        waiting[forward.followers[forward.start[node] : forward.start[node + 1]]] -= 1
        ready = np.flatnonzero(waiting == 0)
        nearest = ready[forward.cost[node, ready].argmin()]
        node, total = nearest, total + int(forward.cost[node, nearest])
    return total


def _trails(path: PathForm, params: Params, tau0: float) -> Trails:
    n = len(path.nodes)
    width = min(params.candidates, n - 1)
    arcs = np.empty((n, n), ARC)
    arcs["pheromone"], arcs["place"] = tau0, -1
    trails = Trails(
        arcs, np.zeros((n, width), np.uint16), np.full((n, width + 1), -1.0), np.zeros(n, np.uint32), np.zeros(n)
    )
    for top in range(0, n, BLOCK):
        rows = slice(top, top + BLOCK)
        cost, usable = path.cost[rows].astype(np.int64), path.adjacent[rows]
        # η^β, relative to the row's cheapest arc: the same choices, and no underflow in 32 bits.
        floor = np.maximum(cost, 1)
        relative = floor.min(axis=1, where=usable, initial=floor.max(), keepdims=True) / floor
        attraction = (relative.clip(max=1) ** params.beta).clip(min=1e-37).astype(np.float32)
        arcs["attraction"][rows] = attraction
        weight = tau0 * attraction.astype(np.float64)

        nearest = np.argsort(np.where(cost < 0, NO_ROUTE, cost), axis=1, kind="stable")[:, :width]
        # Candidates that the precedences rule out are never available, so they need no place.
        kept = np.take_along_axis(usable, nearest, axis=1)
        source, rank = np.nonzero(kept)
        target, place = nearest[source, rank], (kept.cumsum(axis=1) - 1)[source, rank]
        trails.candidates[source + top, place] = target
        trails.weights[source + top, place] = weight[source, target]
        arcs["place"][source + top, target] = place
        trails.count[rows] = kept.sum(axis=1)
        trails.outside[rows] = weight.max(axis=1, where=usable & (arcs["place"][rows] < 0), initial=0)
    return trails
