"""The buffer and the epochs of the robust algorithms."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from streamcolor import Algorithm, AlgorithmError, Array, Graph, Run, frozen, hookimpl, kernel
from streamcolor_plugins.algorithms._one_pass import arithmetic
from streamcolor_plugins.algorithms._one_pass.sketches import most_edges, saved_edges


class BufferedAlgorithm(Algorithm):
    """Keeps this epoch's edges, and hands them to `_flush` when the next epoch begins.

    Every query reads the buffer anyway, so no sketch needs an edge before then.
    """

    one_pass = True
    robust = True
    stored_edges: int = 0

    def _open(self, graph: Graph, run: Run, capacity: int) -> None:
        self._graph, self._run, self._capacity = graph, run, capacity
        self._most_edges = most_edges(graph)
        self._epochs = arithmetic.epoch_count(self._most_edges, capacity)
        self._epoch, self._filled, self._sketched, self.stored_edges = 1, 0, 0, 0
        self._renew_buffer()

    def _has_begun(self, graph: Graph) -> bool:
        """Whether a run on this graph is under way, so that its choices are already made."""
        return getattr(self, "_graph", None) is graph

    def _flush(self, buffer: Array) -> None:
        """Give a full buffer to the sketches, and call `_count_sketched`."""
        raise NotImplementedError

    @hookimpl
    def on_edge(self, edges: Array) -> None:
        self._take(edges)

    def _take(self, edges: Array) -> None:
        arrived = (self._epoch - 1) * self._capacity + self._filled + len(edges)
        if arrived > self._most_edges:
            raise AlgorithmError(
                f"{self.name} was promised at most {self._most_edges:,} edges, and got more."
            )
        while len(edges):
            if self._filled == self._capacity:
                self._flush(self._buffer())
                self._epoch, self._filled = self._epoch + 1, 0
                self._renew_buffer()
            taken = edges[: self._capacity - self._filled]
            self._room[self._filled : self._filled + len(taken)] = taken
            self._filled += len(taken)
            self._count_sketched(self._sketched)
            edges = edges[len(taken) :]

    def _buffer(self) -> Array:
        return frozen(self._room[: self._filled])

    def _renew_buffer(self) -> None:
        # A new array, since listeners may keep the old one.
        self._room = np.empty((min(self._capacity, self._most_edges), 2), np.uint32)
        self._run.report.update(epochs=self._epoch, holds_all_edges=self._epoch == 1)

    def _count_sketched(self, sketched: int) -> None:
        self._sketched = sketched
        self.stored_edges = max(self.stored_edges, self._filled + sketched)

    def _saved_counters(self) -> dict[str, Any]:
        return {"epoch": self._epoch, "stored_edges": self.stored_edges}

    def _load_buffer(self, fields: Mapping[str, Any], buffer: Array) -> None:
        self._epoch, self.stored_edges = int(fields["epoch"]), int(fields["stored_edges"])
        if not 1 <= self._epoch <= self._epochs:
            raise ValueError("there is no such epoch")
        self._renew_buffer()
        self._filled = len(buffer)
        self._room[: self._filled] = saved_edges(buffer, self._graph.num_vertices)


@kernel
def replay(buffer: Array, degrees: Array) -> Array:
    """Add the buffer to `degrees`, and return the larger degree of each edge's ends on arrival."""
    on_arrival = np.empty(len(buffer), np.uint32)
    for index in range(len(buffer)):
        u, v = buffer[index, 0], buffer[index, 1]
        degrees[u] += 1
        degrees[v] += 1
        on_arrival[index] = max(degrees[u], degrees[v])
    return on_arrival
