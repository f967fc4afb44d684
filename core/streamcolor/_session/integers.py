"""A hash table from 64-bit labels to vertices, from which labels can also be removed.

A dict would take five times the memory, and could not look up a batch at once.
"""

import numpy as np

from streamcolor._base.kernel import Array, kernel

ABSENT = -1
BYTES_PER_VERTEX = 8 + 16
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


class IntegerTable:
    """`labels[v]` is the label of vertex v, for the vertices that are in the table."""

    def __init__(self) -> None:
        self.labels = np.zeros(0, np.int64)
        self._slots = np.full(8, ABSENT, np.int32)
        self.count = 0

    def find(self, label: int) -> int:
        return _find(self._slots, self.labels, label) if self.count else ABSENT

    def find_all(self, labels: Array) -> Array:
        found = np.array(labels, np.int64, order="C")
        _replace_by_vertices(self._slots, self.labels, found.reshape(-1))
        return found

    def add(self, label: int, vertex: int) -> None:
        self._reserve(1, vertex)
        self.labels[vertex] = label
        _insert(self._slots, self.labels, vertex)

    def add_all(self, labels: Array, vertices: Array) -> None:
        self._reserve(len(labels), int(vertices.max(initial=0)))
        self.labels[vertices] = labels
        _insert_all(self._slots, self.labels, vertices.astype(np.int32))

    def remove(self, vertex: int) -> None:
        _remove(self._slots, self.labels, vertex)
        self.count -= 1

    def vertices(self) -> Array:
        vertices: Array = self._slots[self._slots != ABSENT]
        return vertices

    def _reserve(self, count: int, highest: int) -> None:
        self.count += count
        if highest >= len(self.labels):
            spare = np.zeros(highest + highest // 8 + 8 - len(self.labels), np.int64)
            self.labels = np.concatenate([self.labels, spare])
        if 2 * self.count > len(self._slots):
            present = self.vertices()
            self._slots = np.full(1 << (2 * self.count).bit_length(), ABSENT, np.int32)
            _insert_all(self._slots, self.labels, present)


@kernel
def _home(label: int, size: int) -> int:
    mixed = np.uint64(label) * _MULTIPLIER >> np.uint64(32)
    return int(np.int64(mixed * np.uint64(size) >> np.uint64(32)))


@kernel
def _slot_of(slots: Array, labels: Array, label: int) -> int:
    at = _home(label, len(slots))
    while slots[at] != ABSENT and labels[slots[at]] != label:
        at = (at + 1) & (len(slots) - 1)
    return at


@kernel
def _find(slots: Array, labels: Array, label: int) -> int:
    return int(slots[_slot_of(slots, labels, label)])


@kernel
def _replace_by_vertices(slots: Array, labels: Array, wanted: Array) -> None:
    for index in range(len(wanted)):
        wanted[index] = slots[_slot_of(slots, labels, wanted[index])]


@kernel
def _insert(slots: Array, labels: Array, vertex: int) -> None:
    slots[_slot_of(slots, labels, labels[vertex])] = vertex


@kernel
def _insert_all(slots: Array, labels: Array, vertices: Array) -> None:
    for vertex in vertices:
        slots[_slot_of(slots, labels, labels[vertex])] = vertex


@kernel
def _remove(slots: Array, labels: Array, vertex: int) -> None:
    """Empty a slot, and move back the vertices that had to pass it."""
    mask = len(slots) - 1
    hole = _slot_of(slots, labels, labels[vertex])
    at = (hole + 1) & mask
    while slots[at] != ABSENT:
        if (at - _home(labels[slots[at]], len(slots))) & mask >= (at - hole) & mask:
            slots[hole], hole = slots[at], at
        at = (at + 1) & mask
    slots[hole] = ABSENT
