"""The labels of a session without sizes, and the numbers that the algorithm knows them by.

A removed vertex's number goes to a later label, so memory follows the most vertices at one time.
Labels that are equal in Python, such as 1 and 1.0, name one vertex.
"""

import array
import enum
import numbers
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from streamcolor._base.edges import slices, sorted_distinct
from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array
from streamcolor._labels.sequences import IntegerLabels, Labels, ObjectLabels, is_hashable, quote
from streamcolor._session import integers
from streamcolor._session.integers import ABSENT, IntegerTable

BYTES_PER_VERTEX = integers.BYTES_PER_VERTEX + 8 + 4
# An entry of a dict that has seen removals, while the dict is being rebuilt, and its number.
_BYTES_PER_ENTRY = 200


class Mark(enum.Enum):
    """What stands in the list of labels for a number that has no object."""

    FREE = enum.auto()
    INTEGER = enum.auto()


FREE, INTEGER = Mark


def _as_integer(label: Any) -> int | None:
    """The 64-bit integer that a label is equal to, if there is one."""
    if type(label) is not int:
        if type(label) is tuple or not isinstance(label, numbers.Number | np.bool_):
            return None
        number: Any = label
        if number != number:
            raise InputError(f"{quote(label)} cannot name a vertex, since it equals nothing.")
        try:
            label = int(number.real)
        except (AttributeError, OverflowError, TypeError):
            return None
        if label != number:
            return None
    return label if -(2**63) <= label < 2**63 else None


def bytes_for(label: Any) -> int:
    """What a label takes beside `BYTES_PER_VERTEX`."""
    if type(label) is not str and _is_bare_integer(label):
        return 0
    parts = sum(map(sys.getsizeof, label)) if type(label) is tuple else 0
    return _BYTES_PER_ENTRY + sys.getsizeof(label) + parts


def _is_bare_integer(label: Any) -> bool:
    is_integer = type(label) is int or isinstance(label, np.integer)
    return is_integer and -(2**63) <= int(label) < 2**63


class LabelNumbers(Labels):
    """As `Labels`, it has an entry for each number, which is None for a free one."""

    def __init__(self) -> None:
        self.entries: list[Any] = []
        """Each number's label, or a `Mark`."""
        self.free = array.array("I")
        self.integers = IntegerTable()
        self._others: dict[Any, int] = {}
        self.nbytes = 0
        """The sum of `bytes_for` over the labels."""

    def __len__(self) -> int:
        return len(self.entries)

    def label(self, vertex: int) -> Any:
        entry = self.entries[vertex]
        return self.integers.labels.item(vertex) if entry is INTEGER else entry

    def take(self, vertices: Array) -> list[Any]:
        labels = map(self.label, np.asarray(vertices).tolist())
        return [None if label is FREE else label for label in labels]

    def find(self, labels: Sequence[Any]) -> Array:
        return np.fromiter(map(self.number, labels), np.int64, len(labels))

    def number(self, label: Any) -> int:
        """A label's vertex, or `ABSENT`."""
        if type(label) is not str and (integer := _as_integer(label)) is not None:
            return self.integers.find(integer)
        try:
            return self._others.get(label, ABSENT)
        except TypeError:
            if is_hashable(label):
                raise
            raise InputError(
                f"{quote(label)} cannot name a vertex, since it is not hashable."
            ) from None

    def missing_integers(self, edges: Array, at_once: int) -> Array:
        """The labels in an integer batch that are no vertices yet: each once, rising."""
        found, pending = [np.empty(0, np.int64)], 0
        for piece in slices(len(edges), at_once):
            ends = edges[piece]
            found.append(ends[self.integers.find_all(ends) == ABSENT].astype(np.int64))
            pending += len(found[-1])
            if pending > len(found[0]) + at_once or piece.stop == len(edges):
                found, pending = [sorted_distinct(np.concatenate(found))], 0
        return found[0]

    def add(self, label: Any, vertex: int | None = None) -> int:
        """Number a label that is no vertex yet. Only a file that is loaded chooses the number."""
        if vertex is None:
            vertex = self.free.pop() if self.free else len(self.entries)
        if vertex == len(self.entries):
            self.entries.append(FREE)
        if type(label) is not str and (integer := _as_integer(label)) is not None:
            self.integers.add(integer, vertex)
        else:
            self._others[label] = vertex
        size = bytes_for(label)
        self.entries[vertex] = label if size else INTEGER
        self.nbytes += size
        return vertex

    def add_integers(self, labels: Array) -> Array:
        reused = [self.free.pop() for _ in range(min(len(labels), len(self.free)))]
        for vertex in reused:
            self.entries[vertex] = INTEGER
        fresh = np.arange(len(labels) - len(reused)) + len(self.entries)
        self.entries += [INTEGER] * len(fresh)
        vertices = np.concatenate([np.array(reused, np.int64), fresh])
        self.integers.add_all(labels, vertices)
        return vertices

    def remove(self, vertex: int) -> None:
        label = self.label(vertex)
        if self._others.pop(label, None) is None:
            self.integers.remove(vertex)
        self.nbytes -= bytes_for(label)
        self.entries[vertex] = FREE
        self.free.append(vertex)

    def snapshot(self) -> tuple[Array, Labels]:
        """The present vertices, and their labels, which later updates leave alone."""
        if not self.nbytes:
            vertices = self.integers.vertices()
            vertices = vertices[np.argsort(self.integers.labels[vertices])]
            if self.integers.labels[vertices[:1]].min(initial=0) >= 0:
                return vertices, IntegerLabels(self.integers.labels[vertices])
        else:
            vertices = np.delete(np.arange(len(self.entries)), np.array(self.free, np.int64))
        return vertices, ObjectLabels(list(map(self.label, vertices.data)))

    def restore(self, labels: Iterable[Any], free: Array) -> None:
        """Take back each number's label, and the free numbers in their order."""
        self.free = array.array("I", free.tolist())
        is_free = set(self.free)
        for vertex, label in enumerate(labels):
            if vertex in is_free:
                self.entries.append(FREE)
            elif self.number(label) == ABSENT:
                self.add(label, vertex)
            else:
                raise ValueError("two vertices have one label")
        if len(is_free) != len(self.free) or max(is_free, default=-1) >= len(self.entries):
            raise ValueError("these are not the free numbers")
