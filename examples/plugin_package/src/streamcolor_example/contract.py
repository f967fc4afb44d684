"""The invariant behind `buckets`, recomputed from the stream."""

import numpy as np

import streamcolor
from streamcolor_example.algorithm import BucketsColored

INNER_EDGES = streamcolor.Invariant(
    "inner-edges-stored", "as many edges are stored as lie inside the buckets"
)


class CountInside(streamcolor.Fold):
    def __init__(self, bucket_of):
        self.bucket_of = bucket_of

    def empty(self):
        return {"inside": np.zeros(1, np.int64)}

    def add_edges(self, state, edges):
        ends = self.bucket_of[edges]
        state["inside"] += np.count_nonzero(ends[:, 0] == ends[:, 1])

    def finish(self, state):
        return int(state["inside"][0])


class BucketsContract(streamcolor.Contract):
    """`buckets` stores as many edges as lie inside its buckets."""

    @streamcolor.hookimpl
    def on_event(self, event):
        # Every run with contracts on has this one, so it ignores what it does not know.
        if isinstance(event, BucketsColored):
            self.ride_along(
                CountInside(event.bucket_of),
                lambda inside: self.at_least(INNER_EDGES, event.inner_edges, inside, "at a query"),
            )
