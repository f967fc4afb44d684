"""Graphs that the caller already holds: arrays, sparse matrices, tables and graph objects.

They are recognized by their classes' names, so no library is imported to test for it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError, UsageError
from streamcolor._input.objects.arrays import ArrayReader, SparseReader
from streamcolor._input.objects.graphs import IgraphReader, NetworkxReader, RustworkxReader
from streamcolor._input.objects.tables import arrow_reader, pandas_reader
from streamcolor._input.reader import EdgeReader
from streamcolor._text.context import ReadContext

_Readers = dict[tuple[str, str], Callable[[Any, ReadContext], EdgeReader]]
_TABLES: _Readers = {
    ("pandas", "DataFrame"): pandas_reader,
    ("pyarrow", "Table"): arrow_reader,
    ("pyarrow", "RecordBatch"): arrow_reader,
    ("pyarrow", "RecordBatchReader"): arrow_reader,
}
_GRAPHS: _Readers = {
    ("networkx", "Graph"): NetworkxReader,
    ("rustworkx", "PyGraph"): RustworkxReader,
    ("rustworkx", "PyDiGraph"): RustworkxReader,
    ("igraph", "Graph"): IgraphReader,
    ("scipy", "spmatrix"): SparseReader,
    ("scipy", "sparray"): SparseReader,
}


def adopt(source: Any, context: ReadContext) -> EdgeReader | None:
    """A reader of the edges of `source`, or None if it is no object that is known here."""
    if isinstance(source, np.ndarray) and source.dtype.kind not in "OUST":
        _refuse_columns(source, context)
        return ArrayReader(source, context)
    for base in type(source).__mro__:
        kind = str(base.__module__).partition(".")[0], base.__name__
        if kind in _TABLES:
            return _TABLES[kind](source, context)
        if kind in _GRAPHS:
            _refuse_columns(source, context)
            return _counted(_GRAPHS[kind](source, context), context.options.num_vertices)
    return None


def _refuse_columns(source: Any, context: ReadContext) -> None:
    if context.options.columns is not None:
        raise UsageError(f"columns= is for tables, and this is a {type(source).__name__}.")


def _counted(reader: EdgeReader, given: int | None) -> EdgeReader:
    if given is not None and (count := len(reader.finish())) != given:
        raise InputError(f"{reader.name} has {count:,} vertices, not num_vertices={given}.")
    return reader
