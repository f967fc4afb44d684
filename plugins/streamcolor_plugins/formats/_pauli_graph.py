"""The conflict graph of Pauli strings, generated 64 pairs at a time.

Two letters clash when they differ and neither is I. Two strings commute qubit-wise when
no qubit clashes, and commute when an even number do. An edge joins two strings that lack
the relation which is to hold within a class.

The trick is to store the strings sideways: for each qubit and letter, one bit for every
string, set where that string clashes with the letter there. A string's whole row of the
adjacency matrix is then the OR, or the XOR, of one such plane for each of its letters.
Degrees are bit counts of rows, and edges are unpacked from them by a table of bytes.
"""

import sys
from collections.abc import Iterator

import numpy as np

from streamcolor import Array, Source, kernel

RELATIONS = ("qubitwise", "commuting", "anticommuting")
_QUBITWISE, _COMMUTING, _ANTICOMMUTING = range(3)
_BATCH = 1 << 15
_PAIRS_A_PART = 1 << 22
_MAX_PARTS = 256
_ONE = np.uint64(1)
_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1, bitorder="little")
# For each byte: how many of its bits are set, and where, in the high half of an edge.
_COUNTS = _BITS.sum(axis=1).astype(np.uint64)
_PLACES = np.argsort(1 - _BITS, axis=1, kind="stable").astype(np.uint64).ravel() << np.uint64(32)


class PauliGraph(Source):
    """`labels` are distinct, and each ends in `qubits` letters of IXYZ."""

    name = "the Pauli strings"
    format = "pauli"
    orders = ("largest-first", "natural", "random")

    def __init__(self, labels: list[str], qubits: int, relation: str) -> None:
        self.labels = labels
        self.num_vertices = count = len(labels)
        self._relation = RELATIONS.index(relation)
        self._planes = _planes(labels, qubits)
        self.num_parts = max(1, min(_MAX_PARTS, count * count // 2 // _PAIRS_A_PART))
        # Row u has the pairs with earlier strings, so equal areas end at square roots.
        self._bounds = np.rint(count * np.sqrt(np.linspace(0, 1, self.num_parts + 1))).astype(int)
        self.nbytes = self._planes.nbytes + 8 * count + sum(map(sys.getsizeof, labels))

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

    def degrees(self) -> Array:
        degrees = np.empty(self.num_vertices, np.int64)
        # In pieces, so that Ctrl-C is heard.
        for start in range(0, self.num_vertices, 1024):
            stop = min(start + 1024, self.num_vertices)
            _count_degrees(self._planes, self._relation, start, stop, degrees)
        return degrees


def _planes(labels: list[str], qubits: int) -> Array:
    """`[qubit, letter, word]`: the strings that clash with X, with Z and with Y."""
    planes = np.zeros((qubits, 3, 8 * -(-len(labels) // 64)), np.uint8)
    step = 8 * max(1, (1 << 16) // max(qubits, 1))
    for start in range(0, len(labels), step):
        text = "".join(label[-qubits:] for label in labels[start : start + step])
        letters = np.frombuffer(text.encode(), np.uint8).reshape(-1, qubits).T
        for index, letter in enumerate(b"XZY"):
            clashes = (letters != letter) & (letters != ord("I"))
            packed = np.packbits(clashes, axis=1, bitorder="little")
            planes[:, index, start // 8 : start // 8 + packed.shape[1]] = packed
    return planes.view("<u8").astype(np.uint64, copy=False)


@kernel
def _fill_row(planes: Array, relation: int, vertex: int, limit: int, row: Array) -> int:
    """Set a bit for each neighbor below `limit`, and return the number of words filled."""
    words = (limit + 63) >> 6
    home, bit = vertex >> 6, np.uint64(vertex & 63)
    blank = ~np.uint64(0) if relation == _ANTICOMMUTING else np.uint64(0)
    for word in range(words):
        row[word] = blank
    for qubit in range(len(planes)):
        # X clashes with Z alone of the two, Z with X alone, and Y with both.
        letter = int((planes[qubit, 1, home] >> bit) & _ONE)
        letter += 2 * int((planes[qubit, 0, home] >> bit) & _ONE)
        if letter == 0:
            continue
        plane = planes[qubit, np.int64(letter) - 1]
        if relation == _QUBITWISE:
            for word in range(words):
                row[word] |= plane[word]
        else:
            for word in range(words):
                row[word] ^= plane[word]
    if limit & 63:
        row[words - 1] &= (_ONE << np.uint64(limit & 63)) - _ONE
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
def _count_degrees(planes: Array, relation: int, start: int, stop: int, degrees: Array) -> None:
    row = np.empty(planes.shape[2], np.uint64)
    for vertex in range(start, stop):
        total = np.uint64(0)
        for word in range(_fill_row(planes, relation, vertex, len(degrees), row)):
            # LLVM turns these lines into the processor's own bit count.
            bits = row[word]
            bits -= (bits >> _ONE) & np.uint64(0x5555555555555555)
            pairs = np.uint64(0x3333333333333333)
            bits = (bits & pairs) + ((bits >> np.uint64(2)) & pairs)
            bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
            total += (bits * np.uint64(0x0101010101010101)) >> np.uint64(56)
        # Every string commutes with itself, and that is no edge.
        degrees[vertex] = np.int64(total) - (relation == _ANTICOMMUTING)
