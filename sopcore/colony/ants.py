"""How ants build routes: the pseudo-random proportional rule (equations 1 and 2) and EACS's guide."""

import numpy as np

from sopcore.colony.jit import inline, kernel
from sopcore.colony.pheromone import move_towards
from sopcore.colony.rng import uniform
from sopcore.colony.state import NO_ROUTE, Ants, Colony, Direction, Trails

EXPLOITED, EXPLORED, GUIDED, DREW_INSTEAD = range(4)
VISITED = 0xFFFF
STEP_WORK = 10  # a step takes about as long as looking at ten arcs


@inline
def heaviest(colony: Colony, ant: int, node: int, candidates_first: bool) -> int:
    """Equation 1: the available node with the largest τ·η^β."""
    trails, ants = colony.trails, colony.ants
    for place in range(trails.count[node]):
        candidate = trails.candidates[node, place]
        if ants.waiting[ant, candidate] == 0:
            if candidates_first or trails.weights[node, place] >= trails.outside[node]:
                return candidate
            break
    chosen, most = ants.ready[ant, 0], -1.0
    for k in range(ants.ready_count[ant]):
        other = ants.ready[ant, k]
        weight = trails.arcs[node, other].pheromone * trails.arcs[node, other].attraction
        chosen = other if weight > most else chosen
        most = max(most, weight)
    colony.status.work += ants.ready_count[ant]
    return chosen


@inline
def roulette(trails: Trails, ants: Ants, ant: int, node: int, draw: float) -> int:
    """Equation 2: an available candidate, with a chance in proportion to τ·η^β; if none, any available node."""
    wheel, total = ants.wheel, 0.0
    for place in range(trails.count[node]):
        total += trails.weights[node, place] * (ants.waiting[ant, trails.candidates[node, place]] == 0)
        wheel[place] = total
    among_candidates = total > 0
    if not among_candidates:
        for k in range(ants.ready_count[ant]):
            arc = trails.arcs[node, ants.ready[ant, k]]
            total += arc.pheromone * arc.attraction
            wheel[k] = total
    mark, passed = draw * total, np.uint32(0)
    while wheel[passed] <= mark and wheel[passed] < total:
        passed = np.uint32(passed + 1)
    return trails.candidates[node, passed] if among_candidates else ants.ready[ant, passed]


@inline
def choose(colony: Colony, ant: int, node: int, has_guide: bool) -> tuple[int, int]:
    """The ant's next node, and how it was chosen."""
    settings, how = colony.settings, EXPLORED
    if uniform(colony.random) < settings.q0:
        guided = colony.active.successor[node]
        if has_guide and colony.ants.waiting[ant, guided] == 0:
            return guided, GUIDED
        if not (has_guide and settings.ezzat):
            return heaviest(colony, ant, node, not settings.enhanced), EXPLOITED
        how = DREW_INSTEAD
    return roulette(colony.trails, colony.ants, ant, node, uniform(colony.random)), how


@inline
def visit(ants: Ants, forward: Direction, ant: int, node: int) -> None:
    """Take the node off the ant's available list, and add the nodes that waited only for it."""
    count = np.uint32(ants.ready_count[ant] - 1)
    slot, moved = ants.slot[ant, node], ants.ready[ant, count]
    ants.ready[ant, slot], ants.slot[ant, moved] = moved, slot
    ants.waiting[ant, node] = VISITED
    for k in range(forward.start[node], forward.start[node + 1]):
        follower = forward.followers[k]
        waiting = ants.waiting[ant, follower] - 1
        ants.waiting[ant, follower] = waiting
        # Written always and counted only when it is due, as a branch here cannot be predicted.
        ants.ready[ant, count], ants.slot[ant, follower] = follower, count
        count = np.uint32(count + (waiting == 0))
    ants.ready_count[ant] = count


@kernel
def place_ants(ants: Ants, forward: Direction) -> None:
    """Put every ant on the first node."""
    for ant in range(len(ants.costs)):
        for node in range(len(ants.predecessors)):
            ants.waiting[ant, node] = ants.predecessors[node]
        ants.routes[ant, 0] = ants.ready[ant, 0] = ants.slot[ant, 0] = ants.costs[ant] = 0
        ants.ready_count[ant] = 1
        visit(ants, forward, ant, np.uint16(0))


@inline
def take_step(colony: Colony, ant: int, step: int, has_guide: bool, evaporation: float) -> int:
    """Move one ant to its ``step``-th node, with the local update (equation 3). Returns how it chose."""
    ants = colony.ants
    node = ants.routes[ant, np.uint32(step - 1)]
    chosen, how = choose(colony, ant, node, has_guide)
    ants.routes[ant, np.uint32(step)] = chosen
    ants.costs[ant] += colony.forward.cost[node, chosen]
    move_towards(colony.trails, colony.status, node, chosen, colony.settings.tau0, evaporation)
    visit(ants, colony.forward, ant, chosen)
    return how


@inline
def guide_exists(colony: Colony) -> bool:
    return colony.settings.enhanced and colony.status.active_cost != NO_ROUTE


@kernel
def build_routes(colony: Colony, work_limit: int) -> bool:
    """Move all ants in step, as the paper does. Returns False if it gave way before they arrived."""
    status, (ant_count, n) = colony.status, colony.ants.routes.shape
    has_guide, evaporation = guide_exists(colony), colony.settings.local_evaporation
    if status.step == 0:
        place_ants(colony.ants, colony.forward)
        status.step = 1
    while status.step < n and status.work < work_limit:
        step = status.step
        for ant in range(ant_count):
            take_step(colony, ant, step, has_guide, evaporation)
        status.step += 1
        status.work += STEP_WORK * ant_count
    return status.step == n
