"""Counting the edges that break an invariant, at each of their ends."""

from collections.abc import Callable

import attrs
import numpy as np

from streamcolor import Array, Contract, Fold, Graph, Invariant, State
from streamcolor_contracts.runtime._blocks import BYTES_PER_VERTEX, keys_of


@attrs.frozen(eq=False)
class _CountAtEnds(Fold):
    """Counts each vertex's edges, and those among them that `chooses` picks."""

    digest_key = "_CountAtEnds"
    title = "checking the invariants"
    count: int
    chooses: Callable[[Array], Array]

    def empty(self) -> State:
        return {name: np.zeros(self.count, np.int64) for name in ("degrees", "chosen")}

    def add_edges(self, state: State, edges: Array) -> None:
        np.add.at(state["degrees"], edges.ravel(), 1)
        np.add.at(state["chosen"], edges[self.chooses(edges)].ravel(), 1)


def alike(values: Array, edges: Array) -> Array:
    same: Array = values[edges[:, 0]] == values[edges[:, 1]]
    return same


def unlisted(chosen: Array, keys: Array, edges: Array) -> Array:
    """Narrow a mask of edges to those that are not among some rising keys."""
    wanted = keys_of(edges[chosen])
    chosen[chosen] = keys.searchsorted(wanted) == keys.searchsorted(wanted, "right")
    return chosen


class EarlierContract(Contract):
    _algorithm: str

    def memory_needed(self, graph: Graph, algorithm: object) -> int:
        applies = getattr(algorithm, "name", None) == self._algorithm
        return BYTES_PER_VERTEX * graph.num_vertices * applies

    def _require_none(self, invariant: Invariant, faulty: Array, where: str) -> None:
        if faulty.any():
            where += f", at vertex {self.graph.labels[int(faulty.argmax())]!r}"
        self.at_most(invariant, int(np.count_nonzero(faulty)), 0, where)

    def _count(self, chooses: Callable[[Array], Array], then: Callable[[State], None]) -> None:
        self.ride_along(_CountAtEnds(self.graph.num_vertices, chooses), then)
