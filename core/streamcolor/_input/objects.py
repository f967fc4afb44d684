"""Graphs that the caller already holds: arrays, sparse matrices, tables and graph objects.

They are recognized by their classes' names, so no library is imported to test for it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from streamcolor._errors import InputError, UsageError
from streamcolor._input.feed import Feed, Reading
from streamcolor._input.objects_arrays import ArrayFeed, SparseFeed
from streamcolor._input.objects_graphs import IgraphFeed, NetworkxFeed, RustworkxFeed
from streamcolor._input.objects_tables import arrow_feed, pandas_feed

_Readers = dict[tuple[str, str], Callable[[Any, Reading], Feed]]
_TABLES: _Readers = {
    ("pandas", "DataFrame"): pandas_feed,
    ("pyarrow", "Table"): arrow_feed,
    ("pyarrow", "RecordBatch"): arrow_feed,
    ("pyarrow", "RecordBatchReader"): arrow_feed,
}
_GRAPHS: _Readers = {
    ("networkx", "Graph"): NetworkxFeed,
    ("rustworkx", "PyGraph"): RustworkxFeed,
    ("rustworkx", "PyDiGraph"): RustworkxFeed,
    ("igraph", "Graph"): IgraphFeed,
    ("scipy", "spmatrix"): SparseFeed,
    ("scipy", "sparray"): SparseFeed,
}
_PAULIS = {("qiskit", "PauliList"), ("qiskit", "SparsePauliOp")}


def adopt(source: Any, reading: Reading) -> Feed | None:
    """A feed of the edges of `source`, or None if it is no object that is known here."""
    if isinstance(source, np.ndarray) and source.dtype.kind not in "OUST":
        _refuse_columns(source, reading)
        return ArrayFeed(source, reading)
    for base in type(source).__mro__:
        kind = str(base.__module__).partition(".")[0], base.__name__
        if kind in _TABLES:
            return _TABLES[kind](source, reading)
        if kind in _GRAPHS:
            _refuse_columns(source, reading)
            return _counted(_GRAPHS[kind](source, reading), reading.options.num_vertices)
        if kind in _PAULIS:
            raise UsageError(
                "these are Pauli strings. Say which relation must hold within each group: "
                'pauli="qubitwise", pauli="commuting" or pauli="anticommuting".'
            )
    return None


def _refuse_columns(source: Any, reading: Reading) -> None:
    if reading.options.columns is not None:
        raise UsageError(f"columns= is for tables, and this is a {type(source).__name__}.")


def _counted(feed: Feed, given: int | None) -> Feed:
    if given is not None and (count := len(feed.finish())) != given:
        raise InputError(f"{feed.name} has {count:,} vertices, not num_vertices={given}.")
    return feed
