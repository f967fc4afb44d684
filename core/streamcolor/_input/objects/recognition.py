"""Graphs that the caller already holds: arrays, sparse matrices, tables and graph objects.

They are recognized by their classes' names, so no library is imported to test for it.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError, UsageError
from streamcolor._base.wording import flag
from streamcolor._input.objects.arrays import ArrayReader, DenseReader, SparseReader
from streamcolor._input.objects.arrow_readers import arrow_reader, stream_reader
from streamcolor._input.objects.frames import pandas_reader
from streamcolor._input.objects.graphs import IgraphReader, NetworkxReader, RustworkxReader
from streamcolor._input.objects.iterables import refuse_columns
from streamcolor._input.objects.neighbors import NeighborsReader, edge_view_reader, refuse_node_view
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
_VIEWS: _Readers = {
    ("networkx", "OutEdgeView"): edge_view_reader,
    ("networkx", "OutEdgeDataView"): edge_view_reader,
    ("networkx", "NodeView"): refuse_node_view,
    ("networkx", "NodeDataView"): refuse_node_view,
    ("networkx", "DiDegreeView"): refuse_node_view,
}


def _kinds(source: Any) -> list[tuple[str, str]]:
    """The library and the name of each class that an object belongs to."""
    return [(str(cls.__module__).partition(".")[0], cls.__name__) for cls in type(source).__mro__]


def table_reader_for(source: Any) -> Callable[[Any, ReadContext], EdgeReader] | None:
    """What makes the reader of a table, or None if `source` is no table."""
    kinds = _kinds(source)
    if ("polars", "LazyFrame") in kinds:
        raise InputError("a LazyFrame has no rows yet. Pass frame.collect().")
    # A single column offers Arrow's interface too, and is an iterable like any other.
    is_column = any(name in ("Series", "ChunkedArray") for _, name in kinds)
    is_stream = hasattr(type(source), "__arrow_c_stream__") and not is_column
    known = (_TABLES[kind] for kind in kinds if kind in _TABLES)
    return next(known, stream_reader if is_stream else None)


def adopt(source: Any, context: ReadContext) -> EdgeReader | None:
    """A reader of the edges of `source`, or None if it is no object that is known here."""
    if type(source) in (list, tuple) and not source:
        return None
    count, is_matrix = context.options.num_vertices, context.options.format == "matrix"
    if is_matrix and context.options.columns is not None:
        raise UsageError(
            f"{flag('format', 'matrix')} reads every column, so it does not take {flag('columns')}."
        )
    if is_matrix and isinstance(source, np.ndarray | list | tuple):
        return _counted(DenseReader.of_array(source), count)
    if isinstance(source, np.ndarray) and source.dtype.kind not in "OUST":
        refuse_columns(source, context)
        return ArrayReader(source, context)
    kinds = _kinds(source)
    if (table := table_reader_for(source)) is not None:
        reader = table(source, context)
        return _counted(reader, count) if isinstance(reader, DenseReader) else reader
    if is_matrix and not any(library == "scipy" for library, _ in kinds):
        raise UsageError(
            f"{flag('format', 'matrix')} is for tables and arrays, and this is a "
            f"{type(source).__name__}."
        )
    for kind in kinds:
        if kind in _GRAPHS:
            refuse_columns(source, context)
            return _counted(_GRAPHS[kind](source, context), count)
        if kind in _VIEWS:
            refuse_columns(source, context)
            return _VIEWS[kind](source, context)
    if isinstance(source, Mapping):
        refuse_columns(source, context)
        return NeighborsReader(source, context)
    return None


def _counted(reader: EdgeReader, given: int | None) -> EdgeReader:
    if given is not None and (count := len(reader.finish())) != given:
        raise InputError(
            f"{reader.name} has {count:,} vertices, not {flag('num_vertices', given)}."
        )
    return reader
