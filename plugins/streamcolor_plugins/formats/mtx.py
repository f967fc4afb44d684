"""Matrix Market coordinate files. Every stored entry is an edge, whatever its value."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from streamcolor import Array
from streamcolor.formats import Dialect, Edges, Format, InputFile, PlainRows, Record, VertexRange
from streamcolor_plugins.formats import _numbered

_BANNER = re.compile(r"\s*%+\s*matrix_?market(?![a-z])", re.IGNORECASE)
_SYMMETRIES = {"symmetric", "skew-symmetric", "hermitian"}
_WORDS = {"matrix", "coordinate", "real", "double", "integer", "unsigned-integer", "complex"}
_WORDS |= {"pattern", "general", "unsymmetric", "asymmetric", *_SYMMETRIES}


class Header(NamedTuple):
    rows: int
    columns: int
    entries: int
    symmetric: bool
    """Whether each entry stands for its mirror image too."""


def has_banner(file: InputFile) -> bool:
    return any(_BANNER.match(line) for line in file.sample[:8])


def read_header(file: InputFile) -> Header:
    """Read up to the first entry."""
    words: set[str] | None = None
    for text in file.lines():
        if words is None and (banner := _BANNER.match(text)):
            words = set(text[banner.end() :].lower().split())
            _check_banner(file, words)
        elif text.strip()[:1] not in ("", "%", "#"):
            sizes = re.split("[%#]", text)[0].split()
            if len(sizes) != 3 or not all(re.fullmatch(_numbered.NUMBER, size) for size in sizes):
                raise file.error(
                    "expected a Matrix Market size line (rows, columns, entries), "
                    f"found {file.quote(text)}. {_numbered.EDGE_LIST_HINT}",
                    file.line,
                )
            rows, columns, entries = map(int, sizes)
            _numbered.check_size(file, rows, file.line, "rows")
            _numbered.check_size(file, columns, file.line, "columns")
            symmetric = bool(_SYMMETRIES & (words or set()))
            if symmetric and rows != columns:
                raise file.error(f"a {rows} x {columns} matrix cannot be symmetric.", file.line)
            if words is None:
                file.notice("it has no %%MatrixMarket banner. Took this for its size.", file.line)
            return Header(rows, columns, entries, symmetric)
    raise file.error("it ends before its size line (rows, columns, entries). It may be cut off.")


def _check_banner(file: InputFile, words: set[str]) -> None:
    if "array" in words:
        raise file.error(
            "this is a dense array, which stores every entry, so it has no pattern to take for "
            "edges. Save it as a sparse matrix: scipy.io.mmwrite(path, scipy.sparse.coo_array(a)).",
            file.line,
        )
    if unknown := sorted(words - _WORDS):
        raise file.error(
            f"{file.quote(unknown[0])} has no meaning in the banner of a sparse matrix.", file.line
        )


def read_entries(file: InputFile, header: Header) -> Iterator[Array]:
    """The rows and columns of the stored entries, counted from 1, in `(k, 2)` int64 arrays."""
    highest = header.rows, header.columns
    found = 0
    plain = PlainRows(extra=None, lowest=1, highest=highest)
    for block in file.edges(Dialect(comments=("%", "#")), plain):
        if isinstance(block, Edges):
            entries = block.codes
        else:
            entries = _numbered.numbered_pairs(file, block, 0, highest, ("row", "column"))
        found += len(entries)
        yield entries
    _numbered.check_count(file, header.entries, found, "entries")


class MatrixMarket(Format):
    """A square sparse matrix, as the adjacency matrix of the vertices 1 to n."""

    suffixes = (".mtx", ".mm")

    def detect(self, file: InputFile) -> bool:
        return has_banner(file)

    def detect_name(self, file: InputFile) -> bool:
        return super().detect_name(file) and not _numbered.is_plain_edge_list(file)

    def read(self, file: InputFile) -> Iterator[Record]:
        header = read_header(file)
        if header.rows != header.columns:
            raise file.error(
                f"a matrix of {header.rows:,} rows and {header.columns:,} columns is rectangular, "
                "so it is not an adjacency matrix. To color the columns of a Jacobian, pass "
                "--conflicts columns.",
                file.line,
            )
        yield VertexRange(1, header.rows + 1)
        yield from map(Edges, read_entries(file, header))
