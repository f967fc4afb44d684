"""Streams, backends and broken variants for the tests of the one-pass algorithms."""

import hashlib

import numpy as np

import streamcolor
from streamcolor import HashFamily, hookimpl
from streamcolor_plugins.algorithms._one_pass.sketches import NO_EDGES
from streamcolor_plugins.algorithms.robust import Robust

ADVERSARIES = ["random", "like-colored", "hub"]
# Each algorithm, with options under which it does not keep the whole graph.
SKETCHING = {
    "robust": {"beta": 0},
    "robust-lowrandom": {},
    "palette": {},
    "partition": {},
}


def matchings(num_vertices, rounds, seed=0):
    """Random perfect matchings, end to end: every degree is `rounds`, with some repeats."""
    rng = np.random.default_rng(seed)
    return np.concatenate([rng.permutation(num_vertices).reshape(-1, 2) for _ in range(rounds)])


class Recorder:
    """An observer that keeps every event."""

    def __init__(self):
        self.events = []

    @hookimpl
    def on_event(self, event):
        self.events.append(event)

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]


class PlainHash(HashFamily):
    """A sound backend in plain Python."""

    keyed_cipher, independence, calls = True, 4, 0

    def hash(self, key, values, domain, size):
        self.calls += 1
        digests = (hashlib.sha256(key + str(value).encode()).digest() for value in values.tolist())
        return [int.from_bytes(digest) % size for digest in digests]


class ConstantHash(HashFamily):
    """The worst hash, with the best claims."""

    keyed_cipher, independence = True, 4

    def hash(self, key, values, domain, size):
        return np.zeros(len(values), np.int64)


class AsPrinted(Robust):
    """Algorithm 2 with the paper's A[curr - 1] in its query."""

    _earlier = NO_EDGES

    def _flush(self, buffer):
        self._earlier = super()._current_sketch()
        super()._flush(buffer)

    def _current_sketch(self):
        return self._earlier


class StoreAll:
    """A third party's algorithm, which declares nothing and leaves gaps between its colors."""

    @streamcolor.hookimpl
    def on_pass_start(self, graph):
        self.neighbors = [[] for _ in range(graph.num_vertices)]

    @streamcolor.hookimpl
    def on_edge(self, edges):
        for u, v in edges.tolist():
            self.neighbors[max(u, v)].append(min(u, v))

    @streamcolor.hookimpl
    def on_query(self):
        colors = []
        for earlier in self.neighbors:
            colors.append(
                min(set(range(5, 10 * len(earlier) + 6, 10)) - {colors[u] for u in earlier})
            )
        return colors
