"""The invariants of palette sparsification, checked from its samples, the edges and the lists."""

import functools
import math
from typing import Any

import attrs
import numpy as np

from streamcolor import (
    Array,
    Contract,
    Fold,
    Graph,
    Invariant,
    State,
    declared,
    frozen,
    hookimpl,
    kernel,
)
from streamcolor_contracts.runtime._blocks import NO_PASS, keys_of
from streamcolor_plugins.events.stored import SamplesColored

_ACK = "Assadi, Chen and Khanna"
SAMPLED = Invariant("palette-color-sampled", "a vertex's color is one that it sampled", _ACK)
SAMPLES = Invariant(
    "palette-samples",
    "a vertex samples only colors of its palette, and at least 2 ln n, Δ+1 or all of them",
    "Halldórsson, Kuhn, Nolin and Tonoyan",
)
STORED = Invariant(
    "palette-edges", "an edge is stored just when its ends have sampled a common color", _ACK
)


@attrs.frozen(eq=False)
class _AuditSamples(Fold):
    """Counts each vertex's edges that break the rule, its list, and its samples on that list."""

    digest_key = "_AuditSamples"
    title = "checking the samples"
    reads_lists = True
    samples: Array = attrs.field(converter=frozen)
    stored: Array = attrs.field(converter=frozen)

    def empty(self) -> State:
        return {name: np.zeros(len(self.samples), np.int64) for name in ("wrong", "size", "listed")}

    def add_edges(self, state: State, edges: Array) -> None:
        keys = keys_of(edges)
        is_stored = self.stored.searchsorted(keys) != self.stored.searchsorted(keys, "right")
        wrong = edges[is_stored != _overlap(frozen(edges), self.samples)]
        np.add.at(state["wrong"], wrong.ravel(), 1)

    def add_lists(self, state: State, vertices: Array, offsets: Array, colors: Array) -> None:
        state["size"][vertices] = np.diff(offsets)
        _count_listed(state["listed"], self.samples, *map(frozen, (vertices, offsets, colors)))


class PaletteContract(Contract):
    """Palette sparsification: the samples, the edges that they select, and the colors."""

    def memory_needed(self, graph: Graph, algorithm: object) -> int:
        if not getattr(algorithm, "announces_samples", False):
            return 0
        # A stored edge is copied for the event, and again as a key.
        stored = declared(algorithm, "stored_edges_bound")(graph) or 0
        return 128 * graph.num_vertices + 16 * int(stored)

    @hookimpl
    def on_event(self, event: Any) -> None:
        if isinstance(event, SamplesColored):
            sampled = (event.samples == event.colors[:, None]).any(axis=1)
            self._require_none(SAMPLED, ~sampled)
            for invariant in (SAMPLES, STORED):
                self.not_checked(invariant, NO_PASS)
            keys = np.concatenate([keys_of(piece) for piece in np.array_split(event.edges, 16)])
            keys.sort()
            check = functools.partial(self._check_samples, event.samples)
            self.ride_along(_AuditSamples(event.samples, keys), check)

    def _check_samples(self, samples: Array, found: State) -> None:
        graph = self.graph
        distinct = 1 + np.count_nonzero(samples[:, 1:] > samples[:, :-1], axis=1)
        # A vertex without a list has `0..deg` in a run with lists, and otherwise `0..Δ`.
        size: Any = min(graph.max_degree + 1, graph.num_vertices)
        has_list = np.zeros(len(samples), np.bool_) if graph.has_list is None else graph.has_list
        if has_list.any() and graph.degrees is not None:
            size = np.where(has_list, found["size"], graph.degrees + 1)
        in_range = (samples[:, 0] >= 0) & (samples[:, -1] < size)
        inside = np.where(has_list, found["listed"] == samples.shape[1], in_range)
        least = min(graph.max_degree + 1, 2 * math.log(max(graph.num_vertices, 1)))
        enough = distinct >= np.minimum(size, least)
        self._require_none(SAMPLES, ~(inside & enough))
        self._require_none(STORED, found["wrong"] > 0)

    def _require_none(self, invariant: Invariant, faulty: Array) -> None:
        where = "in the answer"
        if faulty.any():
            where += f", at vertex {self.graph.labels[int(faulty.argmax())]!r}"
        self.at_most(invariant, int(np.count_nonzero(faulty)), 0, where)


@kernel
def _has(rising: Array, color: int) -> bool:
    place = np.searchsorted(rising, color)
    return bool(place < len(rising) and rising[place] == color)


@kernel
def _overlap(edges: Array, samples: Array) -> Array:
    common = np.zeros(len(edges), np.bool_)
    for index in range(len(edges)):
        for color in samples[edges[index, 0]]:
            if _has(samples[edges[index, 1]], color):
                common[index] = True
                break
    return common


@kernel
def _count_listed(
    listed: Array, samples: Array, vertices: Array, offsets: Array, colors: Array
) -> None:
    for index in range(len(vertices)):
        for color in samples[vertices[index]]:
            listed[vertices[index]] += _has(colors[offsets[index] : offsets[index + 1]], color)
