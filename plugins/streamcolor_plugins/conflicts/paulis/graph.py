"""The conflict graph of Pauli strings, generated 64 pairs at a time.

Two letters clash when they differ and neither is I. Two strings commute qubit-wise when
no qubit clashes, and commute when an even number do. An edge joins two strings that lack
the relation which is to hold within a class.

Rows of the adjacency matrix come from the planes of `packing.py`, and edges are unpacked from
them by a table of bytes.
"""

import functools
import sys
from collections.abc import Iterator

import numpy as np

from streamcolor import Array, Source, kernel
from streamcolor_plugins.conflicts.paulis.degrees import count_degrees
from streamcolor_plugins.conflicts.paulis.packing import (
    ANTICOMMUTING,
    QUBITWISE,
    RELATIONS,
    pack,
    planes_of,
)
from streamcolor_plugins.conflicts.paulis.structure import PauliStructure
from streamcolor_plugins.kit.bitsets import ONE, bit
from streamcolor_plugins.kit.cliques import clique_among_busiest

_BATCH = 1 << 15
_PAIRS_A_PART = 1 << 22
_MAX_PARTS = 256
_STRINGS_A_CALL = 4096
# Checking a clique takes the square of its size.
_LARGEST_CLIQUE = 8192
_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1, bitorder="little")
# For each byte: how many of its bits are set, and where, in the high half of an edge.
_COUNTS = _BITS.sum(axis=1).astype(np.uint64)
_PLACES = np.argsort(1 - _BITS, axis=1, kind="stable").astype(np.uint64).ravel() << np.uint64(32)


class PauliGraph(Source):
    """`labels` are distinct, and each ends in `qubits` letters of IXYZ."""

    name = "the Pauli strings"
    format = "pauli"
    orders = ("largest-first", "natural", "random")

    def __init__(
        self,
        labels: list[str],
        qubits: int,
        relation: str,
        coefficients: Array | None = None,
        workers: int = 1,
    ) -> None:
        self.labels = labels
        self.num_vertices = count = len(labels)
        self._relation = RELATIONS.index(relation)
        strings = pack(labels, qubits)
        self._planes = planes_of(strings, np.arange(count), qubits)
        self.structure = PauliStructure(strings, qubits, self._relation, coefficients)
        self._degrees = count_degrees(strings, self._planes, self._relation, workers)
        self.clique = max(self._greedy_clique(), self._sought_clique(strings), key=len)
        self.num_parts = max(1, min(_MAX_PARTS, count * count // 2 // _PAIRS_A_PART))
        # Row u has the pairs with earlier strings, so equal areas end at square roots.
        self._bounds = np.rint(count * np.sqrt(np.linspace(0, 1, self.num_parts + 1))).astype(int)
        self.nbytes = self.bytes_for_arrays(count, qubits) + sum(map(sys.getsizeof, labels))

    @staticmethod
    def bytes_for_arrays(count: int, qubits: int) -> int:
        planes, strings = 24 * qubits * -(-count // 64), 16 * count * -(-qubits // 64)
        # First-fit has planes of its own, and the check a basis no larger than the strings.
        return 2 * (planes + strings) + 56 * count

    def degrees(self) -> Array:
        return self._degrees

    def _sought_clique(self, strings: Array) -> Array:
        def fill(vertices: Array, _places: Array, rows: Array) -> int:
            planes = planes_of(strings, vertices, len(self._planes))
            _fill_rows(planes, self._relation, rows)
            return len(vertices)

        return clique_among_busiest(self._degrees, fill)

    def _greedy_clique(self) -> Array:
        """Take strings by falling degree, each if it conflicts with all that were taken."""
        order = np.argsort(-self._degrees, kind="stable")
        members = np.empty(min(len(order), _LARGEST_CLIQUE), np.int64)
        left = np.full(self._planes.shape[2], ~np.uint64(0))
        take, size = functools.partial(_take_clique, self._planes, self._relation), 0
        for start in range(0, len(order), _STRINGS_A_CALL):
            size = take(order[start : start + _STRINGS_A_CALL], left, members, size)
        return members[:size]

    def edges(self, part: int) -> Iterator[Array]:
        vertex, stop = self._bounds[part : part + 2].tolist()
        buffer = np.empty(_BATCH, np.uint64)
        row = np.empty(self._planes.shape[2], np.uint64)
        word = 0
        while vertex < stop:
            count, vertex, word = _generate(
                self._planes, self._relation, vertex, word, stop, row, buffer
            )
            if count:
                yield buffer[:count].view(np.uint32).reshape(-1, 2)


@kernel
def _fill_row(planes: Array, relation: int, vertex: int, limit: int, row: Array) -> int:
    """Set a bit for each neighbor below `limit`, and return the number of words filled."""
    words = (limit + 63) >> 6
    home, place = vertex >> 6, np.uint64(vertex & 63)
    blank = ~np.uint64(0) if relation == ANTICOMMUTING else np.uint64(0)
    for word in range(words):
        row[word] = blank
    for qubit in range(len(planes)):
        # X clashes with Z alone of the two, Z with X alone, and Y with both.
        letter = int((planes[qubit, 1, home] >> place) & ONE)
        letter += 2 * int((planes[qubit, 0, home] >> place) & ONE)
        if letter == 0:
            continue
        plane = planes[qubit, np.int64(letter) - 1]
        if relation == QUBITWISE:
            for word in range(words):
                row[word] |= plane[word]
        else:
            for word in range(words):
                row[word] ^= plane[word]
    if limit & 63:
        row[words - 1] &= (ONE << np.uint64(limit & 63)) - ONE
    return words


@kernel
def _generate(
    planes: Array, relation: int, vertex: int, word: int, stop: int, row: Array, edges: Array
) -> tuple[int, int, int]:
    """Fill `edges`, a word each, from a row's `word` on. Return how many, and where to go on."""
    # Unsigned indices spare Numba its test for negative ones, which would stop vectorization.
    count = np.uint64(0)
    while vertex < stop:
        words = _fill_row(planes, relation, vertex, vertex, row)
        while word < words:
            if count + np.uint64(64) > np.uint64(len(edges)):
                return int(np.int64(count)), vertex, word
            bits = row[word]
            base = np.uint64(vertex + (word << 38))
            while bits:
                byte = bits & np.uint64(255)
                for slot in range(8):
                    place = _PLACES[np.uint64(8) * byte + np.uint64(slot)]
                    edges[count + np.uint64(slot)] = base + place
                count += _COUNTS[byte]
                bits >>= np.uint64(8)
                base += np.uint64(8 << 32)
            word += 1
        vertex, word = vertex + 1, 0
    return int(np.int64(count)), vertex, word


@kernel
def _take_clique(
    planes: Array, relation: int, order: Array, left: Array, members: Array, size: int
) -> int:
    row = np.empty(len(left), np.uint64)
    for vertex in order:
        if size < len(members) and left[vertex >> 6] & bit(vertex):
            members[size] = vertex
            size += 1
            for word in range(_fill_row(planes, relation, vertex, 64 * len(left), row)):
                left[word] &= row[word]
    return size


@kernel
def _fill_rows(planes: Array, relation: int, rows: Array) -> None:
    for vertex in range(len(rows)):
        _fill_row(planes, relation, vertex, len(rows), rows[vertex])
        rows[vertex, vertex >> 6] &= ~bit(vertex)
