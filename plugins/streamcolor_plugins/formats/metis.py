"""METIS: a line `N M [FMT [NCON]]`, then a line for each vertex with its neighbors, from 1.

FMT's three digits say whether a line begins with the vertex's size, whether NCON weights follow,
and whether a weight follows each neighbor. An empty line is a vertex with no neighbors.

In the tenth DIMACS challenge, FMT 100 means instead that the lines have loops and repeats, and
M counts their entries. A file is read that way only if vertex sizes do not fit its counts.
"""

import collections
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from streamcolor import Array, InputError, flag
from streamcolor.formats import Dialect, Edges, Format, InputFile, Record, TextRows, VertexRange
from streamcolor_plugins.formats import _numbered, konect, mtx

_HEADER = re.compile(r"\s*(\d{1,30})\s+(\d{1,30})(?:\s+([01]{1,3})(?:\s+(\d{1,6}))?)?\s*", re.ASCII)
_COMMENTS = ("%", "#")
_SAMPLE_ROWS = 512


class _Header(NamedTuple):
    num_vertices: int
    num_edges: int
    lead: int
    """The numbers before a line's first neighbor."""
    step: int
    """The numbers for each neighbor."""
    may_be_multigraph: bool


def _parse_header(text: str) -> _Header | None:
    if (match := _HEADER.fullmatch(text.partition("%")[0])) is None:
        return None
    sizes, weights, edge_weights = map(int, (match[3] or "").zfill(3))
    lead = sizes + weights * max(int(match[4] or 1), 1)
    return _Header(int(match[1]), int(match[2]), lead, 1 + edge_weights, match[3] == "100")


def _evidence(file: InputFile) -> int | None:
    """The mirrored entries in the first rows, or None if one of those contradicts the format.

    Many rows of uneven length count as one more: their neighbors may all lie further on.
    """
    lines = [line for line in file.sample[: 4 * _SAMPLE_ROWS] if line.lstrip()[:1] not in _COMMENTS]
    start = next((index for index, line in enumerate(lines) if line.strip()), len(lines))
    if start == len(lines) or (header := _parse_header(lines[start])) is None:
        return None
    lines = lines[start + 1 :]
    if any(line.strip() for line in lines[header.num_vertices :]):
        return None
    evidence = _mirrored(lines, header, loops=False)
    if not evidence and header.may_be_multigraph:
        return _mirrored(lines, header._replace(lead=0), loops=True) or evidence
    return evidence


def _mirrored(lines: list[str], header: _Header, loops: bool) -> int | None:
    neighbors = []
    for vertex, line in enumerate(lines[: min(header.num_vertices, _SAMPLE_ROWS)], 1):
        fields = line.split()[header.lead :]
        listed = fields[:: header.step]
        if len(fields) % header.step or not all(re.fullmatch("[0-9]{1,10}", v) for v in listed):
            return None
        neighbors.append(row := set(map(int, listed)))
        if row and (
            (vertex in row and not loops) or min(row) < 1 or max(row) > header.num_vertices
        ):
            return None
    mirrored = [
        vertex in neighbors[other - 1]
        for vertex, row in enumerate(neighbors, 1)
        for other in row
        if other <= len(neighbors)
    ]
    uneven = len(neighbors) >= 16 and len(set(map(len, neighbors)) - {0}) > 2
    return len(mirrored) + uneven if all(mirrored) else None


class Metis(Format):
    """The graph format of METIS, Chaco, KaHIP and the tenth DIMACS challenge."""

    suffixes = (".graph", ".metis", ".mgraph", ".chaco")

    def detect(self, file: InputFile) -> bool:
        evidence = _evidence(file)
        if not evidence or mtx.has_banner(file) or konect.kind(file):
            return False
        return evidence >= 6 or not _numbered.is_plain_edge_list(file)

    def detect_name(self, file: InputFile) -> bool:
        if not super().detect_name(file):
            return False
        return not _numbered.is_plain_edge_list(file) or _evidence(file) is not None

    def read(self, file: InputFile) -> Iterator[Record]:
        first = next((line for line in file.sample if line.strip()[:1] not in ("", *_COMMENTS)), "")
        if (header := _parse_header(first)) is None or not header.may_be_multigraph:
            yield from _read(file, _read_header(file))
            return
        is_multigraph = not _fits(file, lead=1) and _fits(file, lead=0)
        with file.from_start() as again:
            header = _read_header(again)
            if is_multigraph:
                file.notice(
                    "took its fmt 100 to mark loops and repeats, as in the tenth DIMACS "
                    "challenge, since vertex sizes do not fit its counts.",
                    again.line,
                )
            yield from _read(again, header._replace(lead=0) if is_multigraph else header)


class _Lines:
    """The edges on the vertices' lines, and their counts once all are read."""

    def __init__(self, file: InputFile, header: _Header) -> None:
        self._file, self._header = file, header
        self.count = self.entries = self.loops = self._balance = 0

    @property
    def are_mirrored(self) -> bool:
        return self._balance % 2**64 == 0

    def __iter__(self) -> Iterator[Array]:
        file, size = self._file, self._header.num_vertices
        dialect = Dialect(comments=_COMMENTS, trailing_comments=0, keep_empty=True, long_lines=True)
        for rows in file.rows(dialect):
            left = max(size - self.count, 0)
            if len(surplus := np.flatnonzero(rows.widths[left:])):
                raise file.error(
                    f"it declares {size:,} vertices, and this line would be one more. "
                    f"In METIS an empty line is a vertex. {_numbered.edge_list_hint(file)}",
                    int(rows.lines[left + surplus[0]]),
                )
            edges = _edges(file, rows, self._header, self.count)
            self.count, self.entries = self.count + len(rows), self.entries + len(edges)
            self._balance += _balance(edges)
            if self._header.may_be_multigraph:
                self.loops += int(np.count_nonzero(edges[:, 0] == edges[:, 1]))
            yield edges

    def fit_counts(self) -> bool:
        declared = self._header.num_edges
        # A loop has one entry, or two.
        totals = (declared, 2 * declared, 2 * declared - self.loops)
        return self.are_mirrored and self.entries in totals


def _fits(file: InputFile, lead: int) -> bool:
    """Whether the file bears its header out, if so many numbers precede the neighbors."""
    with file.from_start() as again:
        lines = _Lines(again, _read_header(again)._replace(lead=lead))
        try:
            collections.deque(lines, maxlen=0)
        except InputError:
            return False
        return lines.fit_counts()


def _read(file: InputFile, header: _Header) -> Iterator[Record]:
    yield VertexRange(1, header.num_vertices + 1)
    lines = _Lines(file, header)
    # Both directions are given out, in case a file lists an edge from one end only.
    yield from map(Edges, lines)
    if header.may_be_multigraph and not header.lead:
        return
    if header.may_be_multigraph and not lines.are_mirrored and not file.options.ignore_counts:
        raise file.error(
            "its lines do not fit its counts, whether fmt 100 means vertex sizes or, as in the "
            "tenth DIMACS challenge, loops and repeats. It may be cut off."
        )
    count = min(lines.count, header.num_vertices)
    _check_counts(file, header, count, lines.entries, lines.are_mirrored)


def _read_header(file: InputFile) -> _Header:
    for text in file.lines():
        if text.strip() and text.strip()[0] not in _COMMENTS:
            if (header := _parse_header(text)) is None:
                raise file.error(
                    "expected a METIS header (vertices, edges, and perhaps fmt and ncon), "
                    f"found {file.quote(text)}. {_numbered.edge_list_hint(file)}",
                    file.line,
                )
            _numbered.check_size(file, header.num_vertices, file.line)
            return header
    raise file.error("it has no METIS header (vertices, edges).")


def _edges(file: InputFile, rows: TextRows, header: _Header, done: int) -> Array:
    widths = rows.widths
    degrees, odd = np.divmod(np.where(widths, widths - header.lead, 0), header.step)
    if len(wrong := np.flatnonzero((degrees < 0) | (odd > 0))):
        expected = "a weight after each neighbor" if degrees[wrong[0]] >= 0 else "vertex weights"
        raise file.error(
            f"the header's fmt calls for {expected}, which this line lacks.",
            int(rows.lines[wrong[0]]),
        )
    before = np.cumsum(degrees) - degrees
    places = np.repeat(rows.offsets[:-1] + header.lead - header.step * before, degrees)
    places += np.arange(0, header.step * len(places), header.step)
    edges = np.empty((len(places), 2), np.int64)
    edges[:, 0] = np.repeat(np.arange(done + 1, done + 1 + len(rows)), degrees)
    edges[:, 1] = _numbered.numbered(file, rows, places, header.num_vertices)
    return edges


def _balance(edges: Array) -> int:
    """A sum in which each edge cancels its mirror image, and hardly anything else does."""
    tails, heads = edges[:, 0], edges[:, 1]
    return int(((tails - heads) * ((tails * heads + tails + heads) | 1)).sum())


def _check_counts(file: InputFile, header: _Header, lines: int, entries: int, even: bool) -> None:
    # Editors drop empty lines at the end, and nothing is lost with them.
    if not (even and entries >= 2 * header.num_edges):
        _numbered.check_count(file, header.num_vertices, lines, "vertex lines")
    if not even and not file.options.ignore_counts:
        raise file.error(
            "some edge is listed by only one of its ends, so a line may be missing, added or cut "
            "short. In METIS an empty line is a vertex. To read it anyway, pass "
            f"{flag('ignore_counts', True)}."
        )
    if entries == header.num_edges and entries:
        file.notice(f"it declares {entries:,} edges, which counts each from both of its ends.")
    else:
        _numbered.check_count(file, 2 * header.num_edges, entries, "neighbors (two for each edge)")
