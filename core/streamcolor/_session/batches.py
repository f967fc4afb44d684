"""Checking a batch of edges before any of it is taken."""

import contextlib
import operator
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array, frozen, kernel
from streamcolor._labels.sequences import quote

PIECE = 1 << 14
"""The most edges that are converted, or given to a hook, at once."""
ADD, REMOVE = 1, -1
"""The `step` of an update: what it adds to the degrees of an edge's ends."""


def describe_fault(u: Any, v: Any, num_vertices: int) -> str | None:
    """Why a pair is not an edge between these vertices, if it is not."""
    for end in (u, v):
        try:
            vertex = operator.index(end)
        except TypeError:
            return f"{quote(end)} is not an integer. A session's vertices are numbers"
        if not 0 <= vertex < num_vertices:
            known = f"are 0..{num_vertices - 1}" if num_vertices else "number zero"
            return f"there is no vertex {quote(vertex)}. This session's vertices {known}"
    return None


def describe_limit(vertex: int, max_degree: int, step: int) -> str:
    if step < 0:
        return f"vertex {vertex} has no edge left to remove"
    return (
        f"vertex {vertex} would pass the maximum degree of {max_degree:,}. Repeated edges count too"
    )


def refusal(u: Any, v: Any, reason: str, row: int | None = None) -> InputError:
    edge = f"edge ({quote(u)}, {quote(v)})"
    if row is None:
        return InputError(f"{edge}: {reason}.")
    return InputError(f"{edge}, row {row} of the batch: {reason}. None of the batch was applied.")


def as_batch(edges: Any, num_vertices: int) -> Array:
    """An integer `(k, 2)` array whose vertices are all in range."""
    misshapen = "edges must be a (k, 2) array of integers, or pairs of them"
    try:
        rows = edges if hasattr(edges, "__array__") else list(edges)
        batch = np.asarray(rows)
    except (TypeError, ValueError):
        raise InputError(f"{misshapen}, not {quote(edges)}.") from None
    if batch.shape in [(0,), (0, 2)]:
        return np.empty((0, 2), np.uint32)
    if batch.ndim != 2 or batch.shape[1] != 2:
        raise InputError(f"{misshapen}, but these have the shape {batch.shape}.")
    if batch.dtype.kind in "iu":
        if batch.min() >= 0 and batch.max() < num_vertices:
            return batch
        first = int(((batch < 0) | (batch >= num_vertices)).any(axis=1).argmax())
        suspects: Any = [(first, batch[first].tolist())]
    else:
        # One bad value changes the type of the whole array, so look at what was given.
        suspects = enumerate(rows if isinstance(rows, list) else batch)
    for row, (u, v) in suspects:
        if reason := describe_fault(u, v, num_vertices):
            raise refusal(u, v, reason, row)
    return batch.astype(np.int64)


def as_labelled(edges: Any) -> Array | list[Any]:
    """The ends of a batch of any labels: an integer `(k, 2)` array, or else one flat list."""
    misshapen = "edges must be a (k, 2) array, or pairs of labels"
    if hasattr(edges, "__array__"):
        edges = np.asarray(edges)
        if edges.ndim == 2 and edges.shape[1] != 2 and edges.size:
            raise InputError(f"{misshapen}, but these have the shape {edges.shape}.")
        if edges.ndim == 2 and edges.dtype.kind in "iu" and edges.max(initial=0) < 2**63:
            return np.asarray(edges).reshape(-1, 2)
        edges = edges.tolist()
    if isinstance(edges, str | bytes) or not isinstance(edges, Iterable):
        raise InputError(f"{misshapen}, not {quote(edges)}.")
    ends: list[Any] = []
    for row, pair in enumerate(edges):
        try:
            if isinstance(pair, str | bytes):
                raise TypeError
            u, v = pair
        except (TypeError, ValueError):
            raise InputError(
                f"{misshapen}, but row {row} is {quote(pair)}. None of the batch was applied."
            ) from None
        ends += u, v
    if set(map(type, ends)) <= {int, np.int32, np.int64}:
        with contextlib.suppress(OverflowError):
            return np.array(ends, np.int64).reshape(-1, 2)
    return ends


def pieces(batch: Array) -> Iterator[Array]:
    """A batch as `on_edge` takes it: in read-only uint32 pieces, without its loops."""
    for start in range(0, len(batch), PIECE):
        piece = _piece(batch, start)
        if (loops := piece[:, 0] == piece[:, 1]).any():
            piece = frozen(piece[~loops])
        if len(piece):
            yield piece


def count_degrees(batch: Array, degrees: Array, max_degree: int, step: int) -> None:
    """Add `step` at the ends of each edge, or else raise and leave `degrees` as they were."""
    limit = max_degree if step > 0 else 0
    for start in range(0, len(batch), PIECE):
        piece = _piece(batch, start)
        if (counted := _count(piece, degrees, limit, step)) < len(piece):
            u, v = piece[counted].tolist()
            reason = describe_limit(u if degrees[u] == limit else v, max_degree, step)
            uncount_degrees(batch[: start + counted], degrees, step)
            raise refusal(u, v, reason, start + counted)


def uncount_degrees(batch: Array, degrees: Array, step: int) -> None:
    for piece in pieces(batch):
        _count(piece, degrees, -1, -step)


def _piece(batch: Array, start: int) -> Array:
    return frozen(np.require(batch[start : start + PIECE], np.uint32, ["C", "A", "E"]))


@kernel
def _count(edges: Array, degrees: Array, full: int, step: int) -> int:
    """Add `step` at the ends of each edge, up to the first with a `full` end. Return its row."""
    for row in range(len(edges)):
        u, v = edges[row, 0], edges[row, 1]
        if u != v:
            if degrees[u] == full or degrees[v] == full:
                return row
            degrees[u] += step
            degrees[v] += step
    return len(edges)
