"""The two pheromone updates (equations 3 and 4), and the order of the candidates that follows from them."""

from typing import Any

import numpy as np

from sopcore.colony.jit import inline, kernel
from sopcore.colony.state import Colony, Nodes, Trails


@inline
def move_towards(trails: Trails, status: Any, source: int, target: int, level: float, rate: float) -> None:
    """τ ← (1 − rate)·τ + rate·level: the shape of both updates."""
    arc = trails.arcs[source, target]
    change = rate * (level - arc.pheromone)
    arc.pheromone += change
    status.laid += change
    weight = arc.pheromone * arc.attraction
    if arc.place < 0:
        trails.outside[source] = max(trails.outside[source], weight)
        return
    # One step of insertion sort. The arc nearly always keeps its place.
    place, weights, candidates = np.uint32(arc.place), trails.weights, trails.candidates
    while weights[source, place + 1] > weight or (change > 0 and place > 0 and weights[source, place - 1] < weight):
        other = np.uint32(place + 1 if weights[source, place + 1] > weight else place - 1)
        weights[source, place] = weights[source, other]
        weights[source, other] = weight
        candidates[source, place] = candidates[source, other]
        candidates[source, other] = target
        trails.arcs[source, candidates[source, place]].place = place
        arc.place = place = other
    weights[source, place] = weight


@kernel
def global_update(trails: Trails, status: Any, route: Nodes, cost: int, evaporation: float) -> None:
    """Equation 4: the route's arcs move towards 1/cost, at the rate ρ."""
    level = 1.0 / max(cost, 1)
    for k in range(len(route) - 1):
        move_towards(trails, status, route[k], route[k + 1], level, evaporation)


@inline
def concentration(colony: Colony) -> float:
    """The share of all pheromone above τ0 that lies on the best route."""
    route, on_best = colony.best.route, 0.0
    for k in range(len(route) - 1):
        on_best += colony.trails.arcs[route[k], route[k + 1]].pheromone - colony.settings.tau0
    return min(max(on_best / colony.status.laid, 0.0), 1.0) if colony.status.laid != 0 else 0.0
