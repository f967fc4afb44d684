"""Checking the rows that another plugin gives to an offline colorer, before a kernel sees them."""

import numpy as np

from streamcolor import Rows, UsageError

_ADVICE = "streamcolor_plugins.adjacency.adjacency(num_vertices, edges) builds a graph's rows."


def checked_rows(neighbors: Rows, allowed: Rows | None) -> tuple[Rows, Rows | None]:
    """The same rows, in the dtypes that the kernels take. Other integers are converted."""
    neighbors = _converted(neighbors, "neighbors", np.uint32, is_graph=True)
    if allowed is None:
        return neighbors, None
    allowed = _converted(allowed, "allowed", np.int64, is_graph=False)
    if allowed.num_rows != neighbors.num_rows:
        raise UsageError(
            f"allowed has {allowed.num_rows:,} rows, and needs one for each of the "
            f"{neighbors.num_rows:,} vertices."
        )
    return neighbors, allowed


def _converted(rows: Rows, name: str, dtype: type, is_graph: bool) -> Rows:
    if not isinstance(rows, tuple) or len(rows) != 2:
        raise UsageError(f"{name} must be a streamcolor.Rows, not {type(rows).__name__}. {_ADVICE}")
    offsets, values = map(np.asarray, rows)
    for part, array, wanted in (("offsets", offsets, np.int64), ("values", values, dtype)):
        if array.ndim != 1 or (array.dtype.kind not in "iu" and len(array)):
            raise UsageError(
                f"{name}.{part} must be a flat array of {np.dtype(wanted)}, but it has the dtype "
                f"{array.dtype} and the shape {array.shape}. {_ADVICE}"
            )
    offsets = np.ascontiguousarray(offsets, np.int64)
    rises = len(offsets) and offsets[0] >= 0 and (offsets[1:] >= offsets[:-1]).all()
    if not rises or offsets[-1] > len(values):
        raise UsageError(f"{name}.offsets must rise from 0 to the number of values. {_ADVICE}")
    if is_graph and len(values) and not 0 <= values.min() <= values.max() < len(offsets) - 1:
        raise UsageError(f"{name}.values must be vertices, from 0 to {len(offsets) - 2:,}.")
    return Rows(offsets, np.ascontiguousarray(values, dtype))
