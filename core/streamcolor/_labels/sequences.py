"""The names that vertices have in the input, in vertex order."""

import operator
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, overload

import numpy as np

from streamcolor._base.kernel import Array

MAX_VERTICES = 2**31 - 1
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]*")
_CHUNK = 1 << 14


def is_plain_integer(text: str) -> bool:
    """Whether text is an integer's one spelling: "-1" is, and "007" and "+1" are not."""
    return _PLAIN_INTEGER.fullmatch(text) is not None


def quote(label: object) -> str:
    """A label as a message shows it: text, never markup or escape codes."""
    shown = str(label) if isinstance(label, int | np.integer) else repr(label)
    return shown if len(shown) <= 80 else f"{shown[:77]}..."


class Labels(Sequence[Any]):
    """A read-only sequence of labels, stored compactly. `labels[v]` is the name of vertex v."""

    nbytes = 0

    def take(self, vertices: Array) -> list[Any]:
        """The labels of the given vertices."""
        raise NotImplementedError

    def find(self, labels: Sequence[Any]) -> Array:
        """The vertex of each label (int64), or -1. A label also matches the way it is written."""
        raise NotImplementedError

    def tolist(self) -> list[Any]:
        return list(self)

    @overload
    def __getitem__(self, index: int) -> Any: ...
    @overload
    def __getitem__(self, index: slice) -> list[Any]: ...
    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return self.take(np.arange(*index.indices(len(self))))
        return self.take(np.array([range(len(self))[operator.index(index)]]))[0]

    def __iter__(self) -> Iterator[Any]:
        for start in range(0, len(self), _CHUNK):
            yield from self[start : start + _CHUNK]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sequence):
            return NotImplemented
        return len(self) == len(other) and all(map(operator.eq, self, other))

    def __repr__(self) -> str:
        shown = ", ".join(map(quote, self[:5]))
        return f"Labels([{shown}{', ...' if len(self) > 5 else ''}], length={len(self)})"


def _as_int64(labels: Sequence[Any]) -> Array:
    """Each label as a non-negative int64, or -1 if it is anything else."""

    def convert(label: Any) -> int:
        if isinstance(label, str):
            label = int(label) if len(label) < 20 and is_plain_integer(label) else -1
        return int(label) if isinstance(label, int | np.integer) and 0 <= label < 2**63 else -1

    if isinstance(labels, np.ndarray) and labels.dtype == np.int64:
        return labels
    return np.fromiter(map(convert, labels), np.int64, len(labels))


class RangeLabels(Labels):
    """Consecutive integers."""

    def __init__(self, count: int, start: int = 0) -> None:
        self._count, self.start = count, start

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[int]:
        return iter(range(self.start, self.start + self._count))

    def take(self, vertices: Array) -> list[Any]:
        return list((np.asarray(vertices, np.int64) + self.start).tolist())

    def find(self, labels: Sequence[Any]) -> Array:
        vertices = _as_int64(labels) - self.start
        return np.where((vertices >= 0) & (vertices < self._count), vertices, -1)


class IntegerLabels(Labels):
    """Rising non-negative integers that fit int64."""

    def __init__(self, values: Array) -> None:
        self.values = values
        self.nbytes = values.nbytes

    def __len__(self) -> int:
        return len(self.values)

    def take(self, vertices: Array) -> list[Any]:
        return list(self.values[vertices].tolist())

    def find(self, labels: Sequence[Any]) -> Array:
        wanted = _as_int64(labels)
        if not len(self):
            return np.full(len(wanted), -1)
        vertices = np.minimum(np.searchsorted(self.values, wanted), len(self) - 1)
        return np.where(self.values[vertices] == wanted, vertices, -1)


class TextLabels(Labels):
    """Sorted UTF-8 labels, end to end in `text`, which has eight bytes to spare.

    If `numeric`, they are plain integers of any size, in numeric order, and come back as ints.
    """

    def __init__(self, text: Array, offsets: Array, numeric: bool) -> None:
        self.text, self.offsets, self.numeric = text, offsets, numeric
        self.nbytes = text.nbytes + offsets.nbytes
        # Python refuses to convert between ints and text much longer than this.
        self._as_ints = numeric and np.diff(offsets).max(initial=0) <= 4000

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def take(self, vertices: Array) -> list[Any]:
        vertices, text = np.asarray(vertices, np.int64), self.text.data
        bounds = map(slice, self.offsets[vertices].tolist(), self.offsets[vertices + 1].tolist())
        labels = [str(text[span], "utf-8", "surrogatepass") for span in bounds]
        return list(map(int, labels)) if self._as_ints else labels

    def find(self, labels: Sequence[Any]) -> Array:
        from streamcolor._labels import ordering
        from streamcolor._labels.codes import encode_labels

        found = np.zeros(len(labels), np.int64)
        for start in range(0, len(labels), _CHUNK):
            some, vertices = labels[start : start + _CHUNK], found[start : start + _CHUNK]
            codes, text = encode_labels(some)
            wanted = ordering.padded(text)
            ordering.search(self.text, self.offsets, self.numeric, codes, wanted, vertices)
            if not set(map(type, some)) <= {str, int}:
                vertices[[not isinstance(label, str | int | np.integer) for label in some]] = -1
        return found


class ObjectLabels(Labels):
    """The caller's own hashable objects, which stay the caller's memory."""

    def __init__(self, objects: Sequence[Hashable]) -> None:
        self._objects = objects
        self._indices: dict[bool, tuple[Array, Array]] = {}
        self.nbytes = 8 * len(objects)

    def __len__(self) -> int:
        return len(self._objects)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._objects)

    def take(self, vertices: Array) -> list[Any]:
        return list(map(self._objects.__getitem__, np.asarray(vertices).tolist()))

    def find(self, labels: Sequence[Any]) -> Array:
        found = np.full(len(labels), -1, np.int64)
        asked = [at for at, label in enumerate(labels) if is_hashable(label)]
        for as_written in (False, True):
            if asked:
                found[asked] = self._look_up([labels[at] for at in asked], as_written)
            asked = [at for at in asked if found[at] < 0 and isinstance(labels[at], str)]
        return found

    def _look_up(self, labels: list[Any], as_written: bool) -> list[int]:
        """By sorted hashes, which take 12 bytes a vertex where a dict would take over 100."""
        spell: Callable[[Any], Any] = str if as_written else lambda label: label
        if as_written not in self._indices:
            hashes = np.fromiter(map(hash, map(spell, self._objects)), np.int64, len(self))
            order = np.argsort(hashes, kind="stable").astype(np.uint32)
            hashes.sort()
            self._indices[as_written] = hashes, order
            self.nbytes += 12 * len(self)
        hashes, order = self._indices[as_written]
        wanted = np.fromiter(map(hash, labels), np.int64, len(labels))
        bounds = (hashes.searchsorted(wanted, side).tolist() for side in ("left", "right"))
        found, vertices = [], order.data
        for label, start, stop in zip(labels, *bounds, strict=True):
            match = -1
            for vertex in vertices[start:stop]:
                if (known := spell(self._objects[vertex])) is label or known == label:
                    match = vertex
            found.append(match)
        return found

    def __getstate__(self) -> dict[str, Any]:
        # The hashes of text differ from process to process.
        return {**vars(self), "_indices": {}, "nbytes": 8 * len(self)}


def is_hashable(label: object) -> bool:
    try:
        hash(label)
    except TypeError:
        return False
    return True


class SpelledLabels(Labels):
    """Integers that the caller gave as text, and gets back as text."""

    def __init__(self, numbers: Labels) -> None:
        self._numbers = numbers
        self.nbytes = numbers.nbytes

    def __len__(self) -> int:
        return len(self._numbers)

    def take(self, vertices: Array) -> list[Any]:
        return list(map(str, self._numbers.take(vertices)))

    def find(self, labels: Sequence[Any]) -> Array:
        return self._numbers.find(labels)
