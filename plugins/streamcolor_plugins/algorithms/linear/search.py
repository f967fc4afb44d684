"""Finding a hash under which at most |U|/3 edges clash.

`batched` scores a few fixed candidates a pass, and goes on to `parity` if they all fail.
`parity` fixes one bit of the colors a pass, and each bit separates the ends of at least half of
the edges that still clash. `exhaustive` scores a whole family in one pass, at about p/Δ steps an
edge, where the prime p is a little above n and 6Δ. The last two cannot fail.
"""

from typing import NamedTuple

import attrs
import numpy as np

from streamcolor import Array, Fold, Graph, Passes, State, UsageError, flag, frozen, kernel
from streamcolor_plugins.algorithms import _walsh
from streamcolor_plugins.algorithms.deterministic.epoch import Partial
from streamcolor_plugins.algorithms.deterministic.search import SELECTED_WORK, fixed_bytes
from streamcolor_plugins.hashes.carter_wegman import CarterWegman
from streamcolor_plugins.hashes.fields import prime_at_least

_CANDIDATES = 8
_BATCHES = 4


class Found(NamedTuple):
    proposals: Array
    """Each vertex's color, or its hash if it is uncolored (int64)."""
    most_clashes: int
    search: str


@attrs.frozen(eq=False)
class Search:
    graph: Graph
    name: str

    @property
    def num_colors(self) -> int:
        # Two values of the exhaustive family collide up to twice as often as random ones.
        if self.name == "exhaustive":
            return max(1, 6 * self.graph.max_degree)
        return _walsh.table_size(3 * self.graph.max_degree)

    @property
    def most_passes(self) -> int:
        if self.name == "exhaustive":
            return 1
        return self._bits + _BATCHES * (self.name == "batched")

    @property
    def table_bytes(self) -> int:
        """The exhaustive search's counters and inverses."""
        return 16 * self._prime if self.name == "exhaustive" else 0

    @property
    def _bits(self) -> int:
        return self.num_colors.bit_length() - 1

    @property
    def _prime(self) -> int:
        return prime_at_least(max(self.graph.num_vertices, self.num_colors) + 1)

    def find(self, partial: Partial, number: int) -> Passes[Found]:
        """The proposals for the round with this number."""
        if self.name == "exhaustive":
            return (yield from self._exhaustive(partial))
        for attempt in range(_BATCHES if self.name == "batched" else 0):
            if found := (yield from self._batch(partial, number, attempt)):
                return found
        return (yield from self._parity(partial))

    def _batch(self, partial: Partial, number: int, attempt: int) -> Passes[Found | None]:
        count, uncolored = len(partial.colors), partial.uncolored
        table = np.empty((count, _CANDIDATES), np.int32)
        table[:] = partial.colors[:, None]
        for lane in range(_CANDIDATES):
            key = fixed_bytes(32, "linear", count, number, attempt, lane)
            table[uncolored, lane] = CarterWegman().hash(key, uncolored, count, self.num_colors)
        clashes = (yield CountClashes(table))["clashes"]
        best = int(clashes.argmin())
        if 3 * clashes[best] > len(uncolored):
            return None
        return Found(table[:, best].astype(np.int64), int(clashes[best]), "batched")

    def _parity(self, partial: Partial) -> Passes[Found]:
        is_colored, proposals = partial.colors >= 0, np.maximum(partial.colors, 0)
        for bit in range(self._bits):
            seed = yield ScoreParities(proposals, is_colored, bit)
            odd = _walsh.parities(2 * partial.uncolored + 1, seed)
            # The fold has shown the old proposals to others, so they must not change.
            proposals = proposals.copy()
            proposals[partial.uncolored] |= odd.astype(np.int64) << bit
        return Found(proposals, partial.degree_sum >> self._bits, "parity")

    def _exhaustive(self, partial: Partial) -> Passes[Found]:
        prime, size = self._prime, self.num_colors
        if prime >= 1 << 31 or partial.degree_sum * (prime // size + 1) > SELECTED_WORK:
            raise UsageError(
                f"{flag('search', 'exhaustive')} would score {prime - 1:,} hash functions on up "
                f"to {partial.degree_sum // 2:,} edges, which is out of reach. Use "
                f"{flag('search', 'batched')} or {flag('search', 'parity')}."
            )
        clashes = (yield ScoreMultipliers(partial.colors, _inverses(prime), size))["clashes"]
        best = 1 + int(clashes[1:].argmin())
        proposals = partial.colors.copy()
        proposals[partial.uncolored] = best * (partial.uncolored + 1) % prime % size
        return Found(proposals, int(clashes[best]), "exhaustive")


@attrs.frozen(eq=False)
class CountClashes(Fold):
    """For each column of a table of colors, the edges with one color at both ends."""

    title = "scoring hash functions"
    digest_key = "linear.CountClashes"
    table: Array = attrs.field(converter=frozen)

    def empty(self) -> State:
        return {"clashes": np.zeros(_CANDIDATES, np.int64)}

    def add_edges(self, state: State, edges: Array) -> None:
        _count_clashes(state["clashes"], frozen(edges), self.table)


@attrs.frozen(eq=False)
class ScoreParities(Fold):
    """Finds the seed for a bit. An uncolored vertex x takes the parity of `(2x + 1) & seed`."""

    title = "scoring parities"
    digest_key = "linear.ScoreParities"
    proposals: Array = attrs.field(converter=frozen)
    is_colored: Array = attrs.field(converter=frozen)
    bit: int

    def empty(self) -> State:
        # The sums are signed, but a second party refuses negative numbers as corrupt.
        return {"weights": np.zeros(2 * _walsh.table_size(len(self.proposals)), np.uint64)}

    def add_edges(self, state: State, edges: Array) -> None:
        weights = state["weights"].view(np.int64)
        _add_weights(weights, frozen(edges), self.proposals, self.is_colored, self.bit)

    def finish(self, state: State) -> int:
        return _walsh.best_seed(np.require(state["weights"], requirements="W").view(np.int64))


@attrs.frozen(eq=False)
class ScoreMultipliers(Fold):
    """For each a, the clashes when an uncolored vertex x takes `a·(x + 1) mod p mod size`."""

    title = "scoring the whole hash family"
    digest_key = "linear.ScoreMultipliers"
    colors: Array = attrs.field(converter=frozen)
    inverses: Array = attrs.field(converter=frozen)
    size: int

    def empty(self) -> State:
        return {"clashes": np.zeros(len(self.inverses), np.int64)}

    def add_edges(self, state: State, edges: Array) -> None:
        # An edge may take many steps, and Python must see signals between the pieces.
        step = 1 + (self.size << 24) // len(self.inverses)
        for start in range(0, len(edges), step):
            piece = frozen(edges[start : start + step])
            _score_multipliers(state["clashes"], piece, self.colors, self.inverses, self.size)


@kernel
def _count_clashes(clashes: Array, edges: Array, table: Array) -> None:
    for index in range(len(edges)):
        u, v = edges[index, 0], edges[index, 1]
        for lane in range(_CANDIDATES):
            clashes[lane] += table[u, lane] == table[v, lane]


@kernel
def _add_weights(
    weights: Array, edges: Array, proposals: Array, is_colored: Array, bit: int
) -> None:
    """The transform of these weights is, for each seed, the edges kept alike less those parted."""
    for index in range(len(edges)):
        u, v = np.int64(edges[index, 0]), np.int64(edges[index, 1])
        if is_colored[u]:
            u, v = v, u
        if is_colored[u] or (proposals[u] ^ proposals[v]) & ((1 << bit) - 1):
            continue
        if is_colored[v]:
            weights[2 * u + 1] += 1 - 2 * (proposals[v] >> bit & 1)
        else:
            weights[2 * (u ^ v)] += 1


@kernel
def _inverses(prime: int) -> Array:
    inverses = np.ones(prime, np.int64)
    for value in range(2, prime):
        inverses[value] = (prime - prime // value) * inverses[prime % value] % prime
    return inverses


@kernel
def _score_multipliers(
    clashes: Array, edges: Array, colors: Array, inverses: Array, size: int
) -> None:
    """Solve for the multipliers under which each edge clashes, in place of trying them all."""
    prime = len(inverses)
    for index in range(len(edges)):
        u, v = np.int64(edges[index, 0]), np.int64(edges[index, 1])
        if colors[u] >= 0:
            u, v = v, u
        if colors[u] >= 0:
            continue
        if colors[v] >= 0:
            for value in range(colors[v], prime, size):
                clashes[value * inverses[u + 1] % prime] += 1
            continue
        # u's value is above v's by a multiple of the size under a, or below it under -a.
        for gap in range(size, prime, size):
            multiplier = gap * inverses[(u - v) % prime] % prime
            if multiplier * (u + 1) % prime >= gap:
                clashes[multiplier] += 1
                clashes[prime - multiplier] += 1
