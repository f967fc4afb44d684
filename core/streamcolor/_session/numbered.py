"""The vertices of a session with sizes: the numbers `0..n-1`, with a limit on their degrees."""

import operator
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError, UsageError
from streamcolor._base.kernel import Array
from streamcolor._base.signals import uninterrupted
from streamcolor._interface.graph import Graph
from streamcolor._labels.sequences import MAX_VERTICES, Labels, quote
from streamcolor._session import batches
from streamcolor._session.batches import ADD
from streamcolor._session.changes import Changes
from streamcolor._session.driver import Driver

# The degrees, and an answer while it is renumbered.
_BYTES_PER_VERTEX = 28


def checked_size(name: str, value: Any) -> int:
    if not isinstance(value, int | np.integer) or not 0 <= value <= MAX_VERTICES:
        raise UsageError(
            f"{name} must be an integer from 0 to {MAX_VERTICES:,}, not {quote(value)}."
        )
    return int(value)


class NumberedVertices:
    """Checks updates against the promised sizes, and passes them on.

    `LabelledVertices` has the same methods, for a session without sizes.
    """

    follows_changes = False
    """Answers are renumbered, so changes can be found only by comparing two of them."""

    def __init__(self, driver: Driver, num_vertices: int, max_degree: int) -> None:
        self._driver, self.count, self.max_degree = driver, num_vertices, max_degree
        self.graph = Graph(num_vertices, max_degree)
        self.changes = Changes()
        driver.begin(self.graph, self.share_memory())
        self.degrees = np.zeros(num_vertices, np.int32)
        # Python reads and writes single items several times faster through a memoryview.
        self._degree_of = self.degrees.data

    def share_memory(self) -> int:
        purpose = (
            f"{self._driver.plugins.name} on {self.count:,} vertices "
            f"of degree up to {self.max_degree:,}"
        )
        return self._driver.share_memory(self.graph, _BYTES_PER_VERTEX * self.count, purpose)

    def number(self, label: Any) -> int:
        if reason := batches.describe_fault(label, label, self.count):
            raise InputError(f"{reason}.")
        return operator.index(label)

    def labelled(self, vertices: list[int]) -> dict[Any, int]:
        return {vertex: self.changes.colors[vertex] for vertex in vertices}

    def update_edge(self, u: Any, v: Any, step: int) -> None:
        try:
            u, v = operator.index(u), operator.index(v)
            known = 0 <= u < self.count and 0 <= v < self.count
        except TypeError:
            known = False
        if not known:
            raise batches.refusal(u, v, str(batches.describe_fault(u, v, self.count)))
        driver = self._driver
        driver.prepare_to_wait(step)
        if u == v:
            driver.count_loops(step == ADD)
            return
        if driver.is_limited:
            driver.require_length(1)
        degree_of, limit = self._degree_of, self.max_degree if step == ADD else 0
        at_u, at_v = degree_of[u], degree_of[v]
        if at_u == limit or at_v == limit:
            if step != ADD and driver.grows:
                return
            raise batches.refusal(
                u, v, batches.describe_limit(u if at_u == limit else v, self.max_degree, step)
            )
        degree_of[u], degree_of[v] = at_u + step, at_v + step
        driver.wait(u, v)

    def update_edges(self, edges: Any, step: int) -> None:
        driver, batch = self._driver, batches.as_batch(edges, self.count)
        driver.catch_up()
        if driver.is_limited:
            driver.require_length(int(np.count_nonzero(batch[:, 0] != batch[:, 1])))
        with uninterrupted():
            if step != ADD and driver.grows:
                self._remove_from_set(batch)
                return
            batches.count_degrees(batch, self.degrees, self.max_degree, step)
            try:
                driver.record(batches.pieces(batch), step)
            except BaseException:
                batches.uncount_degrees(batch, self.degrees, step)
                raise
            loops = len(batch) - driver.feed(batches.pieces(batch), step)
            driver.count_loops(loops * (step == ADD))

    def _remove_from_set(self, batch: Array) -> None:
        """An algorithm that keeps a set ignores an edge that is not there, so none is refused."""
        for piece in batches.pieces(batch):
            np.subtract.at(self.degrees, piece, 1)
            self.degrees[piece] = np.maximum(self.degrees[piece], 0)
            self._driver.record([piece], batches.REMOVE)
            self._driver.feed([piece], batches.REMOVE)

    def update_vertex(self, label: Any, step: int) -> None:
        raise UsageError(
            f"this session's vertices are fixed, so {quote(label)} cannot be added or removed. "
            "Start a session without sizes."
        )

    def answer(self) -> Array:
        """Every number's color, without gaps between the colors."""
        colors = self._driver.answer()
        if colors.max(initial=0) < len(colors) and np.bincount(colors).all():
            return colors
        return np.unique(colors, return_inverse=True)[1].astype(np.int64, copy=False)

    def of_present_vertices(self, colors: Array) -> tuple[Array, Labels]:
        return colors, self.graph.labels

    def save_state(self) -> tuple[dict[str, Any], dict[str, Array]]:
        return {}, {"degrees": self.degrees}

    def load_state(self, fields: dict[str, Any], arrays: dict[str, Array]) -> None:
        self.degrees[:] = arrays.pop("degrees")
        if self.degrees.min(initial=0) < 0 or self.degrees.max(initial=0) > self.max_degree:
            raise ValueError("a degree is out of range")
