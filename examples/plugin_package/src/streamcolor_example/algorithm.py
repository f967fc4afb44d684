"""One pass that stores about 1/b of the edges, for at most b·(Δ+1) colors.

A hash puts each vertex in one of b buckets, and each bucket has a palette of its own. So
only an edge inside a bucket can have one color at both ends, and only those are stored.
It is not robust: an adversary that sees the buckets can make it store every edge.
"""

import hashlib

import attrs
import numpy as np

import streamcolor


@attrs.frozen(eq=False)
class BucketsColored(streamcolor.Event):
    """Announced before each answer. The numbers go into the report's trace."""

    inner_edges: int
    bucket_of: np.ndarray


class Buckets(streamcolor.Algorithm):
    """Hashes the vertices into buckets, and stores the edges inside each."""

    name = "buckets"
    one_pass = True
    deterministic = True

    def __init__(self, buckets=4, seed=0, hash="tabulation", offline="breadth-first"):
        if not isinstance(buckets, int) or buckets < 1:
            raise streamcolor.UsageError(f"buckets must be a positive integer, not {buckets!r}.")
        self.buckets, self.seed = buckets, seed
        self.family = streamcolor.load_plugin("hashes", hash)
        self.offline = streamcolor.load_plugin("offline", offline)
        if self.family.independence < 2 and not self.family.keyed_cipher:
            raise streamcolor.UsageError("buckets needs a hash that is pairwise independent.")
        if self.offline.bound is None:
            raise streamcolor.UsageError("buckets needs an offline colorer that declares a bound.")

    def color_bound(self, graph):
        return self.buckets * (graph.max_degree + 1)

    @streamcolor.hookimpl
    def on_pass_start(self, graph, run):
        domain = max(graph.num_vertices, 1)
        length = self.family.key_size(domain, self.buckets)
        key = hashlib.shake_256(str(self.seed).encode()).digest(length)
        self.bucket_of = self.family.hash(key, np.arange(graph.num_vertices), domain, self.buckets)
        self.run, self.stored, self.stored_edges = run, [np.empty((0, 2), np.uint32)], 0

    @streamcolor.hookimpl
    def on_edge(self, edges):
        # Selecting rows copies them. `edges` itself is valid during this call only.
        inside = edges[self.bucket_of[edges[:, 0]] == self.bucket_of[edges[:, 1]]]
        self.stored.append(inside)
        self.stored_edges += len(inside)

    @streamcolor.hookimpl
    def on_query(self):
        edges = np.concatenate(self.stored)
        self.run.announce(BucketsColored(len(edges), self.bucket_of))
        within_bucket = self.offline.color(neighbor_rows(len(self.bucket_of), edges))
        return np.asarray(within_bucket, np.int64) * self.buckets + self.bucket_of


def neighbor_rows(num_vertices, edges):
    """The graph as an offline colorer takes it. Sorting removes repeats and the stream's order."""
    arcs = np.unique(np.concatenate([edges, edges[:, ::-1]]), axis=0)
    offsets = np.searchsorted(arcs[:, 0], np.arange(num_vertices + 1))
    return streamcolor.Rows(offsets, np.ascontiguousarray(arcs[:, 1]))
