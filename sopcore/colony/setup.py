"""Laying out a colony's arrays for an instance."""

import math
from typing import Any

import numpy as np

from sopcore.colony import rng
from sopcore.colony.params import AUTO, LOCAL_SEARCHES, SCHEDULES, Budget, Params
from sopcore.colony.state import (
    ARC,
    BLOCK,
    FEW,
    GUARDS,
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
DEFER_ABOVE = 0.85  # of q0; where ants explore more often, deferred updates cost more than they save
GUARD_WEIGHTS = (-1.0, -1e300)


def new_colony(instance: Instance, path: PathForm, params: Params, budget: Budget, seed: int) -> Colony:
    n, m = len(path.nodes), params.ants
    if params.initial_pheromone == AUTO:
        tau0 = 1 / (instance.nodes * max(nearest_neighbour_cost(path), 1))
    else:
        tau0 = float(params.initial_pheromone) / 10**instance.decimals

    def nodes(*shape: int) -> Any:
        return np.zeros(shape, np.uint16)

    status = _new_record(STATUS)
    status["best_cost"] = status["active_cost"] = NO_ROUTE
    status["cooling"] = 0.0 if params.cooling == AUTO else params.cooling
    status["annealing"] = params.schedule != "stagnation"
    arcs = np.zeros(n - 1, path.cost.dtype)
    return Colony(
        _settings(instance, params, budget, tau0),
        _direction(path, later=True),
        _direction(path, later=False),
        _trails(path, params, tau0),
        Ants(
            routes=nodes(m, n),
            costs=np.zeros(m, np.int64),
            waiting=nodes(n),
            predecessors=path.predecessor_counts().astype(np.uint16),
            draws=np.zeros(n),
            sources=nodes(n),
            targets=nodes(n),
        ),
        Search(
            position=nodes(n),
            arc=arcs,
            label=np.zeros(n, np.int64),
            stack=nodes(n + 1),
            pending=np.zeros(n, bool),
            spare_nodes=nodes(n),
            spare_arcs=arcs.copy(),
        ),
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
    q0 = max(0.5, (n - 20) / n) if params.q0 == AUTO else float(params.q0)
    target = -1 if budget.target is None else math.floor(round(budget.target * 10**instance.decimals, 4))
    return Settings(
        enhanced=params.algorithm.startswith("eacs"),
        ezzat=params.fallback == "ezzat",
        q0=q0,
        defers=q0 > DEFER_ABOVE,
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
    lists = path.neighbours(later)
    few = [(*[*nodes[:3], v, v, v][:3], len(nodes) > 3) for v, nodes in enumerate(lists)]
    more = [np.append(nodes[3:], v).astype(np.uint16) for v, nodes in enumerate(lists)]
    start = np.cumsum([0, *map(len, more)]).astype(np.uint32)
    return Direction(cost, cheapest, np.array(few, FEW), start, np.concatenate(more))


def nearest_neighbour_cost(path: PathForm) -> int:
    waiting, followers, node, total = path.predecessor_counts(), path.neighbours(later=True), 0, 0
    for _ in range(len(waiting) - 1):
        waiting[node] = -1
        waiting[followers[node]] -= 1
        ready = np.flatnonzero(waiting == 0)
        nearest = ready[path.cost[node, ready].argmin()]
        node, total = nearest, total + int(path.cost[node, nearest])
    return total


def _trails(path: PathForm, params: Params, tau0: float) -> Trails:
    n = len(path.nodes)
    size = int(path.adjacent.sum()) + (GUARDS + BLOCK) * (2 * n + 1)
    first, others = np.zeros(n + 1, np.uint32), np.zeros(n, np.uint32)
    trails = Trails(
        arcs=np.zeros((n, n), ARC),
        targets=np.zeros(size, np.uint16),
        weights=np.full(size, GUARD_WEIGHTS[0]),
        first=first,
        others=others,
        walked=np.zeros(n, ARC),
        owed=np.zeros(n, np.uint32),
        compound_rate=1 - (1 - params.local_evaporation) ** np.arange(params.ants + 1.0),
    )
    trails.weights[:GUARDS], place = GUARD_WEIGHTS, GUARDS
    for node, (cost, usable) in enumerate(zip(path.cost, path.adjacent, strict=True)):
        by_cost = np.argsort(cost, kind="stable")[np.count_nonzero(cost < 0) :]
        # η^β, relative to the node's cheapest arc: the same choices, and no underflow in 32 bits.
        floor = np.maximum(cost, 1)
        relative = floor.min(where=usable, initial=floor.max()) / floor
        arcs = trails.arcs[node]
        arcs["attraction"] = (relative.clip(max=1) ** params.beta).clip(min=1e-37)
        for starts, group in ((first, by_cost[: params.candidates]), (others, by_cost[params.candidates :])):
            # A candidate that the precedences rule out is never available, so it needs no place.
            targets = group[usable[group]]
            starts[node], stop = place, place + len(targets)
            arcs["place"][targets] = np.arange(place, stop)
            trails.targets[place:stop] = targets
            trails.weights[place:stop] = tau0 * arcs["attraction"][targets].astype(np.float64)
            stop += -len(targets) % BLOCK
            trails.weights[stop : stop + GUARDS], place = GUARD_WEIGHTS, stop + GUARDS
    first[n] = place
    return trails
