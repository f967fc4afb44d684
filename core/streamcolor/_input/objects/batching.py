"""Cutting an iterable of pairs, or of batches of pairs, into flat batches of edge ends.

A list is a pair if it holds two labels, and a batch if it holds pairs. Two tuples in a list are a
batch, so an edge between tuples must itself be a tuple.
"""

import contextlib
import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array
from streamcolor._input.objects.advice import advice_on_items
from streamcolor._labels.sequences import quote

_BATCH = 1 << 14
_flatten = itertools.chain.from_iterable


def _is_batch(item: Any) -> bool:
    if hasattr(item, "ndim"):
        return bool(item.ndim == 2 or (item.ndim == 1 and not len(item)))
    if isinstance(item, Iterator):
        return True
    if not isinstance(item, list):
        return False
    return all(isinstance(part, tuple | list | np.ndarray) for part in item[:2])


def ends_in_batches(items: Iterable[Any]) -> Iterator[Array | list[Any]]:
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
    for kind, alike in itertools.groupby(items, type):
        if issubclass(kind, tuple):
            yield from _in_lists(alike)
        elif kind is list and settled:
            for some in _in_lists(alike):
                are_pairs = set(map(len, some)) == {2} and not _has_pairs(_flatten(some))
                yield from [some] if are_pairs else _flatten(map(_unpack, some))
        else:
            yield from _flatten(map(_unpack, alike))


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
