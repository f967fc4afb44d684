"""The kit for format plugins, which turn a file into records or into a `Source`.

Every installed format is imported and asked about every file, so keep a format's module
light: import its kernels and large libraries inside `read`.
"""

import importlib
from typing import TYPE_CHECKING, Any

from streamcolor._input.format import Format, GeneratedFormat
from streamcolor._input.given import GivenEdges
from streamcolor._input.inputs import Inputs
from streamcolor._input.lists.sources import lists_in
from streamcolor._input.objects.arrow import arrow_edges
from streamcolor._input.pairs import Pairs
from streamcolor._input.spellings import is_integer, nonzero_fields, number_in, whole_float_ids
from streamcolor._input.tables.columns import Ends, choose_columns, lone_ends_notice
from streamcolor._input.tables.dense import DenseMatrix
from streamcolor._input.tables.matrices import MatrixForm
from streamcolor._input.tables.names import well_known_columns
from streamcolor._input.tables.shape import Sample, shape_of
from streamcolor._interface.source import SourceSize
from streamcolor._labels.codes import encode_integers, encode_labels, spans
from streamcolor._labels.edges import EdgeLabels
from streamcolor._labels.records import Edges, Lists, Record, VertexRange, Vertices
from streamcolor._labels.table import LabelTable
from streamcolor._text.delimiters import declared_delimiter, find_delimiters
from streamcolor._text.file import InputFile, open_file
from streamcolor._text.json_items import json_items
from streamcolor._text.rows import Dialect, PlainRows, TextRows

if TYPE_CHECKING:
    from streamcolor._input.objects.arrow_tables import ArrowTable
    from streamcolor._input.objects.sparse import StoredEntries

# A run on a text file needs neither, so they are imported when they are first asked for.
_LATE = {"ArrowTable": "arrow_tables", "StoredEntries": "sparse"}

__all__ = [
    "ArrowTable",
    "DenseMatrix",
    "Dialect",
    "EdgeLabels",
    "Edges",
    "Ends",
    "Format",
    "GeneratedFormat",
    "GivenEdges",
    "InputFile",
    "Inputs",
    "LabelTable",
    "Lists",
    "MatrixForm",
    "Pairs",
    "PlainRows",
    "Record",
    "Sample",
    "SourceSize",
    "StoredEntries",
    "TextRows",
    "VertexRange",
    "Vertices",
    "arrow_edges",
    "choose_columns",
    "declared_delimiter",
    "encode_integers",
    "encode_labels",
    "find_delimiters",
    "is_integer",
    "json_items",
    "lists_in",
    "lone_ends_notice",
    "nonzero_fields",
    "number_in",
    "open_file",
    "shape_of",
    "spans",
    "well_known_columns",
    "whole_float_ids",
]


def __getattr__(name: str) -> Any:
    if name not in _LATE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"streamcolor._input.objects.{_LATE[name]}"), name)
