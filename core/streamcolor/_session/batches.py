"""Checking a batch of edges before any of it is taken."""

import operator
from collections.abc import Iterator
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array, frozen, kernel
from streamcolor._labels.sequences import quote

PIECE = 1 << 14
"""The most edges that are converted, or given to a hook, at once."""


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


def describe_excess(vertex: int, max_degree: int) -> str:
    return (
        f"vertex {vertex} would pass the maximum degree of {max_degree:,}. Repeated edges count too"
    )


def refusal(u: Any, v: Any, reason: str, row: int | None = None) -> InputError:
    edge = f"edge ({quote(u)}, {quote(v)})"
    if row is None:
        return InputError(f"{edge}: {reason}.")
    return InputError(f"{edge}, row {row} of the batch: {reason}. None of the batch was added.")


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


def pieces(batch: Array) -> Iterator[Array]:
    """A batch as `on_edge` takes it: in read-only uint32 pieces, without its loops."""
    for start in range(0, len(batch), PIECE):
        piece = _piece(batch, start)
        if (loops := piece[:, 0] == piece[:, 1]).any():
            piece = frozen(piece[~loops])
        if len(piece):
            yield piece


def add_degrees(batch: Array, degrees: Array, max_degree: int) -> None:
    """Count a batch in `degrees`, or else raise and leave them as they were."""
    for start in range(0, len(batch), PIECE):
        piece = _piece(batch, start)
        if (counted := _count(piece, degrees, max_degree, 1)) < len(piece):
            u, v = piece[counted].tolist()
            full = u if degrees[u] == max_degree else v
            remove_degrees(batch[: start + counted], degrees)
            raise refusal(u, v, describe_excess(full, max_degree), start + counted)


def remove_degrees(batch: Array, degrees: Array) -> None:
    for piece in pieces(batch):
        _count(piece, degrees, -1, -1)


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
