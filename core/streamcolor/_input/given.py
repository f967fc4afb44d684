"""The edges of an input as it gives them, for a job that colors the edges themselves."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from streamcolor._base.edges import sorted_distinct
from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array
from streamcolor._input.inputs import Inputs
from streamcolor._input.reader import EdgeReader
from streamcolor._interface.source import SourceSize
from streamcolor._labels.edges import EdgeLabels
from streamcolor._labels.sequences import MAX_VERTICES

_BYTES_AN_EDGE = 40
"""The most that it takes to gather an edge, to sort it and to name it."""
_COUNTERS = 16_381


class GivenEdges:
    """An input that is yet to be read, with its directions, loops and repeats still in it."""

    def __init__(self, reader: EdgeReader, inputs: Inputs) -> None:
        self._reader, self._inputs = reader, inputs
        self.name = reader.name
        self.format = reader.format
        self.loops = self.repeats = 0
        """After `read`: how many rows were left out, for either reason."""

    def read(
        self,
        size: Callable[[int, int, int], SourceSize],
        bipartite: bool,
        keep_repeats: bool,
        keys: Sequence[Any] | None = None,
    ) -> EdgeLabels:
        """Hold all edges, or refuse the budget with one that will do for the whole run.

        `size(num_vertices, num_edges, max_degree)` says what is built from them. The other
        arguments are those of `EdgeLabels`. Loops are dropped, unless the graph is `bipartite`.
        """
        reader, budget = self._reader, self._inputs.budget
        rows = _Rows(budget.total // _BYTES_AN_EDGE if budget.given else None, keep_repeats)
        arrivals = 0
        for batch in reader.read():
            assert isinstance(batch, np.ndarray)
            kept = batch.copy() if bipartite else batch.compress(batch[:, 0] != batch[:, 1], axis=0)
            self.loops += len(batch) - len(kept)
            arrivals += len(kept)
            rows.add(kept)
            if not budget.given:
                budget.require(_BYTES_AN_EDGE * rows.count, f"the edges of {self.name}")
        vertices, self.format = reader.finish(), reader.format
        if rows.count > MAX_VERTICES:
            raise InputError(f"{self.name}: at most {MAX_VERTICES:,} edges can be colored.")

        def require(num_edges: int, degrees: Array, least: int) -> None:
            needs = size(len(vertices) * (1 + bipartite), num_edges, int(degrees.max(initial=0)))
            # Two edges conflict where they meet.
            needs = needs._replace(num_edges=int((degrees * (degrees - 1.0)).sum() / 2))
            enough = max(least, self._inputs.budget_for(needs, vertices.nbytes))
            budget.require(enough, f"holding {num_edges:,} edges, to color them")

        if rows.counters is not None:
            require(rows.count, rows.counters, budget.total + 1)
        given = rows.take()
        reader.renumber(given.reshape(-1))
        edges = EdgeLabels(vertices, given, bipartite, keep_repeats, keys)
        self.repeats = arrivals - len(edges)
        require(len(edges), edges.degrees, 0)
        return edges


class _Rows:
    """Up to `limit` edges. Past that they are only counted, so that a refusal can name a budget."""

    def __init__(self, limit: int | None, keep_repeats: bool) -> None:
        self._limit, self._keep_repeats = limit, keep_repeats
        self._batches: list[Array] = []
        self.count = 0
        self.counters: Array | None = None
        """Past the limit: degrees, in counters that vertices share."""

    def add(self, batch: Array) -> None:
        self._batches.append(batch)
        self.count += len(batch)
        if self.counters is None and self._limit is not None and self.count > self._limit:
            if not self._keep_repeats:
                self._merge_repeats()
            # Merging again and again for a little room would take quadratic time.
            if 4 * self.count > 3 * self._limit:
                self.counters = np.zeros(_COUNTERS, np.int64)
        while self.counters is not None and self._batches:
            ends = self._batches.pop().reshape(-1)
            self.counters += np.bincount(ends % _COUNTERS, minlength=_COUNTERS)

    def _merge_repeats(self) -> None:
        words = sorted_distinct(self.take().view(np.uint64).reshape(-1))
        self._batches, self.count = [words.view(np.uint32).reshape(-1, 2)], len(words)

    def take(self) -> Array:
        batches, self._batches = self._batches, []
        return np.concatenate([np.empty((0, 2), np.uint32), *batches])
