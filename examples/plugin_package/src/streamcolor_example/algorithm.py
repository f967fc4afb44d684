"""One pass that stores about 1/b of the edges, for at most b·(Δ+1) colors.

A hash puts each vertex in one of b buckets, and each bucket has a palette of its own. So
only an edge inside a bucket can have one color at both ends, and only those are stored.
It is not robust: an adversary that sees the buckets can make it store every edge.
"""

import hashlib

import attrs
import numpy as np

import streamcolor
from streamcolor_example.arithmetic import color_in_bucket
from streamcolor_plugins.adjacency import adjacency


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
        within_bucket = self.offline.color(adjacency(len(self.bucket_of), edges))
        return color_in_bucket(np.asarray(within_bucket, np.int64), self.bucket_of, self.buckets)
