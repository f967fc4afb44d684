"""The kit for format plugins, which turn a file into records or into a `Source`.

Every installed format is imported and asked about every file, so keep a format's module
light: import its kernels and large libraries inside `read`.
"""

from collections.abc import Iterator

from streamcolor._input.columns import choose_columns, well_known_columns
from streamcolor._input.file import InputFile
from streamcolor._input.inputs import Inputs
from streamcolor._input.list_sources import lists_in
from streamcolor._input.objects_columns import arrow_edges, encode_integers
from streamcolor._input.records import (
    Edges,
    Lists,
    Record,
    VertexRange,
    Vertices,
    encode_labels,
    spans,
)
from streamcolor._input.rows import Dialect, PlainRows, TextRows
from streamcolor._input.table import LabelTable
from streamcolor._source import Source

__all__ = [
    "Dialect",
    "Edges",
    "Format",
    "GeneratedFormat",
    "InputFile",
    "Inputs",
    "LabelTable",
    "Lists",
    "PlainRows",
    "Record",
    "TextRows",
    "VertexRange",
    "Vertices",
    "arrow_edges",
    "choose_columns",
    "encode_integers",
    "encode_labels",
    "lists_in",
    "spans",
    "well_known_columns",
]


class _Detectable:
    suffixes: tuple[str, ...] = ()
    """Endings of file names, such as ".col". They count when no format knows the content."""
    options: tuple[str, ...] = ()
    """Which of "delimiter", "header", "columns" and "comment" it honors. Others are refused."""

    def detect(self, file: InputFile) -> bool:
        """Whether the content is surely in this format. Look at `file.head` or `file.sample`."""
        return False

    def detect_name(self, file: InputFile) -> bool:
        """Whether the name speaks for this format, when the content has not settled it."""
        return file.base_name.endswith(self.suffixes)


class Format(_Detectable):
    """A format whose files spell out their edges."""

    def read(self, file: InputFile) -> Iterator[Record]:
        """The file's records. Each is used up before the next is asked for.

        Leave loops and repeats in. Report a fault with `raise file.error(...)`.
        """
        raise NotImplementedError


class GeneratedFormat(_Detectable):
    """A format whose input implies a graph too large to spell out."""

    def generate(self, inputs: Inputs) -> Source:
        """Read all the input, and return the source that generates its edges."""
        raise NotImplementedError
