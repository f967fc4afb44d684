"""Matrix Market coordinate files. Every stored entry is an edge, whatever its value."""

import itertools
import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from streamcolor import Array
from streamcolor.formats import Dialect, Edges, Format, InputFile, PlainRows, Record, VertexRange
from streamcolor_plugins.formats import _numbered
from streamcolor_plugins.formats._sniffing import is_all_of

_BANNER = re.compile(r"\s*%+\s*matrix_?market(?![a-z])", re.IGNORECASE)
_SYMMETRIES = {"symmetric", "skew-symmetric", "hermitian"}
_WORDS = {"matrix", "coordinate", "real", "double", "integer", "unsigned-integer", "complex"}
_WORDS |= {"pattern", "general", "unsymmetric", "asymmetric", *_SYMMETRIES}
_VALUES = {"real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}
_COMMENTED = re.compile(r"\s*[%#]+\s*([0-9]{1,30})\s+([0-9]{1,30})\s+([0-9]{1,30})\s*$")
_INDEX = re.compile(_numbered.NUMBER)
_ROWS = 256


class Header(NamedTuple):
    rows: int
    columns: int
    entries: int
    symmetric: bool
    """Whether each entry stands for its mirror image too."""
    values: int = 0
    """The numbers that follow each entry's row and column."""


def has_banner(file: InputFile) -> bool:
    return any(_BANNER.match(line) for line in file.sample[:8])


def _data_rows(file: InputFile) -> list[tuple[int, list[str]]]:
    rows = ((at, line.split()) for at, line in enumerate(file.sample))
    return list(itertools.islice(((at, f) for at, f in rows if f and f[0][0] not in "%#"), _ROWS))


def _has_values(file: InputFile) -> bool:
    """False if the entries lack the values that the banner promises, from the first one on."""
    return all(len(fields) > 2 for _, fields in _data_rows(file)[:-1][:2])


def _commented_size_line(file: InputFile) -> int | None:
    """The line of a comment such as "% 4 4 3", if the first row below it is an entry."""
    rows = _data_rows(file)
    above = file.sample[: rows[0][0]] if rows else []
    found = [(at, match) for at, line in enumerate(above, 1) if (match := _COMMENTED.match(line))]
    if not found:
        return None
    line, sizes = found[-1][0], list(map(int, found[-1][1].groups()))
    first = rows[0][1]
    if len(first) < 3 or not all(map(_INDEX.fullmatch, first[:3])):
        return line
    return line if _fit(file, rows, sizes) and not _begins_with_size(file) else None


def _fit(file: InputFile, entries: list[tuple[int, list[str]]], size: list[int]) -> bool:
    """Whether the entries lie within this size, and are as many, as far as can be seen."""
    ends = [fields[:2] for _, fields in entries]
    if not all(len(pair) == 2 and all(map(_INDEX.fullmatch, pair)) for pair in ends):
        return False
    is_whole = is_all_of(file, _data_rows(file), _ROWS)
    as_many = len(ends) == size[2] if is_whole else len(ends) <= size[2]
    return as_many and all(int(u) <= size[0] and int(v) <= size[1] for u, v in ends)


def _begins_with_size(file: InputFile) -> bool:
    rows = _data_rows(file)
    size = rows[0][1][:3] if rows else []
    is_size = len(size) == 3 and all(map(_INDEX.fullmatch, size))
    return is_size and _fit(file, rows[1:], list(map(int, size)))


def is_matrix_market(file: InputFile) -> bool:
    """Whether the banner, the name or a size line that fits the entries says so."""
    return has_banner(file) or MatrixMarket().detect_name(file) or _begins_with_size(file)


def read_header(file: InputFile) -> Header:
    """Read up to the first entry."""
    words: set[str] | None = None
    commented, values = _commented_size_line(file), _has_values(file)
    for text in file.lines():
        if file.line == commented:
            text = text.strip().lstrip("%#")
            file.notice("its size line is a comment. Took it for the size all the same.", file.line)
        if words is None and (banner := _BANNER.match(text)):
            words = set(text[banner.end() :].lower().split())
            _check_banner(file, words)
        elif text.strip()[:1] not in ("", "%", "#"):
            sizes = re.split("[%#]", text)[0].split()
            if len(sizes) != 3 or not all(re.fullmatch(_numbered.NUMBER, size) for size in sizes):
                raise file.error(
                    "expected a Matrix Market size line (rows, columns, entries), "
                    f"found {file.quote(text)}. {_numbered.edge_list_hint(file)}",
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
            count = max(_VALUES.get(word, 0) for word in words or {""})
            return Header(rows, columns, entries, symmetric, count * values)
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
    last, _ = _numbered.short_last_line(file) or ([], None)
    if found and 0 < len(last) < 2 + header.values:
        problem = f"it is cut off: its last entry, {file.quote(' '.join(last))}, lacks a value."
        if not file.options.ignore_counts:
            raise file.error(f"{problem} Download or copy the file again.", file.line)
        file.notice(f"{problem} That entry may be wrong.", file.line)
    if (tally := file.tally(found)) is not None:
        _numbered.check_count(file, header.entries, int(tally.sum()), "entries")


class MatrixMarket(Format):
    """A square sparse matrix, as the adjacency matrix of the vertices 1 to n."""

    suffixes = (".mtx", ".mm")

    def detect(self, file: InputFile) -> bool:
        return has_banner(file)

    def detect_name(self, file: InputFile) -> bool:
        return super().detect_name(file) and not _numbered.is_plain_edge_list(file)

    def cut_at(self, file: InputFile) -> Literal["lines"]:
        return "lines"

    def read(self, file: InputFile) -> Iterator[Record]:
        header = read_header(file)
        if not file.options.two_kinds:
            _numbered.check_square(file, header.rows, header.columns, file.line)
        yield VertexRange(1, max(header.rows, header.columns) + 1)
        for entries in read_entries(file, header):
            yield Edges(entries)
            # Where rows and columns are two sides, a mirror image is an edge of its own.
            if header.symmetric and file.options.two_kinds:
                yield Edges(entries[entries[:, 0] != entries[:, 1], ::-1])
