"""How ants build routes: the pseudo-random proportional rule (equations 1 and 2) and EACS's guide."""

from sopcore.colony.jit import at, inline, wide
from sopcore.colony.pheromone import update
from sopcore.colony.rng import fill
from sopcore.colony.state import GUARDS, NO_ROUTE, Colony, Direction, Nodes, Trails

EXPLOITED, EXPLORED, GUIDED, DREW_INSTEAD = range(4)
VISITED = 0xFFFF
ALMOST_ONE = 1 - 1e-11  # keeps a draw on the wheel, however the sums are rounded
STEP_WORK = 8  # a step takes about as long as looking at this many moves


@inline
def heaviest(trails: Trails, waiting: Nodes, node: int, candidates_first: bool) -> int:
    """Equation 1: the available node with the largest τ·η^β. Candidates stand first in a node's arcs."""
    targets, weights = trails.targets, trails.weights
    place, other = wide(trails.first[node]), wide(trails.others[node])
    while waiting[targets[at(place)]]:
        place += 1
    if not candidates_first and place < other:
        while weights[at(other)] > weights[at(place)]:
            if not waiting[targets[at(other)]]:
                return targets[at(other)]
            other += 1
    return targets[at(place)]


@inline
def weight_if_available(trails: Trails, waiting: Nodes, place: int) -> float:
    return trails.weights[at(place)] * (waiting[trails.targets[at(place)]] == 0)


@inline
def available_weight(trails: Trails, waiting: Nodes, start: int, stop: int) -> float:
    """The summed weight of the available arcs in one list. Two sums, as each addition waits for the last."""
    even = odd = 0.0
    for place in range(start, stop, 2):
        even += weight_if_available(trails, waiting, place)
        odd += weight_if_available(trails, waiting, place + 1)
    return even + odd


@inline
def roulette(trails: Trails, waiting: Nodes, node: int, draw: float) -> int:
    """Equation 2: an available candidate, with a chance in proportion to τ·η^β; if none, any available node."""
    place, others = wide(trails.first[node]), wide(trails.others[node])
    total = available_weight(trails, waiting, place, others - GUARDS)
    if total == 0:
        place = others
        total = available_weight(trails, waiting, place, wide(trails.first[node + 1]) - GUARDS)
    left = draw * ALMOST_ONE * total - weight_if_available(trails, waiting, place)
    while left >= 0:
        place += 1
        left -= weight_if_available(trails, waiting, place)
    return trails.targets[at(place)]


@inline
def choose(colony: Colony, node: int, q: float, has_guide: bool) -> tuple[int, int]:
    """The ant's next node, and how it was chosen.

    On either side of q0 the number q is still uniform, so stretched to [0, 1) it also spins the wheel.
    """
    settings, waiting = colony.settings, colony.ants.waiting
    if q < settings.q0:
        guided = colony.active.successor[node]
        if has_guide and not waiting[guided]:
            return guided, GUIDED
        if not (has_guide and settings.ezzat):
            return heaviest(colony.trails, waiting, node, not settings.enhanced), EXPLOITED
        draw, how = q / settings.q0, DREW_INSTEAD
    else:
        draw, how = (q - settings.q0) * (1 / (1 - settings.q0)), EXPLORED
    return roulette(colony.trails, waiting, node, draw), how


@inline
def visit(waiting: Nodes, forward: Direction, node: int) -> None:
    """The nodes that must follow this one now wait for one node fewer."""
    a, b, c, more = forward.few[node, 0], forward.few[node, 1], forward.few[node, 2], forward.few[node, 3]
    waiting[a], waiting[b], waiting[c] = waiting[a] - 1, waiting[b] - 1, waiting[c] - 1
    for k in range(more):
        waiting[forward.more[at(forward.start[node] + k)]] -= 1
    waiting[node] = VISITED


@inline
def set_out(colony: Colony) -> None:
    """Put an ant on the first node, with a number q for each of its steps."""
    ants = colony.ants
    fill(colony.random, ants.draws)
    for node in range(len(ants.waiting)):
        ants.waiting[node] = ants.predecessors[node]
    visit(ants.waiting, colony.forward, 0)


@inline
def guide_exists(colony: Colony) -> bool:
    return colony.settings.enhanced and colony.status.active_cost != NO_ROUTE


@inline
def arrive(colony: Colony, ant: int) -> None:
    """Price the ant's route. It never returned to a node, so its local updates could wait until now."""
    route, cost = colony.ants.routes[ant], 0
    for step in range(len(route) - 1):
        cost += colony.forward.cost[route[step], route[step + 1]]
    colony.ants.costs[ant] = cost
    update(colony.trails, colony.status, route, colony.settings.tau0, colony.settings.local_evaporation)
    colony.status.work += STEP_WORK * len(route)


@inline
def build_route(colony: Colony, ant: int) -> None:
    """One ant's walk."""
    route, has_guide = colony.ants.routes[ant], guide_exists(colony)
    set_out(colony)
    node = route[0]
    for step in range(1, len(route)):
        chosen, _ = choose(colony, node, colony.ants.draws[at(step)], has_guide)
        visit(colony.ants.waiting, colony.forward, chosen)
        route[at(step)] = node = chosen
    arrive(colony, ant)
