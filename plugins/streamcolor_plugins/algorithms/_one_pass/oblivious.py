"""What `palette` and `partition` share: one random rule that picks the edges to store."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from streamcolor import Algorithm, AlgorithmError, Array, Graph, Run, hookimpl
from streamcolor_plugins.algorithms._one_pass import sketches
from streamcolor_plugins.algorithms._one_pass.hashing import (
    SECRET_SIZE,
    Hasher,
    checked_seed,
    random_bytes,
)


class ObliviousAlgorithm(Algorithm):
    """Stores the edges that `_chosen` picks, up to a bound that a fixed stream keeps to.

    Past the bound it lets go of them all, and every later query raises.
    """

    one_pass = True
    randomized = True
    stored_edges: int = 0

    def __init__(self, seed: int | None, hash: object) -> None:
        self._seed = checked_seed(seed)
        self._hasher = Hasher(hash)

    def _chance(self, graph: Graph) -> float:
        """The probability that an edge which was fixed in advance is stored."""
        raise NotImplementedError

    def _draw(self) -> None:
        """Make the random choices that `_secret` stands for."""
        raise NotImplementedError

    def _chosen(self, edges: Array) -> Array:
        raise NotImplementedError

    def _most_edges(self, graph: Graph) -> int:
        return sketches.most_edges(graph)

    def pass_bound(self, graph: Graph) -> int:
        return 1

    def stored_edges_bound(self, graph: Graph) -> int:
        # Edges are stored pairwise independently, so by Chebyshev's inequality a fixed
        # stream passes this with probability under 1/n.
        most, count = self._most_edges(graph), graph.num_vertices
        mean = most * self._chance(graph)
        return min(
            most, count * (count - 1) // 2, math.ceil(mean + math.sqrt(count * mean)) + count
        )

    @hookimpl
    def on_pass_start(self, graph: Graph, run: Run) -> None:
        self._graph, self._run = graph, run
        self._bound = self.stored_edges_bound(graph)
        self._secret = random_bytes(self._seed, SECRET_SIZE)
        self._keys = np.empty(self._bound, np.uint64)
        self._sorted = self._filled = self.stored_edges = 0
        self._overflowed = False
        run.report.update(hash=self._hasher.name, holds_all_edges=True)
        self._draw()

    @hookimpl
    def on_edge(self, edges: Array) -> None:
        if self._overflowed:
            return
        keys = sketches.chosen_keys([(edges, self._chosen(edges))])
        self._run.report["holds_all_edges"] &= len(keys) == len(edges)
        if self._filled + len(keys) > self._bound:
            # Repeats must not count against the bound.
            held, keys = sketches.keys_of(self._stored()), sketches.sort_distinct(keys)
            keys = keys[np.searchsorted(held, keys) == np.searchsorted(held, keys, "right")]
        if self._filled + len(keys) > self._bound:
            self._overflowed, self._keys = True, np.empty(0, np.uint64)
            self._sorted = self._filled = 0
            self._run.report["holds_all_edges"] = False
            return
        self._keys[self._filled : self._filled + len(keys)] = keys
        self._filled += len(keys)
        self.stored_edges = max(self.stored_edges, self._filled)

    def _stored(self) -> Array:
        """The stored edges, sorted and each once."""
        if self._sorted < self._filled:
            self._sorted = self._filled = len(sketches.sort_distinct(self._keys[: self._filled]))
        return sketches.edges_of(self._keys[: self._filled])

    def _require_room(self) -> None:
        if self._overflowed:
            raise self._refusal(f"it would have to store more than {self._bound:,} edges")

    def _refusal(self, reason: str) -> AlgorithmError:
        return AlgorithmError(
            f"{self.name} cannot answer: {reason}. That is rare for a stream that is fixed in "
            "advance, so another seed should do. If answers shape the stream, use robust."
        )

    def save_state(self) -> tuple[dict[str, Any], dict[str, Array]]:
        fields = {
            "secret": self._secret.hex(),
            "hash": self._hasher.fingerprint(),
            "overflowed": self._overflowed,
            "stored_edges": self.stored_edges,
            "holds_all_edges": self._run.report["holds_all_edges"],
        }
        return fields, {"edges": self._stored()}

    def load_state(self, fields: Mapping[str, Any], arrays: Mapping[str, Array]) -> None:
        self._hasher.require_fingerprint(fields["hash"])
        self._secret = bytes.fromhex(fields["secret"])
        self._overflowed, self.stored_edges = fields["overflowed"], int(fields["stored_edges"])
        self._run.report["holds_all_edges"] = bool(fields["holds_all_edges"])
        keys = sketches.keys_of(sketches.saved_edges(arrays["edges"], self._graph.num_vertices))
        self._filled = len(keys)
        self._keys[: self._filled] = keys
        self._draw()
