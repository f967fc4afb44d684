"""Finding, among the input's own edges, each edge that a refutation relies on."""

import numpy as np

from streamcolor._base.intrinsics import lean
from streamcolor._base.kernel import Array, frozen
from streamcolor._certificates.certificate import WrongProof
from streamcolor._interface.folds import Fold, State
from streamcolor._interface.refutation import Refutation
from streamcolor._labels.sequences import Labels, quote

FOR_AN_EDGE = 48
"""Bytes for each edge of a refutation, while it is looked for and while its clauses are made."""


class FindEdges(Fold):
    digest_key = "FindEdges"
    title = "Checking the certificate"

    def __init__(self, refutation: Refutation, num_vertices: int) -> None:
        low, high = np.sort(refutation.witness[refutation.edges]).astype(np.int64).T
        self.keys = frozen(np.unique(low << 32 | high))
        in_witness = np.zeros(num_vertices, np.bool_)
        in_witness[refutation.witness] = True
        self.in_witness = frozen(in_witness)

    def empty(self) -> State:
        return {"found": np.zeros(len(self.keys), np.uint8)}

    def add_edges(self, state: State, edges: Array) -> None:
        _find(frozen(edges), frozen(self.in_witness), frozen(self.keys), state["found"])

    def merge(self, state: State, other: State) -> State:
        return {"found": state["found"] | other["found"]}

    def require_all(self, state: State, labels: Labels) -> None:
        if not state["found"].all():
            one, other = divmod(int(self.keys[state["found"].argmin()]), 1 << 32)
            raise WrongProof(f"the graph has no edge {quote(labels[one])} - {quote(labels[other])}")


@lean
def _find(edges: Array, in_witness: Array, keys: Array, found: Array) -> None:
    for index in range(len(edges)):
        one, other = np.int64(edges[index, 0]), np.int64(edges[index, 1])
        if in_witness[one] and in_witness[other]:
            key = min(one, other) << 32 | max(one, other)
            low, high = 0, len(keys)
            while low < high:
                middle = (low + high) >> 1
                if keys[middle] < key:
                    low = middle + 1
                else:
                    high = middle
            if low < len(keys) and keys[low] == key:
                found[low] = 1
