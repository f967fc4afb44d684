"""Iterables of pairs, or of batches of pairs, whose labels are any hashable objects."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError, UsageError
from streamcolor._base.kernel import Array
from streamcolor._base.wording import flag
from streamcolor._input.lists.checking import ListChecker
from streamcolor._input.lists.sources import labels_of
from streamcolor._input.objects.batching import ends_in_batches
from streamcolor._input.reader import ListBatch
from streamcolor._input.record_reader import RecordReader
from streamcolor._labels.codes import decode_labels
from streamcolor._labels.records import Lists
from streamcolor._labels.sequences import Labels, ObjectLabels, is_hashable, is_plain_integer, quote
from streamcolor._text.context import ReadContext

# A dict's entry and its int, and the lists that `finish` sorts.
_BYTES_A_LABEL = 160


def refuse_columns(source: Any, context: ReadContext) -> None:
    if context.options.columns is not None:
        raise UsageError(f"{flag('columns')} is for tables, and this is a {type(source).__name__}.")


class IterableReader(RecordReader):
    """Integers go through the compiled table until some other label comes, and then all
    go through a dict, so that the caller gets its own objects back.
    """

    def __init__(
        self, fresh: Callable[[], Iterable[Any]], context: ReadContext, rereadable: bool = True
    ) -> None:
        super().__init__(tuple, context, name="the edges", format="pairs", rereadable=rereadable)
        self._fresh = fresh
        self._ids: dict[Any, int] | None = None
        self._written: dict[str, Any] | None = None
        self._labels: Labels | None = None
        self._next_id = 0
        self._last: object = None
        self.alone: list[Any] = []
        """Vertices without an edge, which the iterable may add to while it is read."""

    @classmethod
    def of(cls, source: Any, context: ReadContext) -> "IterableReader":
        refuse_columns(source, context)
        if callable(source) and not isinstance(source, Iterable):
            return cls(source, context)
        _check_iterable(source)
        return cls(lambda: source, context, rereadable=not isinstance(source, Iterator))

    @property
    def nbytes(self) -> int:  # type: ignore[override]
        return super().nbytes + _BYTES_A_LABEL * len(self._ids or ())

    def _edges(self, _checker: ListChecker) -> Iterator[Array | ListBatch]:
        items = self._fresh()
        _check_iterable(items)
        if items is self._last and isinstance(items, Iterator):
            raise InputError("the function returned the same iterator again. Return a fresh one.")
        self._last = items
        for ends in ends_in_batches(items):
            yield self._number(ends).reshape(-1, 2)
        self._number_alone(self)

    def _number_alone(self, reader: "IterableReader") -> None:
        if self.alone:
            reader._number(self.alone)
            self.alone.clear()

    def for_one_column(self) -> "IterableReader":
        reader = type(self)(tuple, self._context)
        reader.name = self.name
        return reader

    def read_apart(self, first: Any, second: Any) -> Iterator[tuple[Array, Array]]:
        for ends in ends_in_batches(self._fresh()):
            yield first._number(ends[0::2]), second._number(ends[1::2])
        self._number_alone(first)

    def _number(self, ends: Array | list[Any]) -> Array:
        if self._ids is None and (codes := _as_codes(ends)) is not None:
            return self._table.ids(codes)
        if isinstance(ends, np.ndarray):
            distinct, inverse = np.unique(ends, return_inverse=True)
            numbered: Array = self._number_objects(distinct.tolist())[inverse]
            return numbered
        return self._number_objects(ends)

    def _number_objects(self, labels: list[Any]) -> Array:
        if (census := self._context.budget.census) is not None:
            hashes: Array = census.add_objects(labels, 2 * _BYTES_A_LABEL)
            return hashes
        ids = self._all_ids()
        try:
            found = np.fromiter(map(ids.get, labels, itertools.repeat(-1)), np.int64, len(labels))
        except TypeError:
            bad = next((label for label in labels if not is_hashable(label)), None)
            raise InputError(
                f"the edges: {quote(bad)} cannot be a vertex: it is not hashable."
            ) from None
        unknown = found < 0
        labels = list(itertools.compress(labels, unknown.tolist())) if unknown.any() else []
        fresh = dict.fromkeys(labels)
        for label in fresh:
            if self._labels is not None:
                raise InputError(
                    f"the edges changed between passes: {quote(label)} was not a vertex before."
                )
            if _is_missing(label):
                raise InputError(f"the edges: {quote(label)} cannot be a vertex. Drop its edges.")
        size = 2 * _BYTES_A_LABEL * (len(ids) + len(fresh))
        self._context.budget.require_so_far(size, f"the first {len(ids) + len(fresh):,} labels")
        ids.update(zip(fresh, itertools.count(self._next_id, -1)))
        self._next_id -= len(fresh)
        found[unknown] = list(map(ids.__getitem__, labels))
        return found.astype(np.uint32)

    def _all_ids(self) -> dict[Any, int]:
        if self._ids is None:
            integers = self._table._integers()
            self._ids = dict(
                zip(integers.tolist(), self._table.ids(integers).tolist(), strict=True)
            )
            # The table's ids rise from 0 and from the middle, so these fall from the top.
            self._next_id = 2**32 - 1
        return self._ids

    def _apply_num_vertices(self) -> None:
        count = self._context.options.num_vertices
        if self._ids is None or count is None:
            super()._apply_num_vertices()
        else:
            self._number_objects(list(range(count)))

    def _resolve(self, labels: list[Any], written: bool) -> list[Any]:
        """The graph's own labels for those of lists, which match by how they are written too."""
        if self._ids is None:
            return [_as_integer(label) for label in labels]
        if self._written is None:
            self._written = {str(label): label for label in self._ids}
        ids, spelled = self._ids, self._written
        if written:
            return [spelled.get(str(label), label) for label in labels]
        return [label if label in ids else spelled.get(str(label), label) for label in labels]

    def _knows(self, codes: Array, text: Array) -> Array:
        if self._ids is None:
            return super()._knows(codes, text)
        labels = self._resolve(decode_labels(codes, text), written=True)
        return np.array([label in self._ids for label in labels], bool)

    def _num_labels(self) -> int:
        return len(self._table if self._ids is None else self._ids)

    def _list_ids(self, record: Lists) -> Array:
        if self._ids is None and record.codes.min(initial=0) >= 0:
            return self._table.ids(record.codes)
        return self._number(self._resolve(labels_of(record), written=type(record) is Lists))

    def finish(self) -> Labels:
        if self._labels is not None:
            return self._labels
        if self._ids is None:
            self._labels = super().finish()
            return self._labels
        ordered = _in_vertex_order(list(self._ids))
        ids = np.fromiter(map(self._ids.__getitem__, ordered), np.uint32, len(ordered))
        self._vertices = np.argsort(ids).astype(np.uint32)
        self._sorted_ids = ids[self._vertices]
        self._all_from_top = not len(self._table)
        self._labels = self._counted(ObjectLabels(ordered))
        return self._labels

    def renumber(self, ids: Array) -> None:
        if self._ids is None:
            super().renumber(ids)
        elif len(ids) and self._all_from_top:
            ids[:] = self._vertices[ids - self._sorted_ids[0]]
        else:
            ids[:] = self._vertices[np.searchsorted(self._sorted_ids, ids)]


def _check_iterable(source: Any) -> None:
    # NetworkX's view of edges is a set of pairs, and a mapping from them too.
    if isinstance(source, Mapping) and not isinstance(source, Set):
        raise InputError(
            "a mapping is not a batch of edges. Pass the mapping itself, not a function."
        )
    if isinstance(source, str | bytes | bytearray) or not isinstance(source, Iterable):
        raise InputError(
            f"cannot read edges from {quote(source)}. Pass a path, a file, a (k, 2) array, "
            "an iterable of pairs, or a graph or table object."
        )


def _is_missing(label: object) -> bool:
    if isinstance(label, float | np.floating):
        return bool(label != label)
    return label is None or type(label).__name__ in ("NAType", "NaTType")


def _as_integer(label: Any) -> Any:
    is_written = isinstance(label, str) and len(label) < 4000 and is_plain_integer(label)
    return int(label) if is_written else label


def _as_codes(ends: Array | list[Any]) -> Array | None:
    """The labels as int64, if all are integers that the table takes as they are."""
    if isinstance(ends, list):
        if not all(kind is int or issubclass(kind, np.integer) for kind in set(map(type, ends))):
            return None
        try:
            ends = np.array(ends, np.int64)
        except OverflowError:
            return None
    codes = ends.astype(np.int64, copy=False)
    return codes if codes.min(initial=0) >= 0 else None


def _in_vertex_order(labels: list[Any]) -> list[Any]:
    """As in a file, where each would be written as `str` writes it."""
    keys = [_as_integer(label) for label in labels]
    if not all(isinstance(key, int | np.integer) for key in keys):
        keys = list(map(str, labels))
    if len(set(keys)) < len(keys):
        keys = [(key, type(label).__name__) for key, label in zip(keys, labels, strict=True)]
    return [labels[index] for index in sorted(range(len(labels)), key=keys.__getitem__)]
