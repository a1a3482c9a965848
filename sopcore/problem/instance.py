"""An instance, as the user knows it."""

import hashlib
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sopcore.problem.errors import SopError
from sopcore.problem.precedences import Mask, Order, build_order

BEFORE = -1  # in row i, column j: j comes before i
FORBIDDEN = -2  # an arc of infinite cost
MAX_NODES = 5000
MAX_TOTAL = 2**53  # route costs stay exact in a float64 below this


def check_size(nodes: int) -> None:
    if nodes > MAX_NODES:
        raise SopError(f"The instance has {nodes:,} nodes; the limit is {MAX_NODES:,}.")
    if nodes < 2:
        raise SopError(f"An instance needs at least 2 nodes; this one has {nodes}.")


@dataclass(frozen=True, eq=False)
class Instance:
    """Costs and precedences. Nodes count from 0.

    ``matrix[i, j]`` is the cost of going from i to j, as a whole number of ``10**-decimals``; or -1 where
    j must come before i; or -2 where the arc is forbidden. A ``closed`` route returns to node 0.
    """

    name: str
    matrix: NDArray[Any] = field(repr=False)
    labels: tuple[str, ...] | None = field(default=None, repr=False)
    coordinates: NDArray[np.float64] | None = field(default=None, repr=False)
    decimals: int = 0
    closed: bool = False
    notes: tuple[str, ...] = ()
    order: Order = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "matrix", _checked(np.asarray(self.matrix)))
        if self.labels is not None:
            if len(self.labels) != self.nodes:
                raise SopError(f"There are {len(self.labels)} names for {self.nodes} nodes.")
            name, count = Counter(self.labels).most_common(1)[0]
            if count > 1:
                raise SopError(f"The name '{name}' is given to {count} nodes; names must differ.")
        if self.coordinates is not None and np.shape(self.coordinates) != (self.nodes, 2):
            raise SopError(f"Coordinates must be {self.nodes} pairs, one for each node.")
        if not 0 <= self.decimals <= 15:
            raise SopError(f"decimals must be from 0 to 15, not {self.decimals}.")
        marks = self.matrix == BEFORE
        if self.closed and marks.any():
            raise SopError("A closed tour cannot have precedences, but the matrix holds -1 marks.")
        object.__setattr__(self, "order", build_order(marks, self.label))

    @property
    def nodes(self) -> int:
        return len(self.matrix)

    @property
    def precedences(self) -> int:
        """How many precedences are listed."""
        return int(np.count_nonzero(self.matrix == BEFORE))

    @cached_property
    def possible(self) -> Mask:
        """The arcs that a feasible route can use."""
        return self.order.adjacent() & (self.matrix != FORBIDDEN)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two instances that pose the same problem, whatever their names and redundant marks."""
        digest = hashlib.sha256(f"{self.nodes} {self.decimals} {self.closed}".encode())
        digest.update(self.order.essential.astype("<i4").tobytes())
        for costs, usable in zip(self.matrix, self.possible, strict=True):
            digest.update(np.where(usable, costs, -1).astype("<i8").tobytes())
        return digest.hexdigest()[:32]

    def label(self, node: int) -> str:
        """What people call a node: its name, or its number counted from 1."""
        return self.labels[node] if self.labels else str(node + 1)

    def value(self, units: int) -> float:
        """A cost in the user's own unit: an int, unless the instance has decimals."""
        return int(units) / 10**self.decimals if self.decimals else int(units)

    def with_fixed_ends(self) -> "Instance":
        """The same instance with its first node first and its last node last, wherever that end is free."""
        if self.closed:
            return self
        matrix = self.matrix.copy()
        if self.order.first is None:
            matrix[1:, 0] = BEFORE
        if self.order.last is None:
            matrix[-1, :-1] = BEFORE
        return replace(self, matrix=matrix)

    def all_notes(self) -> list[str]:
        """The reader's notes, and what is worth knowing about the route's ends."""
        if self.closed:
            return [*self.notes, f"Solved as a closed tour: the route returns to node {self.label(0)}."]
        ends = (("first", "start", self.order.first), ("last", "end", self.order.last))
        free = [f"No node is marked {end}, so the {side} is free." for end, side, at in ends if at is None]
        return [*self.notes, *free]


def _checked(given: NDArray[Any]) -> NDArray[Any]:
    if given.ndim != 2 or given.shape[0] != given.shape[1] or given.dtype.kind not in "iu":
        raise SopError("The matrix must be square and hold whole numbers.")
    check_size(len(given))
    matrix: NDArray[Any] = given.astype(np.int32 if max(int(given.max()), -int(given.min())) < 2**31 else np.int64)
    np.fill_diagonal(matrix, 0)
    if matrix.min() < FORBIDDEN:
        row, column = np.argwhere(matrix < FORBIDDEN)[0]
        raise SopError(f"Row {row + 1}, column {column + 1} has the negative cost {matrix[row, column]}.")
    if not sums_exactly(int(matrix.max()), len(matrix), bool(matrix.min() == FORBIDDEN)):
        raise SopError(f"The cost {matrix.max()} is too large to add up exactly; use a larger unit.")
    matrix.flags.writeable = False
    return matrix


def sums_exactly(largest: float, nodes: int, has_forbidden: bool) -> bool:
    """Whether every route's cost stays exact, with forbidden arcs priced above any feasible route."""
    total = largest * (nodes + 1)
    return total < MAX_TOTAL and (not has_forbidden or total * (nodes + 1) < 2**61)
