"""Iterables of pairs, or of batches of pairs, whose labels are any hashable objects."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError, UsageError
from streamcolor._base.kernel import Array
from streamcolor._input.lists.checking import ListChecker
from streamcolor._input.lists.sources import labels_of
from streamcolor._input.objects.advice import advice_on_items
from streamcolor._input.reader import ListBatch
from streamcolor._input.record_reader import RecordReader
from streamcolor._labels.codes import decode_labels
from streamcolor._labels.records import Lists
from streamcolor._labels.sequences import Labels, ObjectLabels, is_hashable, is_plain_integer, quote
from streamcolor._text.context import ReadContext

_BATCH = 1 << 14
# A dict's entry and its int, and the lists that `finish` sorts.
_BYTES_A_LABEL = 160
_flatten = itertools.chain.from_iterable


class IterableReader(RecordReader):
    """Integers go through the compiled table until some other label comes, and then all
    go through a dict, so that the caller gets its own objects back.

    A list is a pair if it holds two labels, and a batch if it holds pairs. Two tuples in a list
    are a batch, so an edge between tuples must itself be a tuple.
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

    @classmethod
    def of(cls, source: Any, context: ReadContext) -> "IterableReader":
        if context.options.columns is not None:
            raise UsageError(f"columns= is for tables, and this is a {type(source).__name__}.")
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
        for ends in _batches(items):
            yield self._number(ends).reshape(-1, 2)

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


def _is_batch(item: Any) -> bool:
    if hasattr(item, "ndim"):
        return bool(item.ndim == 2 or (item.ndim == 1 and not len(item)))
    if isinstance(item, Iterator):
        return True
    if not isinstance(item, list):
        return False
    return all(isinstance(part, tuple | list | np.ndarray) for part in item[:2])


def _batches(items: Iterable[Any]) -> Iterator[Array | list[Any]]:
    """The ends of the edges, in flat integer arrays or lists."""
    done = 0
    ends: list[Any] = []
    for piece in _pieces(items):
        if isinstance(piece, list):
            ends += _ends_of(piece, done, items)
        if ends and (len(ends) >= _BATCH or not isinstance(piece, list)):
            yield ends
            ends = []
        if not isinstance(piece, list):
            yield from _array_batches(piece)
        done += len(piece)
    if ends:
        yield ends


def _pieces(items: Iterable[Any]) -> Iterator[Any]:
    """Lists of pairs, and arrays."""
    # A generator may refill one list, so its lists are read one by one, and its tuples in bulk.
    settled = isinstance(items, list | tuple)
    for kind, run in itertools.groupby(items, type):
        if issubclass(kind, tuple):
            yield from _in_lists(run)
        elif kind is list and settled:
            for some in _in_lists(run):
                are_pairs = set(map(len, some)) == {2} and not _has_pairs(_flatten(some))
                yield from [some] if are_pairs else _flatten(map(_unpack, some))
        else:
            yield from _flatten(map(_unpack, run))


def _in_lists(items: Iterable[Any]) -> Iterator[list[Any]]:
    rest = iter(items)
    return iter(lambda: list(itertools.islice(rest, _BATCH)), [])


def _has_pairs(parts: Iterable[Any]) -> bool:
    return any(issubclass(kind, tuple | list | np.ndarray) for kind in set(map(type, parts)))


def _unpack(item: Any) -> Iterable[Any]:
    if not _is_batch(item):
        return [[item]]
    return [item] if hasattr(item, "ndim") and len(item) else _in_lists(item)


def _ends_of(pairs: list[Any], done: int, whole: object) -> list[Any]:
    with contextlib.suppress(TypeError):
        are_text = any(issubclass(kind, str | bytes | Mapping) for kind in set(map(type, pairs)))
        if not are_text and set(map(len, pairs)) == {2}:
            return list(_flatten(pairs))
    ends = []
    for index, pair in enumerate(pairs, done):
        sized = hasattr(pair, "__len__") and not isinstance(pair, str | bytes | Mapping)
        parts = list(pair) if sized and getattr(pair, "ndim", 1) > 0 else []
        # NetworkX's edges(data=True) adds a dict.
        if len(parts) != 2 and not (len(parts) == 3 and isinstance(parts[2], dict)):
            raise InputError(
                f"the edges, item {index} (counting from 0): expected a pair of vertices, "
                f"found {quote(pair)}.{advice_on_items(whole, pair)}"
            )
        ends += parts[:2]
    return ends


def _array_batches(batch: Any) -> Iterator[Array | list[Any]]:
    if np.any(getattr(batch, "mask", False) if isinstance(batch, np.ndarray) else False):
        raise InputError("the edges: a batch has masked entries. Drop their rows first.")
    array = np.asarray(batch)
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(f"the edges: a batch has the shape (k, 2), not {array.shape}.")
    if array.dtype.kind in "fcb":
        raise InputError(
            f"the edges: a batch holds integers, not {array.dtype}. "
            "If they are all whole numbers, pass batch.astype(int)."
        )
    for start in range(0, len(array), 4 * _BATCH):
        ends = array[start : start + 4 * _BATCH].reshape(-1)
        yield ends if array.dtype.kind in "iu" else ends.tolist()
